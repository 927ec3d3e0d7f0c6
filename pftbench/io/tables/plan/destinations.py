"""The plan that each table gives: its destinations, and the flows that they carry."""

from dataclasses import dataclass, replace
from pathlib import Path

from pftbench.common.formatting import listed
from pftbench.errors import InputError
from pftbench.io.tables.detect.listing import Listing
from pftbench.io.tables.findings import FaultKind, NoteKind, ReadingFindings
from pftbench.io.tables.parsing.stations import SEMICOLONS_OR_COMMAS
from pftbench.io.tables.plan.following import follow_flows, report_failures
from pftbench.io.tables.plan.rows import PlanRow, read_rows
from pftbench.io.tables.plan.sheet_rules import SheetRules
from pftbench.io.tables.plan.stamps import Provenance, fingerprint
from pftbench.io.tables.sheet import Cell
from pftbench.io.tables.values.cells import CellReader
from pftbench.io.tables.values.lists.reading import refuse_doubtful_columns
from pftbench.io.tables.words.headers import is_count
from pftbench.io.tables.words.text import is_dash, split, text_of
from pftbench.model.fields import Pair, Route, ends_of, validated
from pftbench.model.instance import Instance
from pftbench.model.plan import LineWording, Plan, StandingRule
from pftbench.model.reopening import closures_run_over, reopened
from pftbench.sorting.cheapest_chains import cheapest_chains
from pftbench.sorting.table import as_standing_rules

# The flows that each destination carries.
Carried = dict[Route, list[Pair]]
_Table = tuple[Listing, list[PlanRow]]


@dataclass(frozen=True)
class TablePlan:
    listing: Listing
    plan: Plan
    # The rows that give only a destination's ends.
    rows_without_route: list[int]


def read_table_plans(
    listings: list[Listing], instance: Instance, cells: CellReader, provenance: Provenance, path: Path
) -> dict[str, TablePlan]:
    """By fingerprint, so tables that agree count once."""
    plans: dict[str, TablePlan] = {}
    # A sorting table may have no planned c, and then takes it from the lists of destinations before it.
    planned_hours: dict[Route, float] = {}
    tables = []
    for listing in listings:
        refuse_doubtful_columns(listing, cells.findings)
        tables.append((listing, read_rows(listing, instance.polygon, cells, provenance.is_own)))
    for listing, rows in tables if provenance.is_own_plan else _joined(tables, cells.findings):
        _read_planned_hours(rows, cells, planned_hours)
        standing: tuple[StandingRule, ...] = ()
        if "finals" in listing.fields:
            carried, standing = _follow_rules(rows, instance, cells, provenance)
        elif "flows" in listing.fields:
            carried = _read_listed_flows(rows, cells)
        else:
            carried = _on_cheapest_chains(listing, rows, instance, cells)
        if cells.findings.faults:
            continue
        destinations = [
            {"route": route, "flows": sorted(flows), "accumulation_hours": planned_hours.get(route)}
            for route, flows in sorted(carried.items())
        ]
        plan = validated(Plan, {"destinations": destinations, "standing_rules": standing}, path)
        found = TablePlan(listing, plan, [row.number for row in rows if not row.gives_route])
        first = plans.setdefault(fingerprint(plan), found)
        if standing:
            plans[fingerprint(plan)] = replace(first, plan=plan)
    if cells.findings.faults:
        raise InputError(cells.findings.input_faults())
    return plans


def _joined(tables: list[_Table], findings: ReadingFindings) -> list[_Table]:
    """Tables of one kind that share no destination are the pages of one plan."""
    kinds = {frozenset(listing.fields & {"finals", "flows"}) for listing, _rows in tables}
    if len(kinds) > 1:
        return tables
    first, _rows = tables[0]
    routes = [{row.route for row in rows} for _listing, rows in tables]
    if sum(map(len, routes)) == len(set().union(*routes)):
        return [(first, [row for _listing, rows in tables for row in rows])]
    text = "other sheets repeat some destinations, so each was read as a whole plan. For one plan, list each only once."
    findings.note(NoteKind.ASSUMED, first.sheet.place(), text)
    return tables


def _read_planned_hours(rows: list[PlanRow], cells: CellReader, planned_hours: dict[Route, float]) -> None:
    for row in rows:
        column = row.listing.column("accumulation_hours")
        hours = cells.numbers.read(row.listing.sheet, row.number, column, "accumulation_hours")
        if hours is not None:
            planned_hours[row.route] = hours


def _follow_rules(
    rows: list[PlanRow], instance: Instance, cells: CellReader, provenance: Provenance
) -> tuple[Carried, tuple[StandingRule, ...]]:
    """Also gives the rules that no cars follow today. A destination on demand is in the plan only if some do."""
    polygon = instance.polygon
    rules = SheetRules(rows, polygon, cells, provenance)
    if cells.findings.faults:  # Flows would only fail at the cells that are wrong already.
        return {}, ()
    journeys = follow_flows(rules, polygon)
    # A plan's own workbook holds whatever plan it was given, and the evaluator judges that.
    if not provenance.is_own_plan or rules.is_book:
        report_failures(journeys, rules, polygon, cells.findings)
    carried: Carried = {row.route: [] for row in rows if not row.is_on_demand}
    standing = rules.general_rules()
    for journey in journeys:
        for departure in journey.departures:
            carried.setdefault(departure.route, []).append(journey.flow)
            standing.pop((departure.route[0], journey.flow[1]), None)
    wordings = {
        route: LineWording(named=tuple(finals.named), beyond=tuple(finals.beyond), takes_rest=finals.takes_rest)
        for route, finals in rules.wordings().items()
    }
    return carried, as_standing_rules(standing, wordings)


def _on_cheapest_chains(listing: Listing, rows: list[PlanRow], instance: Instance, cells: CellReader) -> Carried:
    """For a bare list. If sections have closed under it, the chains are those that it had before."""
    carried: Carried = {row.route: [] for row in rows}
    is_as_flows = {ends_of(route) for route in carried} == instance.polygon.cars.keys()
    if is_as_flows and any(
        listing.has_figures(column) and is_count(listing.header(column)) for column in listing.headers
    ):
        text = "has the instance's flows and their cars. If it is a list of destinations, remove its column of cars."
        cells.findings.fault(FaultKind.AMBIGUOUS, listing.sheet.place(), text)
    if closures := closures_run_over(instance.polygon, carried):
        instance = reopened(instance, closures) or instance
    polygon = instance.polygon
    chains = cheapest_chains(polygon, carried)
    for flow, chain in chains.items():
        for route in chain:
            carried[route].append(flow)
    place = listing.sheet.place()
    text = "has no column of final stations, so each flow takes its cheapest chain of the destinations listed."
    cells.findings.note(NoteKind.ASSUMED, place, text)
    if lacking := [polygon.labels.arrow(flow) for flow in polygon.cars if flow not in chains]:
        text = (
            f"Warning: no chain of these destinations runs along an allowed route of {listed(lacking)}. Add the "
            "destinations that are missing, local ones too, or allow more routes with max_routes and max_detour."
        )
        cells.findings.note(NoteKind.ASSUMED, place, text)
    return carried


def _read_listed_flows(rows: list[PlanRow], cells: CellReader) -> Carried:
    carried: Carried = {}
    for row in rows:
        flows = carried.setdefault(row.route, [])
        place = row.place("flows")
        for text in _items_of(row.cell("flows")):
            ends = cells.route(text, place)
            if len(ends) == 2:
                origin, final = ends
                flows.append((origin, final))
            else:
                cells.findings.fault(FaultKind.BAD_VALUE, place, f'"{text}" is not a flow. Write it as origin→final.')
    return carried


def _items_of(cell: Cell) -> list[str]:
    if cell is None or is_dash(cell):
        return []
    if isinstance(cell, str):
        return split(cell, SEMICOLONS_OR_COMMAS)
    return [text_of(cell)]
