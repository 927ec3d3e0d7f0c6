"""Run one solver on one instance and verify what it hands in."""

import inspect
from dataclasses import dataclass
from typing import Unpack

from pftbench.common.progress import report_progress, reporting_only
from pftbench.common.stopping import stop_requests
from pftbench.errors import Declined
from pftbench.model.instance import Instance
from pftbench.model.plan import Plan
from pftbench.solving.ending import StopReason
from pftbench.solving.features import feature_words, ignored_features
from pftbench.solving.interface import COMPILING, Parameters, Solver, find_solver, needs_compiling, parse_parameters
from pftbench.solving.options import DEFAULT_SOLVER, RunKeywords, RunOptions, shows_run_options
from pftbench.solving.result import Result, Status, is_proved_optimal, is_refuted
from pftbench.solving.run import Run, Stopped

# A solver that returns with no more than this share of its time left has watched the clock itself.
SPARE_TIME_SHARE = 0.02


@shows_run_options
def solve(instance: Instance, solver: str | Solver = DEFAULT_SOLVER, **options: Unpack[RunKeywords]) -> Result:
    """Solve an instance with a solver, given by name, as "mine.py:Direct", or as an object.

    With neither `time_limit` nor `iterations` the limit is 60 seconds. A valid `start` is never made worse.
    Ctrl-C or SIGTERM ends the run and returns the best plan so far.
    """
    return solve_with(instance, RunOptions(solver=solver, **options))


def solver_of(options: RunOptions) -> Solver:
    return find_solver(options.solver) if isinstance(options.solver, str) else options.solver


def solve_with(instance: Instance, options: RunOptions) -> Result:
    polygon = instance.polygon
    run = _new_run(instance, options)
    name = options.solver_name
    solver = solver_of(options)
    parameters = parse_parameters(name, solver, options.parameters or {})
    if (polygon.cars or polygon.change_budget.in_force) and hasattr(solver, "warm_up"):
        compiles = needs_compiling(solver, instance, parameters)
        with reporting_only(f"{name}: {COMPILING}" if compiles else f"{name}: loading"):
            if compiles and (result := _result_while_compiling(instance, options, solver, parameters)):
                return result
            solver.warm_up(run, parameters)
        report_progress(f"{name}: searching")
    setup_seconds = run._end_warm_up()

    declined = False
    ignored: list[str] = []
    with stop_requests(run._interrupt):
        try:
            ignored = ignored_features(name, solver, instance, options.objective)
            _search(run, solver, parameters, options.start)
        except Stopped:
            pass
        except Declined as reason:
            declined = True
            run._message = f"Declined: {reason}"
        except KeyboardInterrupt:
            run._interrupt()
        run._evaluate_waiting()
    return _result(run, name, parameters, setup_seconds=setup_seconds, ignored=ignored, declined=declined)


def _new_run(instance: Instance, options: RunOptions) -> Run:
    return Run(
        instance,
        objective=options.objective,
        seed=options.seed,
        time_limit=options.seconds_allowed,
        iterations=options.iterations,
        threads=options.threads,
        on_improvement=options.on_improvement,
    )


def _result_while_compiling(
    instance: Instance, options: RunOptions, solver: Solver, parameters: Parameters
) -> Result | None:
    """The result, if the solver can settle the instance without waiting for its kernels. All of that is on the clock.

    A run with an iteration budget always waits, so that its plan does not depend on the cache.
    """
    solve_while_compiling = getattr(solver, "solve_while_compiling", None)
    if solve_while_compiling is None or options.iterations:
        return None
    run = _new_run(instance, options)
    try:
        ignored = ignored_features(options.solver_name, solver, instance, options.objective)
        if not solve_while_compiling(run, parameters):
            return None
    except (Stopped, Declined):
        return None  # The ordinary run comes to the same end, and says why.
    run._evaluate_waiting()
    if options.start is not None:
        run._start_from(options.start)
    return _result(run, options.solver_name, parameters, setup_seconds=0.0, ignored=ignored, declined=False)


def _result(
    run: Run, name: str, parameters: Parameters, *, setup_seconds: float, ignored: list[str], declined: bool
) -> Result:
    verdict = _verdict(run)
    best = None if verdict.status == "infeasible" else run._best
    message = verdict.message
    if ignored and best:
        message = f"{message} The solver ignores {feature_words(ignored)}.".lstrip()
    return Result(
        instance=run.instance.name,
        solver=name,
        objective=run.objective,
        seed=run.seed,
        status=verdict.status,
        bound=verdict.bound,
        seconds=run.seconds,
        setup_seconds=setup_seconds,
        interrupted=run._interrupted,
        message=message,
        parameters=parameters.model_dump(mode="json"),
        plan=best.plan if best else None,
        evaluation=best.evaluation if best else None,
        trace=tuple(run._trace),
        details=run.details,
        declined=declined,
        solver_at_fault=verdict.proof_refuted or run._offered_incomplete_plan,
        why_infeasible=run._why_infeasible,
        stop_reason=_stop_reason(run, verdict.status, declined),
        effective_parameters=run.effective_parameters,
        proof_refuted=verdict.proof_refuted,
        claimed_bound=run.bound if verdict.proof_refuted else None,
    )


def _search(run: Run, solver: Solver, parameters: Parameters, start: Plan | None) -> None:
    polygon = run.instance.polygon
    if start is not None:
        run._start_from(start)
    if polygon.change_budget.is_below_forced_drops(polygon):
        run.prove_infeasible("Too many destinations of the plan in force can no longer run. Dropping each is a change.")
    elif polygon.cars or polygon.required or polygon.change_budget.may_keep_empty(polygon):
        returned = solver.solve(run, parameters)
        run._evaluate_waiting()
        if hint := _hint_on_offering(run, returned):
            run._message = hint
    else:  # With nothing to carry or to form, the empty plan is the best.
        run.offer(Plan(destinations=()))
        run.prove_bound(0.0)


def _hint_on_offering(run: Run, returned: object) -> str:
    """For a solver that seems not to know how plans are handed in. Empty for any other."""
    advice = "A plan counts only if it is handed in with run.offer(plan)."
    if inspect.isgenerator(returned):
        return f"The solver's method solve uses yield, so it never ran. {advice}"
    if run._message:
        return ""
    best_plan = run._best.plan if run._best else None
    if isinstance(returned, Plan) and returned != best_plan:
        return f"The solver returned a plan, which is ignored. {advice}"
    if run._best or run.bound is not None or run._interrupted or _time_is_up(run):
        return ""
    return f"The solver ended before its time was up, and had offered no plan. {advice}"


def _time_is_up(run: Run) -> bool:
    if run.time_limit is None:
        return False
    return run._told_time_is_up or run.seconds_left <= SPARE_TIME_SHARE * run.time_limit


def _stop_reason(run: Run, status: Status, declined: bool) -> str:
    """What the framework has seen goes before the solver's own word, and that before a guess from the clock."""
    if run._interrupted:
        return StopReason.INTERRUPTED.value
    if declined:
        return StopReason.DECLINED.value
    if status in ("optimal", "infeasible"):
        return StopReason.PROOF.value
    if run.stop_reason:
        return str(run.stop_reason)
    if _time_is_up(run):
        return StopReason.TIME_LIMIT.value
    return StopReason.FINISHED.value


@dataclass(frozen=True)
class _RunVerdict:
    status: Status
    bound: float | None
    message: str
    proof_refuted: bool = False


def _verdict(run: Run) -> _RunVerdict:
    """The status follows from the evaluator's word on the best plan, and from what the solver proved."""
    if run._best and run._best.evaluation.valid:
        return _verdict_on_valid_plan(run, run._best.evaluation.cost)
    if run._infeasible:
        return _RunVerdict("infeasible", None, run._message)
    if run._best:
        return _RunVerdict("violates_limits", run.bound, run._message)
    return _RunVerdict("no_plan", run.bound, run._message or "The run ended before any plan was found.")


def _verdict_on_valid_plan(run: Run, cost: float) -> _RunVerdict:
    """A claim of infeasibility, or a bound above this plan's cost, is wrong and is discarded."""
    if run._infeasible:
        message = "The solver claimed infeasibility, but this plan is valid."
        return _RunVerdict("feasible", None, message, proof_refuted=True)
    if run.bound is None:
        return _RunVerdict("feasible", None, run._message)
    if is_refuted(run.bound, cost):
        message = f"The solver's bound {run.bound} exceeds a valid plan's cost and was dropped."
        return _RunVerdict("feasible", None, message, proof_refuted=True)
    status: Status = "optimal" if is_proved_optimal(cost, run.bound) else "feasible"
    return _RunVerdict(status, min(run.bound, cost), run._message)
