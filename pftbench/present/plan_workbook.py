"""A plan as a workbook that a planner can read, print and edit."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

from pftbench.common.formatting import number
from pftbench.common.table import Table
from pftbench.common.translation import N_, _, ngettext, pgettext
from pftbench.evaluation.evaluator import evaluate
from pftbench.evaluation.records import DestinationCost, Evaluation
from pftbench.io.tables.formats.writing import Notes, split_to_fit, write_tables
from pftbench.io.tables.plan_stamps import NO_STOPS, VERSION_STAMP, WORKBOOK_FORMAT, fingerprint, sheet_stamp
from pftbench.io.tables.words.text import exact, joined
from pftbench.model.fields import Objective, Pair, Route
from pftbench.model.instance import Instance
from pftbench.model.labels import StationLabels
from pftbench.model.plan import Destination, Plan
from pftbench.present import evaluation_tables

NAMES_IN_A_CELL = 70
_OBJECTIVES = {"deterministic": N_("deterministic"), "stochastic": N_("stochastic")}
_PARTS = {
    "accumulation": N_("of which accumulation"),
    "processing": N_("of which processing"),
    "transit": N_("of which transit"),
    "running": N_("of which running"),
}


def write_plan(instance: Instance, plan: Plan, objective: Objective, path: Path, order: Sequence[Table] = ()) -> None:
    """The sheets of a revision's `order` come first."""
    evaluation = evaluate(instance, plan, objective)
    listed = _as_listed(instance, plan)
    editable = [_destination_sheet(instance, listed, evaluation), _sorting_sheet(instance, listed)]
    loads = evaluation_tables.load_table(instance, evaluation, _("Loads"))
    costs = evaluation_tables.station_table(instance, evaluation, _("Costs"))
    last_sheets = [
        replace(table, formats={**dict.fromkeys(table.columns[2:], number), **table.formats})
        for table in (loads, costs)
    ]
    last_sheets.append(evaluation_tables.trip_table(instance, evaluation, _("Trips")))
    if not instance.polygon.labels.are_ids:
        last_sheets.append(_code_sheet(instance.polygon.labels, listed))

    # The editable sheets must each stay whole to be read back. The others may go on in further sheets.
    first = [split_to_fit(_with_long_lists_split(table), path) for table in order]
    last = [split_to_fit(table, path) for table in last_sheets]
    remarks = [_continued(parts) for parts in (*first, *last) if len(parts) > 1]
    instructions = [
        part for parts in first if parts[0].caption in (_("Changes"), _("Flows that move")) for part in parts
    ]
    stamps = [fingerprint(listed), *map(sheet_stamp, instructions)]
    summary = split_to_fit(_summary(instance, evaluation, remarks, stamps), path)
    write_tables([*chain(*first), *summary, *editable, *chain(*last)], path, _notes())


def _as_listed(instance: Instance, plan: Plan) -> Plan:
    """With today's flows. A destination that is not formed, or cannot run, still counts in a revision."""
    listed: dict[Route, Destination] = {}
    for destination in plan.destinations:
        flows = sorted({pair for pair in destination.flows if pair in instance.polygon.cars})
        listed.setdefault(destination.route, destination.model_copy(update={"flows": tuple(flows)}))
    return Plan(destinations=tuple(listed[route] for route in sorted(listed)))


def _route_cells(labels: StationLabels, route: Route) -> list[str]:
    """The whole route: the shortest one between its ends may be another by the time that the workbook is read."""
    first, *passed, last = labels.of_each(route)
    via = joined(passed, "; ")
    if via in NO_STOPS:
        via = f'"{via}"'
    return [exact(first), exact(last), via or _("(none)")]


def _destination_sheet(instance: Instance, listed: Plan, evaluation: Evaluation) -> Table:
    labels, costs = instance.polygon.labels, {d.route: d for d in evaluation.destinations}
    figures = [_("Cars"), _("Trains"), _("Re-sorted cars")]
    figures += [_("Accumulation"), _("Processing"), _("Transit"), _("Running"), _("Car-hours")]
    rows = []
    for destination in listed.destinations:
        cost = costs.get(destination.route)
        values = [destination.accumulation_hours, *(_figures(cost) if cost else [None] * len(figures))]
        for flows in _pieces([joined(labels.of_each(pair), "→") for pair in destination.flows]):
            rows.append([*_route_cells(labels, destination.route), "; ".join(flows), *values])
            values = [None] * len(values)
    columns = [pgettext("destination", "From"), pgettext("destination", "To"), _("Via"), _("Flows"), _("Planned c")]
    return Table(_("Destinations"), [*columns, *figures], rows, dict.fromkeys(figures, number))


def _figures(d: DestinationCost) -> list[float | None]:
    return [d.cars, d.trains, d.resorted_cars, d.accumulation, d.processing, d.transit, d.running, d.cost]


def _sorting_sheet(instance: Instance, listed: Plan) -> Table:
    labels = instance.polygon.labels
    rows = [
        [
            *_route_cells(labels, route),
            joined(labels.of_each(finals), "; "),
            joined(labels.of_each(origins), "; "),
            cars,
        ]
        for route, finals, origins, cars in _sorting(instance, listed)
    ]
    columns = [_("Station"), _("Destination to"), _("Via"), _("Final stations"), _("Only cars from"), _("Cars")]
    return Table(_("Sorting"), columns, rows, {_("Cars"): number})


def _code_sheet(labels: StationLabels, listed: Plan) -> Table:
    """With it the workbook still reads after a station is renamed."""
    stations = sorted({station for destination in listed.destinations for station in destination.route})
    rows = [[exact(labels.of(station)), exact(station)] for station in stations]
    return Table(_("Codes"), [_("Station"), _("Code")], rows)


def _continued(parts: list[Table]) -> str:
    text = ngettext(
        'The table "{name}" takes {count} sheet, as it has too many rows for this kind of file.',
        'The table "{name}" takes {count} sheets, as it has too many rows for this kind of file.',
        len(parts),
    )
    return text.format(name=parts[0].caption, count=len(parts))


def _notes() -> Notes:
    destinations, sorting = _("Destinations"), _("Sorting")
    via = _("The stations passed, or (none). Blank means the shortest route.")
    finals = _("Cars at this station for these final stations go into this destination.")
    origins = _("Blank means all cars. A row that names origins overrides one that does not.")
    return {
        (destinations, _("Via")): via,
        (destinations, _("Flows")): _("Each flow as origin→final station, with semicolons between."),
        (destinations, _("Planned c")): _("For the stochastic objective. Blank means the best c."),
        (sorting, _("Via")): via,
        (sorting, _("Final stations")): finals,
        (sorting, _("Only cars from")): origins,
    }


def _pieces(names: list[str]) -> list[list[str]]:
    return [names[k : k + NAMES_IN_A_CELL] for k in range(0, len(names), NAMES_IN_A_CELL)] or [[]]


def _with_long_lists_split(table: Table) -> Table:
    """A list in the last column that is too long for a cell goes on in the rows below."""
    rows: list[Sequence[Any]] = []
    for *cells, last in table.rows:
        first, *more = _pieces(last) if isinstance(last, list) else [last]
        rows += [[*cells, first], *([*[None] * len(cells), piece] for piece in more)]
    return replace(table, rows=rows)


def _summary(instance: Instance, evaluation: Evaluation, remarks: list[str], stamps: list[str]) -> Table:
    price = instance.car_hour_cost
    money = [[_("Cost in money"), round(evaluation.cost * price, 2)]] if price else []
    rows: list[list[Any]] = [
        [_("Instance"), instance.name],
        [_("Objective"), _(_OBJECTIVES[evaluation.objective])],
        [_("Valid"), _("yes") if evaluation.valid else _("no")],
        [_("Cost, car-hours a day"), round(evaluation.cost, 6)],
        *([_(_PARTS[part]), round(cost, 6)] for part, cost in evaluation.parts.items()),
        *money,
        *([[_("Mean trip, hours"), round(hours, 2)]] if (hours := evaluation.mean_trip_hours) is not None else []),
        *([_("Violation"), violation.message] for violation in evaluation.violations),
        [_("To edit"), _("Change either Sorting or Destinations, then run pftbench check.")],
        [_("Note"), _("Figures do not update by themselves.")],
        *([_("Note"), remark] for remark in remarks),
        [_("Made with"), VERSION_STAMP],
        [_("Format"), WORKBOOK_FORMAT],
        *([_("Fingerprint"), stamp] for stamp in stamps),
    ]
    return Table(
        _("Summary"),
        [_("Train formation plan"), " "],
        rows,
        marked=[k for k, row in enumerate(rows) if row[0] == _("Violation")],
    )


def _sorting(instance: Instance, plan: Plan) -> Iterator[tuple[Route, list[str], list[str], float]]:
    """For each destination, the final stations that it takes, then any flows that go against that rule."""
    leaving: dict[Pair, dict[Route, list[str]]] = defaultdict(lambda: defaultdict(list))
    for destination in plan.destinations:
        for origin, final in destination.flows:
            leaving[destination.route[0], final][destination.route].append(origin)
    cars = instance.polygon.cars
    for destination in plan.destinations:
        route = destination.route
        ways = {
            final: leaving[route[0], final] for _origin, final in sorted(destination.flows, key=lambda pair: pair[1])
        }
        usual = [final for final, way in ways.items() if max(way, key=lambda other: len(way[other])) == route]
        for finals in _pieces(usual) if usual or not ways else ():
            yield route, finals, [], sum(cars[origin, final] for final in finals for origin in ways[final][route])
        for final in (final for final in ways if final not in usual):
            for origins in _pieces(ways[final][route]):
                yield route, [final], origins, sum(cars[origin, final] for origin in origins)
