"""A whole program, written so that a MILP solver's own tolerance does not matter. `load_rows` has the arithmetic."""

import math
from dataclasses import dataclass, replace

import numpy as np

from pftbench_solvers.engines.kernels.legs import Floats, Ints
from pftbench_solvers.engines.mip.load_rows import BASE, ROW_NOISE, digit_rows, row_size, safe_limit
from pftbench_solvers.engines.mip.matrix import Matrix, MatrixBuilder


@dataclass(frozen=True)
class Digits:
    """The rows that state one row exactly, the lowest digit first, and the column of the carry out of each.

    The last row has no carry.
    """

    rows: list[int]
    carries: list[int]


class SafeProgram:
    """`matrix` is the true one with safe limits. It admits every solution that the true one does.

    The `raised_rows` admit a little more, until they are made exact. They then have their `digits` in the matrix too.
    """

    def __init__(self, true: Matrix) -> None:
        self._true = true
        self._noise = np.zeros(len(true.row_upper))
        self.raised_rows: set[int] = set()
        self.digits: dict[int, Digits] = {}
        row_upper = true.row_upper.copy()
        for row in _rows_that_can_break(true).tolist():
            _, loads = true.row(row)
            limit = safe_limit(loads, true.row_upper[row])
            row_upper[row] = limit.value
            if not limit.is_exact:
                self.raised_rows.add(row)
            self._noise[row] = ROW_NOISE * row_size(loads, true.row_upper[row])
        self.matrix = replace(true, row_upper=row_upper)

    def rows_broken_by(self, values: Floats) -> list[int]:
        """The load rows whose true limits these values of the true columns pass."""
        rows = self._true.load_rows
        excess = self._true.activity(np.rint(values)) - self._true.row_upper
        return rows[excess[rows] > self._noise[rows]].tolist()

    def make_exact(self, rows: set[int]) -> bool:
        """Add these rows' digits. False if they all have them already."""
        new_rows = sorted(rows - self.digits.keys())
        if not new_rows:
            return False
        builder = MatrixBuilder.extending(self.matrix)
        for row in new_rows:
            self.digits[row] = self._add_digits(builder, row)
        self.matrix = builder.build()
        return True

    def with_carries(self, values: Floats | None) -> Floats | None:
        """Values of the true columns, followed by the least carries that fit them."""
        if values is None or len(values) == len(self.matrix.cost):
            return values
        extended = np.zeros(len(self.matrix.cost))
        extended[: len(values)] = np.where(self._true.integer, np.rint(values), values)
        for digits in self.digits.values():
            for row, carry in zip(digits.rows[:-1], digits.carries, strict=True):
                columns, coefficients = self.matrix.row(row)
                excess = coefficients @ extended[columns] - self.matrix.row_upper[row]
                extended[carry] = math.ceil(excess / BASE)
        return extended

    def _add_digits(self, builder: MatrixBuilder, row: int) -> Digits:
        columns, loads = self._true.row(row)
        digits = digit_rows(loads, self._true.row_upper[row])
        rows = builder.add_rows(len(digits), upper=[digit.limit for digit in digits])
        for number, digit in zip(rows, digits, strict=True):
            builder.add_entries(number, columns, digit.loads)
        # A digit is below BASE, so no carry is above the sum of the columns.
        max_carry = self._true.upper[columns].sum()
        carries = builder.add_columns(np.zeros(len(digits) - 1), integer=True, upper=max_carry)
        builder.add_entries(rows[:-1], carries, -BASE)
        builder.add_entries(rows[1:], carries, 1)
        return Digits(rows.tolist(), carries.tolist())


def _rows_that_can_break(matrix: Matrix) -> Ints:
    """The load rows that pass their limits when every column that loads them is at its upper bound."""
    loading = matrix.value > 0
    max_loads = np.zeros(len(matrix.value))
    max_loads[loading] = matrix.value[loading] * matrix.upper[matrix.column[loading]]
    rows = matrix.load_rows
    return rows[matrix.row_sums(max_loads)[rows] > matrix.row_upper[rows]]
