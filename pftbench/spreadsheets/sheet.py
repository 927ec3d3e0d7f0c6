"""A grid of cells, whatever file it came from, and what reading it turns up."""

from dataclasses import dataclass, field, replace
from itertools import zip_longest

from pftbench.errors import Fault


@dataclass(frozen=True)
class Unreadable:
    """A cell that holds neither text nor a number, and what to do about it."""

    reason: str


Cell = str | float | int | bool | Unreadable | None


def column_letters(column: int) -> str:
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


@dataclass(eq=False)
class Sheet:
    """`title` is empty for a CSV file, and `delimiter` for a workbook's sheet. Blank cells are None."""

    file: str
    title: str
    rows: list[list[Cell]]
    delimiter: str = ""
    turned: bool = False

    def transposed(self) -> "Sheet":
        """Rows for columns. Its places still name the cells of the file."""
        rows = [list(column) for column in zip_longest(*self.rows)]
        return replace(self, rows=[row if any(c is not None for c in row) else [] for row in rows], turned=True)

    def cell(self, row: int, column: int) -> Cell:
        return self.rows[row][column] if 0 <= column < len(self.rows[row]) else None

    def filled(self, row: int) -> dict[int, Cell]:
        return {column: cell for column, cell in enumerate(self.rows[row]) if cell is not None}

    def place(self, row: int | None = None, column: int | None = None) -> str:
        place = f'{self.file}, sheet "{self.title}"' if self.title else self.file
        if row is None:
            return place
        if self.turned:
            return (
                f"{place}, column {column_letters(row)}"
                if column is None
                else f"{place}, cell {column_letters(row)}{column + 1}"
            )
        return f"{place}, row {row + 1}" if column is None else f"{place}, cell {column_letters(column)}{row + 1}"


@dataclass
class Findings:
    """Faults stop the reading, but only at its end, so that all are shown at once. Notes do not stop it."""

    notes: list[str]
    faults: list[Fault] = field(default_factory=list)

    def fault(self, place: str, text: str) -> None:
        self.faults.append(Fault(text, place=place))

    def note(self, place: str, text: str) -> None:
        if (line := f"{place}: {text}" if place else text) not in self.notes:
            self.notes.append(line)
