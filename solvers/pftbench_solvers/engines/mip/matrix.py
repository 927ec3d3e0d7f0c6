"""A mixed-integer program as plain arrays, and a way to assemble one block by block."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pftbench_solvers.engines.kernels.legs import Flags, Floats, Ints

PRUNING_TOLERANCE = 1e-6
MAX_SCALED_COST = 1e9


@dataclass(frozen=True)
class Matrix:
    """Minimise offset + cost·x, with row_lower ≤ Ax ≤ row_upper and A stored by rows.

    `load_rows` are those whose coefficients are cars or trains. They have no lower limit, and only whole columns.
    """

    offset: float
    cost: Floats
    lower: Floats
    upper: Floats
    integer: Flags
    row_lower: Floats
    row_upper: Floats
    first_entry: Ints
    column: Ints
    value: Floats
    load_rows: Ints

    def row(self, row: int) -> tuple[Ints, Floats]:
        """Its columns and their coefficients."""
        entries = slice(self.first_entry[row], self.first_entry[row + 1])
        return self.column[entries], self.value[entries]

    def row_sums(self, by_entry: Floats) -> Floats:
        count = len(self.row_upper)
        return np.bincount(np.repeat(np.arange(count), np.diff(self.first_entry)), by_entry, count)

    def activity(self, values: Floats) -> Floats:
        """Ax."""
        return self.row_sums(self.value * values[self.column])


def objective_scale(matrix: Matrix) -> tuple[float, float]:
    """A power of 2 to multiply the costs by, and what to take off a bound afterwards.

    MILP solvers prune with an absolute tolerance, which is a relative one of at most that size once no cost is
    below 1. Where costs lie too far apart to bring them all there, the bound gives the tolerance back.
    """
    costs = np.abs(matrix.cost[matrix.cost != 0])
    if not len(costs) or (costs.min() >= 1 and costs.max() <= MAX_SCALED_COST):
        return 1.0, 0.0
    scale = 2.0 ** np.floor(np.log2(min(max(1, 16 / costs.min()), MAX_SCALED_COST / costs.max())))
    return float(scale), 0.0 if scale * costs.min() >= 1 else float(PRUNING_TOLERANCE / scale)


class MatrixBuilder:
    def __init__(self) -> None:
        self.offset = 0.0
        self._columns: list[list[np.ndarray]] = []
        self._rows: list[list[np.ndarray]] = []
        self._entries: list[list[np.ndarray]] = []
        self._load_rows: list[Ints] = [np.zeros(0, np.int64)]
        self.column_count = self._row_count = 0

    @classmethod
    def extending(cls, matrix: Matrix) -> "MatrixBuilder":
        """A builder that starts with all of a matrix."""
        builder = cls()
        builder.offset = matrix.offset
        builder.columns(matrix.cost, matrix.integer, matrix.lower, matrix.upper)
        rows = builder.rows(len(matrix.row_upper), matrix.row_lower, matrix.row_upper)
        builder.add(np.repeat(rows, np.diff(matrix.first_entry)), matrix.column, matrix.value)
        builder.mark_load_rows(matrix.load_rows)
        return builder

    def columns(self, cost: Floats, integer: ArrayLike, lower: ArrayLike = 0, upper: ArrayLike = 1) -> Ints:
        self._columns.append(list(np.broadcast_arrays(cost, lower, upper, integer)))
        self.column_count += len(cost)
        return np.arange(self.column_count - len(cost), self.column_count)

    def rows(self, count: int, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> Ints:
        self._rows.append([np.broadcast_to(lower, count), np.broadcast_to(upper, count)])
        self._row_count += count
        return np.arange(self._row_count - count, self._row_count)

    def mark_load_rows(self, rows: Ints) -> None:
        self._load_rows.append(rows)

    def add(self, rows: Ints, columns: Ints, values: ArrayLike) -> None:
        self._entries.append(list(np.broadcast_arrays(rows, columns, values)))

    def at_most(self, smaller: Ints, larger: Ints) -> None:
        rows = self.rows(len(smaller), upper=0)
        self.add(rows, smaller, 1)
        self.add(rows, larger, -1)

    def build(self) -> Matrix:
        cost, lower, upper, integer = (np.concatenate(part) for part in zip(*self._columns, strict=True))
        row_lower, row_upper = (np.concatenate(part).astype(float) for part in zip(*self._rows, strict=True))
        row, column, value = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        width = max(1, self.column_count)
        cells, cell = np.unique(row.astype(np.int64) * width + column, return_inverse=True)
        value = np.bincount(cell, value, len(cells))
        cells, value = cells[value != 0], value[value != 0]
        return Matrix(
            offset=self.offset,
            cost=cost.astype(float),
            lower=lower.astype(float),
            upper=upper.astype(float),
            integer=integer.astype(bool),
            row_lower=row_lower,
            row_upper=row_upper,
            first_entry=np.searchsorted(cells, np.arange(self._row_count + 1) * width).astype(np.int32),
            column=(cells % width).astype(np.int32),
            value=value.astype(float),
            load_rows=np.concatenate(self._load_rows),
        )
