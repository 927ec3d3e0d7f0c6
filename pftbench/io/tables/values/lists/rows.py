"""The rows of a list, sorted by their kind."""

from bisect import bisect_right
from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import dataclass, field

from pftbench.common.phrase import Phrase
from pftbench.common.progress import report_progress
from pftbench.io.tables.account import CellRole
from pftbench.io.tables.detect.listing import SAMPLE_ROWS, Listing, counts_from_one
from pftbench.io.tables.findings import NoteKind, ReadingFindings
from pftbench.io.tables.formats.grid import PROGRESS_ROWS
from pftbench.io.tables.parsing.numbers import looks_numeric
from pftbench.io.tables.parsing.stations import StationNames
from pftbench.io.tables.sheet import NO_ROW, Cell, Sheet
from pftbench.io.tables.values.lists.row_kinds import LinkRows, RowKind, StationRows
from pftbench.io.tables.words.text import is_dash, is_remark, text_of

MAX_REMARK_LENGTH = 60


@dataclass
class ListRows:
    items: list[int] = field(default_factory=list)
    totals: list[int] = field(default_factory=list)
    parts: list[int] = field(default_factory=list)
    cancelled: list[int] = field(default_factory=list)
    # The rows of text, in order. Each is the heading of the items up to the next.
    texts: list[int] = field(default_factory=list)

    def heading_of(self, row: int) -> int:
        """Its row, or NO_ROW."""
        index = bisect_right(self.texts, row)
        return self.texts[index - 1] if index else NO_ROW


def sort_rows(
    listing: Listing, stations: StationNames, mentioned: Container[str], findings: ReadingFindings
) -> ListRows:
    """In a list of stations, `mentioned` are the ids that other tables use."""
    rows = ListRows()
    by_kind = {
        RowKind.ITEM: rows.items,
        RowKind.TEXT: rows.texts,
        RowKind.TOTAL: rows.totals,
        RowKind.PART: rows.parts,
        RowKind.CANCELLED: rows.cancelled,
    }
    sorter = StationRows(listing, mentioned) if listing.table == "stations" else LinkRows(listing, stations)
    has_struck_cells = bool(listing.sheet.appearance.struck)
    for row in data_rows(listing, findings, is_data=lambda text: True):
        is_cancelled = has_struck_cells and _is_struck(listing, row)
        by_kind[RowKind.CANCELLED if is_cancelled else sorter.kind_of(row)].append(row)
    return rows


def row_text(sheet: Sheet, row: int) -> str:
    return " ".join(text_of(cell) for cell in sheet.filled(row).values() if not looks_numeric(cell))


def data_rows(
    listing: Listing, findings: ReadingFindings, is_data: Callable[[str], bool] = lambda text: False
) -> Iterator[int]:
    """Without blank rows, rules of dashes, repeated headers and remarks. A lone cell that `is_data` is kept."""
    sheet = listing.sheet
    headers = [sheet.rows[row] for row in listing.header_rows if listing.header_row != NO_ROW]
    after_gap = False
    for row in listing.body_rows():
        if row % PROGRESS_ROWS == PROGRESS_ROWS - 1:
            report_progress(f"Reading the {listing.table}", row, len(sheet.rows))
        cells = [cell for cell in sheet.rows[row] if cell is not None]
        if not cells or sheet.rows[row] in headers:
            findings.account.mark_rows(sheet, [row], CellRole.HEADER)
            after_gap = True
            continue
        is_lone_text = len(cells) == 1 and not is_data(text_of(cells[0]))
        if all(map(is_dash, cells)) and (len(cells) > 1 or is_lone_text):
            findings.account.mark_rows(sheet, [row], CellRole.HEADER)
        elif is_lone_text and (after_gap or is_remark(cells[0])):
            note_remark(sheet, row, findings)
        elif (row == listing.first_row or after_gap) and _numbers_the_columns(listing, cells):
            findings.account.mark_rows(sheet, [row], CellRole.HEADER)
            findings.note(NoteKind.SKIPPED, sheet.place(row), Phrase("numbers the columns and was skipped."))
        else:
            after_gap = False
            yield row


def note_remark(sheet: Sheet, row: int, findings: ReadingFindings) -> None:
    text = Phrase('"{text}" was taken for a remark and skipped.', text=row_text(sheet, row)[:MAX_REMARK_LENGTH])
    findings.note(NoteKind.SKIPPED, sheet.place(row), text)
    findings.account.mark_rows(sheet, [row], CellRole.NOTE)


def _numbers_the_columns(listing: Listing, cells: Sequence[Cell]) -> bool:
    """Printed forms put 1, 2, 3 under the header. Among stations known by numbers, such a row is data."""
    if listing.table == "plan" or len(cells) < 3 or not counts_from_one(cells):
        return False
    if len(listing.sheet.filled_rows(2, listing.first_row + 1)) < 2:
        return False
    later_keys = [cell for column in listing.key_columns for cell in listing.cells(column, SAMPLE_ROWS)[1:]]
    return 2 * sum(map(looks_numeric, later_keys)) < len(later_keys) / 2


def _is_struck(listing: Listing, row: int) -> bool:
    """A row is cancelled with its station, or with its cars. Any other struck cell is just not given."""
    sheet = listing.sheet
    if any(sheet.is_struck(row, column) and sheet.shown(row, column) is None for column in listing.key_columns):
        return True
    amounts = [*listing.columns("cars"), *listing.more_cars, *listing.return_cars, *listing.periods]
    return any(sheet.is_struck(row, column) for column in amounts) and all(
        sheet.shown(row, column) is None for column in amounts
    )
