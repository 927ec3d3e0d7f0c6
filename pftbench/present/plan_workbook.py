"""A plan as a workbook that a planner can read, print and edit."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, zip_longest
from pathlib import Path
from typing import Any, NamedTuple

from pftbench.common.formatting import number
from pftbench.common.table import Table
from pftbench.common.translation import N_, _, ngettext, pgettext
from pftbench.evaluation.evaluator import evaluate
from pftbench.evaluation.records import DestinationCost, Evaluation
from pftbench.io.tables.formats.writing import Notes, split_to_fit, write_tables
from pftbench.io.tables.plan.stamps import VERSION_STAMP, WORKBOOK_FORMAT, fingerprint, sheet_stamp
from pftbench.io.tables.words.text import joined
from pftbench.model.fields import Objective, Pair, Route
from pftbench.model.instance import Instance
from pftbench.model.plan import Destination, Plan
from pftbench.present import evaluation_tables
from pftbench.present.plan_cells import code_sheet, pieces, route_cells
from pftbench.sorting.table import as_standing_rules, standing_routes
from pftbench.wording.closures import closure_notices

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
    """A planner may take these for a way to change the plan."""
    return order_sheet.key in ("changes", "moved_flows", "book_changes")


def _as_listed(instance: Instance, plan: Plan) -> Plan:
    """With today's flows. A destination that is not formed, or cannot run, still counts in a revision."""
    listed: dict[Route, Destination] = {}
    for destination in plan.destinations:
        flows = sorted({pair for pair in destination.flows if pair in instance.polygon.cars})
        listed.setdefault(destination.route, destination.model_copy(update={"flows": tuple(flows)}))
    standing = {pair: route for pair, route in standing_routes(instance.polygon, plan).items() if route in listed}
    return Plan(
        destinations=tuple(listed[route] for route in sorted(listed)), standing_rules=as_standing_rules(standing)
    )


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

    rows += [[_("Note"), notice] for notice in closure_notices(instance)]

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
        route = route_cells(labels, destination.route)
        cost = costs.get(destination.route)
        figures = _figures(cost) if cost else no_figures
        first, *more = pieces([joined(labels.of_each(pair), "→") for pair in destination.flows])
        rows.append([*route, "; ".join(first), destination.accumulation_hours, *figures])
        rows += [[*route, "; ".join(flows), None, *no_figures] for flows in more]
    columns = [pgettext("destination", "From"), pgettext("destination", "To"), _("Via"), _("Flows"), _("Planned c")]
    return Table(_("Destinations"), [*columns, *figure_columns], rows, dict.fromkeys(figure_columns, number))


def _figures(cost: DestinationCost) -> list[float | None]:
    volumes = [cost.cars, cost.trains, cost.resorted_cars]
    return [*volumes, cost.accumulation, cost.processing, cost.transit, cost.running, cost.cost]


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
        rows.append([*route_cells(labels, row.route), finals, origins, row.cars])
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

    standing = {rule.route: rule.finals for rule in plan.standing_rules}
    for destination in plan.destinations:
        route = destination.route
        station = route[0]
        finals = sorted({final for _origin, final in destination.flows})
        origins_for = {final: leaving[station, final][route] for final in finals}
        as_a_rule = [final for final in finals if _usual_route(leaving[station, final]) == route]
        exceptions = [final for final in finals if final not in as_a_rule]
        as_a_rule = sorted([*as_a_rule, *standing.get(route, ())])
        # A destination that carries nothing still has its row.
        if as_a_rule or not finals:
            for piece in pieces(as_a_rule):
                total = sum(cars[origin, final] for final in piece for origin in origins_for.get(final, ()))
                yield _SortingRow(route, finals=piece, origins=[], cars=total)
        for final in exceptions:
            for piece in pieces(origins_for[final]):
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
        routes = [destination.route for destination in listed.destinations]
        finals = [rule.finals for rule in listed.standing_rules]
        sheets.append(code_sheet(instance.polygon.labels, [*routes, *finals]))
    return sheets


def _with_figures_rounded(table: Table) -> Table:
    """In all columns after the first two, unless one has a format of its own."""
    return replace(table, formats={**dict.fromkeys(table.columns[2:], number), **table.formats})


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


def _with_long_lists_split(table: Table) -> Table:
    """A list that is too long for a cell goes on in the rows below."""
    rows: list[Sequence[Any]] = []
    for row in table.rows:
        by_column = [pieces(cell) if isinstance(cell, list) else [cell] for cell in row]
        rows += map(list, zip_longest(*by_column))
    return replace(table, rows=rows)
