"""A mixed-integer program as plain arrays, and a way to assemble one piece by piece."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pftbench_solvers.engines.kernels.legs import Flags, Floats, Ints

# The absolute tolerance with which MILP solvers prune.
PRUNING_TOLERANCE = 1e-6
# Scaling aims to bring the least cost up to about the first of these, and keeps all costs within the second.
TARGET_LEAST_COST = 16
MAX_SCALED_COST = 1e9


class ListedRow(NamedTuple):
    """A row in Python's own numbers, which modelling libraries read much faster than numpy's."""

    columns: list[int]
    coefficients: list[float]
    lower: float
    upper: float


@dataclass(frozen=True)
class Matrix:
    """Minimise offset + cost·x, with lower ≤ x ≤ upper and row_lower ≤ Ax ≤ row_upper.

    A is stored by rows: row r has value[k] in column[k], for k in first_entry[r]..first_entry[r+1].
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

    def listed_rows(self) -> Iterator[ListedRow]:
        columns = self.column.tolist()
        coefficients = self.value.tolist()
        extents = pairwise(self.first_entry.tolist())
        for (first, end), lower, upper in zip(extents, self.row_lower.tolist(), self.row_upper.tolist(), strict=True):
            yield ListedRow(columns[first:end], coefficients[first:end], lower, upper)

    def row_of_entries(self) -> Ints:
        return np.repeat(np.arange(len(self.row_upper)), np.diff(self.first_entry))

    def row_sums(self, by_entry: Floats) -> Floats:
        return np.bincount(self.row_of_entries(), by_entry, len(self.row_upper))

    def activity(self, values: Floats) -> Floats:
        """Ax."""
        return self.row_sums(self.value * values[self.column])


@dataclass(frozen=True)
class CostScale:
    """A MILP solver gets the costs multiplied by `factor`, a power of 2, and its bounds are lowered by `margin`.

    It prunes with an absolute tolerance, which is a relative one of at most that size once no cost is below 1.
    Where costs lie too far apart to bring them all there, the margin gives the tolerance back.
    """

    factor: float = 1.0
    margin: float = 0.0

    def true_bound(self, scaled_bound: float) -> float:
        return scaled_bound / self.factor - self.margin


def cost_scale(matrix: Matrix) -> CostScale:
    costs = np.abs(matrix.cost[matrix.cost != 0])
    if not len(costs) or (costs.min() >= 1 and costs.max() <= MAX_SCALED_COST):
        return CostScale()
    wanted = max(1, TARGET_LEAST_COST / costs.min())
    allowed = MAX_SCALED_COST / costs.max()
    factor = float(2.0 ** np.floor(np.log2(min(wanted, allowed))))
    if factor * costs.min() >= 1:
        return CostScale(factor)
    return CostScale(factor, margin=PRUNING_TOLERANCE / factor)


class MatrixBuilder:
    """Columns and rows are numbered in the order of their adding. One value may stand for an array of equal ones."""

    def __init__(self) -> None:
        self.offset = 0.0
        self.column_count = 0
        self._row_count = 0
        self._columns: list[list[np.ndarray]] = []
        self._rows: list[list[np.ndarray]] = []
        self._entries: list[list[np.ndarray]] = []
        self._load_rows: list[Ints] = [np.zeros(0, np.int64)]

    @classmethod
    def extending(cls, matrix: Matrix) -> "MatrixBuilder":
        """A builder that starts with all of a matrix."""
        builder = cls()
        builder.offset = matrix.offset
        builder.add_columns(matrix.cost, integer=matrix.integer, lower=matrix.lower, upper=matrix.upper)
        builder.add_rows(len(matrix.row_upper), lower=matrix.row_lower, upper=matrix.row_upper)
        builder.add_entries(matrix.row_of_entries(), matrix.column, matrix.value)
        builder.mark_load_rows(matrix.load_rows)
        return builder

    def add_columns(self, cost: Floats, *, integer: ArrayLike, lower: ArrayLike = 0, upper: ArrayLike = 1) -> Ints:
        """Gives the new columns' numbers."""
        first = self.column_count
        self._columns.append(list(np.broadcast_arrays(cost, lower, upper, integer)))
        self.column_count += len(cost)
        return np.arange(first, self.column_count)

    def add_rows(self, count: int, *, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> Ints:
        """Gives the new rows' numbers."""
        first = self._row_count
        self._rows.append([np.broadcast_to(lower, count), np.broadcast_to(upper, count)])
        self._row_count += count
        return np.arange(first, self._row_count)

    def mark_load_rows(self, rows: Ints) -> None:
        self._load_rows.append(rows)

    def add_entries(self, rows: Ints, columns: Ints, values: ArrayLike) -> None:
        """Values for the same row and column add up."""
        self._entries.append(list(np.broadcast_arrays(rows, columns, values)))

    def build(self) -> Matrix:
        cost, lower, upper, integer = _joined(self._columns)
        row_lower, row_upper = _joined(self._rows)
        row, column, value = _joined(self._entries)
        # Numbering the cells row by row sorts the entries, and finds those that add up.
        width = max(1, self.column_count)
        cells, cell_of_entry = np.unique(row.astype(np.int64) * width + column, return_inverse=True)
        totals = np.bincount(cell_of_entry, value, len(cells))
        nonzero = totals != 0
        cells = cells[nonzero]
        return Matrix(
            offset=self.offset,
            cost=cost.astype(float),
            lower=lower.astype(float),
            upper=upper.astype(float),
            integer=integer.astype(bool),
            row_lower=row_lower.astype(float),
            row_upper=row_upper.astype(float),
            first_entry=np.searchsorted(cells, np.arange(self._row_count + 1) * width).astype(np.int32),
            column=(cells % width).astype(np.int32),
            value=totals[nonzero].astype(float),
            load_rows=np.concatenate(self._load_rows),
        )


def _joined(pieces: list[list[np.ndarray]]) -> list[np.ndarray]:
    """The first arrays of all pieces as one, then the second ones, and so on."""
    return [np.concatenate(arrays) for arrays in zip(*pieces, strict=True)]
