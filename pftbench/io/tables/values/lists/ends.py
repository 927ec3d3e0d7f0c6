"""The two stations of a row, where the list does not write both in every row."""

from typing import NamedTuple

from pftbench.common.phrase import Phrase
from pftbench.io.tables.detect.listing import Listing
from pftbench.io.tables.findings import FaultKind, NoteKind
from pftbench.io.tables.parsing.numbers import looks_numeric
from pftbench.io.tables.parsing.titles import station_in
from pftbench.io.tables.sheet import NO_ROW, Cell, Place
from pftbench.io.tables.values.cells import CellReader
from pftbench.io.tables.values.lists.rows import ListRows, row_text
from pftbench.io.tables.words.labels import share_of
from pftbench.io.tables.words.text import is_ditto, text_of


class BorrowedEnd(NamedTuple):
    """A station, or a pair of them, that a row takes from another cell."""

    cell: Cell
    place: Place


class EndFinder:
    """Takes the items in order. A blank end is that of the row above only in a list that is written so throughout."""

    def __init__(self, listing: Listing, rows: ListRows, cells: CellReader) -> None:
        self._listing = listing
        self._sheet = listing.sheet
        self._rows = rows
        self._cells = cells
        self._texts = set(rows.texts)
        self._totals = set(rows.totals)
        self._first_column = min(listing.key_columns)
        self._other_words = listing.unused_columns()
        self._fills_down = listing.table == "flows" and self._is_written_once()
        self._has_further_rows = False
        # For each column, the row up to which it was searched, and what was found.
        self._last: dict[int, tuple[int, BorrowedEnd | None]] = {}
        self._by_heading: dict[int, BorrowedEnd | None] = {}

    def borrowed(self, row: int, column: int) -> BorrowedEnd | None:
        """For a cell that is blank or says "ditto". None if the row should have named its station."""
        sheet = self._sheet
        holder = sheet.holder(row, column)
        if holder != (row, column):
            return BorrowedEnd(sheet.cell(*holder), sheet.place(*holder))
        if not is_ditto(sheet.cell(row, column)) and not self._may_be_blank(row, column):
            return None
        found = self._above(row, column)
        if found:
            text = Phrase("a row that does not name a station takes the one above it.")
            self._cells.findings.note(NoteKind.ASSUMED, sheet.place(), text)
        return found

    def common_end(self, row: int) -> BorrowedEnd | None:
        """The one for which the list has no column: by the nearest heading that names a station, or by the title."""
        common = self._listing.common_end
        heading = self._rows.heading_of(row)
        while heading != NO_ROW and self._in_heading(heading) is None:
            heading = self._rows.heading_of(heading - 1)
        if heading != NO_ROW:
            return self._in_heading(heading)
        if common and common.station:
            return BorrowedEnd(common.station, common.place)
        text = Phrase("no title or heading above this row names its other station. Add one, or add a column.")
        self._cells.findings.fault(FaultKind.MISSING, self._sheet.place(row), text)
        return None

    def _in_heading(self, row: int) -> BorrowedEnd | None:
        if row not in self._by_heading:
            named = station_in(row_text(self._sheet, row) or str(self._sheet.rows[row][-1]), self._cells.stations)
            place = self._sheet.place(row, min(self._sheet.filled(row)))
            self._by_heading[row] = BorrowedEnd(named.station, place) if named else None
        return self._by_heading[row]

    def _may_be_blank(self, row: int, column: int) -> bool:
        """Both ends may be blank in a further row of the same flow, such as one for other goods."""
        sheet = self._sheet
        if self._listing.table != "flows":
            return False
        if all(sheet.cell(row, key) is None for key in self._listing.key_columns):
            cells = (sheet.cell(row, other) for other in self._other_words)
            words = [cell for cell in cells if isinstance(cell, str) and not looks_numeric(cell)]
            # The only such row, at the end of the list, is as likely a total that does not add up.
            is_lone_last = row == self._rows.items[-1] and not self._has_further_rows
            self._has_further_rows |= not is_lone_last
            return any(map(share_of, words)) if is_lone_last else bool(words)
        return column == self._first_column and len(self._listing.key_columns) > 1 and self._fills_down

    def _is_written_once(self) -> bool:
        """Whether blanks far outnumber the rows that repeat the station above. If not, a blank is a slip."""
        column = self._first_column
        blanks = 0
        repeats = 0
        written = set()
        for row in self._rows.items:
            cell = self._sheet.cell(row, column)
            blanks += cell is None
            repeats += cell in written
            if cell is not None:
                written.add(cell)
        return blanks > 2 * repeats

    def _above(self, row: int, column: int) -> BorrowedEnd | None:
        """A hidden or struck row still lends its station, and so does a heading."""
        sheet = self._sheet
        searched, found = self._last.get(column, (self._listing.first_row - 1, None))
        for above in range(row - 1, searched, -1):
            cell = sheet.cell(above, column) or sheet.left_out(above, column)
            if above in self._texts or above in self._totals:
                named = self._in_heading(above) if column == self._first_column else None
                if named or above in self._totals:
                    found = named
                    break
            elif cell is not None and not is_ditto(cell) and self._names_end(cell):
                found = BorrowedEnd(cell, sheet.place(above, column))
                break
        self._last[column] = (row - 1, found)
        return found

    def _names_end(self, cell: Cell) -> bool:
        """A repeated header or "of which" does not. A misspelt name does, and is reported in its own row."""
        is_header = any(cell in self._sheet.rows[row] for row in self._listing.header_rows)
        return not is_header and (self._cells.stations.resembles(cell) or not share_of(text_of(cell)))
