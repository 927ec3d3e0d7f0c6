"""A revision laid out in tables for people."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache, partial

from pftbench.common.formatting import number
from pftbench.common.table import Table
from pftbench.common.translation import N_, _
from pftbench.model.fields import Pair, Route, ends_of
from pftbench.model.instance import Instance
from pftbench.studies.revision.book_changes import BookChange
from pftbench.studies.revision.curve_point import CurvePoint
from pftbench.studies.revision.differences import DestinationChange, DivertedFlow, FlowChange, RelievedLimit
from pftbench.wording.book_rules import rule_texts
from pftbench.wording.closures import section_names
from pftbench.wording.limits import load_words
from pftbench.wording.names import destination_name, flow_names, place_name, way_name

ACTIONS = {"form": N_("Form"), "drop": N_("Drop")}
BOOK_ACTIONS = {"add": N_("Add"), "amend": N_("Amend"), "reword": N_("Reword"), "withdraw": N_("Withdraw")}
VERDICTS = {
    "optimal": N_("proved best"),
    "feasible": N_("not proved"),
    "infeasible": N_("proved: no valid plan"),
    "no_plan": N_("no valid plan found"),
}


def change_names(instance: Instance, changes: Sequence[DestinationChange]) -> dict[Route, str]:
    """One destination may be dropped and another formed between the same ends, so each is told from the other."""
    return _names_among(instance, [change.route for change in changes])


def _names_among(instance: Instance, every_route: Sequence[Route]) -> dict[Route, str]:
    by_ends: dict[Pair, list[Route]] = defaultdict(list)
    for route in every_route:
        by_ends[ends_of(route)].append(route)
    return {route: destination_name(instance, route, routes) for routes in by_ends.values() for route in routes}


def change_table(instance: Instance, changes: Sequence[DestinationChange]) -> Table:
    names = change_names(instance, changes)
    rows = []
    for change in changes:
        reason = _forcing_reason(instance, change.route) if change.forced else None
        flows = flow_names(instance, change.flows)
        rows.append([_(ACTIONS[change.action]), names[change.route], reason, change.cars, flows])
    columns = [_("Action"), _("Destination"), _("Forced by"), _("Cars"), _("Flows")]
    table = Table(_("Changes"), columns, rows, {_("Cars"): number}, key="changes")
    return table if any(change.forced for change in changes) else table.without(_("Forced by"))


def _forcing_reason(instance: Instance, route: Route) -> str:
    polygon = instance.polygon
    if closed := polygon.closed_on(route):
        sections = section_names(instance, [polygon.closed_sections[pair] for pair in closed])
        return _("the closure of {sections}").format(sections=sections)
    return _("a section that is no more")


def diverted_flow_table(instance: Instance, flows: Sequence[DivertedFlow]) -> Table:
    rows = []
    for flow in flows:
        routes = flow.route_before, flow.route_after
        ways = [way_name(instance, route, routes) or None for route in routes]
        rows.append([instance.polygon.labels.ends(flow.flow), flow.cars, *ways, flow.km_more])
    columns = [_("Flow"), _("Cars"), _("Ran by"), _("Now runs by"), _("Km more")]
    table = Table(_("Diverted flows"), columns, rows, dict.fromkeys([_("Cars"), _("Km more")], number))
    return table if any(flow.km_more is not None for flow in flows) else table.without(_("Km more"))


def book_change_table(instance: Instance, changes: Sequence[BookChange]) -> Table:
    labels = instance.polygon.labels
    names = _names_among(instance, [change.route for change in changes])
    rows = []
    for change in changes:
        line = change.line
        rules = rule_texts(line.named, line.beyond, line.takes_rest, labels.of) if line else []
        lists = [rules, labels.of_each(change.gained), labels.of_each(change.lost)]
        action = _(BOOK_ACTIONS[change.action])
        rows.append([labels.of(change.route[0]), names[change.route], action, *(each or None for each in lists)])
    columns = [_("Page of"), _("Line"), _("Action"), _("Now reads"), _("Gains the cars for"), _("Loses the cars for")]
    return Table(_("Lines of the book that change"), columns, rows, key="book_changes")


def flow_table(instance: Instance, flows: Sequence[FlowChange], caption: str, key: str) -> Table:
    name = cache(partial(destination_name, instance))
    columns = [
        _("Flow"),
        _("Cars"),
        _("Chain before"),
        _("Chain after"),
        _("Hours before"),
        _("Hours after"),
        _("Hours more"),
    ]
    rows = [
        [
            instance.polygon.labels.ends(flow.flow),
            flow.cars,
            [name(route) for route in flow.chain_before] or None,
            [name(route) for route in flow.chain_after],
            flow.hours_before,
            flow.hours_after,
            flow.delay,
        ]
        for flow in flows
    ]
    return Table(caption, columns, rows, dict.fromkeys([_("Cars"), *columns[4:]], number), key=key)


def relieved_limit_table(instance: Instance, limits: Sequence[RelievedLimit]) -> Table:
    labels = instance.polygon.labels
    rows = [
        [place_name(limit.place, labels), load_words(limit.kind), limit.capacity, limit.load_before, limit.load_after]
        for limit in limits
    ]
    columns = [_("Place"), _("Limit on"), _("Capacity"), _("Load before"), _("Load after")]
    return Table(_("Limits relieved"), columns, rows, dict.fromkeys(columns[2:], number))


def curve_table(curve: Sequence[CurvePoint], car_hour_cost: float | None) -> Table:
    def row(point: CurvePoint) -> list[object]:
        money = point.saving * car_hour_cost if point.saving is not None and car_hour_cost else None
        verdict = _(VERDICTS[point.status])
        return [point.max_changes, point.changes, point.cost, point.saving, money, point.bound, verdict]

    columns = [
        _("Changes allowed"),
        _("Changes made"),
        _("Car-hours"),
        _("Saving"),
        _("Saving in money"),
        _("Bound"),
        _("Proof"),
    ]
    rows = [row(point) for point in curve]
    table = Table(_("Saving against changes"), columns, rows, dict.fromkeys(columns[2:6], number))
    has_savings = any(point.saving is not None for point in curve)
    if not has_savings:
        table = table.without(_("Saving"))
    if not (has_savings and car_hour_cost):
        table = table.without(_("Saving in money"))
    return table
