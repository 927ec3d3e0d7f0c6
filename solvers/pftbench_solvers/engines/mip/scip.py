"""Solve a Matrix with SCIP at its default settings, reporting each plan and bound as it is found.

Pyomo's own interface would turn the objective into a row, and report nothing before the end.
"""

import math
import time
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_EVENTTYPE

from pftbench_solvers.engines.kernels.legs import Floats
from pftbench_solvers.engines.mip.backends import Request
from pftbench_solvers.engines.mip.highs import Outcome, Watcher
from pftbench_solvers.engines.mip.matrix import Matrix

EVENTS = [SCIP_EVENTTYPE.BESTSOLFOUND, SCIP_EVENTTYPE.DUALBOUNDIMPROVED, SCIP_EVENTTYPE.NODESOLVED]
OPTIMAL = ("optimal", "gaplimit")
INFEASIBLE = ("infeasible", "inforunbd")  # Every column is bounded.


def solve_with_scip(matrix: Matrix, start: Floats | None, request: Request, watcher: Watcher) -> Outcome:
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
            "limits/time": min(max(request.deadline - time.monotonic(), 1e-3), scip.infinity()),
            # SCIP divides the gap by the bound, and we by the cost.
            "limits/gap": request.relative_gap / (1 - request.relative_gap),
            "limits/absgap": request.absolute_gap,
            "limits/totalnodes": request.nodes or -1,
            "lp/threads": min(request.threads, 64),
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
    """SCIP also raises events when an interrupted model is freed, perhaps during another task: those are dropped."""
    solving = True
    scip.attachEventHandlerCallback(lambda _, event: on_event(event.getType()) if solving else None, events)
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


def scip_model(m: Matrix, removable_rows: bool = False) -> tuple[Any, list[Any]]:
    """With `removable_rows`, SCIP may take an inequality out of its LP while it is slack. It still enforces it."""
    scip = pyscipopt.Model()
    scip.hideOutput()
    columns = [
        scip.addVar(vtype=("B" if upper <= 1 else "I") if integer else "C", lb=lower, ub=upper, obj=cost)
        for cost, lower, upper, integer in zip(
            m.cost.tolist(), m.lower.tolist(), m.upper.tolist(), m.integer.tolist(), strict=True
        )
    ]
    scip.addObjoffset(m.offset)
    terms = [pyscipopt.scip.Term(column) for column in columns]
    column, value = m.column.tolist(), m.value.tolist()
    for (first, end), low, high in zip(
        pairwise(m.first_entry.tolist()), m.row_lower.tolist(), m.row_upper.tolist(), strict=True
    ):
        row = pyscipopt.Expr({terms[column[k]]: value[k] for k in range(first, end)})
        constraint = pyscipopt.ExprCons(row, lhs=low if low > -math.inf else None, rhs=high)
        scip.addCons(constraint, removable=removable_rows and low < high == 0)
    return scip, columns
