"""Take no MILP solver at its word: check each solution against the true limits, and confirm "infeasible"."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from pftbench_solvers.engines.kernels.legs import Floats, Ints
from pftbench_solvers.engines.mip.highs import Outcome, Watcher
from pftbench_solvers.engines.mip.load_rows import BASE, ROW_NOISE, digit_rows, row_size, safe_limit
from pftbench_solvers.engines.mip.matrix import Matrix, MatrixBuilder

Solve = Callable[[Matrix, Floats | None, Watcher], Outcome]


class SolveWithOrWithoutPresolve(Protocol):
    def __call__(self, matrix: Matrix, start: Floats | None, watcher: Watcher, presolve: bool) -> Outcome: ...


def solve_verified(
    solve: SolveWithOrWithoutPresolve, matrix: Matrix, start: Floats | None, watcher: Watcher
) -> Outcome:
    """As `solve_within_limits`. Presolve has called feasible models infeasible, so that claim is tried without it."""

    def confirmed(matrix: Matrix, start: Floats | None, watcher: Watcher) -> Outcome:
        outcome = solve(matrix, start, watcher, presolve=True)
        if outcome.infeasible:
            return solve(matrix, start, watcher, presolve=False)
        return outcome

    return solve_within_limits(confirmed, matrix, start, watcher)


def solve_within_limits(solve: Solve, matrix: Matrix, start: Floats | None, watcher: Watcher) -> Outcome:
    """Only solutions that keep the true limits are passed on. If the optimum does not, its rows are made exact.

    Every round solves a relaxation of the true program, so each round's bound and "infeasible" hold for that.
    """
    program = _SafeProgram(matrix)
    best: Floats | None = None
    broken: set[int] = set()
    bound = -math.inf

    def accept(values: Floats) -> bool:
        nonlocal best
        values = values[: len(matrix.cost)]
        rows = program.rows_broken_by(values)
        broken.update(rows)
        if not rows:
            best = values
        return not rows

    def on_solution(values: Floats) -> None:
        if accept(values):
            watcher.on_solution(values[: len(matrix.cost)])

    while True:
        first = start if best is None else best
        outcome = solve(program.matrix, program.with_carries(first), replace(watcher, on_solution=on_solution))
        bound = max(bound, outcome.bound)
        if outcome.values is None or accept(outcome.values):
            return Outcome(best, bound, outcome.finished, infeasible=outcome.infeasible and best is None)
        if not outcome.finished or watcher.should_stop() or not program.make_exact(broken):
            return Outcome(best, bound, finished=False, infeasible=False)


@dataclass(frozen=True)
class _Carry:
    """A column that takes what one digit's row has too much."""

    row: int
    column: int


class _SafeProgram:
    """`matrix` is the true one with safe limits, and then with digits and carries for the rows made exact."""

    def __init__(self, true: Matrix) -> None:
        self._true = true
        self._exact: set[int] = set()
        self._carries: list[_Carry] = []
        self._noise = np.zeros(len(true.row_upper))
        row_upper = true.row_upper.copy()
        for row in _rows_that_can_break(true).tolist():
            _, loads = true.row(row)
            row_upper[row] = safe_limit(loads, true.row_upper[row]).value
            self._noise[row] = ROW_NOISE * row_size(loads, true.row_upper[row])
        self.matrix = replace(true, row_upper=row_upper)

    def rows_broken_by(self, values: Floats) -> list[int]:
        rows = self._true.load_rows
        excess = self._true.activity(np.rint(values)) - self._true.row_upper
        return rows[excess[rows] > self._noise[rows]].tolist()

    def make_exact(self, rows: set[int]) -> bool:
        """False if they all are already."""
        builder = MatrixBuilder.extending(self.matrix)
        new_rows = sorted(rows - self._exact)
        for row in new_rows:
            self._add_digits(builder, row)
        self._exact.update(new_rows)
        self.matrix = builder.build()
        return bool(new_rows)

    def with_carries(self, values: Floats | None) -> Floats | None:
        if values is None or not self._carries:
            return values
        whole = np.zeros(len(self.matrix.cost))
        whole[: len(values)] = np.where(self._true.integer, np.rint(values), values)
        for carry in self._carries:
            columns, digits = self.matrix.row(carry.row)
            excess = digits @ whole[columns] - self.matrix.row_upper[carry.row]
            whole[carry.column] = math.ceil(excess / BASE)
        return whole

    def _add_digits(self, builder: MatrixBuilder, row: int) -> None:
        columns, loads = self._true.row(row)
        digits = digit_rows(loads, self._true.row_upper[row])
        rows = builder.rows(len(digits), upper=[limit for _, limit in digits])
        for k, (load_digits, _) in enumerate(digits):
            builder.add(rows[k : k + 1], columns, load_digits)
        # A digit is below BASE, so no carry is above the sum of the columns.
        carries = builder.columns(np.zeros(len(digits) - 1), True, upper=self._true.upper[columns].sum())
        builder.add(rows[:-1], carries, -BASE)
        builder.add(rows[1:], carries, 1)
        self._carries += map(_Carry, rows.tolist(), carries.tolist())


def _rows_that_can_break(matrix: Matrix) -> Ints:
    loading = matrix.value > 0
    most = np.zeros(len(matrix.value))
    most[loading] = matrix.value[loading] * matrix.upper[matrix.column[loading]]
    rows = matrix.load_rows
    return rows[matrix.row_sums(most)[rows] > matrix.row_upper[rows]]
