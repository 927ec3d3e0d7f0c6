"""A sheet as its user knows it, with the role of each cell. Of a long sheet, only the telling rows are shown."""

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from itertools import islice

from pftbench.common.formatting import decimal_mark
from pftbench.io.tables.account import CellAccount, CellRole, CellUse
from pftbench.io.tables.sheet import Cell, FormattedNumber, Place, Position, Sheet, Unreadable, column_letters

# A sheet with more cells than this is shortened.
MAX_CELLS = 20_000
MAX_COLUMNS = 150
LAST_COLUMNS = 10
LAST_ROWS = 10
MAX_TELLING_ROWS = 150
MAX_TEXT_LENGTH = 300
# The role of a cell that reading did not come to, because it stopped before.
NOT_READ = "not_read"


@dataclass
class GridCell:
    text: str = ""
    # The name of a CellRole in lower case, or NOT_READ. It is empty for a blank.
    role: str = ""
    field: str = ""
    is_number: bool = False
    is_struck: bool = False
    is_marked: bool = False
    row_span: int = 1
    column_span: int = 1
    anchor: str = ""


@dataclass
class GridRow:
    number: int
    is_hidden: bool
    # The rows that are not shown before it.
    skipped: int
    cells: list[GridCell]


@dataclass
class SheetGrid:
    name: str
    anchor: str
    is_hidden: bool
    # Each column's letters, and whether it is hidden.
    columns: list[tuple[str, bool]]
    columns_skipped: int
    rows: list[GridRow] = field(default_factory=list)
    # Over the whole sheet.
    role_counts: Counter[str] = field(default_factory=Counter)
    # Those of its cells that a link can lead to.
    anchors: set[str] = field(default_factory=set)


def cell_anchor(sheet_anchor: str, place: Place) -> str:
    return f"{sheet_anchor}-{place.address}"


class GridMaker:
    """`marked` are the places in question on this sheet, and `linked` those that notes point to."""

    def __init__(
        self, sheet: Sheet, account: CellAccount, marked: Collection[Place], linked: Collection[Place]
    ) -> None:
        self._sheet = sheet
        self._account = account
        self._marked = {(place.row, place.column) for place in marked}
        self._linked = {(place.row, place.column or 0) for place in (*marked, *linked) if place.row is not None}
        self._left_out_by_row: dict[int, list[int]] = {}
        for row, column in sheet.appearance.left_out:
            self._left_out_by_row.setdefault(row, []).append(column)

    def grid(self, anchor: str) -> SheetGrid:
        sheet = self._sheet
        appearance = sheet.appearance
        width = max([*map(len, sheet.rows), *(column + 1 for _, column in appearance.left_out)])
        columns = self._columns(width)
        grid = SheetGrid(
            name=sheet.title or sheet.file,
            anchor=anchor,
            is_hidden=appearance.is_hidden,
            columns=[(column_letters(column), column in appearance.hidden_columns) for column in columns],
            columns_skipped=width - len(columns),
        )
        roles_by_row = [self._count_roles(row, grid.role_counts) for row in sheet.rows_from(0)]
        rows = self._rows(roles_by_row, len(columns))
        cells = {(row, column): self._cell(row, column, grid) for row in rows for column in columns}
        self._join_merged(cells, rows, columns)
        last = -1
        for row in rows:
            shown = _run_on([cells[row, column] for column in columns if (row, column) in cells])
            grid.rows.append(GridRow(row + 1, row in appearance.hidden_rows, skipped=row - last - 1, cells=shown))
            last = row
        return grid

    def _columns(self, width: int) -> list[int]:
        if width <= MAX_COLUMNS:
            return list(range(width))
        in_question = sorted({column for _, column in self._linked if column < width})[:LAST_COLUMNS]
        return sorted({*range(MAX_COLUMNS - LAST_COLUMNS), *range(width - LAST_COLUMNS, width), *in_question})

    def _rows(self, roles_by_row: list[set[str]], width: int) -> list[int]:
        """The first and the last, those that a note points to, and those that have no value."""
        filled = [row for row, roles in enumerate(roles_by_row) if roles]
        height = filled[-1] + 1 if filled else 0
        if height * width <= MAX_CELLS and height <= 2 * len(filled) + MAX_TELLING_ROWS:
            return list(range(height))
        pointed_to = sorted(row for row, _ in self._linked if row < height)[:MAX_TELLING_ROWS]
        without_values = (row for row in filled if CellRole.VALUE.name.lower() not in roles_by_row[row])
        first = filled[: min(MAX_TELLING_ROWS, MAX_CELLS // width)]
        return sorted({*first, *filled[-LAST_ROWS:], *pointed_to, *islice(without_values, MAX_TELLING_ROWS)})

    def _count_roles(self, row: int, counts: Counter[str]) -> set[str]:
        roles = [
            _role_name(self._use(row, column))
            for column in (*self._sheet.filled(row), *self._left_out_by_row.get(row, ()))
        ]
        counts.update(roles)
        return set(roles)

    def _use(self, row: int, column: int) -> CellUse | None:
        if (row, column) in self._sheet.appearance.left_out:
            return CellUse(CellRole.LEFT_OUT)
        return self._account.use_of(self._sheet, row, column)

    def _cell(self, row: int, column: int, grid: SheetGrid) -> GridCell:
        appearance = self._sheet.appearance
        shown = GridCell(is_marked=not self._marked.isdisjoint([(row, column), (row, None), (None, column)]))
        if (row, column) in self._linked:
            shown.anchor = cell_anchor(grid.anchor, Place(row=row, column=column))
            grid.anchors.add(shown.anchor)
        content = appearance.left_out.get((row, column), self._sheet.cell(row, column))
        if content is not None:
            use = self._use(row, column)
            shown.text = _text_of(content)[:MAX_TEXT_LENGTH] + appearance.marks.get((row, column), "")
            shown.role = _role_name(use)
            shown.field = use.field if use else ""
            shown.is_number = isinstance(content, int | float)
            shown.is_struck = (row, column) in appearance.struck
        return shown

    def _join_merged(self, cells: dict[Position, GridCell], rows: list[int], columns: list[int]) -> None:
        """A range that rows which are not shown would cut is left in single cells."""
        shown_rows = set(rows)
        for merged in self._sheet.appearance.merged:
            down = range(merged.top, min(merged.bottom, max(rows, default=0)) + 1)
            across = [column for column in columns if merged.left <= column <= merged.right]
            holder = self._sheet.holder(merged.top, merged.left)
            positions = [(row, column) for row in down for column in across] if shown_rows.issuperset(down) else []
            if holder not in positions or not all(position in cells for position in positions):
                continue
            joined = cells[holder]
            for position in positions:
                del cells[position]
            joined.row_span = len(down)
            joined.column_span = len(across)
            cells[positions[0]] = joined


def _role_name(use: CellUse | None) -> str:
    return use.role.name.lower() if use else NOT_READ


def _run_on(cells: Iterable[GridCell]) -> list[GridCell]:
    """A title runs on over the blank cells after it, as in a spreadsheet, so that it does not widen its column."""
    shown: list[GridCell] = []
    for cell in cells:
        last = shown[-1] if shown else None
        is_blank = not cell.role and not cell.anchor and cell.row_span == 1
        if last and last.role == CellRole.NOTE.name.lower() and last.row_span == 1 and is_blank:
            last.column_span += cell.column_span
        else:
            shown.append(cell)
    return shown


def _text_of(cell: Cell) -> str:
    if isinstance(cell, Unreadable):
        if cell.hours is not None:
            return f"{int(cell.hours)}:{round(cell.hours % 1 * 60):02}"
        return cell.date.isoformat() if cell.date else "###"
    if isinstance(cell, bool) or not isinstance(cell, int | float):
        return str(cell)
    unit = cell.unit if isinstance(cell, FormattedNumber) else ""
    figure = f"{cell * 100 if unit == '%' else cell:.12g}".replace(".", decimal_mark())
    return f"{figure} {unit}".strip()
