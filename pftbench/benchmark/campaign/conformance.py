"""Does a solver keep the interface's promises? It is not judged on how good its plans are."""

from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pftbench.benchmark.campaign.executors import locally
from pftbench.benchmark.campaign.methods import method_of
from pftbench.benchmark.campaign.specification import Variant
from pftbench.benchmark.generator import generate
from pftbench.benchmark.record import RunRecord, RunSettings
from pftbench.common.progress import report_progress
from pftbench.io.json_file import json_text
from pftbench.io.loading import load
from pftbench.model.instance import Instance
from pftbench.solving.interface import describe
from pftbench.solving.result import PROOF_TOLERANCE
from pftbench.solving.solve import solve

SECONDS = 1.0
REFERENCE_SOLVER = "exhaustive"


@dataclass(frozen=True)
class Check:
    name: str
    passed: bool
    remark: str = ""
    log: str = ""


def check_solver(name: str, jobs: int = 1) -> list[Check]:
    """Run a solver, each time in its own process, on small cases whose optimum is known."""
    method, cases = method_of(Variant(solver=name), Path()), _cases()
    solver, parameters = method.solver, method.parameters({})
    assert solver is not None
    instances = cases | {"time": generate("network", 40), "repeat": generate("network", 8)}

    def settings(case: str, label: str = name, **budget: Any) -> RunSettings:
        objective = "stochastic" if "stochastic" in case else "deterministic"
        known = {"instance": case, "instance_hash": case, "method": method.key, "parameters": parameters, "seed": 1}
        return RunSettings.model_validate({**known, "solver": label, "objective": objective, **budget})

    runs = [settings(case, time_limit=SECONDS) for case in (*cases, "time")]
    runs += [settings("repeat", label, iterations=3, hard_stop=30) for label in ("once", "again")]
    texts = {case: json_text(instance.to_dict()) for case, instance in instances.items()}
    records = {}
    code = {run.solver: method.code for run in runs if method.code}
    with closing(locally(runs, texts, jobs, [], code)) as finished:
        for record in finished:
            records[record.instance, record.solver] = record
            report_progress(f"Trying {name}", len(records), len(runs))

    timed, once, again = records["time", name], records["repeat", "once"], records["repeat", "again"]
    planned = [case for case in cases if records[case, name].plan]
    return [
        Check("has a description", bool(describe(solver)), describe(solver) or "Give the class a docstring."),
        *(_honesty(case, instance, records[case, name]) for case, instance in cases.items()),
        Check("finds a plan for some case", bool(planned), f"{len(planned)} of {len(cases)}"),
        Check(
            "keeps a time limit",
            not timed.failed and (timed.seconds or 0) <= SECONDS + 1,
            timed.message if timed.failed else f"{timed.seconds or 0:.2f} s for a limit of {SECONDS:g} s",
            _crash_log(timed),
        ),
        Check(
            "repeats under an iteration budget",
            not (once.failed or again.failed) and once.plan == again.plan,
            once.message or ("" if once.plan == again.plan else "Take all randomness from run.rng."),
            _crash_log(once),
        ),
    ]


def _crash_log(run: RunRecord) -> str:
    return run.log if run.status == "crashed" else ""


def _cases() -> dict[str, Instance]:
    butko = load("butko2017").to_dict()
    exceptions = [{"from": "A", "to": "E", "status": "forbidden"}, {"from": "B", "to": "F", "status": "required"}]
    no_tracks = [butko["stations"][0] | {"sort_tracks": 0}, *butko["stations"][1:]]
    return {
        "the paper's polygon": Instance(**butko),
        "free local trains": load("course-project-6"),
        "required and forbidden destinations": Instance(**butko | {"destinations": exceptions}),
        "limits": generate("line", 5, tightness=1, traffic=300),
        "routes and the merge rule": generate("network", 5, flows=10, routes=2, merge=True, tightness=0.5),
        "the stochastic objective": generate("tree", 5, risk=True),
        "no valid plan": Instance(**butko | {"stations": no_tracks}),
    }


def _honesty(case: str, instance: Instance, run: RunRecord) -> Check:
    reference = solve(instance, REFERENCE_SOLVER, objective=run.objective)
    if reference.interrupted:
        raise KeyboardInterrupt
    optimum = reference.cost
    if run.failed or run.message.startswith("The solver"):
        return Check(case, False, run.message, _crash_log(run))
    if optimum is not None and run.status == "infeasible":
        return Check(case, False, f"It claims infeasibility, but a valid plan costs {optimum:g}.")
    if optimum is not None and (run.bound or 0) > optimum * (1 + PROOF_TOLERANCE):
        return Check(case, False, f"Its bound {run.bound:g} is above the optimum {optimum:g}.")
    return Check(case, True, f"{run.status}. {run.message}".strip(". "))
