"""A table of results, as the console, the page and the exports all take it."""

import csv
import io
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from pftbench.common.cell import Cell
from pftbench.common.formatting import number
from pftbench.common.latex import Column, latex_table
from pftbench.common.translation import _

if TYPE_CHECKING:
    from pandas import DataFrame

MAX_NAMES = 12
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


@dataclass(frozen=True)
class Table:
    """Cells hold numbers, text, a list of names, None, or a number already written as a `Cell`.

    `formats` says how to show the numbers of a named column. `groups` gives each column a heading above its own.
    """

    caption: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    formats: Mapping[str, Callable[[float], str]] = field(default_factory=dict)
    marked: Sequence[int] = ()
    groups: Sequence[str] = ()
    ruled_last_row: bool = False

    def text_rows(self) -> list[list[str]]:
        return [[self._text(*cell) for cell in zip(self.columns, row, strict=True)] for row in self.rows]

    def cell_rows(self) -> list[list[Cell]]:
        return [
            [cell if isinstance(cell, Cell) else Cell(text) for cell, text in zip(row, texts, strict=True)]
            for row, texts in zip(self.rows, self.text_rows(), strict=True)
        ]

    def numeric_columns(self) -> list[bool]:
        return [any(isinstance(row[k], int | float | Cell) for row in self.rows) for k in range(len(self.columns))]

    def frame(self) -> "DataFrame":
        from pandas import DataFrame

        return DataFrame(list(self.rows), columns=list(self.columns))

    def without(self, column: str) -> "Table":
        kept = [k for k, name in enumerate(self.columns) if name != column]
        return replace(
            self, columns=[self.columns[k] for k in kept], rows=[[row[k] for k in kept] for row in self.rows]
        )

    def csv_bytes(self) -> bytes:
        """Text that a spreadsheet would run as a formula is marked as text with an apostrophe."""
        buffer = io.StringIO()
        csv.writer(buffer).writerows([[as_text(cell) for cell in row] for row in (self.columns, *self.rows)])
        text = buffer.getvalue()
        # Without the mark, Excel reads Cyrillic in the local code page.
        return text.encode("utf-8" if text.isascii() else "utf-8-sig")

    def latex(self, label: str = "") -> str:
        """With numbers as the page shows them. With a `label`, the table prints its caption."""
        rows, groups = self.cell_rows(), self.groups or [""] * len(self.columns)
        columns = [
            Column(head, [row[k] for row in rows], numeric, group)
            for k, (head, numeric, group) in enumerate(zip(self.columns, self.numeric_columns(), groups, strict=True))
        ]
        return latex_table(columns, self.caption, label, self.ruled_last_row)

    def _text(self, column: str, cell: Any) -> str:
        if cell is None or cell != cell:
            return "–"
        if isinstance(cell, list):
            shown, more = ", ".join(cell[:MAX_NAMES]), len(cell) - MAX_NAMES
            return _("{names} and {count} more").format(names=shown, count=more) if more > 0 else shown
        return self.formats.get(column, number)(cell) if isinstance(cell, int | float) else str(cell)


def as_text(cell: Any) -> Any:
    cell = ", ".join(cell) if isinstance(cell, list) else cell
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip(" '").startswith(_FORMULA_STARTS) else cell
