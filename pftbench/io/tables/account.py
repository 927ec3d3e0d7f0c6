"""The role of every cell. Each stage marks the cells that it understood, so what no stage marked can be found."""

from collections.abc import Iterable, Iterator
from enum import Enum, auto
from typing import NamedTuple

from pftbench.io.tables.sheet import NO_ROW, Position, Sheet


class CellRole(Enum):
    VALUE = auto()  # Of some field.
    HEADER = auto()
    NOTE = auto()  # A title, a heading, a footnote or a signature.
    TOTAL = auto()
    LEFT_OUT = auto()  # The sheet itself says that it does not count: it is struck, hidden, or part of another figure.
    UNUSED = auto()


class CellUse(NamedTuple):
    role: CellRole
    # That of a value.
    field: str = ""


class CellAccount:
    """Takes one byte for each cell: the number of its use, or 0 while it has none."""

    def __init__(self) -> None:
        # Every sheet that was read, whole.
        self.sheets: list[Sheet] = []
        self._uses: list[CellUse | None] = [None]
        self._numbers: dict[CellUse, int] = {}
        self._rows_by_sheet: dict[tuple[str, str], dict[int, bytearray]] = {}

    def mark(self, table: Sheet, rows: Iterable[int], columns: Iterable[int], role: CellRole, field: str = "") -> None:
        """Each of these columns in each of these rows."""
        number = self._number_of(CellUse(role, field))
        marks = self._rows_by_sheet.setdefault((table.file, table.title), {})
        columns = [column for column in columns if column >= 0]
        for row in rows:
            if row == NO_ROW:
                continue
            for column in columns:
                down, across = table.position(row, column)
                line = marks.get(down)
                if line is None:
                    line = marks[down] = bytearray()
                if len(line) <= across:
                    line.extend(bytes(across + 1 - len(line)))
                line[across] = number

    def mark_rows(self, table: Sheet, rows: Iterable[int], role: CellRole) -> None:
        for row in rows:
            self.mark(table, [row], table.filled(row), role)

    def mark_rest(self, table: Sheet, role: CellRole) -> None:
        """The cells of a table that have no role yet."""
        for row, column in self.unmarked(table):
            self.mark(table, [row], [column], role)
        for part in table.surroundings:
            self.mark_rest(part, CellRole.NOTE)

    def use_of(self, table: Sheet, row: int, column: int) -> CellUse | None:
        down, across = table.position(row, column)
        line = self._rows_by_sheet.get((table.file, table.title), {}).get(down, b"")
        return self._uses[line[across]] if across < len(line) else None

    def unmarked(self, table: Sheet) -> Iterator[Position]:
        """The filled cells that have no role yet."""
        marks = self._rows_by_sheet.get((table.file, table.title), {})
        for row, cells in enumerate(table.rows):
            line = b"" if table.is_transposed else marks.get(table.top + row, b"")[table.left : table.left + len(cells)]
            if len(line) == len(cells) and all(line):
                continue
            for column, cell in enumerate(cells):
                if cell is not None and self.use_of(table, row, column) is None:
                    yield row, column

    def _number_of(self, use: CellUse) -> int:
        if use not in self._numbers:
            self._numbers[use] = len(self._uses)
            self._uses.append(use)
        return self._numbers[use]
