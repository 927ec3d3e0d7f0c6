"""A grid of cells, whatever file it came from, and the places in it."""

import datetime
from dataclasses import dataclass, field, replace
from itertools import islice, zip_longest
from string import ascii_uppercase
from typing import NamedTuple

# These stand for a header row or a column that a table lacks. All their cells are blank.
NO_ROW = -1
NO_COLUMN = -1
MAX_ROWS_POINTED_OUT = 50


@dataclass(frozen=True)
class Unreadable:
    """A cell that holds neither text nor a number, and what to do about it.

    A `date` may still head a column, and a time of day may be the `hours` that something takes.
    """

    reason: str
    date: datetime.date | None = None
    hours: float | None = None


class FormattedNumber(float):
    """A number whose format shows a `unit` beside it, or shows it in thousands or millions, so that it `is_scaled`."""

    __slots__ = ("is_scaled", "unit")
    unit: str
    is_scaled: bool

    def __new__(cls, value: float, unit: str = "", is_scaled: bool = False) -> "FormattedNumber":
        number = super().__new__(cls, value)
        number.unit = unit
        number.is_scaled = is_scaled
        return number


Cell = str | float | int | bool | Unreadable | None
# A row and a column.
Position = tuple[int, int]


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

    @property
    def address(self) -> str:
        """Of a cell, such as B7."""
        return f"{column_letters(self.column or 0)}{(self.row or 0) + 1}"

    def __str__(self) -> str:
        sheet = f'{self.file}, sheet "{self.sheet}"' if self.sheet else self.file
        if self.row is not None and self.column is not None:
            return f"{sheet}, cell {self.address}"
        if self.row is not None:
            return f"{sheet}, row {self.row + 1}"
        if self.column is not None:
            return f"{sheet}, column {column_letters(self.column)}"
        if self.anchor:
            return f"{sheet}, table at {self.anchor}"
        return sheet


NOWHERE = Place()


class CellRange(NamedTuple):
    """With its last row and its last column."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass(eq=False)
class Appearance:
    """What a person sees of a sheet besides its values. Rows and columns count from its cell A1."""

    is_hidden: bool = False
    merged: list[CellRange] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    # Whether a filter hides rows, and not only the user's hand.
    is_filtered: bool = False
    hidden_columns: set[int] = field(default_factory=set)
    struck: set[Position] = field(default_factory=set)
    comments: dict[Position, str] = field(default_factory=dict)
    # The rest is filled in by `formats/visible.py`. For each cell of a merged range, the one that has its value.
    holders: dict[Position, Position] = field(default_factory=dict)
    # The hidden and struck cells that were taken out of the rows.
    left_out: dict[Position, Cell] = field(default_factory=dict)
    # The footnote marks that were taken off their cells.
    marks: dict[Position, str] = field(default_factory=dict)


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
    appearance: Appearance = field(default_factory=Appearance)
    # The footnotes and signatures under a table, and the notes beside it. They are none of its rows.
    footer: "Sheet | None" = None
    margin: "Sheet | None" = None
    # Whether pftbench wrote the file, so that a name which looks like a heading or a signature is still a name.
    is_stamped: bool = False
    # Whether another workbook of its folder has a sheet of the same title.
    shares_title: bool = False

    @property
    def name(self) -> str:
        """What `--table` takes."""
        return f"{self.sheet_name}!{self.anchor}" if self.anchor else self.sheet_name

    @property
    def sheet_name(self) -> str:
        return f"{self.file}/{self.title}" if self.shares_title else self.title or self.file

    @property
    def surroundings(self) -> list["Sheet"]:
        return [part for part in (self.margin, self.footer) if part]

    def cell(self, row: int, column: int) -> Cell:
        if row >= 0 and 0 <= column < len(self.rows[row]):
            return self.rows[row][column]
        return None

    def position(self, row: int, column: int) -> Position:
        """Of a cell of this table, on its sheet."""
        if self.is_transposed:
            row, column = column, row
        return self.top + row, self.left + column

    def holder(self, row: int, column: int) -> Position:
        """The cell of this table whose value shows here. That is another only within a merged range."""
        if not self.appearance.holders:
            return row, column
        found = self.appearance.holders.get(self.position(row, column))
        if found is None or found[0] < self.top or found[1] < self.left:
            return row, column
        down = found[0] - self.top
        across = found[1] - self.left
        return (across, down) if self.is_transposed else (down, across)

    def shown(self, row: int, column: int) -> Cell:
        """As `cell`, with the value of a merged range in each of its cells."""
        return self.cell(*self.holder(row, column))

    def left_out(self, row: int, column: int) -> Cell:
        """What a hidden or struck cell holds."""
        return self.appearance.left_out.get(self.position(row, column))

    def is_struck(self, row: int, column: int) -> bool:
        return self.position(row, column) in self.appearance.struck

    def is_hidden_column(self, column: int) -> bool:
        return not self.is_transposed and self.left + column in self.appearance.hidden_columns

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

    def filled_places(self) -> list[Place]:
        """Of the first rows' cells, which are enough to point the table out."""
        return [
            self.place(row, column) for row in self.filled_rows(MAX_ROWS_POINTED_OUT) for column in self.filled(row)
        ]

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
