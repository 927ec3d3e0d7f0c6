"""Solve a Matrix with HiGHS, handed over through Pyomo or directly."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import highspy
import numpy as np

from pftbench_solvers.engines.kernels.legs import Floats
from pftbench_solvers.engines.mip.matrix import Matrix, objective_scale

# HiGHS's default gap of 1e-4 is no proof.
EXACT = {"mip_rel_gap": 2e-7, "mip_abs_gap": 1e-7}


@dataclass(frozen=True)
class Outcome:
    values: Floats | None
    bound: float
    finished: bool
    infeasible: bool


@dataclass(frozen=True)
class Watcher:
    """Told of progress from inside HiGHS, which swallows exceptions raised there."""

    on_solution: Callable[[Floats], None] = lambda values: None
    on_bound: Callable[[float], None] = lambda bound: None
    should_stop: Callable[[], bool] = lambda: False


def presolve_option(presolve: bool) -> dict[str, str]:
    return {} if presolve else {"presolve": "off"}


def solve_matrix(
    matrix: Matrix, start: Floats | None, options: Mapping[str, Any], watcher: Watcher, through_pyomo: bool
) -> Outcome:
    scale, error = objective_scale(matrix)
    matrix = replace(matrix, cost=matrix.cost * scale, offset=matrix.offset * scale)
    highs, order, run = (_through_pyomo if through_pyomo else _directly)(matrix)
    for name, value in {**EXACT, **options}.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS refuses the option {name}={value}")
    if start is not None:
        # A whole solution: HiGHS would complete a partial one with a restricted solve, bound and all.
        solution = highspy.HighsSolution()
        solution.col_value = np.clip(start, matrix.lower, matrix.upper)[np.argsort(order)]
        highs.setSolution(solution)

    def on_interrupt(event: Any) -> None:
        watcher.on_bound(event.data_out.mip_dual_bound / scale - error)
        event.interrupt(watcher.should_stop())

    highs.cbMipImprovingSolution += lambda event: watcher.on_solution(np.array(event.data_out.mip_solution)[order])
    highs.cbMipInterrupt += on_interrupt
    run()

    status, info, kinds = highs.getModelStatus(), highs.getInfo(), highspy.HighsModelStatus
    infeasible = status in (kinds.kInfeasible, kinds.kUnboundedOrInfeasible)
    stopped = status in (kinds.kTimeLimit, kinds.kInterrupt, kinds.kSolutionLimit)
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    return Outcome(
        values=np.array(highs.getSolution().col_value)[order] if found else None,
        bound=info.mip_dual_bound / scale - error if stopped or status == kinds.kOptimal else -math.inf,
        finished=infeasible or status == kinds.kOptimal,
        infeasible=infeasible,
    )


Handover = tuple[Any, np.ndarray, Callable[[], object]]


def _directly(m: Matrix) -> Handover:
    highs: Any = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    sizes = len(m.cost), len(m.row_lower), len(m.value)
    bounds = m.lower, m.upper, m.row_lower, m.row_upper
    entries = m.first_entry[:-1], m.column, m.value
    by_rows, minimise = int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize)
    highs.passModel(*sizes, by_rows, minimise, m.offset, m.cost, *bounds, *entries, m.integer.astype(np.int32))
    return highs, np.arange(len(m.cost)), highs.run


def matrix_in_pyomo(m: Matrix) -> Any:
    """A Pyomo model whose variable `x` has the columns in order."""
    import pyomo.environ as pyo
    from pyomo.core.expr import LinearExpression, MonomialTermExpression

    model = pyo.ConcreteModel()
    lower, upper, integer = m.lower.tolist(), m.upper.tolist(), m.integer.tolist()
    model.x = pyo.Var(
        range(len(lower)),
        domain=lambda _, k: pyo.Integers if integer[k] else pyo.Reals,
        bounds=lambda _, k: (lower[k], upper[k]),
    )
    x = list(model.x.values())

    def linear(columns: list[int], values: list[float]) -> Any:
        return LinearExpression([MonomialTermExpression((v, x[k])) for k, v in zip(columns, values, strict=True)])

    model.cost = pyo.Objective(expr=linear(list(range(len(x))), m.cost.tolist()) + m.offset)
    model.rows = pyo.ConstraintList()
    column, value = m.column.tolist(), m.value.tolist()
    for (first, end), low, high in zip(
        pairwise(m.first_entry.tolist()), m.row_lower.tolist(), m.row_upper.tolist(), strict=True
    ):
        if first < end:
            model.rows.add((low if low > -math.inf else None, linear(column[first:end], value[first:end]), high))
        elif not low <= 0 <= high:
            model.rows.add(x[0] <= lower[0] - 1)  # Pyomo takes no row without terms, and this one cannot hold.
    return model


def _through_pyomo(m: Matrix) -> Handover:
    from pyomo.contrib.solver.solvers.highs import Highs

    model, solver = matrix_in_pyomo(m), Highs()
    solver.set_instance(model)
    for update in solver.config.auto_updates:
        solver.config.auto_updates[update] = False
    # Pyomo has no public way to reach HiGHS's callbacks or its order of columns.
    order = np.array([solver._pyomo_var_to_solver_var_map[id(variable)] for variable in model.x.values()])

    def run() -> object:
        return solver.solve(model, load_solutions=False, raise_exception_on_nonoptimal_result=False)

    return solver._solver_model, order, run
