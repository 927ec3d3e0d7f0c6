"""The seasons in tables and sentences for people."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from pftbench.common.formatting import listed, number, percent
from pftbench.common.table import Table
from pftbench.common.translation import N_, _, ngettext, pgettext
from pftbench.evaluation.records import Load
from pftbench.model.fields import Route
from pftbench.model.limits import LimitKey, limit_kind
from pftbench.studies.revision.tables import ACTIONS, VERDICTS, change_names
from pftbench.studies.seasons.season import Season
from pftbench.wording.limits import load_words
from pftbench.wording.names import flow_names, place_name

_VERDICTS = VERDICTS | {"violates_limits": VERDICTS["no_plan"], "not_searched": N_("not searched")}


def tables(seasons: Sequence[Season]) -> list[Table]:
    return [_cost_table(seasons), _limit_table(seasons), _rule_table(seasons), _change_table(seasons)]


def _cost_table(seasons: Sequence[Season]) -> Table:
    rows = [
        {
            _("Period"): season.name,
            _("Cars"): season.cars,
            _("Cost"): season.cost,
            _("Flows added"): len(season.in_force.flows_without_chain),
            _("Breaches"): len(season.violations),
            _("Best found"): season.best_cost,
            _("Saving"): season.saving,
            _("Share"): season.saving / season.cost if season.saving is not None and season.cost else None,
            _("In money"): season.saving_money,
            _("At most"): season.max_saving,
            _("Changes"): len(season.changes) if season.plan else None,
            _("Proof"): _(_VERDICTS[season.status]),
        }
        for season in seasons
    ]
    figures = (_("Cars"), _("Cost"), _("Best found"), _("Saving"), _("In money"), _("At most"))
    formats: dict[str, Callable[[float], str]] = dict.fromkeys(figures, number)
    formats[_("Share")] = _signed
    marked = [k for k, season in enumerate(seasons) if season.violations]
    table = Table(_("Periods"), list(rows[0]), [list(row.values()) for row in rows], formats, marked)
    for column in (_("Flows added"), _("In money")):
        if not any(row[column] for row in rows):
            table = table.without(column)
    if all(season.max_saving is None or season.proved for season in seasons):
        table = table.without(_("At most"))
    return table


def _signed(share: float) -> str:
    return f"-{percent(-share)}" if round(share, 4) < 0 else percent(share)


def _limit_table(seasons: Sequence[Season]) -> Table:
    """Each limit that is ever broken, with its load in every period; the most overloaded first."""
    by_limit: dict[LimitKey, dict[str, Load]] = defaultdict(dict)
    broken = []
    for season in seasons:
        for load in season.evaluation.loads:
            by_limit[load.kind, load.place][season.name] = load
            if load.broken:
                broken.append(load)
    broken.sort(key=lambda load: load.capacity / load.load if load.load > 0 else 0)

    labels = seasons[0].instance.polygon.labels
    rows = []
    for kind, place in dict.fromkeys((load.kind, load.place) for load in broken):
        by_period = by_limit[kind, place]
        broken_in = [name for name, load in by_period.items() if load.broken]
        capacity = by_period[broken_in[0]].capacity
        loads = [by_period[season.name].load if season.name in by_period else None for season in seasons]
        rows.append([place_name(place, labels), load_words(kind), ", ".join(broken_in), capacity, *loads])
    columns = [_("Place"), _("Limit on"), _("Broken in"), _("Capacity"), *(season.name for season in seasons)]
    return Table(pgettext("table", "Limits broken"), columns, rows, dict.fromkeys(columns[3:], number))


def _rule_table(seasons: Sequence[Season]) -> Table:
    when: dict[str, list[str]] = defaultdict(list)
    for season in seasons:
        for violation in season.violations:
            if limit_kind(violation.kind) is None:
                when[violation.message].append(season.name)
    rows = [[", ".join(names), message] for message, names in when.items()]
    return Table(_("Rules broken"), [_("Broken in"), _("Violation")], rows)


def _change_table(seasons: Sequence[Season]) -> Table:
    """With the destination's cars under each period that makes the change; those that most periods make come first."""
    cars: dict[tuple[str, Route], dict[str, float]] = defaultdict(dict)
    names: dict[Route, str] = {}
    for season in seasons:
        for change in season.changes:
            cars[change.action, change.route][season.name] = change.cars
        names |= change_names(season.instance, season.changes)
    ordered = sorted(cars.items(), key=lambda item: (-len(item[1]), -max(item[1].values()), item[0]))
    changing = [season.name for season in seasons if season.changes]
    rows = [
        [_(ACTIONS[action]), names[route], ", ".join(made), *map(made.get, changing)]
        for (action, route), made in ordered
    ]
    columns = [_("Action"), _("Destination"), _("Made in"), *changing]
    return Table(_("Changes"), columns, rows, dict.fromkeys(columns[3:], number))


def sentences(seasons: Sequence[Season], max_changes: int | None) -> list[str]:
    if max_changes is None:
        budget = _("Each period's own plan may make any number of changes to the plan given.")
    else:
        budget = ngettext(
            "Each period's own plan may make at most {count} change to the plan given.",
            "Each period's own plan may make at most {count} changes to the plan given.",
            max_changes,
        ).format(count=max_changes)
    found = [_("Costs and savings are in car-hours a day.") + " " + budget]
    if any(season.changes for season in seasons):
        found.append(_("The figures of a change are its destination's cars a day, in each period that makes it."))
    if any(not season.proved and season.saving is not None for season in seasons):
        found.append(_("Every saving shown can be had. Where it is not proved best, another plan may save more."))
    if any(round(season.saving or 0, 2) < 0 for season in seasons):
        found.append(_("A saving below 0 is the price of keeping the limits and rules that the plan breaks."))
    found += _gone_route_sentences(seasons[0])
    for season in seasons:
        if remarks := " ".join(_remarks(season)):
            found.append(f"{season.name}: {remarks}")
    return found


def _gone_route_sentences(season: Season) -> Iterator[str]:
    polygon = season.instance.polygon
    gone = season.in_force.gone_routes
    if closed := [polygon.labels.ends(route) for route in gone if polygon.closed_on(route)]:
        text = _("The plan has destinations over a closed section; dropping each is a change: {names}.")
        yield text.format(names=listed(closed))
    if missing := [polygon.labels.ends(route) for route in gone if not polygon.closed_on(route)]:
        text = _("The plan has destinations whose route no longer exists; dropping each is a change: {names}.")
        yield text.format(names=listed(missing))


def _remarks(season: Season) -> Iterator[str]:
    if lacking := season.in_force.flows_without_chain:
        yield ngettext(
            "The plan has no chain for {count} flow ({names}).",
            "The plan has no chain for {count} flows ({names}).",
            len(lacking),
        ).format(count=len(lacking), names=listed(flow_names(season.instance, lacking)))
        if season.cost is None:
            yield _("Forbidden destinations leave some of them none, so it has no cost.")
        else:
            yield _("Its cost, breaches and saving assume chains that pftbench added.")
        if added := len(season.added_routes):
            yield ngettext(
                "Those need {count} new destination; forming one is a change.",
                "Those need {count} new destinations; forming one is a change.",
                added,
            ).format(count=added)
    if gone := len(season.in_force.gone_flows):
        yield ngettext(
            "The plan lists {count} flow with no cars then.", "The plan lists {count} flows with no cars then.", gone
        ).format(count=gone)
    if season.empty_cost:
        yield _("Destinations that are left empty still cost {cost}.").format(cost=number(season.empty_cost))
    if season.revision and not season.plan:
        if season.revision.result.declined:
            yield season.revision.result.message
        elif season.revision.max_changes is not None:
            yield _("Allow more changes.") if season.proved else _("Allow more changes, or more time.")
        else:
            yield _("pftbench diagnose shows which limits must rise.") if season.proved else _("Allow more time.")
