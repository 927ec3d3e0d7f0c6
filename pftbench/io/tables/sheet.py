"""A grid of cells, whatever file it came from, and what reading it turns up."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import islice, zip_longest
from typing import Any

from pftbench.errors import Fault


@dataclass(frozen=True)
class Unreadable:
    """A cell that holds neither text nor a number, and what to do about it. A `date` may head a column."""

    reason: str
    date: datetime.date | None = None


Cell = str | float | int | bool | Unreadable | None


def column_letters(column: int) -> str:
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


@dataclass(eq=False)
class Sheet:
    """`title` is empty for a CSV file, and `delimiter` for a workbook's sheet. Blank cells are None.

    One of several tables on a sheet is a Sheet too: it starts at `top` and `left`, and `anchor` names its first cell.
    """

    file: str
    title: str
    rows: list[list[Cell]]
    delimiter: str = ""
    turned: bool = False
    top: int = 0
    left: int = 0
    anchor: str = ""

    @property
    def name(self) -> str:
        """What `--table` takes."""
        return (self.title or self.file) + (f"!{self.anchor}" if self.anchor else "")

    def filled_rows(self, count: int, start: int = 0) -> list[int]:
        """The first rows that are not blank."""
        return list(islice((row for row in range(start, len(self.rows)) if self.rows[row]), count))

    def transposed(self) -> "Sheet":
        """Rows for columns. Its places still name the cells of the file."""
        rows = [list(column) for column in zip_longest(*self.rows)]
        return replace(self, rows=[row if any(c is not None for c in row) else [] for row in rows], turned=True)

    def cell(self, row: int, column: int) -> Cell:
        return self.rows[row][column] if row >= 0 and 0 <= column < len(self.rows[row]) else None

    def filled(self, row: int) -> dict[int, Cell]:
        return {column: cell for column, cell in enumerate(self.rows[row]) if cell is not None}

    def place(self, row: int | None = None, column: int | None = None) -> str:
        place = f'{self.file}, sheet "{self.title}"' if self.title else self.file
        if row is None or row < 0:
            return f"{place}, table at {self.anchor}" if self.anchor else place
        if column is None:
            line = f"column {column_letters(self.left + row)}" if self.turned else f"row {self.top + row + 1}"
            return f"{place}, {line}"
        row, column = (column, row) if self.turned else (row, column)
        return f"{place}, cell {column_letters(self.left + column)}{self.top + row + 1}"


@dataclass(slots=True)
class Entry:
    """A station, section or flow, and where it stands: in a row with `columns` by field, or in one cell."""

    values: dict[str, Any]
    sheet: Sheet
    row: int
    columns: Mapping[str, int] = field(default_factory=dict)
    column: int | None = None

    @property
    def pair(self) -> tuple[str, str]:
        return self.values["from"], self.values["to"]

    def place(self, name: object = None) -> str:
        return self.sheet.place(self.row, self.columns.get(str(name), self.column))


@dataclass
class Findings:
    """Faults stop the reading, but only at its end, so that all are shown at once. Notes do not stop it."""

    notes: list[str]
    faults: list[Fault] = field(default_factory=list)
    _noted: set[str] = field(default_factory=set)

    def fault(self, place: str, text: str) -> None:
        self.faults.append(Fault(text, place=place))

    def note(self, place: str, text: str) -> None:
        if (line := f"{place}: {text}" if place else text) not in self._noted:
            self._noted.add(line)
            self.notes.append(line)
