"""Solve a Matrix with any solver that Pyomo drives. These report once, so they must end before the deadline."""

import math
import re
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.tempfiles import TempfileManager
from pyomo.contrib.solver.common.factory import SolverFactory as NewInterfaces
from pyomo.contrib.solver.common.results import TerminationCondition

from pftbench_solvers.engines.kernels.legs import Floats
from pftbench_solvers.engines.mip.backends import PYOMO_NAMES, BackendFailed, Request
from pftbench_solvers.engines.mip.highs import Outcome, matrix_in_pyomo
from pftbench_solvers.engines.mip.matrix import Matrix

# Kept back from a solver's time limit for handing over the model and the answer: seconds, a share of the time left,
# and a multiple of the time that building the model took.
RESERVE_SECONDS, RESERVE_SHARE, RESERVE_BUILDS = 0.3, 0.03, 3
# A limit of "none", in a form that every solver takes.
MAX_SECONDS = 1e8
SOLUTION_TOLERANCE = 1e-4
CPLEX_OPTIMAL, CPLEX_INFEASIBLE, CPLEX_STOPPED = (101, 102), (103, 119), (105, 106, 107, 108)


def solve_with_pyomo(matrix: Matrix, start: Floats | None, request: Request) -> Outcome:
    began = time.monotonic()
    # Interfaces differ in whether their bound includes the constant, so they get none.
    model = matrix_in_pyomo(replace(matrix, offset=0.0))
    columns = list(model.x.values())
    if start is not None:
        for column, value in zip(columns, start.tolist(), strict=True):
            column.set_value(value, skip_validation=True)
    left = min(request.deadline - time.monotonic(), MAX_SECONDS)
    reserve = RESERVE_SECONDS + RESERVE_SHARE * left + RESERVE_BUILDS * (time.monotonic() - began)
    seconds = max(left - reserve, left / 2, 0.01)
    name = PYOMO_NAMES.get(request.backend, request.backend)
    drive = DRIVERS.get(name, _new_interface if name in NewInterfaces else _without_proof)
    TempfileManager.tempdir = request.folder
    try:
        outcome = drive(name, model, request, seconds, start is not None)
    except MemoryError:
        raise
    except Exception as error:
        raise BackendFailed(f"{request.backend} failed: {error}") from error
    # A solver may leave out columns that are 0. One that stops early may hand back its relaxation.
    values = np.array([column.value or 0.0 for column in columns])
    return replace(outcome, values=values if _solves(matrix, values) else None, bound=outcome.bound + matrix.offset)


def _solves(m: Matrix, values: Floats) -> bool:
    load = m.activity(values)
    slack = SOLUTION_TOLERANCE * np.maximum(1, np.abs(load))
    whole = np.abs(values - np.round(values))[m.integer] <= SOLUTION_TOLERANCE
    return bool(whole.all() and (load >= m.row_lower - slack).all() and (load <= m.row_upper + slack).all())


def _given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def _new_interface(name: str, model: Any, request: Request, seconds: float, warm: bool) -> Outcome:
    """Pyomo's newer interfaces share their options, and report the solver's own bound."""
    solver = NewInterfaces(name)
    if "warmstart_discrete_vars" in solver.config:
        solver.config.warmstart_discrete_vars = warm
    gurobi = _given(Seed=request.seed % 2_000_000_000, NodeLimit=request.nodes)
    results = solver.solve(
        model,
        time_limit=seconds,
        threads=request.threads,
        rel_gap=request.relative_gap,
        abs_gap=request.absolute_gap,
        solver_options=gurobi if name.startswith("gurobi") else {},
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
    )
    if results.incumbent_objective is not None:
        results.solution_loader.load_vars()
    end, ends = results.termination_condition, TerminationCondition
    infeasible = end in (ends.provenInfeasible, ends.infeasibleOrUnbounded)  # Every column is bounded.
    optimal = end == ends.convergenceCriteriaSatisfied
    proved = (optimal or end in (ends.maxTimeLimit, ends.iterationLimit)) and results.objective_bound is not None
    return Outcome(None, results.objective_bound if proved else -math.inf, optimal or infeasible, infeasible)


def _cplex(name: str, model: Any, request: Request, seconds: float, warm: bool) -> Outcome:
    solver = pyo.SolverFactory("cplex_direct")
    options = _given(
        timelimit=seconds,
        threads=request.threads,
        randomseed=request.seed % 2_000_000_000,
        mip_tolerances_mipgap=request.relative_gap,
        mip_tolerances_absmipgap=request.absolute_gap,
        mip_limits_nodes=request.nodes,
    )
    solver.solve(model, options=options, warmstart=warm, load_solutions=False, save_results=False)
    # Pyomo calls a stop at the node limit an error, and gives no bound without a solution.
    solution = solver._solver_model.solution
    status = solution.get_status()
    if solution.is_primal_feasible():
        solver.load_vars()
    bound = solution.MIP.get_best_objective() if status in CPLEX_OPTIMAL + CPLEX_STOPPED else -math.inf
    return Outcome(None, bound, status in CPLEX_OPTIMAL + CPLEX_INFEASIBLE, status in CPLEX_INFEASIBLE)


def _cbc(name: str, model: Any, request: Request, seconds: float, warm: bool) -> Outcome:
    options = _given(
        sec=seconds,
        timeMode="elapsed",
        threads=request.threads if request.threads > 1 else None,
        randomCbcSeed=request.seed % 2_000_000_000 + 1,  # 0 means the time of day.
        ratioGap=request.relative_gap,
        allowableGap=request.absolute_gap,
        increment=request.absolute_gap,
        maxNodes=request.nodes,
    )
    with TempfileManager.new_context() as files:
        log, began = files.create_tempfile(suffix=".log"), time.monotonic()
        results = pyo.SolverFactory(name).solve(
            model, options=options, warmstart=warm, load_solutions=False, logfile=log
        )
        outcome = read_cbc_log(Path(log).read_text(errors="replace"), in_time=time.monotonic() - began < seconds / 2)
    _load(model, results)
    return outcome


def read_cbc_log(log: str, in_time: bool) -> Outcome:
    """What CBC proved. Pyomo's reading rounds bounds up, and takes a stop without a solution for infeasibility.

    Near its time limit CBC can call an unfinished search optimal or infeasible. So unless it ended `in_time`, well
    before that limit, only its first relaxation counts, which it prints to six digits.
    """
    if not in_time:
        relaxed = re.search(r"^Continuous objective value is (\S+)", log, re.MULTILINE)
        return Outcome(None, float(relaxed[1]) * (1 - 1e-5) if relaxed else -math.inf, False, infeasible=False)
    if re.search(r"^(Result - .*infeasible|Problem is infeasible|Pre-processing says infeasible)", log, re.MULTILINE):
        return Outcome(None, -math.inf, True, infeasible=True)
    finished = "Result - Optimal solution found" in log
    exact = finished and "(within gap tolerance)" not in log
    printed = re.search(rf"^{'Objective value' if exact else 'Lower bound'}: +(-?\d+\.(\d+))", log, re.MULTILINE)
    bound = float(printed[1]) - 0.5 * 10.0 ** -len(printed[2]) if printed else -math.inf
    return Outcome(None, bound, finished, infeasible=False)


def _without_proof(name: str, model: Any, request: Request, seconds: float, warm: bool) -> Outcome:
    """Other old interfaces have no common option for the gap, and may give a solution's cost as the bound."""
    solver = pyo.SolverFactory(name)
    start = {"warmstart": True} if warm and solver.warm_start_capable() else {}
    results = solver.solve(model, timelimit=max(1, int(seconds)), load_solutions=False, **start)
    _load(model, results)
    return Outcome(None, -math.inf, pyo.check_optimal_termination(results), infeasible=False)


def _load(model: Any, results: Any) -> None:
    if len(results.solution) and len(results.solution[0].variable):
        results.solver.status = pyo.SolverStatus.ok  # Pyomo would refuse, or warn of, the answer of an early stop.
        for column in model.x.values():
            column.set_value(None)
        model.solutions.load_from(results)


DRIVERS: dict[str, Callable[[str, Any, Request, float, bool], Outcome]] = {
    "cbc": _cbc,
    "cplex_direct": _cplex,
    "cplex_persistent": _cplex,
}
