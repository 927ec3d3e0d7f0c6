"""The rows of a plan's table, each with the route of its destination."""

import re
from collections.abc import Container, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

from pftbench.io.tables.detect.listing import Listing, counts_from_one
from pftbench.io.tables.findings import FaultKind, NoteKind
from pftbench.io.tables.parsing.stations import SEMICOLONS
from pftbench.io.tables.plan.stamps import NO_STOPS, PRINTED_ROUTE_HEADERS
from pftbench.io.tables.sheet import Cell, Place
from pftbench.io.tables.values.cells import CellReader
from pftbench.io.tables.values.lists.rows import data_rows
from pftbench.io.tables.words.book_rules import says_on_demand
from pftbench.io.tables.words.text import is_dash, is_ditto, is_total, split, text_of, tidy
from pftbench.model.fields import Pair, Route
from pftbench.model.polygon import Polygon
from pftbench.model.route_listing import list_routes

MAX_GAPS_SHOWN = 5


@dataclass(frozen=True, eq=False)
class PlanRow:
    """Unless it `gives_route`, it has only the destination's ends, and means the shortest way between them."""

    listing: Listing
    number: int
    route: Route
    gives_route: bool

    def cell(self, field: str) -> Cell:
        """Text that is struck through is not there."""
        column = self.listing.column(field)
        sheet = self.listing.sheet
        return None if sheet.is_struck(self.number, column) else sheet.cell(self.number, column)

    def place(self, field: str) -> Place:
        return self.listing.sheet.place(self.number, self.listing.column(field))

    @property
    def is_on_demand(self) -> bool:
        return says_on_demand(text_of(self.cell("service")))


def read_rows(listing: Listing, polygon: Polygon, cells: CellReader, is_own: bool) -> list[PlanRow]:
    """A workbook that `is_own` was written by pftbench, and so lists every station of a route."""
    rows = list(_rows_as_written(listing, cells))
    every_section = polygon.lengths(closed=())
    gaps = set()
    for row in rows:
        if not row.gives_route:
            gaps.add((row.route[0], row.route[-1]))
        elif not is_own:
            gaps.update(step for step in pairwise(row.route) if step not in every_section)
    ways = {gap: routes[0] for gap, routes in list_routes(every_section, gaps) if routes}

    def in_full(row: PlanRow) -> Route:
        """Where no way is found the route stays as it is, for the evaluator to report."""
        route = row.route[:1]
        for step in pairwise(row.route):
            way = ways.get(step, step)
            # Via may leave out passing loops. A gap that passes a yard is a section which is no more.
            may_fill = not row.gives_route or (not is_own and step not in every_section and polygon.is_local(way))
            route += way[1:] if may_fill else step[1:]
        return route

    whole = [replace(row, route=in_full(row)) for row in rows]
    _warn_of_gaps([row for row in whole if row.gives_route], every_section, polygon, cells)
    return whole


def _warn_of_gaps(rows: list[PlanRow], sections: Container[Pair], polygon: Polygon, cells: CellReader) -> None:
    broken = [(row, step) for row in rows for step in pairwise(row.route) if step not in sections]
    for row, step in broken[:MAX_GAPS_SHOWN]:
        text = (
            f"Warning: the route has {polygon.labels.arrow(step)}, which is not a section, so the destination cannot "
            "run. If its line still exists, list all its stations under Via, or clear the cell for the shortest route."
        )
        cells.findings.note(NoteKind.ASSUMED, row.place("via"), text)


def read_stations(row: PlanRow, field: str, cells: CellReader) -> list[str]:
    cell = row.cell(field)
    # Under Via, a station that is really called "(none)" is written in quotes.
    if cell is None or (field == "via" and cell in NO_STOPS):
        return []
    if (is_dash(cell) or cell in NO_STOPS) and not cells.stations.find(cell):
        return []
    if field == "via" and not cells.stations.find(cell) and ";" not in text_of(cell):
        return cells.route(cell, row.place(field))
    return cells.station_list(cell, row.place(field))


def _rows_as_written(listing: Listing, cells: CellReader) -> Iterator[PlanRow]:
    sheet = listing.sheet
    from_column = listing.column("from")
    to_column = listing.column("to")
    origin = None
    previous = None
    for number in data_rows(listing, cells.findings, is_data=lambda text: bool(cells.stations.find(text))):
        first = sheet.cell(number, from_column)
        if is_total(first) or is_total(sheet.cell(number, to_column)) or _numbers_the_columns(listing, number, cells):
            continue
        # Planners name a station once: in a cell merged over all of its destinations, or as their heading.
        is_as_above = origin is not None and (first is None or (is_ditto(first) and not cells.stations.find(first)))
        if is_as_above:
            cells.findings.note(NoteKind.ASSUMED, sheet.place(), "a blank station was read as the one above it.")
        else:
            origin = cells.station(sheet, number, from_column)
            previous = None
        if list(sheet.filled(number)) == [from_column] and _heads_rows(listing, number):
            continue
        if _is_cancelled(listing, number, cells):
            previous = None
        elif previous and sheet.cell(number, to_column) is None and _continues_above(listing, number):
            text = "a blank destination was read as the one above it."
            cells.findings.note(NoteKind.ASSUMED, sheet.place(), text)
            yield replace(previous, number=number)
        elif origin and _lists_several_ends(listing, number, cells):
            for end in cells.station_list(sheet.cell(number, to_column), sheet.place(number, to_column)):
                yield from filter(None, [_row_between(origin, end, listing, number, cells)])
        else:
            previous = _row_between(origin, cells.station(sheet, number, to_column), listing, number, cells)
            yield from filter(None, [previous])


def _numbers_the_columns(listing: Listing, number: int, cells: CellReader) -> bool:
    """As printed forms do under their header. Where a station is called 1, the row is a destination."""
    figures = list(listing.sheet.filled(number).values())
    is_first = number == listing.first_row
    return is_first and len(figures) > 1 and counts_from_one(figures) and not cells.stations.find(figures[0])


def _lists_several_ends(listing: Listing, number: int, cells: CellReader) -> bool:
    """A bare list may give all destinations of a station in one cell."""
    cell = listing.sheet.cell(number, listing.column("to"))
    is_bare = listing.fields.isdisjoint(("finals", "flows", "via"))
    return is_bare and isinstance(cell, str) and not cells.stations.find(cell) and bool(re.search(r"[;,\n]", cell))


def _heads_rows(listing: Listing, number: int) -> bool:
    """Whether the next row has no station, or the same one."""
    sheet = listing.sheet
    column = listing.column("from")
    below = [sheet.cell(row, column) for row in sheet.filled_rows(1, number + 1)]
    return below in ([None], [sheet.cell(number, column)])


def _continues_above(listing: Listing, number: int) -> bool:
    """Further final stations of one destination, as under a cell that is merged over their rows."""
    return listing.sheet.cell(number, listing.column("finals")) is not None and (
        listing.sheet.cell(number, listing.column("via")) is None
    )


def _is_cancelled(listing: Listing, number: int, cells: CellReader) -> bool:
    """Also says where the sheet shows something else than it holds."""
    sheet = listing.sheet
    if sheet.top + number in sheet.appearance.hidden_rows:
        cells.findings.note(NoteKind.ASSUMED, sheet.place(), "its hidden rows were read. Delete any that do not hold.")
    if sheet.is_struck(number, listing.column("to")):
        cells.findings.note(NoteKind.SKIPPED, sheet.place(number), "is struck through and was left out.")
        return True
    for field in ("finals", "flows", "via", "origins"):
        column = listing.column(field)
        if sheet.is_struck(number, column) and sheet.cell(number, column) is not None:
            cells.findings.note(NoteKind.SKIPPED, sheet.place(number, column), "is struck through and was left out.")
    return False


def _row_between(
    origin: str | None, end: str | None, listing: Listing, number: int, cells: CellReader
) -> PlanRow | None:
    if not origin or not end:
        return None
    if origin == end:
        text = "the destination ends where it starts. Correct or remove the row."
        cells.findings.fault(FaultKind.BAD_VALUE, listing.sheet.place(number), text)
        return None
    row = PlanRow(listing, number, (origin, end), gives_route=False)
    if row.cell("via") is None:
        return row
    _refuse_other_printed_route(row, cells)
    via = read_stations(row, "via", cells)
    # A column of routes may give their ends too.
    if via[:1] == [origin] and via[-1:] == [end]:
        via = via[1:-1]
    return replace(row, route=(origin, *via, end), gives_route=True)


def _refuse_other_printed_route(row: PlanRow, cells: CellReader) -> None:
    """A book of pftbench prints some of the stations of Via, and an edit there would change nothing."""
    listing = row.listing
    for column, header in listing.headers.items():
        if header not in PRINTED_ROUTE_HEADERS:
            continue
        printed = text_of(listing.sheet.cell(row.number, column))
        for station in split(str(row.cell("via")), SEMICOLONS):
            printed = f"{printed}, ".removeprefix(f"{tidy(text_of(station))}, ").removesuffix(", ")
        if printed:
            text = f"differs from Via, in cell {row.place('via').address}, which gives the route. Correct or clear it."
            cells.findings.fault(FaultKind.CONTRADICTION, listing.sheet.place(row.number, column), text)
