"""A grid of cells, whatever file it came from, and the places in it."""

import datetime
from dataclasses import dataclass, replace
from itertools import islice, zip_longest
from string import ascii_uppercase
from typing import NamedTuple

# These stand for a header row or a column that a table lacks. All their cells are blank.
NO_ROW = -1
NO_COLUMN = -1


@dataclass(frozen=True)
class Unreadable:
    """A cell that holds neither text nor a number, and what to do about it. A `date` may head a column."""

    reason: str
    date: datetime.date | None = None


Cell = str | float | int | bool | Unreadable | None


def column_letters(column: int) -> str:
    """0 is A, and 26 is AA."""
    rounds, letter = divmod(column, len(ascii_uppercase))
    prefix = column_letters(rounds - 1) if rounds > 0 else ""
    return prefix + ascii_uppercase[letter]


class Place(NamedTuple):
    """A cell, a row, a column, a table or a whole sheet. Rows and columns count from 0 at the sheet's cell A1.

    `sheet` is empty for a CSV file. For what was given on the command line, `file` is the name of the option.
    """

    file: str = ""
    sheet: str = ""
    row: int | None = None
    column: int | None = None
    # The first cell of a table, where its sheet holds several.
    anchor: str = ""

    def __str__(self) -> str:
        sheet = f'{self.file}, sheet "{self.sheet}"' if self.sheet else self.file
        if self.row is not None and self.column is not None:
            return f"{sheet}, cell {column_letters(self.column)}{self.row + 1}"
        if self.row is not None:
            return f"{sheet}, row {self.row + 1}"
        if self.column is not None:
            return f"{sheet}, column {column_letters(self.column)}"
        if self.anchor:
            return f"{sheet}, table at {self.anchor}"
        return sheet


NOWHERE = Place()


@dataclass(eq=False)
class Sheet:
    """`title` is empty for a CSV file, and `delimiter` for a workbook's sheet. Blank cells are None.

    One of several tables on a sheet is a Sheet too: it starts at `top` and `left`, and `anchor` names its first cell.
    """

    file: str
    title: str
    rows: list[list[Cell]]
    delimiter: str = ""
    is_transposed: bool = False
    top: int = 0
    left: int = 0
    anchor: str = ""

    @property
    def name(self) -> str:
        """What `--table` takes."""
        name = self.title or self.file
        return f"{name}!{self.anchor}" if self.anchor else name

    def cell(self, row: int, column: int) -> Cell:
        if row >= 0 and 0 <= column < len(self.rows[row]):
            return self.rows[row][column]
        return None

    def filled(self, row: int) -> dict[int, Cell]:
        """The cells of a row that are not blank, by their column."""
        if row == NO_ROW:
            return {}
        return {column: cell for column, cell in enumerate(self.rows[row]) if cell is not None}

    def rows_from(self, start: int) -> range:
        return range(start, len(self.rows))

    def filled_rows(self, count: int, start: int = 0) -> list[int]:
        """The first rows that are not blank."""
        filled = (row for row in self.rows_from(start) if self.rows[row])
        return list(islice(filled, count))

    def row_number(self, row: int) -> int:
        """As a spreadsheet shows it."""
        return self.top + row + 1

    def transposed(self) -> "Sheet":
        """Rows for columns. Its places still name the cells of the file."""
        rows = []
        for column in zip_longest(*self.rows):
            is_blank = all(cell is None for cell in column)
            rows.append([] if is_blank else list(column))
        return replace(self, rows=rows, is_transposed=True)

    def place(self, row: int = NO_ROW, column: int | None = None) -> Place:
        """Where this table, or a row or a cell of it, stands in the file."""
        if row == NO_ROW:
            return Place(self.file, self.title, anchor=self.anchor)
        down, across = (column, row) if self.is_transposed else (row, column)
        return Place(
            self.file,
            self.title,
            row=None if down is None else self.top + down,
            column=None if across is None else self.left + across,
        )


def drop_trailing_blanks(row: list[Cell]) -> list[Cell]:
    while row and row[-1] is None:
        row.pop()
    return row
