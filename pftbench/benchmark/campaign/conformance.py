"""Does a solver or a command keep the interface's promises? It is not judged on how good its plans are."""

from contextlib import closing
from dataclasses import dataclass
from statistics import median
from typing import Any

from pftbench.benchmark.campaign.executors import PendingRun, run_locally
from pftbench.benchmark.campaign.methods import Method
from pftbench.benchmark.campaign.placeholders import placeholders
from pftbench.benchmark.generator import generate
from pftbench.benchmark.record import RunRecord, RunSettings
from pftbench.benchmark.statistics.conduct import Conduct
from pftbench.common.progress import report_progress
from pftbench.io.json_file import json_text
from pftbench.io.loading import load
from pftbench.model.instance import Instance
from pftbench.solving.interface import Solver, describe
from pftbench.solving.result import PROOF_TOLERANCE
from pftbench.solving.solve import solve

TIME_LIMIT = 1.0
MAX_OVERRUN_SECONDS = 1.0
REPEATED_ITERATIONS = 3
REPEATED_HARD_STOP = 30
REFERENCE_SOLVER = "exhaustive"
STOCHASTIC_CASE = "the stochastic objective"
# Runs besides those on the small cases: one too large to finish in the time limit, and one that is made twice.
_TIMED = "time"
_FIRST = "once"
_SECOND = "again"
_REPEATS = "repeats under an iteration budget"


@dataclass(frozen=True)
class Check:
    """One promise, and whether the solver kept it. `log` is that of a run which crashed.

    One that is `doubtful` has passed, but deserves a look.
    """

    name: str
    passed: bool
    remark: str = ""
    log: str = ""
    doubtful: bool = False

    @property
    def result(self) -> str:
        if not self.passed:
            return "FAIL"
        return "note" if self.doubtful else "pass"


def check_solver(method: Method, parameters: dict[str, Any], jobs: int = 1) -> list[Check]:
    """Run a solver, each time in its own process, on small cases whose optimum is known."""
    cases = _cases()
    runs = _runs_to_make(method, method.parameters(parameters), cases)
    records = {}
    with closing(run_locally(runs, jobs, cut_short=[])) as finished:
        for record in finished:
            records[record.instance] = record
            report_progress(f"Trying {method.name}", len(records), len(runs))

    with_plan = [case for case in cases if records[case].plan]
    checks = [] if method.solver is None else [_has_description(method.solver)]
    checks += [_makes_no_false_claim(case, instance, records[case]) for case, instance in cases.items()]
    checks.append(Check("finds a plan for some case", bool(with_plan), f"{len(with_plan)} of {len(cases)}"))
    checks.append(_keeps_time_limit(records[_TIMED]))
    if method.solver is not None:
        checks.append(_warms_up_briefly(list(records.values())))
    if _takes_iterations(method):
        checks.append(_repeats(records[_FIRST], records[_SECOND], is_command=method.solver is None))
    else:
        checks.append(Check(_REPEATS, True, "Not checked, since the command has no {iterations}.", doubtful=True))
    return checks


def _takes_iterations(method: Method) -> bool:
    command = method.code.command if method.code else ()
    return not command or "iterations" in placeholders(command)


def _cases() -> dict[str, Instance]:
    butko = load("butko2017").to_dict()
    exceptions = [{"from": "A", "to": "E", "status": "forbidden"}, {"from": "B", "to": "F", "status": "required"}]
    first_station, *other_stations = butko["stations"]
    no_tracks = [first_station | {"sort_tracks": 0}, *other_stations]
    return {
        "the paper's polygon": Instance(**butko),
        "free local trains": load("course-project-6"),
        "required and forbidden destinations": Instance(**butko | {"destinations": exceptions}),
        "limits": generate("line", 5, tightness=1, traffic=300),
        "routes and the merge rule": generate("network", 5, flows=10, routes=2, merge=True, tightness=0.5),
        STOCHASTIC_CASE: generate("tree", 5, risk=True),
        "no valid plan": Instance(**butko | {"stations": no_tracks}),
    }


def _runs_to_make(method: Method, parameters: dict[str, Any], cases: dict[str, Instance]) -> list[PendingRun]:
    """Each has a label of its own as the name of its instance."""

    def run_on(label: str, instance: Instance, **budget: Any) -> PendingRun:
        settings = RunSettings(
            instance=label,
            solver=method.name,
            method=method.key,
            parameters=parameters,
            objective="stochastic" if label == STOCHASTIC_CASE else "deterministic",
            seed=1,
            **budget,
        )
        return PendingRun(settings, json_text(instance.to_dict()), method.code)

    runs = [run_on(case, instance, time_limit=TIME_LIMIT) for case, instance in cases.items()]
    runs.append(run_on(_TIMED, generate("network", 40), time_limit=TIME_LIMIT))
    if _takes_iterations(method):
        repeated = generate("network", 8)
        for label in (_FIRST, _SECOND):
            runs.append(run_on(label, repeated, iterations=REPEATED_ITERATIONS, hard_stop=REPEATED_HARD_STOP))
    return runs


def _has_description(solver: Solver) -> Check:
    description = describe(solver)
    return Check("has a description", bool(description), description or "Give the class a docstring.")


def _makes_no_false_claim(case: str, instance: Instance, run: RunRecord) -> Check:
    reference = solve(instance, REFERENCE_SOLVER, objective=run.objective)
    if reference.interrupted:
        raise KeyboardInterrupt
    if run.failed or run.solver_at_fault:
        return Check(case, False, run.message, _crash_log(run))
    optimum = reference.cost
    if optimum is not None:
        if run.status == "infeasible":
            return Check(case, False, f"It claims infeasibility, but a valid plan costs {optimum:g}.")
        if run.bound is not None and run.bound > optimum * (1 + PROOF_TOLERANCE):
            return Check(case, False, f"Its bound {run.bound:g} is above the optimum {optimum:g}.")
    return Check(case, True, f"{run.status}. {run.message}".strip(". "))


def _keeps_time_limit(run: RunRecord) -> Check:
    name = "keeps a time limit"
    if run.failed:
        return Check(name, False, run.message, _crash_log(run))
    seconds = run.seconds or 0
    in_time = seconds <= TIME_LIMIT + MAX_OVERRUN_SECONDS
    remark = f"{seconds:.2f} s for a limit of {TIME_LIMIT:g} s"
    if run.is_late:
        remark += ". Its best plan came after the limit, and would not count in a comparison."
    return Check(name, in_time, remark, doubtful=run.is_late)


def _warms_up_briefly(runs: list[RunRecord]) -> Check:
    """Loading a large library is slow too, so this cannot fail."""
    conduct = Conduct(runs)
    remark = f"{median(conduct.warm_ups or [0]):.2f} s"
    if conduct.may_search_off_the_clock:
        remark += ", again and again. Reports will flag that; warm_up is only for loading and compiling code."
    return Check("warms up briefly", True, remark, doubtful=conduct.may_search_off_the_clock)


def _repeats(first: RunRecord, second: RunRecord, is_command: bool) -> Check:
    for run in (first, second):
        if run.failed or run.solver_at_fault:
            return Check(_REPEATS, False, run.message, _crash_log(run))
    if first.plan != second.plan:
        source = "{seed}" if is_command else "run.rng"
        return Check(_REPEATS, False, f"Take all randomness from {source}.")
    if first.plan is None:
        return Check(_REPEATS, True, "Not checked, since it gave no plan.", doubtful=True)
    return Check(_REPEATS, True)


def _crash_log(run: RunRecord) -> str:
    return run.log if run.status == "crashed" else ""
