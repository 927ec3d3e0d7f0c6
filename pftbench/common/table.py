"""A table of results, as the console, the page and the exports all take it."""

import csv
import io
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from pftbench.common.cell import Cell
from pftbench.common.formatting import listed, number
from pftbench.common.latex import Column, latex_table

if TYPE_CHECKING:
    from pandas import DataFrame

MAX_NAMES = 12
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


@dataclass(frozen=True)
class Table:
    """Cells hold numbers, text, a list of names, None, or a number already written as a `Cell`.

    `formats` says how to show the numbers of a named column. `groups` gives each column a heading above its own.
    `key` is for code that must tell this table from others, whatever the language of its caption.
    """

    caption: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    formats: Mapping[str, Callable[[float], str]] = field(default_factory=dict)
    marked: Sequence[int] = ()
    groups: Sequence[str] = ()
    ruled_last_row: bool = False
    key: str = ""

    def text_rows(self) -> list[list[str]]:
        return [[self._text(column, cell) for column, cell in zip(self.columns, row, strict=True)] for row in self.rows]

    def cell_rows(self) -> list[list[Cell]]:
        return [[self._cell(column, cell) for column, cell in zip(self.columns, row, strict=True)] for row in self.rows]

    def numeric_columns(self) -> list[bool]:
        return [any(isinstance(row[k], int | float | Cell) for row in self.rows) for k in range(len(self.columns))]

    def frame(self) -> "DataFrame":
        return data_frame(list(self.rows), list(self.columns))

    def without(self, column: str) -> "Table":
        return self._with_columns([k for k, name in enumerate(self.columns) if name != column])

    def only(self, columns: Sequence[str]) -> "Table":
        """These columns, in this order."""
        return self._with_columns([self.columns.index(name) for name in columns])

    def _with_columns(self, kept: Sequence[int]) -> "Table":
        columns = [self.columns[k] for k in kept]
        rows = [[row[k] for k in kept] for row in self.rows]
        return replace(self, columns=columns, rows=rows)

    def csv_bytes(self) -> bytes:
        buffer = io.StringIO()
        writer = csv.writer(buffer)
        for row in (self.columns, *self.rows):
            writer.writerow(map(as_text, row))
        text = buffer.getvalue()
        # Without the byte order mark, Excel reads Cyrillic in the local code page.
        return text.encode("utf-8" if text.isascii() else "utf-8-sig")

    def latex(self, label: str = "") -> str:
        """With numbers as the page shows them. With a `label`, the table prints its caption."""
        rows = self.cell_rows()
        is_numeric = self.numeric_columns()
        groups = self.groups or [""] * len(self.columns)
        columns = []
        for k, heading in enumerate(self.columns):
            cells = [row[k] for row in rows]
            columns.append(Column(heading, cells, is_numeric[k], groups[k]))
        return latex_table(columns, self.caption, label, self.ruled_last_row)

    def _cell(self, column: str, cell: Any) -> Cell:
        return cell if isinstance(cell, Cell) else Cell(self._text(column, cell))

    def _text(self, column: str, cell: Any) -> str:
        is_nan = cell != cell
        if cell is None or is_nan:
            return "–"
        if isinstance(cell, list):
            return listed(cell, MAX_NAMES)
        if isinstance(cell, int | float):
            write_number = self.formats.get(column, number)
            return write_number(cell)
        return str(cell)


def data_frame(rows: Sequence[Any], columns: Sequence[str]) -> "DataFrame":
    """pandas is slow to load, so it is imported only when a frame is asked for."""
    from pandas import DataFrame

    return DataFrame(rows, columns=columns)


def table_of(frame: "DataFrame") -> Table:
    return Table("", list(frame.columns), frame.astype(object).to_numpy().tolist())


def as_text(cell: Any) -> Any:
    """Text that a spreadsheet would run as a formula is marked as text with an apostrophe."""
    if isinstance(cell, list):
        cell = ", ".join(cell)
    if isinstance(cell, str) and cell.lstrip(" '").startswith(_FORMULA_STARTS):
        return f"'{cell}"
    return cell
