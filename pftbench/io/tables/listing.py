"""A table with a header row: find the header, match its columns to fields, and go through its rows."""

from collections.abc import Collection, Container, Iterator, Mapping
from dataclasses import dataclass, field

from pftbench.common.progress import report_progress
from pftbench.errors import nearest_hint
from pftbench.io.tables.grid import PROGRESS_ROWS
from pftbench.io.tables.headers import PERIOD, Match, Meaning, meaning_of
from pftbench.io.tables.keywords import looks_like_limit, looks_like_more_cars
from pftbench.io.tables.numbers import looks_numeric
from pftbench.io.tables.periods import Period
from pftbench.io.tables.quantities import quantity_in_header
from pftbench.io.tables.sheet import Cell, Findings, Sheet, column_letters
from pftbench.io.tables.units import unit_of
from pftbench.io.tables.words.limits import limit_kinds_in
from pftbench.io.tables.words.text import is_dash, is_remark, skeleton, text_of
from pftbench.io.tables.words.vocabulary import COLUMNS

MAX_ROWS_ABOVE = 60
MAX_COLUMNS = 200
SAMPLE_ROWS = 200


@dataclass
class Listing:
    """`header_row` is -1 where there is no header. `declined` are the columns that the user marked as unused.

    `periods` are the columns that each give the flows of one period. A `period_column` gives each row's instead.
    A `name_column` gives the stations' names, whatever its header.
    """

    sheet: Sheet
    table: str
    header_row: int
    first_row: int
    headers: dict[int, str]
    meanings: dict[int, Meaning]
    declined: Collection[int] = ()
    periods: dict[int, Period] = field(default_factory=dict)
    period_column: int = -1
    name_column: int | None = None

    @property
    def fields(self) -> set[str]:
        return {meaning.field for meaning in self.meanings.values()}

    @property
    def weight(self) -> float:
        """How sure it is that this is a header. Among other lone letters, c or m is more likely a station's name."""
        lengths = {meaning.field: len(self.headers.get(column, "..")) for column, meaning in self.meanings.items()}
        among_names = any(h.isalpha() and len(h) == 1 for c, h in self.headers.items() if c not in self.meanings)
        return sum(1 if length > 1 else 0.4 * (not among_names) for length in lengths.values())

    def columns(self, field: str) -> list[int]:
        return [column for column, meaning in self.meanings.items() if meaning.field == field]

    def column(self, field: str) -> int:
        """-1, whose cells are all blank, if there is none."""
        return next(iter(self.columns(field)), -1)

    def cells(self, column: int, count: int | None = None) -> list[Cell]:
        """The filled cells of a column, in its first `count` rows."""
        rows = self.sheet.filled_rows(count or len(self.sheet.rows), self.first_row)
        return [cell for row in rows if (cell := self.sheet.cell(row, column)) is not None]

    def unused_columns(self) -> list[int]:
        rows = self.sheet.filled_rows(SAMPLE_ROWS, self.first_row)
        return sorted(
            {c for row in rows for c in self.sheet.filled(row)}
            - {*self.meanings, *self.declined, *self.periods, self.period_column}
        )

    def rows(self, findings: Findings, is_data: Container[object] = ()) -> Iterator[int]:
        """Without blank rows, rules of dashes, repeated headers and remarks.

        A lone cell whose text is in `is_data` is no remark.
        """
        sheet, after_gap = self.sheet, False
        header = sheet.rows[self.header_row] if self.header_row >= 0 else None
        for row in range(self.first_row, len(sheet.rows)):
            if row % PROGRESS_ROWS == PROGRESS_ROWS - 1:
                report_progress(f"Reading the {self.table}", row, len(sheet.rows))
            cells = list(sheet.filled(row).values())
            if not cells or sheet.rows[row] == header:
                after_gap = True
            elif all(map(is_dash, cells)) and (len(cells) > 1 or text_of(cells[0]) not in is_data):
                continue
            elif len(cells) == 1 and text_of(cells[0]) not in is_data and (after_gap or is_remark(cells[0])):
                findings.note(sheet.place(row), f'"{text_of(cells[0])[:60]}" was taken for a remark and skipped.')
            elif row == self.first_row and len(cells) > 2 and self._numbers_the_columns(cells):
                findings.note(sheet.place(row), "numbers the columns and was skipped.")
            else:
                after_gap = False
                yield row

    def _numbers_the_columns(self, cells: list[Cell]) -> bool:
        """Printed forms put 1, 2, 3 under the header. Among stations known by numbers, such a row is data."""
        keys = [column for field in ("id", "from", "pair") for column in self.columns(field)]
        by_numbers = any(looks_numeric(cell) for column in keys for cell in self.cells(column, SAMPLE_ROWS)[1:])
        counts = [text_of(cell) for cell in cells] == [str(k + 1) for k in range(len(cells))]
        return counts and not by_numbers and len(self.sheet.filled_rows(4, self.first_row)) > 2 and self.table != "plan"

    def report_columns(self, findings: Findings, list_unused: bool = True) -> None:
        """Refuse what is doubtful or given twice, and say what was not used."""
        sheet, seen = self.sheet, dict[str, int]()
        for column, meaning in list(self.meanings.items()):
            place, header = sheet.place(self.header_row, column), self.headers.get(column, "")
            if meaning.doubt:
                findings.fault(place, f'the column "{header}" {meaning.doubt}')
            elif seen.setdefault(meaning.field, column) != column:
                other = self.headers[seen[meaning.field]]
                cure = f'Rename or remove one, or give --column "{header}=unused".'
                findings.fault(place, f'"{other}" and "{header}" both give {meaning.field}. {cure}')
        with_data = {column for row in range(self.first_row, len(sheet.rows)) for column in sheet.filled(row)}
        used = {*self.meanings, *self.periods, self.period_column, self.name_column}
        for column in sorted(c for c in with_data if list_unused and c not in used):
            if header := self.headers.get(column, ""):
                text = f'the column "{header}" was not used.'
                if column not in self.declined:
                    text += unused_hint(header, self.table)
                findings.note(sheet.place(self.header_row, column), text)
            elif sheet.delimiter == "," and self.headers and column > max(self.headers):
                row = next(r for r in range(self.first_row, len(sheet.rows)) if sheet.cell(r, column) is not None)
                if len(sheet.filled(row)) > 1:
                    findings.fault(
                        sheet.place(row), "has more cells than the header. Quote any value with a comma in it."
                    )
            else:
                line = (
                    f"row {sheet.top + column + 1}" if sheet.turned else f"column {column_letters(sheet.left + column)}"
                )
                findings.note(sheet.place(), f"{line} has no header and was not used.")


def unused_hint(header: str, table: str) -> str:
    hint = "" if header in COLUMNS[table] else nearest_hint(header, COLUMNS[table], cutoff=0.7)
    if table == "flows" and looks_like_more_cars(header):
        return " Warning: it looks like more cars, and they are left out. If trains carry them, add them to the flows."
    if table == "flows" or not looks_like_limit(header, table):
        return hint
    warning = f"{hint} Warning: it looks like a limit, and the limit is ignored."
    if table == "settings":
        warning += " Give limits as columns of the stations or sections."
    fields = " or ".join(kind.field for kind in limit_kinds_in(table))
    if not fields:
        return warning
    if table == "settings":
        return f'{warning} For a limit on the whole polygon, give --column "{header}=FIELD" with {fields}.'
    return f'{warning} To apply it, give --column "{header}=FIELD" with {fields}.'


def headers_seen(sheet: Sheet) -> str:
    """For a refusal: the first of the widest rows near the top."""
    row = max(sheet.filled_rows(10), key=lambda row: len(sheet.filled(row)))
    headers = [f'"{text_of(cell)[:40]}"' for cell in sheet.filled(row).values()]
    return "the headers " + ", ".join(headers[:12] + ["…"] * (len(headers) > 12))


def listing_at(sheet: Sheet, table: str, row: int, own_names: Mapping[str, str]) -> Listing:
    """The table as it reads with this row for its header."""
    headers = {c: text_of(cell) for c, cell in sheet.filled(row).items() if isinstance(cell, str)} if row >= 0 else {}
    meanings = meanings_of(headers, table, own_names)
    below = sheet.filled(row + 1) if meanings and row + 1 < len(sheet.rows) else {}
    keys = [column for column, meaning in meanings.items() if meaning.field in ("id", "from", "pair")]
    has_unit_row = bool(below) and below.keys().isdisjoint(keys) and not any(map(looks_numeric, below.values()))
    units = [text_of(cell) for cell in below.values() if not is_dash(cell)]
    if has_unit_row := has_unit_row and any(unit_of(t) or quantity_in_header(f"cars {t}") for t in units):
        headers |= {c: f"{headers.get(c, '')}, {text_of(cell)}" for c, cell in below.items() if not is_dash(cell)}
        meanings = meanings_of(headers, table, own_names)
    declined = [c for c, h in headers.items() if c not in meanings and own_names.get(skeleton(h), PERIOD) != PERIOD]
    return Listing(sheet, table, row, row + 1 + has_unit_row, headers, meanings, declined)


def meanings_of(headers: Mapping[int, str], table: str, own_names: Mapping[str, str]) -> dict[int, Meaning]:
    """Only the best match for each field, but every column that could name the station."""
    found = {column: m for column, header in headers.items() if (m := meaning_of(header, table, own_names))}
    best: dict[str, Match] = {}
    for meaning in found.values():
        best[meaning.field] = max(meaning.match, best.get(meaning.field, Match.WEAK))
    if {"from", "to"} <= best.keys():
        found = {column: m for column, m in found.items() if m.field != "pair"}
    return {column: m for column, m in found.items() if m.match == best[m.field] or m.field == "id"}


def find_listing(sheet: Sheet, table: str, needed: Collection[str], own_names: Mapping[str, str]) -> Listing | None:
    """The row near the top that names most of the table's fields, among those that name all `needed`."""
    best: Listing | None = None
    for row in sheet.filled_rows(MAX_ROWS_ABOVE):
        if sum(isinstance(cell, str) for cell in sheet.rows[row]) > MAX_COLUMNS:
            continue
        listing = listing_at(sheet, table, row, own_names)
        if listing.fields >= set(needed) and len(listing.fields) > (len(best.fields) if best else 0):
            best = listing
            if len(listing.fields) > 1:
                break
    return best
