"""A plan as a workbook that a planner can read, print and edit."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from pftbench.common.formatting import number
from pftbench.common.table import Table
from pftbench.common.translation import N_, _, ngettext, pgettext
from pftbench.evaluation.evaluator import evaluate
from pftbench.evaluation.records import DestinationCost, Evaluation
from pftbench.io.tables.formats.writing import Notes, split_to_fit, write_tables
from pftbench.io.tables.plan.stamps import NO_STOPS, VERSION_STAMP, WORKBOOK_FORMAT, fingerprint, sheet_stamp
from pftbench.io.tables.words.text import exact, joined
from pftbench.model.fields import Objective, Pair, Route
from pftbench.model.instance import Instance
from pftbench.model.labels import StationLabels
from pftbench.model.plan import Destination, Plan
from pftbench.present import evaluation_tables

NAMES_IN_A_CELL = 70
COST_DECIMALS = 6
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
    # The editable sheets must each stay whole to be read back. The others may go on in further sheets.
    editable = [_destination_sheet(instance, listed, evaluation), _sorting_sheet(instance, listed)]
    order_parts = [split_to_fit(_with_long_lists_split(table), path) for table in order]
    last_parts = [split_to_fit(table, path) for table in _last_sheets(instance, listed, evaluation)]
    remarks = [_continued(parts) for parts in (*order_parts, *last_parts) if len(parts) > 1]

    stamps = [fingerprint(listed)]
    for table, parts in zip(order, order_parts, strict=True):
        if _looks_editable(table):
            stamps += map(sheet_stamp, parts)
    summary = split_to_fit(_summary_sheet(instance, evaluation, remarks, stamps), path)
    write_tables([*chain(*order_parts), *summary, *editable, *chain(*last_parts)], path, _header_comments())


def _looks_editable(order_sheet: Table) -> bool:
    """A planner may take these two for a way to change the plan."""
    return order_sheet.key in ("changes", "moved_flows")


def _as_listed(instance: Instance, plan: Plan) -> Plan:
    """With today's flows. A destination that is not formed, or cannot run, still counts in a revision."""
    listed: dict[Route, Destination] = {}
    for destination in plan.destinations:
        flows = sorted({pair for pair in destination.flows if pair in instance.polygon.cars})
        listed.setdefault(destination.route, destination.model_copy(update={"flows": tuple(flows)}))
    return Plan(destinations=tuple(listed[route] for route in sorted(listed)))


def _summary_sheet(instance: Instance, evaluation: Evaluation, remarks: list[str], stamps: list[str]) -> Table:
    rows: list[list[Any]] = [
        [_("Instance"), instance.name],
        [_("Objective"), _(_OBJECTIVES[evaluation.objective])],
        [_("Valid"), _("yes") if evaluation.valid else _("no")],
        [_("Cost, car-hours a day"), round(evaluation.cost, COST_DECIMALS)],
    ]
    rows += [[_(_PARTS[part]), round(cost, COST_DECIMALS)] for part, cost in evaluation.parts.items()]
    if instance.car_hour_cost:
        rows.append([_("Cost in money"), round(evaluation.cost * instance.car_hour_cost, 2)])
    if evaluation.mean_trip_hours is not None:
        rows.append([_("Mean trip, hours"), round(evaluation.mean_trip_hours, 2)])

    marked = []
    for violation in evaluation.violations:
        marked.append(len(rows))
        rows.append([_("Violation"), violation.message])

    rows.append([_("To edit"), _("Change either Sorting or Destinations, then run pftbench check.")])
    rows.append([_("Note"), _("Figures do not update by themselves.")])
    rows += [[_("Note"), remark] for remark in remarks]
    rows.append([_("Made with"), VERSION_STAMP])
    rows.append([_("Format"), WORKBOOK_FORMAT])
    rows += [[_("Fingerprint"), stamp] for stamp in stamps]
    return Table(_("Summary"), [_("Train formation plan"), " "], rows, marked=marked)


def _destination_sheet(instance: Instance, listed: Plan, evaluation: Evaluation) -> Table:
    labels = instance.polygon.labels
    costs = {cost.route: cost for cost in evaluation.destinations}
    figure_columns = [_("Cars"), _("Trains"), _("Re-sorted cars")]
    figure_columns += [_("Accumulation"), _("Processing"), _("Transit"), _("Running"), _("Car-hours")]
    no_figures = [None] * len(figure_columns)
    rows: list[list[Any]] = []
    for destination in listed.destinations:
        route = _route_cells(labels, destination.route)
        cost = costs.get(destination.route)
        figures = _figures(cost) if cost else no_figures
        first, *more = _pieces([joined(labels.of_each(pair), "→") for pair in destination.flows])
        rows.append([*route, "; ".join(first), destination.accumulation_hours, *figures])
        rows += [[*route, "; ".join(flows), None, *no_figures] for flows in more]
    columns = [pgettext("destination", "From"), pgettext("destination", "To"), _("Via"), _("Flows"), _("Planned c")]
    return Table(_("Destinations"), [*columns, *figure_columns], rows, dict.fromkeys(figure_columns, number))


def _figures(cost: DestinationCost) -> list[float | None]:
    volumes = [cost.cars, cost.trains, cost.resorted_cars]
    return [*volumes, cost.accumulation, cost.processing, cost.transit, cost.running, cost.cost]


def _route_cells(labels: StationLabels, route: Route) -> list[str]:
    """The whole route: the shortest one between its ends may be another by the time that the workbook is read."""
    first, *passed, last = labels.of_each(route)
    via = joined(passed, "; ")
    if via in NO_STOPS:
        via = f'"{via}"'
    return [exact(first), exact(last), via or _("(none)")]


class _SortingRow(NamedTuple):
    """The cars for these final stations take this route. Without `origins`, that holds wherever they come from."""

    route: Route
    finals: list[str]
    origins: list[str]
    cars: float


def _sorting_sheet(instance: Instance, listed: Plan) -> Table:
    labels = instance.polygon.labels
    rows = []
    for row in _sorting_rows(instance, listed):
        finals = joined(labels.of_each(row.finals), "; ")
        origins = joined(labels.of_each(row.origins), "; ")
        rows.append([*_route_cells(labels, row.route), finals, origins, row.cars])
    columns = [_("Station"), _("Destination to"), _("Via"), _("Final stations"), _("Only cars from"), _("Cars")]
    return Table(_("Sorting"), columns, rows, {_("Cars"): number})


def _sorting_rows(instance: Instance, plan: Plan) -> Iterator[_SortingRow]:
    """For each destination, the final stations that it takes as a rule, then any flows that go against a rule."""
    cars = instance.polygon.cars
    # For a station and a final station: the routes by which cars leave, each with the origins of its flows.
    leaving: dict[Pair, dict[Route, list[str]]] = defaultdict(lambda: defaultdict(list))
    for destination in plan.destinations:
        for origin, final in destination.flows:
            leaving[destination.route[0], final][destination.route].append(origin)

    for destination in plan.destinations:
        route = destination.route
        station = route[0]
        finals = sorted({final for _origin, final in destination.flows})
        origins_for = {final: leaving[station, final][route] for final in finals}
        as_a_rule = [final for final in finals if _usual_route(leaving[station, final]) == route]
        exceptions = [final for final in finals if final not in as_a_rule]
        # A destination that carries nothing still has its row.
        if as_a_rule or not finals:
            for piece in _pieces(as_a_rule):
                total = sum(cars[origin, final] for final in piece for origin in origins_for[final])
                yield _SortingRow(route, finals=piece, origins=[], cars=total)
        for final in exceptions:
            for piece in _pieces(origins_for[final]):
                total = sum(cars[origin, final] for origin in piece)
                yield _SortingRow(route, finals=[final], origins=piece, cars=total)


def _usual_route(origins_by_route: dict[Route, list[str]]) -> Route:
    """The one that most flows take."""
    return max(origins_by_route, key=lambda route: len(origins_by_route[route]))


def _last_sheets(instance: Instance, listed: Plan, evaluation: Evaluation) -> list[Table]:
    sheets = [
        _with_figures_rounded(evaluation_tables.load_table(instance, evaluation, _("Loads"))),
        _with_figures_rounded(evaluation_tables.station_table(instance, evaluation, _("Costs"))),
        evaluation_tables.trip_table(instance, evaluation, _("Trips")),
    ]
    if not instance.polygon.labels.are_ids:
        sheets.append(_code_sheet(instance.polygon.labels, listed))
    return sheets


def _with_figures_rounded(table: Table) -> Table:
    """In all columns after the first two, unless one has a format of its own."""
    return replace(table, formats={**dict.fromkeys(table.columns[2:], number), **table.formats})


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


def _header_comments() -> Notes:
    destinations = _("Destinations")
    sorting = _("Sorting")
    via = _("The stations passed, or (none). Blank means the shortest route.")
    origins = _("Blank means all cars. A row that names origins overrides one that does not.")
    return {
        (destinations, _("Via")): via,
        (destinations, _("Flows")): _("Each flow as origin→final station, with semicolons between."),
        (destinations, _("Planned c")): _("For the stochastic objective. Blank means the best c."),
        (sorting, _("Via")): via,
        (sorting, _("Final stations")): _("Cars at this station for these final stations go into this destination."),
        (sorting, _("Only cars from")): origins,
    }


def _pieces(names: list[str]) -> list[list[str]]:
    """As many as fit into a cell at a time. No names are one empty piece."""
    if not names:
        return [[]]
    return [names[start : start + NAMES_IN_A_CELL] for start in range(0, len(names), NAMES_IN_A_CELL)]


def _with_long_lists_split(table: Table) -> Table:
    """A list in the last column that is too long for a cell goes on in the rows below."""
    rows: list[Sequence[Any]] = []
    for *cells, last in table.rows:
        first, *more = _pieces(last) if isinstance(last, list) else [last]
        blanks = [None] * len(cells)
        rows.append([*cells, first])
        rows += [[*blanks, piece] for piece in more]
    return replace(table, rows=rows)
