"""The totals of a matrix: those of each row, those of each column, and the grand total."""

from collections import defaultdict
from collections.abc import Collection, Mapping

from pftbench.io.tables.columns.matrices import MatrixAxis, StationMatrix
from pftbench.io.tables.parsing.numbers import two_figures
from pftbench.io.tables.sheet import Position
from pftbench.io.tables.values.cells import CellReader
from pftbench.io.tables.values.flow_figures import Cars
from pftbench.io.tables.values.totals import FigureLine, check_total, with_left_out


def check_matrix_totals(
    matrix: StationMatrix,
    axes: tuple[MatrixAxis, MatrixAxis],
    figures: Mapping[Position, Cars],
    left_out: tuple[Collection[int], Collection[int]],
    cells: CellReader,
) -> None:
    """`left_out` are the rows and the columns that others include."""
    rows, columns = axes
    if not rows.totals and not columns.totals:
        return
    there = {position: cars.there or 0.0 for position, cars in figures.items()}
    _Totals(matrix, columns, left_out[1], cells, along_rows=True).check(there, rows)
    _Totals(matrix, rows, left_out[0], cells, along_rows=False).check(there, columns)


class _Totals:
    """Those along the rows, or down the columns. `axis` has the figures' positions along such a line."""

    def __init__(
        self, matrix: StationMatrix, axis: MatrixAxis, left_out: Collection[int], cells: CellReader, along_rows: bool
    ) -> None:
        self._sheet = matrix.sheet
        self._axis = axis
        self._left_out = left_out
        self._cells = cells
        self._along_rows = along_rows
        first = matrix.label_column + 1 if along_rows else matrix.header_row + 1
        last = max(map(len, self._sheet.rows)) if along_rows else len(self._sheet.rows)
        self._positions = range(first, last)

    def check(self, figures: Mapping[Position, float], lines: MatrixAxis) -> None:
        if not self._axis.totals:
            return
        by_line: dict[int, dict[int, float]] = defaultdict(dict)
        for (row, column), figure in figures.items():
            line, position = (row, column) if self._along_rows else (column, row)
            by_line[line][position] = figure
        for line in lines.stations:
            self._check_line(line, by_line[line])
        # The grand total is the sum of the other totals of its line, which are checked across.
        for line in lines.totals if self._along_rows else ():
            sums = {position: self._stated(line, position) or 0.0 for position in self._axis.stations}
            if not any(sums.values()):
                sums = {at: sum(each.get(at, 0.0) for each in by_line.values()) for at in self._axis.stations}
            self._check_line(line, sums)

    def _cell(self, line: int, position: int) -> Position:
        return (line, position) if self._along_rows else (position, line)

    def _stated(self, line: int, position: int) -> float | None:
        """A total of two figures is not checked."""
        cell = self._cell(line, position)
        if two_figures(self._sheet.cell(*cell)):
            return None
        return self._cells.numbers.read(self._sheet, *cell, "cars")

    def _check_line(self, line: int, figures: Mapping[int, float]) -> None:
        sheet = self._sheet
        axis = self._axis
        breaks = [*axis.totals, *axis.unused]
        counted = {position: figure for position, figure in figures.items() if position not in self._left_out}
        for position in axis.totals:
            stated = self._stated(line, position)
            if stated is None or FigureLine(counted, breaks).has_total(position, stated):
                continue
            of_share = {at: figure for at, figure in figures.items() if axis.shares[at] == axis.shares[position]}
            cancelled = {at: sheet.cell(*self._cell(line, at)) for at in axis.cancelled}
            unseen = {at: sheet.left_out(*self._cell(line, at)) or cancelled.get(at) for at in self._positions}
            struck = {
                at: cell for at, cell in unseen.items() if at in cancelled or sheet.is_struck(*self._cell(line, at))
            }
            check_total(
                stated,
                position,
                sheet.place(*self._cell(line, position)),
                lines=[FigureLine(each, breaks) for each in (counted, of_share, with_left_out(counted, struck))],
                with_hidden=FigureLine(with_left_out(counted, unseen), breaks),
                sheet=sheet,
                findings=self._cells.findings,
            )
