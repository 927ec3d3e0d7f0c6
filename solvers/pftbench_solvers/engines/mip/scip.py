"""Solve a Matrix with SCIP at its default settings, reporting each plan and bound as it is found.

Pyomo's own interface would turn the objective into a row, and report nothing before the end.
"""

import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_EVENTTYPE

from pftbench_solvers.engines.kernels.legs import Floats
from pftbench_solvers.engines.mip.backends import MIN_SECONDS, BackendRequest
from pftbench_solvers.engines.mip.matrix import Matrix
from pftbench_solvers.engines.mip.outcome import Outcome, Watcher

EVENTS = [SCIP_EVENTTYPE.BESTSOLFOUND, SCIP_EVENTTYPE.DUALBOUNDIMPROVED, SCIP_EVENTTYPE.NODESOLVED]
OPTIMAL = ("optimal", "gaplimit")
INFEASIBLE = ("infeasible", "inforunbd")  # Every column is bounded.
NO_NODE_LIMIT = -1
MAX_LP_THREADS = 64


def solve_with_scip(matrix: Matrix, start: Floats | None, request: BackendRequest, watcher: Watcher) -> Outcome:
    scip, columns = scip_model(matrix)
    if not request.presolve:
        scip.setPresolve(pyscipopt.SCIP_PARAMSETTING.OFF)
    if start is not None:
        add_start(scip, columns, start)

    def bound() -> float:
        value = scip.getDualbound()
        return -math.inf if scip.isInfinity(abs(value)) else value

    def on_event(kind: int) -> None:
        if kind == SCIP_EVENTTYPE.BESTSOLFOUND:
            watcher.on_solution(best_values(scip, columns))
        else:
            watcher.on_bound(bound())
        if watcher.should_stop() and scip.getStage() == pyscipopt.SCIP_STAGE.SOLVING:
            scip.interruptSolve()

    scip.setParams(
        {
            "limits/time": min(max(request.deadline - time.monotonic(), MIN_SECONDS), scip.infinity()),
            # SCIP divides the gap by the bound, and we by the cost.
            "limits/gap": request.relative_gap / (1 - request.relative_gap),
            "limits/absgap": request.absolute_gap,
            "limits/totalnodes": request.max_nodes or NO_NODE_LIMIT,
            "lp/threads": min(request.threads, MAX_LP_THREADS),
            "randomization/randomseedshift": request.seed,
            "misc/catchctrlc": False,
        }
    )
    optimize(scip, on_event, EVENTS)
    status = scip.getStatus()
    infeasible = status in INFEASIBLE
    return Outcome(
        values=best_values(scip, columns) if scip.getNSols() else None,
        bound=bound(),
        finished=infeasible or status in OPTIMAL,
        infeasible=infeasible,
    )


def optimize(scip: Any, on_event: Callable[[int], None], events: list[int]) -> None:
    """Solve, and tell `on_event` the kind of each of these events."""
    solving = True

    def handle(_: Any, event: Any) -> None:
        # SCIP also raises events when an interrupted model is freed, perhaps during another task.
        if solving:
            on_event(event.getType())

    scip.attachEventHandlerCallback(handle, events)
    try:
        scip.optimizeNogil()  # The worker's other thread must go on listening to its parent.
    finally:
        solving = False


def best_values(scip: Any, columns: list[Any]) -> Floats:
    best = scip.getBestSol()
    return np.array([scip.getSolVal(best, column) for column in columns])


def add_start(scip: Any, columns: list[Any], start: Floats) -> None:
    solution = scip.createSol()
    for column, value in zip(columns, start.tolist(), strict=True):
        scip.setSolVal(solution, column, value)
    scip.addSol(solution)


def scip_model(matrix: Matrix, removable_rows: bool = False) -> tuple[Any, list[Any]]:
    """The model, and its variable for each column.

    With `removable_rows`, SCIP may take a row of the form … ≤ 0 out of its LP while it is slack. It still enforces it.
    """
    scip = pyscipopt.Model()
    scip.hideOutput()
    columns = []
    for cost, lower, upper, integer in zip(
        matrix.cost.tolist(), matrix.lower.tolist(), matrix.upper.tolist(), matrix.integer.tolist(), strict=True
    ):
        columns.append(scip.addVar(vtype=_variable_type(integer, upper), lb=lower, ub=upper, obj=cost))
    scip.addObjoffset(matrix.offset)
    terms = [pyscipopt.scip.Term(column) for column in columns]
    for row in matrix.listed_rows():
        entries = zip(row.columns, row.coefficients, strict=True)
        expression = pyscipopt.Expr({terms[column]: coefficient for column, coefficient in entries})
        lower = row.lower if row.lower > -math.inf else None
        is_at_most_zero = row.upper == 0 and row.lower < 0
        constraint = pyscipopt.ExprCons(expression, lhs=lower, rhs=row.upper)
        scip.addCons(constraint, removable=removable_rows and is_at_most_zero)
    return scip, columns


def _variable_type(integer: bool, upper: float) -> str:
    if not integer:
        return "CONTINUOUS"
    return "BINARY" if upper <= 1 else "INTEGER"
