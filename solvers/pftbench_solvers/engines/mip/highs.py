"""Solve a Matrix with HiGHS, handed over through Pyomo or directly."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import highspy
import numpy as np

from pftbench_solvers.engines.kernels.legs import Floats, Ints
from pftbench_solvers.engines.mip.matrix import CostScale, Matrix, cost_scale
from pftbench_solvers.engines.mip.outcome import Outcome, Watcher

# HiGHS's default gap of 1e-4 is no proof.
EXACT = {"mip_rel_gap": 2e-7, "mip_abs_gap": 1e-7}

_Status = highspy.HighsModelStatus
INFEASIBLE = (_Status.kInfeasible, _Status.kUnboundedOrInfeasible)
STOPPED = (_Status.kTimeLimit, _Status.kInterrupt, _Status.kSolutionLimit)


@dataclass(frozen=True)
class _LoadedHighs:
    """HiGHS with a model in it. It knows the matrix's column k as `column_of[k]`."""

    highs: Any
    column_of: Ints
    run: Callable[[], object]


def presolve_option(presolve: bool) -> dict[str, str]:
    return {} if presolve else {"presolve": "off"}


def solve_matrix(
    matrix: Matrix, start: Floats | None, options: Mapping[str, Any], watcher: Watcher, through_pyomo: bool
) -> Outcome:
    scale = cost_scale(matrix)
    scaled = replace(matrix, cost=matrix.cost * scale.factor, offset=matrix.offset * scale.factor)
    loaded = _load_through_pyomo(scaled) if through_pyomo else _load_directly(scaled)
    highs = loaded.highs
    for name, value in {**EXACT, **options}.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS refuses the option {name}={value}")
    if start is not None:
        # A whole solution: HiGHS would complete a partial one with a restricted solve, bound and all.
        solution = highspy.HighsSolution()
        solution.col_value = np.clip(start, matrix.lower, matrix.upper)[np.argsort(loaded.column_of)]
        highs.setSolution(solution)

    def on_solution(event: Any) -> None:
        watcher.on_solution(np.array(event.data_out.mip_solution)[loaded.column_of])

    def on_interrupt(event: Any) -> None:
        watcher.on_bound(scale.true_bound(event.data_out.mip_dual_bound))
        event.interrupt(watcher.should_stop())

    highs.cbMipImprovingSolution += on_solution
    highs.cbMipInterrupt += on_interrupt
    loaded.run()
    return _outcome(loaded, scale)


def _outcome(loaded: _LoadedHighs, scale: CostScale) -> Outcome:
    status = loaded.highs.getModelStatus()
    info = loaded.highs.getInfo()
    optimal = status == _Status.kOptimal
    infeasible = status in INFEASIBLE
    values = None
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        values = np.array(loaded.highs.getSolution().col_value)[loaded.column_of]
    bound = -math.inf
    if optimal or status in STOPPED:
        bound = scale.true_bound(info.mip_dual_bound)
    return Outcome(values, bound, finished=optimal or infeasible, infeasible=infeasible)


def _load_directly(matrix: Matrix) -> _LoadedHighs:
    highs: Any = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.passModel(
        len(matrix.cost),
        len(matrix.row_lower),
        len(matrix.value),
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        matrix.offset,
        matrix.cost,
        matrix.lower,
        matrix.upper,
        matrix.row_lower,
        matrix.row_upper,
        matrix.first_entry[:-1],
        matrix.column,
        matrix.value,
        matrix.integer.astype(np.int32),
    )
    return _LoadedHighs(highs, np.arange(len(matrix.cost)), highs.run)


def matrix_in_pyomo(matrix: Matrix) -> Any:
    """A Pyomo model without names, whose variable `x` has the columns in order."""
    import pyomo.environ as pyo
    from pyomo.core.expr import LinearExpression, MonomialTermExpression

    lower = matrix.lower.tolist()
    upper = matrix.upper.tolist()
    integer = matrix.integer.tolist()
    model = pyo.ConcreteModel()
    model.x = pyo.Var(
        range(len(lower)),
        domain=lambda _, column: pyo.Integers if integer[column] else pyo.Reals,
        bounds=lambda _, column: (lower[column], upper[column]),
    )
    x = list(model.x.values())

    def linear(columns: list[int], coefficients: list[float]) -> Any:
        terms = zip(coefficients, columns, strict=True)
        return LinearExpression([MonomialTermExpression((coefficient, x[column])) for coefficient, column in terms])

    model.cost = pyo.Objective(expr=linear(list(range(len(x))), matrix.cost.tolist()) + matrix.offset)
    model.rows = pyo.ConstraintList()
    for row in matrix.listed_rows():
        if row.columns:
            row_lower = row.lower if row.lower > -math.inf else None
            model.rows.add((row_lower, linear(row.columns, row.coefficients), row.upper))
        elif not row.lower <= 0 <= row.upper:
            model.rows.add(x[0] <= lower[0] - 1)  # Pyomo takes no row without terms, and this one cannot hold.
    return model


def _load_through_pyomo(matrix: Matrix) -> _LoadedHighs:
    from pyomo.contrib.solver.solvers.highs import Highs

    model = matrix_in_pyomo(matrix)
    solver = Highs()
    solver.set_instance(model)
    for update in solver.config.auto_updates:
        solver.config.auto_updates[update] = False
    # Pyomo has no public way to reach HiGHS's callbacks or its order of columns.
    column_of = np.array([solver._pyomo_var_to_solver_var_map[id(variable)] for variable in model.x.values()])

    def run() -> object:
        return solver.solve(model, load_solutions=False, raise_exception_on_nonoptimal_result=False)

    return _LoadedHighs(solver._solver_model, column_of, run)
