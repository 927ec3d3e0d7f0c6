"""Stored runs from one or more folders, merged, re-costed and grouped for a report."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

from pftbench.benchmark.campaign.grid import digest, run_key
from pftbench.benchmark.campaign.store import Store
from pftbench.benchmark.record import RunRecord
from pftbench.benchmark.statistics.comparison import Case, solvers_of
from pftbench.common.formatting import counted
from pftbench.common.progress import report_progress
from pftbench.errors import InputError
from pftbench.evaluation.evaluator import evaluate
from pftbench.evaluation.records import Evaluation
from pftbench.model.fields import Objective, validated
from pftbench.model.instance import Instance
from pftbench.model.plan import Plan


@dataclass(frozen=True)
class Collection:
    name: str
    target: float
    cases: list[Case]
    warnings: list[str]
    against: str | None = None


def collect(folders: Sequence[Path], superseded: bool = False, unstored: Iterable[RunRecord] = ()) -> Collection:
    """With `superseded`, also the runs of earlier campaigns in the same folders."""
    stores = [Store(folder) for folder in folders]
    manifests = [store.manifest() for store in stores]
    found: dict[str, RunRecord] = {}
    home: dict[str, Store] = {}
    planned: set[str] = set()
    repeats = 0
    extra = {run_key(run): run for run in unstored}
    for store, manifest in zip(stores, manifests, strict=True):
        planned.update(manifest.runs)
        for key in dict.fromkeys([*manifest.runs, *(store.stored_keys() if superseded else ())]):
            if run := store.run(key) or extra.get(key):
                repeats += key in found
                found.setdefault(key, run)
                home.setdefault(run.instance_hash, store)
    if not found:
        raise InputError("holds no finished run yet. Run the campaign first.", ", ".join(map(str, folders)))
    warnings = []
    if missing := len(planned - found.keys()):
        warnings.append(f"The campaign is unfinished: {missing} of {len(planned)} runs are missing.")
    if repeats:
        warnings.append(f"{counted(repeats, 'run')} stood in more than one folder; the first folder's was taken.")

    instances = {key: store.instance(key) for key, store in home.items()}
    grouped: dict[tuple[str, Objective], list[RunRecord]] = defaultdict(list)
    for run in _named_apart(_named_by_version(list(found.values())), warnings):
        grouped[run.instance_hash, run.objective].append(run)
    names = Counter(instance.name for instance in instances.values())
    mixed = len({objective for _, objective in grouped}) > 1
    cases: list[Case] = []
    for (key, objective), runs in grouped.items():
        report_progress("Checking the stored plans of each instance", len(cases), len(grouped))
        name = instances[key].name + f" #{key[:6]}" * (names[instances[key].name] > 1) + f" ({objective})" * mixed
        cases.append(Case(name, instances[key], objective, _recosted(runs, instances[key], warnings)))
    title = "; ".join(dict.fromkeys(manifest.name for manifest in manifests))
    against = manifests[0].against
    if against and against not in solvers_of(cases):
        warnings.append(f'No stored run is named "{against}", so all pairs of solvers are tested.')
        against = None
    return Collection(title, manifests[0].target, cases, warnings, against)


def _named_by_version(runs: list[RunRecord]) -> list[RunRecord]:
    """One solver's runs by several versions are several solvers."""
    versions: dict[str, set[str]] = defaultdict(set)
    for run in runs:
        versions[run.solver].add(run.software)
    return [
        run.model_copy(update={"solver": f"{run.solver} ({run.software})"}) if len(versions[run.solver]) > 1 else run
        for run in runs
    ]


def _named_apart(runs: list[RunRecord], warnings: list[str]) -> list[RunRecord]:
    """Runs that share a name but not their settings must not be pooled."""

    def method(run: RunRecord) -> str:
        return "" if run.external else digest([run.method, run.parameters])

    def budget(run: RunRecord) -> str:
        return digest([run.time_limit, run.iterations, run.threads])

    budgets = defaultdict(set)
    for run in runs:
        budgets[run.solver, run.instance_hash, run.objective].add(budget(run))
    clashing = {solver for (solver, _, _), seen in budgets.items() if len(seen) > 1}
    kinds: dict[str, dict[str, int]] = defaultdict(dict)
    numbers = [
        kinds[run.solver].setdefault(method(run) + budget(run) * (run.solver in clashing), len(kinds[run.solver]) + 1)
        for run in runs
    ]
    fingerprints: dict[str, dict[int, str]] = defaultdict(dict)
    for run, number in zip(runs, numbers, strict=True):
        if "@" in run.method:
            fingerprints[run.solver][number] = run.method.rpartition("@")[2]
    for solver, by_number in fingerprints.items():
        if len(set(by_number.values())) > 1:
            listed = ", ".join(f"({number}) is {fingerprint}" for number, fingerprint in by_number.items())
            warnings.append(f"The code of {solver} differs between runs, so each version stands apart: {listed}.")
    return [
        run.model_copy(update={"solver": f"{run.solver} ({number})"}) if len(kinds[run.solver]) > 1 else run
        for run, number in zip(runs, numbers, strict=True)
    ]


def _recosted(runs: list[RunRecord], instance: Instance, warnings: list[str]) -> tuple[RunRecord, ...]:
    evaluations: dict[str, Evaluation] = {}
    checked = []
    for run in runs:
        update: dict[str, object] = {}
        if run.plan:
            if (key := digest(run.plan)) not in evaluations:
                evaluations[key] = evaluate(instance, validated(Plan, run.plan), run.objective)
            evaluation = evaluations[key]
            update = {"cost": evaluation.cost, "violations": tuple(map(asdict, evaluation.violations))}
            misjudged = not run.failed and run.valid != evaluation.valid
            if misjudged or not math.isclose(evaluation.cost, run.cost or 0, rel_tol=1e-9):
                warnings.append(f"A stored result of {run.solver} on {run.instance} was wrong; the evaluator's stands.")
                status = "feasible" if evaluation.valid else "violates_limits"
                update |= {"status": run.status if run.failed else status, "trace": (), "bound": None}
        checked.append(run.model_copy(update=update))
    return tuple(checked)
