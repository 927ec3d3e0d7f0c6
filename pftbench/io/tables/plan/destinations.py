"""The plan that each table gives: its destinations, and the flows that they carry."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from pftbench.errors import InputError
from pftbench.io.tables.detect.listing import Listing
from pftbench.io.tables.findings import FaultKind, NoteKind
from pftbench.io.tables.parsing.stations import SEMICOLONS_OR_COMMAS
from pftbench.io.tables.plan.finding import is_sorting_table
from pftbench.io.tables.plan.stamps import NO_STOPS, fingerprint
from pftbench.io.tables.sheet import Cell
from pftbench.io.tables.values.cells import CellReader
from pftbench.io.tables.values.lists.reading import refuse_doubtful_columns
from pftbench.io.tables.values.lists.rows import data_rows
from pftbench.io.tables.words.text import is_dash, is_total, split, text_of
from pftbench.model.fields import Pair, Route, validated
from pftbench.model.plan import Plan
from pftbench.model.polygon import Polygon
from pftbench.model.route_listing import list_routes

EVERY_ORIGIN = ""
# The flows that each destination carries.
Carried = dict[Route, list[Pair]]


@dataclass(frozen=True)
class TablePlan:
    listing: Listing
    plan: Plan
    # The rows that give only a destination's ends.
    rows_without_route: list[int]


class _SortedCars(NamedTuple):
    """Those that one row of a sorting table speaks of."""

    station: str
    final: str
    origin: str


def read_table_plans(listings: list[Listing], polygon: Polygon, cells: CellReader, path: Path) -> dict[str, TablePlan]:
    """By fingerprint, so tables that agree count once."""
    plans: dict[str, TablePlan] = {}
    # A sorting table has no planned c, and takes it from the lists of destinations before it.
    planned_hours: dict[Route, float] = {}
    for listing in listings:
        refuse_doubtful_columns(listing, cells.findings)
        routes, rows_without_route = _read_routes(listing, polygon, cells)
        if is_sorting_table(listing):
            carried = _follow_flows(_read_sorting_rows(listing, routes, cells), routes, polygon)
        else:
            carried = _read_listed_flows(listing, routes, cells, planned_hours)
        if cells.findings.faults:
            continue
        destinations = [
            {"route": route, "flows": sorted(flows), "accumulation_hours": planned_hours.get(route)}
            for route, flows in sorted(carried.items())
        ]
        plan = validated(Plan, {"destinations": destinations}, path)
        plans.setdefault(fingerprint(plan), TablePlan(listing, plan, rows_without_route))
    if cells.findings.faults:
        raise InputError(cells.findings.input_faults())
    return plans


def _read_routes(listing: Listing, polygon: Polygon, cells: CellReader) -> tuple[dict[int, Route], list[int]]:
    """Each row's route, and the rows that leave it blank and so mean the shortest."""
    sheet = listing.sheet
    from_column = listing.column("from")
    routes: dict[int, Route] = {}
    only_ends: dict[int, Pair] = {}
    origin = None
    for row in data_rows(listing, cells.findings):
        if is_total(sheet.cell(row, from_column)):
            continue
        # Planners name a station once, in a cell merged over all of its destinations.
        if origin and sheet.cell(row, from_column) is None:
            cells.findings.note(NoteKind.ASSUMED, sheet.place(), "a blank station was read as the one above it.")
        else:
            origin = cells.station(sheet, row, from_column)
        end = cells.station(sheet, row, listing.column("to"))
        if not origin or not end:
            continue
        if origin == end:
            text = "the destination ends where it starts. Correct or remove the row."
            cells.findings.fault(FaultKind.BAD_VALUE, sheet.place(row), text)
        elif sheet.cell(row, listing.column("via")) is None:
            only_ends[row] = (origin, end)
        else:
            routes[row] = (origin, *_read_stations(listing, row, "via", cells), end)
    shortest = _shortest_routes(polygon, set(only_ends.values()))
    routes |= {row: shortest[ends] for row, ends in only_ends.items()}
    return dict(sorted(routes.items())), list(only_ends)


def _shortest_routes(polygon: Polygon, pairs: set[Pair]) -> dict[Pair, Route]:
    """With all closed sections open. Just the two ends if no line joins them, which the evaluator then reports."""
    lengths = polygon.lengths(closed=())
    return {pair: routes[0] if routes else pair for pair, routes in list_routes(lengths, pairs)}


def _read_stations(listing: Listing, row: int, field: str, cells: CellReader) -> list[str]:
    column = listing.column(field)
    cell = listing.sheet.cell(row, column)
    # Under Via, a station that is really called "(none)" is written in quotes.
    if cell is None or (field == "via" and cell in NO_STOPS):
        return []
    if (is_dash(cell) or cell in NO_STOPS) and not cells.stations.find(cell):
        return []
    return cells.station_list(cell, listing.sheet.place(row, column))


def _read_listed_flows(
    listing: Listing, routes: dict[int, Route], cells: CellReader, planned_hours: dict[Route, float]
) -> Carried:
    """Also puts each planned c into `planned_hours`."""
    sheet = listing.sheet
    flows_column = listing.column("flows")
    carried: Carried = {}
    for row, route in routes.items():
        flows = carried.setdefault(route, [])
        place = sheet.place(row, flows_column)
        for text in _items_of(sheet.cell(row, flows_column)):
            ends = cells.route(text, place)
            if len(ends) == 2:
                origin, final = ends
                flows.append((origin, final))
            else:
                cells.findings.fault(FaultKind.BAD_VALUE, place, f'"{text}" is not a flow. Write it as origin→final.')
        hours = cells.numbers.read(sheet, row, listing.column("accumulation_hours"), "accumulation_hours")
        if hours is not None:
            planned_hours[route] = hours
    return carried


def _items_of(cell: Cell) -> list[str]:
    if cell is None or is_dash(cell):
        return []
    if isinstance(cell, str):
        return split(cell, SEMICOLONS_OR_COMMAS)
    return [text_of(cell)]


def _read_sorting_rows(listing: Listing, routes: dict[int, Route], cells: CellReader) -> dict[_SortedCars, int]:
    """The row that says where these cars go."""
    rows: dict[_SortedCars, int] = {}
    for row, route in routes.items():
        origins = _read_stations(listing, row, "origins", cells) or [EVERY_ORIGIN]
        for final in _read_stations(listing, row, "finals", cells):
            for origin in origins:
                first_row = rows.setdefault(_SortedCars(route[0], final, origin), row)
                if routes[first_row] != route:
                    earlier = listing.sheet.row_number(first_row)
                    text = f"row {earlier} already takes the cars for {final}. Keep it in one row."
                    cells.findings.fault(FaultKind.REPEATED, listing.sheet.place(row, listing.column("finals")), text)
    return rows


def _follow_flows(rows: dict[_SortedCars, int], routes: dict[int, Route], polygon: Polygon) -> Carried:
    """From station to station. A flow that no row takes further is left there, for the evaluator to report."""
    carried: Carried = {route: [] for route in routes.values()}
    for origin, final in polygon.cars:
        station = origin
        passed = set()
        while station != final and station not in passed:
            row = rows.get(_SortedCars(station, final, origin))
            if row is None:
                row = rows.get(_SortedCars(station, final, EVERY_ORIGIN))
            if row is None:
                break
            carried[routes[row]].append((origin, final))
            passed.add(station)
            station = routes[row][-1]
    return carried
