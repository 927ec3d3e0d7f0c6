"""What a revision keeps of the plan book, and which of its lines change."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Literal

from pftbench.evaluation.records import Evaluation
from pftbench.model.fields import Pair, Route
from pftbench.model.instance import Instance
from pftbench.model.plan import Plan
from pftbench.sorting.table import as_standing_rules, routes_in_use
from pftbench.studies.book import BookLine, PageWriter, why_no_book
from pftbench.studies.revision.in_force import PlanInForce


@dataclass(frozen=True)
class BookChange:
    """The final stations that one line gains and loses, and the `line` as it now reads, unless it is withdrawn.

    A station for which the plan in force had no rule, and to which no cars go, is no gain.
    """

    action: Literal["add", "amend", "withdraw"]
    route: Route
    gained: tuple[str, ...]
    lost: tuple[str, ...]
    line: BookLine | None

    def to_dict(self) -> dict[str, object]:
        fields = {name: value for name, value in vars(self).items() if name != "line"}
        return {"station": self.route[0], **fields}


def with_rules_in_force(instance: Instance, in_force: PlanInForce, plan: Plan) -> Plan:
    """The revised plan, with each rule in force that no cars follow now and whose destination is not dropped."""
    polygon = instance.polygon
    in_use = routes_in_use(polygon, plan)
    listed = {destination.route for destination in plan.destinations}
    every_route = set().union(*in_force.rules.values())
    # A rule of a destination that is not in the plan in force is one on demand.
    surviving = listed | set(filter(polygon.can_run, every_route - in_force.routes))
    kept = {}
    for pair, routes in in_force.rules.items():
        if pair not in in_use and pair[1] in polygon.stations and (left := routes & surviving):
            kept[pair] = min(left)
    return plan.model_copy(update={"standing_rules": as_standing_rules(kept)})


def book_changes(
    instance: Instance, in_force: PlanInForce, plan: Plan, evaluation: Evaluation
) -> tuple[BookChange, ...]:
    """Station by station. None for a revised plan that has no book."""
    if why_no_book(instance, plan, evaluation):
        return ()
    writer = PageWriter(instance, plan, evaluation)
    gained: dict[Route, list[str]] = defaultdict(list)
    lost: dict[Route, list[str]] = defaultdict(list)
    pairs: set[Pair] = {*in_force.rules, *routes_in_use(instance.polygon, plan)}
    for station, final in sorted(pairs):
        before = in_force.rules.get((station, final), set())
        after = writer.table.route_for(station, final)
        if after and after not in before:
            gained[after].append(final)
        for route in before - {after}:
            lost[route].append(final)

    routes_before = in_force.routes.union(*in_force.rules.values())
    changed = {*gained, *lost, *in_force.changed_routes(evaluation)}
    stations = {route[0] for route in changed} & instance.polygon.stations.keys()
    lines = {line.route: line for station in sorted(stations) for line in writer.page_of(station)}
    found = []
    for route in sorted(changed, key=lambda route: (writer.order_of(route[0]), writer.order_of(route[-1]), route)):
        action: Literal["add", "amend", "withdraw"] = "amend" if route in routes_before else "add"
        if route not in lines:
            action = "withdraw"
        found.append(BookChange(action, route, tuple(gained[route]), tuple(lost[route]), lines.get(route)))
    return tuple(found)
