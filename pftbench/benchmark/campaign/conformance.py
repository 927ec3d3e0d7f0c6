"""Does a solver keep the interface's promises? It is not judged on how good its plans are."""

from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pftbench.benchmark.campaign.executors import PendingRun, run_locally
from pftbench.benchmark.campaign.methods import Method, method_of
from pftbench.benchmark.campaign.specification import Variant
from pftbench.benchmark.generator import generate
from pftbench.benchmark.record import RunRecord, RunSettings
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


@dataclass(frozen=True)
class Check:
    """One promise, and whether the solver kept it. `log` is that of a run which crashed."""

    name: str
    passed: bool
    remark: str = ""
    log: str = ""


def check_solver(name: str, jobs: int = 1) -> list[Check]:
    """Run a solver, each time in its own process, on small cases whose optimum is known."""
    method = method_of(Variant(solver=name), Path())
    assert method.solver is not None
    cases = _cases()
    runs = _runs_to_make(method, cases)
    records = {}
    with closing(run_locally(runs, jobs, cut_short=[])) as finished:
        for record in finished:
            records[record.instance] = record
            report_progress(f"Trying {name}", len(records), len(runs))

    with_plan = [case for case in cases if records[case].plan]
    return [
        _has_description(method.solver),
        *(_makes_no_false_claim(case, instance, records[case]) for case, instance in cases.items()),
        Check("finds a plan for some case", bool(with_plan), f"{len(with_plan)} of {len(cases)}"),
        _keeps_time_limit(records[_TIMED]),
        _repeats(records[_FIRST], records[_SECOND]),
    ]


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


def _runs_to_make(method: Method, cases: dict[str, Instance]) -> list[PendingRun]:
    """Each has a label of its own as the name of its instance."""
    parameters = method.parameters({})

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
    return Check(name, in_time, f"{seconds:.2f} s for a limit of {TIME_LIMIT:g} s")


def _repeats(first: RunRecord, second: RunRecord) -> Check:
    same_plan = first.plan == second.plan
    passed = same_plan and not first.failed and not second.failed
    remark = first.message
    if not remark and not same_plan:
        remark = "Take all randomness from run.rng."
    return Check("repeats under an iteration budget", passed, remark, _crash_log(first))


def _crash_log(run: RunRecord) -> str:
    return run.log if run.status == "crashed" else ""
