"""A table of results, as the console, the page and the exports all take it."""

import csv
import io
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from pftbench.wording import number

if TYPE_CHECKING:
    from pandas import DataFrame

MOST_NAMES = 12
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")

_LATEX = str.maketrans(
    {
        **{letter: f"\\{letter}" for letter in "&%$#_{}"},
        **{letter: f"{{{letter}}}" for letter in "[]*"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "\n": " ",
        "<": "$<$",
        ">": "$>$",
        "|": "$|$",
        "–": "--",
        "−": "$-$",
        "→": r"$\rightarrow$",
        "·": r"$\cdot$",
    }
)


@dataclass(frozen=True)
class Table:
    """Cells hold numbers, text, a list of names or None.

    `formats` says how to show the numbers of a named column.
    """

    caption: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    formats: Mapping[str, Callable[[float], str]] = field(default_factory=dict)
    marked: Sequence[int] = ()

    def text_rows(self) -> list[list[str]]:
        return [[self._text(*cell) for cell in zip(self.columns, row, strict=True)] for row in self.rows]

    def numeric_columns(self) -> list[bool]:
        return [any(isinstance(row[k], int | float) for row in self.rows) for k in range(len(self.columns))]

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

    def latex(self) -> str:
        """A tabular for the booktabs package, with numbers as the page shows them."""
        head, *body = (
            " & ".join(cell.translate(_LATEX) for cell in row) + r" \\" for row in (self.columns, *self.text_rows())
        )
        alignment = "".join("r" if numeric else "l" for numeric in self.numeric_columns())
        lines = [
            rf"\begin{{tabular}}{{{alignment}}}",
            r"\toprule",
            head,
            r"\midrule",
            *body,
            r"\bottomrule",
            r"\end{tabular}",
        ]
        return "\n".join([f"% {' '.join(self.caption.split())}", *lines, ""])

    def _text(self, column: str, cell: Any) -> str:
        if cell is None or cell != cell:
            return "–"
        if isinstance(cell, list):
            more = f" and {len(cell) - MOST_NAMES} more" if len(cell) > MOST_NAMES else ""
            return ", ".join(cell[:MOST_NAMES]) + more
        return self.formats.get(column, number)(cell) if isinstance(cell, int | float) else str(cell)


def as_text(cell: Any) -> Any:
    cell = ", ".join(cell) if isinstance(cell, list) else cell
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip(" '").startswith(_FORMULA_STARTS) else cell
