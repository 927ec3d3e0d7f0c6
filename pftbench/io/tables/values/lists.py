"""A list's rows as stations, sections, flows or destinations."""

import math
from collections.abc import Callable, Container, Iterator
from dataclasses import dataclass, field
from typing import Any

from pftbench.common.formatting import number
from pftbench.common.progress import report_progress
from pftbench.io.tables.columns.roles import UnderstoodTables
from pftbench.io.tables.detect.listing import KEY_FIELDS, SAMPLE_ROWS, Listing, counts_from_one
from pftbench.io.tables.findings import FaultKind, NoteKind, ReadingFindings
from pftbench.io.tables.formats.grid import PROGRESS_ROWS
from pftbench.io.tables.parsing.numbers import looks_numeric
from pftbench.io.tables.parsing.pairs import known_ends
from pftbench.io.tables.sheet import NO_COLUMN, NO_ROW, Cell, Place, Sheet
from pftbench.io.tables.values.advice import refuse_role
from pftbench.io.tables.values.cells import CellReader
from pftbench.io.tables.values.entries import RowEntry
from pftbench.io.tables.values.unused import report_unused_columns
from pftbench.io.tables.words.text import is_dash, is_remark, is_total, text_of
from pftbench.io.tables.words.vocabulary import NEEDED

MAX_ROWS_NAMED = 20
MAX_REMARK_LENGTH = 60
# A total of whole numbers must be exact. Fractions may each have been rounded to two decimals.
EXACT_TOTAL_SLACK = 1e-6
SLACK_PER_FRACTION = 0.005
MAX_TOTAL_SLACK = 0.5


@dataclass
class ListValues:
    entries: list[RowEntry] = field(default_factory=list)
    # Whether every row and column could be read, as far as the checks of the instance rely on it.
    is_complete: bool = True


def read_list_of(role: str, tables: UnderstoodTables, cells: CellReader) -> list[RowEntry]:
    """The sections, the flows or the destinations. Only the flows must have a table."""
    table = tables.by_role.get(role)
    if table is None and role != "flows":
        return []
    listing = table.links.get(role) if table else None
    if listing is None or (role == "flows" and "cars" not in listing.fields):
        refuse_role(role, tables, cells.findings)
        return []
    values = read_list(listing, cells)
    if not values.is_complete:
        cells.findings.incomplete = True
    return values.entries


def read_list(listing: Listing, cells: CellReader, stations: Container[str] = ()) -> ListValues:
    """A row with nothing but one of the `stations` is data, and no remark."""
    refuse_doubtful_columns(listing, cells.findings)
    report_unused_columns(listing, cells.findings)
    return _RowReader(listing, cells, stations).read()


def refuse_doubtful_columns(listing: Listing, findings: ReadingFindings) -> None:
    first_columns: dict[str, int] = {}
    for column, meaning in listing.meanings.items():
        place = listing.sheet.place(listing.header_row, column)
        header = listing.header(column)
        if meaning.doubt:
            findings.fault(FaultKind.AMBIGUOUS, place, f'the column "{header}" {meaning.doubt}')
        elif meaning.field in first_columns:
            other = listing.header(first_columns[meaning.field])
            advice = f'Rename or remove one, or give --column "{header}=unused".'
            findings.fault(FaultKind.REPEATED, place, f'"{other}" and "{header}" both give {meaning.field}. {advice}')
        else:
            first_columns[meaning.field] = column


def data_rows(
    listing: Listing, findings: ReadingFindings, is_data: Callable[[str], bool] = lambda text: False
) -> Iterator[int]:
    """Without blank rows, rules of dashes, repeated headers and remarks. A lone cell that `is_data` is kept."""
    sheet = listing.sheet
    header = None if listing.header_row == NO_ROW else sheet.rows[listing.header_row]
    after_gap = False
    for row in listing.body_rows():
        if row % PROGRESS_ROWS == PROGRESS_ROWS - 1:
            report_progress(f"Reading the {listing.table}", row, len(sheet.rows))
        cells = list(sheet.filled(row).values())
        if not cells or sheet.rows[row] == header:
            after_gap = True
            continue
        is_lone_text = len(cells) == 1 and not is_data(text_of(cells[0]))
        if all(map(is_dash, cells)) and (len(cells) > 1 or is_lone_text):
            continue
        if is_lone_text and (after_gap or is_remark(cells[0])):
            note_remark(sheet, row, cells[0], findings)
        elif row == listing.first_row and _numbers_the_columns(listing, cells):
            findings.note(NoteKind.SKIPPED, sheet.place(row), "numbers the columns and was skipped.")
        else:
            after_gap = False
            yield row


def note_remark(sheet: Sheet, row: int, remark: Cell, findings: ReadingFindings) -> None:
    text = f'"{text_of(remark)[:MAX_REMARK_LENGTH]}" was taken for a remark and skipped.'
    findings.note(NoteKind.SKIPPED, sheet.place(row), text)


def check_total(stated: float | None, parts: list[float], place: Place, findings: ReadingFindings) -> None:
    if stated is None:
        return
    if all(figure.is_integer() for figure in (*parts, stated)):
        slack = EXACT_TOTAL_SLACK
    else:
        slack = min(MAX_TOTAL_SLACK, SLACK_PER_FRACTION * (len(parts) + 1))
    total = math.fsum(parts)
    if abs(stated - total) > slack:
        text = f"the total is {number(stated)}, but its cars add up to {number(total)}."
        findings.fault(FaultKind.CONTRADICTION, place, f"{text} Correct the cars or the total.")


def _numbers_the_columns(listing: Listing, cells: list[Cell]) -> bool:
    """Printed forms put 1, 2, 3 under the header. Among stations known by numbers, such a row is data."""
    if listing.table == "plan" or len(cells) < 3 or not counts_from_one(cells):
        return False
    if len(listing.sheet.filled_rows(2, listing.first_row + 1)) < 2:
        return False
    keys = [column for field in KEY_FIELDS for column in listing.columns(field)]
    later_keys = [cell for column in keys for cell in listing.cells(column, SAMPLE_ROWS)[1:]]
    return not any(map(looks_numeric, later_keys))


class _RowReader:
    def __init__(self, listing: Listing, cells: CellReader, stations: Container[str]) -> None:
        self._listing = listing
        self._sheet = listing.sheet
        self._cells = cells
        self._findings = cells.findings
        self._stations = stations
        self._columns = {meaning.field: column for column, meaning in listing.meanings.items()}
        if "pair" in self._columns:
            self._columns["from"] = self._columns["pair"]
            self._columns["to"] = self._columns["pair"]
        # The column that says which item a row is about.
        self._key_column = self._columns.get(NEEDED[listing.table][0], NO_COLUMN)

    def read(self) -> ListValues:
        table = self._listing.table
        needed = set(NEEDED[table])
        result = ListValues(is_complete=not any(meaning.doubt for meaning in self._listing.meanings.values()))
        rows_without_cars = []
        faults_before = len(self._findings.faults)
        for row in data_rows(self._listing, self._findings, self._is_data):
            if self._is_total(row):
                if table != "flows":
                    self._findings.note(NoteKind.SKIPPED, self._sheet.place(row), "was taken for a total and skipped.")
                elif len(self._findings.faults) == faults_before:  # A row that could not be read would upset it too.
                    self._check_total(row, result.entries)
                continue
            values = self._values(row)
            if values.keys() >= needed:
                result.entries.append(RowEntry(values, self._sheet, row, self._columns))
            elif table == "flows" and self._sheet.cell(row, self._columns["cars"]) is None:
                rows_without_cars.append(row)
            elif table in ("stations", "sections"):
                result.is_complete = False
        self._note_blank_cars(rows_without_cars)
        return result

    def _is_data(self, text: str) -> bool:
        if "pair" in self._columns:
            return bool(known_ends(text, self._cells.stations))
        return text in self._stations

    def _is_total(self, row: int) -> bool:
        """The word stands before the key column, in it, or just after it."""
        leading = self._sheet.rows[row][: self._key_column + 2]
        return any(map(is_total, leading)) and not self._cells.stations.find(self._sheet.cell(row, self._key_column))

    def _check_total(self, row: int, flows: list[RowEntry]) -> None:
        column = self._columns["cars"]
        stated = self._cells.numbers.read(self._sheet, row, column, "cars")
        parts = [flow.values["cars"] for flow in flows]
        check_total(stated, parts, self._sheet.place(row, column), self._findings)

    def _values(self, row: int) -> dict[str, Any]:
        """Those that the row gives, by field."""
        values = {}
        for column, meaning in self._listing.meanings.items():
            if meaning.field != "pair":
                values[meaning.field] = self._cells.value(self._sheet, row, column, meaning)
        if "pair" in self._columns and (ends := self._cells.pair(self._sheet, row, self._key_column)):
            values["from"], values["to"] = ends
        if self._columns.get("cars") in self._listing.periods and values["cars"] is None:
            values["cars"] = 0.0  # A flow that pauses is still one that a plan may list.
        if self._listing.table == "stations" and values.get("id") is None:
            place = self._sheet.place(row, self._key_column)
            self._findings.fault(FaultKind.MISSING, place, "is blank, but should name the station. Fill it in.")
        return {name: value for name, value in values.items() if value is not None}

    def _note_blank_cars(self, rows: list[int]) -> None:
        for row in rows[:MAX_ROWS_NAMED]:
            text = "Warning: cars is blank, so this flow was left out. Fill it in, or write 0."
            self._findings.note(NoteKind.SKIPPED, self._sheet.place(row), text)
        if len(rows) > MAX_ROWS_NAMED:
            text = f"cars is blank in {len(rows) - MAX_ROWS_NAMED} more rows."
            self._findings.note(NoteKind.SKIPPED, self._sheet.place(), text)
