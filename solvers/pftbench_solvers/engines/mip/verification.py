"""Take no MILP solver at its word: check each solution against the true limits, and confirm "infeasible"."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Protocol

from pftbench_solvers.engines.kernels.legs import Floats
from pftbench_solvers.engines.mip.matrix import Matrix
from pftbench_solvers.engines.mip.outcome import Outcome, Watcher
from pftbench_solvers.engines.mip.safe_program import SafeProgram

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
    program = SafeProgram(matrix)
    best: Floats | None = None
    broken_rows: set[int] = set()
    bound = -math.inf

    def without_carries(values: Floats) -> Floats:
        return values[: len(matrix.cost)]

    def accept(values: Floats) -> bool:
        """Keep a solution as the best, or else note the rows that it breaks."""
        nonlocal best
        rows = program.rows_broken_by(without_carries(values))
        if rows:
            broken_rows.update(rows)
            return False
        best = without_carries(values)
        return True

    def on_solution(values: Floats) -> None:
        if accept(values):
            watcher.on_solution(without_carries(values))

    checking_watcher = replace(watcher, on_solution=on_solution)
    while True:
        incumbent = start if best is None else best
        outcome = solve(program.matrix, program.with_carries(incumbent), checking_watcher)
        bound = max(bound, outcome.bound)
        if outcome.values is None or accept(outcome.values):
            return Outcome(best, bound, finished=outcome.finished, infeasible=outcome.infeasible and best is None)
        if not outcome.finished or watcher.should_stop():
            return Outcome(best, bound, finished=False)
        if not program.make_exact(broken_rows):
            # Only the margin left for floating point admits this solution, and another round would find it again.
            return Outcome(best, bound, finished=False)
