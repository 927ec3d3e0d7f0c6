"""A table with a header row: find the header, match its columns to fields, and go through its rows."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

from pftbench.errors import nearest_hint
from pftbench.spreadsheets.headers import Meaning, meaning_of, unit_of
from pftbench.spreadsheets.numbers import looks_numeric
from pftbench.spreadsheets.sheet import Findings, Sheet, column_letters
from pftbench.spreadsheets.text import is_dash, is_remark, text_of
from pftbench.spreadsheets.vocabulary import COLUMNS

MOST_ROWS_ABOVE = 60


@dataclass
class Listing:
    sheet: Sheet
    table: str
    header_row: int
    first_row: int
    headers: dict[int, str]
    meanings: dict[int, Meaning]

    @property
    def weight(self) -> float:
        """How sure it is that this is a header. Among other lone letters, c or m is more likely a station's name."""
        lengths = {meaning.field: len(self.headers[column]) for column, meaning in self.meanings.items()}
        among_names = any(h.isalpha() and len(h) == 1 for c, h in self.headers.items() if c not in self.meanings)
        return sum(1 if length > 1 else 0.4 * (not among_names) for length in lengths.values())

    def columns(self, field: str) -> list[int]:
        return [column for column, meaning in self.meanings.items() if meaning.field == field]

    def column(self, field: str) -> int:
        """-1, whose cells are all blank, if there is none."""
        return next(iter(self.columns(field)), -1)

    def rows(self, findings: Findings, is_data: Collection[object] = ()) -> Iterator[int]:
        """Without blank rows, rules of dashes, repeated headers and remarks.

        A lone cell whose text is in `is_data` is no remark.
        """
        sheet, after_gap = self.sheet, False
        for row in range(self.first_row, len(sheet.rows)):
            cells = list(sheet.filled(row).values())
            if not cells or sheet.rows[row] == sheet.rows[self.header_row]:
                after_gap = True
            elif all(map(is_dash, cells)) and (len(cells) > 1 or text_of(cells[0]) not in is_data):
                continue
            elif len(cells) == 1 and text_of(cells[0]) not in is_data and (after_gap or is_remark(cells[0])):
                findings.note(sheet.place(row), f'"{text_of(cells[0])[:60]}" was taken for a remark and skipped.')
            else:
                after_gap = False
                yield row

    def report_columns(self, findings: Findings, list_unused: bool = True) -> None:
        """Refuse what is doubtful or given twice, and say what was not used."""
        sheet, seen = self.sheet, dict[str, int]()
        for column, meaning in list(self.meanings.items()):
            place, header = sheet.place(self.header_row, column), self.headers[column]
            if meaning.doubt:
                findings.fault(place, f'the column "{header}" {meaning.doubt}')
            elif seen.setdefault(meaning.field, column) != column:
                other = self.headers[seen[meaning.field]]
                findings.fault(place, f'"{other}" and "{header}" both give {meaning.field}. Rename or remove one.')
        with_data = {column for row in range(self.first_row, len(sheet.rows)) for column in sheet.filled(row)}
        for column in sorted(with_data - self.meanings.keys()) if list_unused else ():
            if header := self.headers.get(column, ""):
                hint = nearest_hint(header, COLUMNS[self.table], cutoff=0.7)
                findings.note(sheet.place(self.header_row, column), f'the column "{header}" was not used.{hint}')
            elif sheet.delimiter == "," and column > max(self.headers):
                row = next(r for r in range(self.first_row, len(sheet.rows)) if sheet.cell(r, column) is not None)
                if len(sheet.filled(row)) > 1:
                    findings.fault(
                        sheet.place(row), "has more cells than the header. Quote any value with a comma in it."
                    )
            else:
                findings.note(sheet.place(), f"column {column_letters(column)} has no header and was not used.")


def find_listing(sheet: Sheet, table: str, needed: Collection[str], own_names: Mapping[str, str]) -> Listing | None:
    """The row near the top that names most of the table's fields, among those that name all `needed`."""
    best: Listing | None = None
    filled_rows = (row for row in range(len(sheet.rows)) if sheet.rows[row])
    for row, _ in zip(filled_rows, range(MOST_ROWS_ABOVE), strict=False):
        headers = {column: text_of(cell) for column, cell in sheet.filled(row).items() if isinstance(cell, str)}
        if len(headers) > 200:
            continue
        below = sheet.filled(row + 1) if row + 1 < len(sheet.rows) else {}
        meanings = {c: m for c, header in headers.items() if (m := meaning_of(header, table, own_names))}
        keys = [column for column, meaning in meanings.items() if meaning.field in ("id", "from")]
        has_unit_row = bool(below) and below.keys().isdisjoint(keys) and not any(map(looks_numeric, below.values()))
        if has_unit_row := has_unit_row and any(unit_of(text_of(cell)) for cell in below.values()):
            headers |= {c: f"{headers.get(c, '')}, {text_of(cell)}" for c, cell in below.items() if not is_dash(cell)}
            meanings = {c: m for c, header in headers.items() if (m := meaning_of(header, table, own_names))}
        fields = {meaning.field for meaning in meanings.values()}
        if fields >= set(needed) and (best is None or len(fields) > len({m.field for m in best.meanings.values()})):
            best = Listing(sheet, table, row, row + 1 + has_unit_row, headers, meanings)
            if len(fields) > 1:
                break
    return best
