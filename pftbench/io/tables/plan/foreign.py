"""The tables of a plan that pftbench did not write: bare lists, and columns under headers of the planner's own."""

from pftbench.io.tables.detect.listing import SAMPLE_ROWS, Listing, counts_from_one, find_listing
from pftbench.io.tables.findings import FaultKind, NoteKind, ReadingFindings
from pftbench.io.tables.parsing.numbers import looks_numeric
from pftbench.io.tables.parsing.stations import StationNames
from pftbench.io.tables.plan.finals import FinalsReader
from pftbench.io.tables.sheet import Sheet
from pftbench.io.tables.values.cells import CellReader
from pftbench.io.tables.words import book_rules
from pftbench.io.tables.words.headers import Meaning, is_count
from pftbench.io.tables.words.table_names import kinds_by_name
from pftbench.io.tables.words.text import text_of

# The names of an instance's own tables with two stations in each row.
_NO_PLANS = frozenset(("flows", "sections", "distances"))


def with_foreign_tables(
    found: list[Listing], sheets: list[Sheet], stations: StationNames, findings: ReadingFindings
) -> list[Listing]:
    """The tables that were `found` by their headers, or else those that have only the two ends of destinations."""
    listings = found or _lists_of_ends(sheets)
    for listing in listings:
        _account_for_columns(listing, stations, findings)
    if listings:
        read = {id(listing.sheet) for listing in listings}
        for sheet in sheets:
            if id(sheet) not in read:
                findings.note(NoteKind.UNUSED, sheet.place(), "was not read as part of the plan.")
    return listings


def _lists_of_ends(sheets: list[Sheet]) -> list[Listing]:
    """Not the tables of an instance. Beside those, a table named for destinations is that of its exceptions."""
    kinds = [next(iter(kinds_by_name(sheet.title or sheet.file, weak=False)), "") for sheet in sheets]
    refused = {*_NO_PLANS, "destinations"} if _NO_PLANS.intersection(kinds) else _NO_PLANS
    possible = [sheet for sheet, kind in zip(sheets, kinds, strict=True) if kind not in refused]
    return [listing for sheet in possible if (listing := find_listing(sheet, "plan", ("from", "to"), {}))]


def _account_for_columns(listing: Listing, stations: StationNames, findings: ReadingFindings) -> None:
    """If a column of final stations went unnoticed, the table would pass for a bare list and give another plan."""
    reader = FinalsReader(CellReader.silent(listing.sheet, stations))
    for column in listing.unused_columns():
        header = listing.header(column)
        place = listing.sheet.place(listing.header_row, column)
        cells = listing.cells(column, SAMPLE_ROWS)
        items = [item for cell in cells for item in reader.items_of(cell)]
        is_bare = listing.fields.isdisjoint(("finals", "flows"))
        if any(book_rules.says_on_demand(text_of(cell)) for cell in cells) and "service" not in listing.fields:
            listing.meanings[column] = Meaning("service")
        elif is_bare and any(_is_worded_rule(item, reader) for item in items):
            listing.meanings[column] = Meaning("finals")
            findings.note(NoteKind.ASSUMED, place, f'the column "{header}" was read as the final stations.')
        elif (
            is_bare and _names_stations(listing, column, items, reader) and not _repeats_an_end(listing, column, reader)
        ):
            text = (
                f'the column "{header}" names stations, but its header does not say which. Head it "Final stations" '
                'or "Via", or remove it.'
            )
            findings.fault(FaultKind.AMBIGUOUS, place, text)
        else:
            findings.note(NoteKind.UNUSED, place, f'the column "{header}" was not used.')


def _is_worded_rule(item: str, reader: FinalsReader) -> bool:
    return bool(book_rules.station_before_beyond(item)) and reader.is_understood(item)


def _names_stations(listing: Listing, column: int, items: list[str], reader: FinalsReader) -> bool:
    """Among stations that are known by numbers, figures under a header for cars or trains are still figures."""
    header = listing.header(column)
    if all(map(looks_numeric, items)) and (is_count(header) or _is_serial_number(listing, column)):
        return False
    understood = [item for item in items if reader.is_understood(item) or reader.mentions_station(item)]
    return 3 * len(understood) > len(items)


def _is_serial_number(listing: Listing, column: int) -> bool:
    return column < min(listing.key_columns) and counts_from_one(listing.cells(column, SAMPLE_ROWS))


def _repeats_an_end(listing: Listing, column: int, reader: FinalsReader) -> bool:
    """As a column of codes beside the names does."""
    rows = listing.sheet.filled_rows(SAMPLE_ROWS, listing.first_row)

    def stations_in(column: int) -> list[str | None]:
        return [reader.station(text_of(listing.sheet.cell(row, column))) for row in rows]

    return any(stations_in(column) == stations_in(listing.column(end)) for end in ("from", "to"))
