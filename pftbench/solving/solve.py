"""Run one solver on one instance and verify what it hands in."""

import math
import time
from collections.abc import Callable, Mapping
from typing import Any

from pftbench.common.progress import report_progress, reporting_only
from pftbench.common.stopping import stop_requests
from pftbench.errors import Declined, InputError
from pftbench.evaluation.evaluator import check_objective
from pftbench.model.fields import Objective
from pftbench.model.instance import Instance
from pftbench.model.plan import Plan
from pftbench.solving.interface import Solver, find_solver, parse_parameters
from pftbench.solving.result import PROOF_TOLERANCE, Improvement, Result, Status, relative_gap
from pftbench.solving.run import Run, Stopped

DEFAULT_TIME_LIMIT = 60.0


def solve(
    instance: Instance,
    solver: str | Solver = "hybrid",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    objective: Objective = "deterministic",
    threads: int = 1,
    start: Plan | None = None,
    parameters: Mapping[str, Any] | None = None,
    on_improvement: Callable[[Improvement], None] | None = None,
) -> Result:
    """Solve an instance with a solver, given by name, as "mine.py:Direct", or as an object.

    With neither `time_limit` nor `iterations` the limit is 60 seconds. A valid `start` is never made worse.
    Ctrl-C or SIGTERM ends the run and returns the best plan so far.
    """
    check_objective(objective)
    check_budget(time_limit, iterations, seed, threads)
    if time_limit is None and iterations is None:
        time_limit = DEFAULT_TIME_LIMIT
    polygon = instance.polygon
    run = Run(instance, objective, seed, time_limit, iterations, threads, on_improvement)
    name = solver if isinstance(solver, str) else type(solver).__name__
    method = find_solver(solver) if isinstance(solver, str) else solver
    values = parse_parameters(name, method, parameters or {})
    if (polygon.cars or polygon.change_budget.in_force) and hasattr(method, "warm_up"):
        with reporting_only(f"{name}: loading; the first run also compiles kernels"):
            method.warm_up(run, values)
        report_progress(f"{name}: searching")
    setup_seconds, run._began = run.seconds, time.perf_counter()

    def ask_to_stop() -> None:
        run._interrupted = True

    with stop_requests(ask_to_stop):
        try:
            if polygon.change_budget.max_changes is not None and not getattr(method, "keeps_any_row", False):
                raise Declined(f'"{name}" cannot keep to a budget of changes. Use hybrid, for one.')
            if start is not None:
                run.start = start
                run.offer(start)
                run._message = run._message.replace("The solver offered", "The run was started from")
            if polygon.cars or polygon.required or polygon.change_budget.max_changes is not None:
                method.solve(run, values)
            else:
                run.offer(Plan(destinations=()))
                run.prove_bound(0.0)
        except Stopped:
            pass
        except Declined as reason:
            run._message = f"Declined: {reason}"
        except KeyboardInterrupt:
            run._interrupted = True
        run._evaluate_waiting()

    status, bound, message = _verdict(run)
    plan, evaluation = run._best if run._best and status != "infeasible" else (None, None)
    return Result(
        instance=instance.name,
        solver=name,
        objective=objective,
        seed=seed,
        status=status,
        bound=bound,
        seconds=run.seconds,
        setup_seconds=setup_seconds,
        interrupted=run._interrupted,
        message=message,
        parameters=values.model_dump(mode="json"),
        plan=plan,
        evaluation=evaluation,
        trace=tuple(run._trace),
        details=run.details,
    )


def check_budget(time_limit: float | None, iterations: int | None, seed: int, threads: int) -> None:
    if time_limit is not None and not (math.isfinite(time_limit) and time_limit > 0):
        raise InputError(f"the time limit must be a number of seconds above 0, not {time_limit}.")
    if iterations is not None and iterations < 1:
        raise InputError(f"iterations must be at least 1, not {iterations}.")
    if seed < 0:
        raise InputError(f"the seed must be 0 or more, not {seed}.")
    if threads < 1:
        raise InputError(f"threads must be at least 1, not {threads}.")


def _verdict(run: Run) -> tuple[Status, float | None, str]:
    """The status follows from the evaluator and the proofs; a proof that a valid plan refutes is dropped."""
    evaluation, bound = run._best[1] if run._best else None, run.bound
    if evaluation and evaluation.valid:
        cost = evaluation.cost
        if run._infeasible:
            return "feasible", None, "The solver claimed infeasibility, but this plan is valid."
        if bound is None:
            return "feasible", None, run._message
        if relative_gap(bound, cost) > PROOF_TOLERANCE:
            return (
                "feasible",
                None,
                f"The solver's bound {bound} exceeds a valid plan's cost and was dropped.",
            )
        proved = relative_gap(cost, bound) <= PROOF_TOLERANCE
        return "optimal" if proved else "feasible", min(bound, cost), run._message
    if run._infeasible:
        return "infeasible", None, run._message
    if evaluation:
        return "violates_limits", bound, run._message
    return "no_plan", bound, run._message or "The run ended before any plan was found."
