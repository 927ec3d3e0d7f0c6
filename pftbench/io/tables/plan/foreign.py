"""The tables of a plan that pftbench did not write: bare lists, and columns under headers of the planner's own."""

import re

from pftbench.io.tables.detect.listing import SAMPLE_ROWS, Listing, counts_from_one
from pftbench.io.tables.findings import FaultKind, NoteKind, ReadingFindings
from pftbench.io.tables.parsing.numbers import looks_numeric
from pftbench.io.tables.parsing.stations import StationNames
from pftbench.io.tables.plan.finals import FinalsReader
from pftbench.io.tables.plan.finding import find_plan_listing
from pftbench.io.tables.sheet import Sheet
from pftbench.io.tables.values.cells import CellReader
from pftbench.io.tables.values.lists.put_aside import MAX_WORDS_IN_STATUS
from pftbench.io.tables.words import book_rules
from pftbench.io.tables.words.headers import Meaning, choice_of, field_of, is_count
from pftbench.io.tables.words.keywords import looks_like_limit
from pftbench.io.tables.words.labels import Share, share_of
from pftbench.io.tables.words.table_names import kinds_by_name
from pftbench.io.tables.words.text import text_of
from pftbench.model.instance import Instance

# The names of an instance's own tables with two stations in each row.
_NO_PLANS = frozenset(("flows", "sections", "distances"))
# A column names stations if more than one in so many of its items is one.
MAX_ITEMS_PER_STATION = 3
_ARROW = re.compile("[→>]")


def with_foreign_tables(
    found: list[Listing], sheets: list[Sheet], instance: Instance, findings: ReadingFindings
) -> list[Listing]:
    """The tables that were `found` by their headers, or else those that have only the two ends of destinations."""
    stations = StationNames.of(instance.stations, instance.station_codes)
    listings = found or _lists_of_ends(sheets)
    for listing in listings:
        _OtherColumns(listing, stations, findings).account_for_all()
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
    return [listing for sheet in possible if (listing := find_plan_listing(sheet))]


class _OtherColumns:
    """Those that no header explains.

    If a column of final stations went unnoticed, its cars would fall to a wider rule, or the table would pass for a
    bare list. Either gives another plan, and a valid one.
    """

    def __init__(self, listing: Listing, stations: StationNames, findings: ReadingFindings) -> None:
        self._listing = listing
        self._sheet = listing.sheet
        self._findings = findings
        self._reader = FinalsReader(CellReader.silent(listing.sheet, stations))

    def account_for_all(self) -> None:
        listing = self._listing
        for column in listing.columns("flows"):
            if "finals" not in listing.fields and self._has_worded_rules(column):
                self._read_as(column, "finals", "the final stations")
        for column in listing.unused_columns():
            self._account_for(column)

    def _account_for(self, column: int) -> None:
        listing = self._listing
        header = listing.header(column)
        is_bare = listing.fields.isdisjoint(("finals", "flows"))
        is_headed_route = field_of(header, "flows", {}) == "route"
        if is_bare and self._has_worded_rules(column):
            self._read_as(column, "finals", "the final stations")
        elif is_headed_route and "via" not in listing.fields and self._names_stations(column, loosely=True):
            self._read_as(column, "via", "the routes")
        elif self._could_change_plan(column, is_bare):
            advice = 'Head it "Final stations" or "Via"' if is_bare else "Move any final stations into their one column"
            text = f"{self._name(column)} names stations, but its header does not say which. {advice}, or remove it."
            self._findings.fault(FaultKind.AMBIGUOUS, self._sheet.place(listing.header_row, column), text)
        else:
            self._refuse_cancelled_rows(column)
            place = self._sheet.place(listing.header_row, column)
            self._findings.note(NoteKind.UNUSED, place, f"{self._name(column)} was not used.")

    def _read_as(self, column: int, field: str, words: str) -> None:
        self._listing.meanings[column] = Meaning(field)
        place = self._sheet.place(self._listing.header_row, column)
        self._findings.note(NoteKind.ASSUMED, place, f"{self._name(column)} was read as {words}.")

    def _name(self, column: int) -> str:
        header = self._listing.header(column)
        return f'the column "{header}"' if header else "the column without a header"

    def _items(self, column: int) -> list[str]:
        return [item for cell in self._listing.cells(column) for item in self._reader.items_of(cell)]

    def _has_worded_rules(self, column: int) -> bool:
        """An item with an arrow is a flow, whatever its stations are called."""
        rules = [item for item in self._items(column) if book_rules.is_worded_rule(item) and not _ARROW.search(item)]
        return any(self._reader.mentions_station(item) or self._reader.is_understood(item) for item in rules)

    def _could_change_plan(self, column: int, is_bare: bool) -> bool:
        """Beside a list of names, a station that goes unread leaves its flow without a chain, which shows."""
        finals = self._listing.column("finals")
        if not is_bare and not any(map(book_rules.is_worded_rule, self._items(finals))):
            return False
        return self._names_stations(column, loosely=is_bare) and not self._repeats_an_end(column)

    def _names_stations(self, column: int, loosely: bool) -> bool:
        """Among stations that are known by numbers, figures under a header for cars or trains are still figures."""
        listing = self._listing
        items = self._items(column)
        is_serial = column < min(listing.key_columns) and counts_from_one(listing.cells(column, SAMPLE_ROWS))
        if all(map(looks_numeric, items)) and (is_serial or _is_header_of_figures(listing.header(column))):
            return False
        reader = self._reader
        named = [item for item in items if reader.is_understood(item) or (loosely and reader.mentions_station(item))]
        return MAX_ITEMS_PER_STATION * len(named) > len(items)

    def _repeats_an_end(self, column: int) -> bool:
        """As a column of codes beside the names does."""
        rows = self._sheet.filled_rows(SAMPLE_ROWS, self._listing.first_row)

        def stations_in(column: int) -> list[str | None]:
            return [self._reader.station(text_of(self._sheet.cell(row, column))) for row in rows]

        return any(stations_in(column) == stations_in(self._listing.column(end)) for end in ("from", "to"))

    def _refuse_cancelled_rows(self, column: int) -> None:
        for row in self._listing.body_rows():
            remark = text_of(self._sheet.cell(row, column))
            is_short = 0 < len(remark.split()) <= MAX_WORDS_IN_STATUS
            is_in_force = not self._sheet.is_struck(row, self._listing.column("to"))
            # "Closed" may speak of a section, which is the very case for a revision.
            cancels = Share.CANCELLED in share_of(remark) and not choice_of(remark, "closed")
            if is_short and is_in_force and cancels:
                text = (
                    f'says "{remark}". If the destination no longer runs, delete its row. If it does, clear this cell.'
                )
                self._findings.fault(FaultKind.AMBIGUOUS, self._sheet.place(row, column), text)


def _is_header_of_figures(header: str) -> bool:
    is_amount = field_of(header, "sections", {}) in ("length_km", "train_length")
    return is_amount or is_count(header) or looks_like_limit(header, "flows")
