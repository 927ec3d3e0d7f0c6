"""Solve a Matrix with any solver that Pyomo drives. These report once, so they must end before the deadline."""

import re
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.tempfiles import TempfileManager
from pyomo.contrib.solver.common.factory import SolverFactory as NewInterfaces
from pyomo.contrib.solver.common.results import TerminationCondition

from pftbench_solvers.engines.kernels.legs import Floats
from pftbench_solvers.engines.mip.backends import PYOMO_NAMES, BackendFailed, BackendRequest
from pftbench_solvers.engines.mip.highs import matrix_in_pyomo
from pftbench_solvers.engines.mip.matrix import Matrix
from pftbench_solvers.engines.mip.outcome import Outcome

# Kept back from a solver's time limit for handing over the model and the answer: seconds, a share of the time left,
# and a multiple of the time that building the model took.
RESERVE_SECONDS = 0.3
RESERVE_SHARE = 0.03
RESERVE_BUILDS = 3
# The shortest time limit, and a limit of "none", in forms that every solver takes.
MIN_SECONDS = 0.01
MAX_SECONDS = 1e8
# Every solver takes seeds up to this.
MAX_SEED = 2_000_000_000
SOLUTION_TOLERANCE = 1e-4
# CPLEX's status codes. It has stopped at the limit of nodes or of time, with or without a solution.
CPLEX_OPTIMAL = (101, 102)
CPLEX_INFEASIBLE = (103, 119)
CPLEX_STOPPED = (105, 106, 107, 108)
# CBC prints its first relaxation to six digits, so the true value may be lower by this share.
CBC_RELAXATION_ROUNDING = 1e-5


@dataclass(frozen=True)
class _PyomoCall:
    """One solve of `model` by Pyomo's `interface`. If it `has_start`, that is in the model's variables."""

    interface: str
    model: Any
    request: BackendRequest
    seconds: float
    has_start: bool


# A driver gives what was proved, and leaves any solution in the model's variables.
Driver = Callable[[_PyomoCall], Outcome]


def solve_with_pyomo(matrix: Matrix, start: Floats | None, request: BackendRequest) -> Outcome:
    began = time.monotonic()
    # Interfaces differ in whether their bound includes the constant, so they get none.
    model = matrix_in_pyomo(replace(matrix, offset=0.0))
    columns = list(model.x.values())
    if start is not None:
        for column, value in zip(columns, start.tolist(), strict=True):
            column.set_value(value, skip_validation=True)
    seconds = _time_limit(request.deadline, building_seconds=time.monotonic() - began)
    interface = PYOMO_NAMES.get(request.backend, request.backend)
    drive = _driver_for(interface)
    TempfileManager.tempdir = request.folder
    try:
        outcome = drive(_PyomoCall(interface, model, request, seconds, has_start=start is not None))
    except MemoryError:
        raise
    except Exception as error:
        raise BackendFailed(f"{request.backend} failed: {error}") from error
    outcome = replace(outcome, bound=outcome.bound + matrix.offset)
    # A solver may leave out columns that are 0. One that stops early may hand back its relaxation.
    values = np.array([column.value or 0.0 for column in columns])
    if _is_solution(matrix, values):
        return replace(outcome, values=values)
    return outcome


def _time_limit(deadline: float, building_seconds: float) -> float:
    """The time left, less a reserve of at most half of it."""
    left = min(deadline - time.monotonic(), MAX_SECONDS)
    reserve = RESERVE_SECONDS + RESERVE_SHARE * left + RESERVE_BUILDS * building_seconds
    return max(left - reserve, left / 2, MIN_SECONDS)


def _driver_for(interface: str) -> Driver:
    if interface == "cbc":
        return _cbc
    if interface in ("cplex_direct", "cplex_persistent"):
        return _cplex
    return _new_interface if interface in NewInterfaces else _without_proof


def _is_solution(matrix: Matrix, values: Floats) -> bool:
    activity = matrix.activity(values)
    tolerance = SOLUTION_TOLERANCE * np.maximum(1, np.abs(activity))
    kept = (activity >= matrix.row_lower - tolerance) & (activity <= matrix.row_upper + tolerance)
    whole = np.abs(values - np.round(values)) <= SOLUTION_TOLERANCE
    return bool(kept.all() and whole[matrix.integer].all())


def _given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def _new_interface(call: _PyomoCall) -> Outcome:
    """Pyomo's newer interfaces share their options, and report the solver's own bound."""
    request = call.request
    solver = NewInterfaces(call.interface)
    if "warmstart_discrete_vars" in solver.config:
        solver.config.warmstart_discrete_vars = call.has_start
    own_options = {}
    if call.interface.startswith("gurobi"):
        own_options = _given(Seed=request.seed % MAX_SEED, NodeLimit=request.max_nodes)
    results = solver.solve(
        call.model,
        time_limit=call.seconds,
        threads=request.threads,
        rel_gap=request.relative_gap,
        abs_gap=request.absolute_gap,
        solver_options=own_options,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
    )
    if results.incumbent_objective is not None:
        results.solution_loader.load_vars()
    end = results.termination_condition
    # Every column is bounded, so the program cannot be unbounded.
    if end in (TerminationCondition.provenInfeasible, TerminationCondition.infeasibleOrUnbounded):
        return Outcome(finished=True, infeasible=True)
    optimal = end == TerminationCondition.convergenceCriteriaSatisfied
    stopped = end in (TerminationCondition.maxTimeLimit, TerminationCondition.iterationLimit)
    if (optimal or stopped) and results.objective_bound is not None:
        return Outcome(bound=results.objective_bound, finished=optimal)
    return Outcome(finished=optimal)


def _cplex(call: _PyomoCall) -> Outcome:
    request = call.request
    solver = pyo.SolverFactory("cplex_direct")
    options = _given(
        timelimit=call.seconds,
        threads=request.threads,
        randomseed=request.seed % MAX_SEED,
        mip_tolerances_mipgap=request.relative_gap,
        mip_tolerances_absmipgap=request.absolute_gap,
        mip_limits_nodes=request.max_nodes,
    )
    solver.solve(call.model, options=options, warmstart=call.has_start, load_solutions=False, save_results=False)
    # Pyomo calls a stop at the node limit an error, and gives no bound without a solution.
    solution = solver._solver_model.solution
    status = solution.get_status()
    if solution.is_primal_feasible():
        solver.load_vars()
    if status in CPLEX_INFEASIBLE:
        return Outcome(finished=True, infeasible=True)
    if status in CPLEX_OPTIMAL or status in CPLEX_STOPPED:
        return Outcome(bound=solution.MIP.get_best_objective(), finished=status in CPLEX_OPTIMAL)
    return Outcome()


def _cbc(call: _PyomoCall) -> Outcome:
    request = call.request
    options = _given(
        sec=call.seconds,
        timeMode="elapsed",
        threads=request.threads if request.threads > 1 else None,
        randomCbcSeed=request.seed % MAX_SEED + 1,  # 0 means the time of day.
        ratioGap=request.relative_gap,
        allowableGap=request.absolute_gap,
        increment=request.absolute_gap,
        maxNodes=request.max_nodes,
    )
    with TempfileManager.new_context() as files:
        log = files.create_tempfile(suffix=".log")
        began = time.monotonic()
        results = pyo.SolverFactory(call.interface).solve(
            call.model, options=options, warmstart=call.has_start, load_solutions=False, logfile=log
        )
        in_time = time.monotonic() - began < call.seconds / 2
        outcome = read_cbc_log(Path(log).read_text(errors="replace"), in_time)
    _load(call.model, results)
    return outcome


def read_cbc_log(log: str, in_time: bool) -> Outcome:
    """What CBC proved. Pyomo's reading rounds bounds up, and takes a stop without a solution for infeasibility.

    Near its time limit CBC can call an unfinished search optimal or infeasible. So unless it ended `in_time`, well
    before that limit, only its first relaxation counts.
    """
    if not in_time:
        relaxation = re.search(r"^Continuous objective value is (?P<value>\S+)", log, re.MULTILINE)
        if relaxation is None:
            return Outcome()
        return Outcome(bound=float(relaxation["value"]) * (1 - CBC_RELAXATION_ROUNDING))
    if re.search(r"^(Result - .*infeasible|Problem is infeasible|Pre-processing says infeasible)", log, re.MULTILINE):
        return Outcome(finished=True, infeasible=True)
    finished = "Result - Optimal solution found" in log
    gap_is_closed = finished and "(within gap tolerance)" not in log
    label = "Objective value" if gap_is_closed else "Lower bound"
    printed = re.search(rf"^{label}: +(?P<value>-?\d+\.(?P<decimals>\d+))", log, re.MULTILINE)
    if printed is None:
        return Outcome(finished=finished)
    max_rounding = 0.5 * 10.0 ** -len(printed["decimals"])
    return Outcome(bound=float(printed["value"]) - max_rounding, finished=finished)


def _without_proof(call: _PyomoCall) -> Outcome:
    """Other old interfaces have no common option for the gap, and may give a solution's cost as the bound."""
    solver = pyo.SolverFactory(call.interface)
    start_option = {"warmstart": True} if call.has_start and solver.warm_start_capable() else {}
    results = solver.solve(call.model, timelimit=max(1, int(call.seconds)), load_solutions=False, **start_option)
    _load(call.model, results)
    return Outcome(finished=pyo.check_optimal_termination(results))


def _load(model: Any, results: Any) -> None:
    if len(results.solution) and len(results.solution[0].variable):
        results.solver.status = pyo.SolverStatus.ok  # Pyomo would refuse, or warn of, the answer of an early stop.
        for column in model.x.values():
            column.set_value(None)
        model.solutions.load_from(results)
