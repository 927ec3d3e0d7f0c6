"""Stored runs from one or more folders, merged, re-costed and grouped for a report."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path

from pftbench.benchmark.campaign.keys import digest, run_key
from pftbench.benchmark.campaign.solver_names import named_by_settings, named_by_version
from pftbench.benchmark.campaign.store import Manifest, Store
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

# A stored cost that differs from the evaluator's by a larger share is wrong.
COST_TOLERANCE = 1e-9
HASH_DIGITS_SHOWN = 6


@dataclass(frozen=True)
class Collection:
    """What a report is made from. `target` is the gap that counts as success."""

    name: str
    target: float
    cases: list[Case]
    warnings: list[str]
    against: str | None = None


@dataclass
class _MergedRuns:
    """The runs of several stores by their key, and for each instance's hash a store that holds the instance."""

    runs: dict[str, RunRecord] = field(default_factory=dict)
    store_by_instance: dict[str, Store] = field(default_factory=dict)
    duplicates: int = 0

    def add(self, key: str, run: RunRecord, store: Store) -> None:
        if key in self.runs:
            self.duplicates += 1
        else:
            self.runs[key] = run
        self.store_by_instance.setdefault(run.instance_hash, store)


def collect(folders: Sequence[Path], superseded: bool = False, unstored: Iterable[RunRecord] = ()) -> Collection:
    """With `superseded`, also the runs of earlier campaigns in the same folders.

    `unstored` are runs that were cut short, which stand in for those that the folders lack.
    """
    stores = [Store(folder) for folder in folders]
    manifests = [store.manifest() for store in stores]
    merged = _merge(stores, manifests, superseded, unstored)
    if not merged.runs:
        raise InputError("holds no finished run yet. Run the campaign first.", ", ".join(map(str, folders)))

    warnings = _warnings_of_merging(merged, manifests)
    instances = {key: store.instance(key) for key, store in merged.store_by_instance.items()}
    runs = named_by_version(list(merged.runs.values()))
    runs = named_by_settings(runs, warnings)
    cases = _cases(runs, instances, warnings)

    title = "; ".join(dict.fromkeys(manifest.name for manifest in manifests))
    against = manifests[0].against
    if against and against not in solvers_of(cases):
        warnings.append(f'No stored run is named "{against}", so all pairs of solvers are tested.')
        against = None
    return Collection(title, manifests[0].target, cases, warnings, against)


def _merge(
    stores: list[Store], manifests: list[Manifest], superseded: bool, unstored: Iterable[RunRecord]
) -> _MergedRuns:
    unstored_by_key = {run_key(run): run for run in unstored}
    merged = _MergedRuns()
    for store, manifest in zip(stores, manifests, strict=True):
        keys = list(manifest.runs)
        if superseded:
            keys += store.stored_keys()
        for key in dict.fromkeys(keys):
            run = store.run(key) or unstored_by_key.get(key)
            if run:
                merged.add(key, run, store)
    return merged


def _warnings_of_merging(merged: _MergedRuns, manifests: list[Manifest]) -> list[str]:
    warnings = []
    planned = {key for manifest in manifests for key in manifest.runs}
    if missing := planned - merged.runs.keys():
        warnings.append(f"The campaign is unfinished: {len(missing)} of {len(planned)} runs are missing.")
    if merged.duplicates:
        duplicates = counted(merged.duplicates, "run")
        warnings.append(f"{duplicates} stood in more than one folder; the first folder's was taken.")
    return warnings


def _cases(runs: list[RunRecord], instances: Mapping[str, Instance], warnings: list[str]) -> list[Case]:
    """One for each instance and objective. Its name shows the hash or the objective where that is needed."""
    grouped: dict[tuple[str, Objective], list[RunRecord]] = defaultdict(list)
    for run in runs:
        grouped[run.instance_hash, run.objective].append(run)
    instances_by_name = Counter(instance.name for instance in instances.values())
    objectives = {run.objective for run in runs}

    cases: list[Case] = []
    for (key, objective), own_runs in grouped.items():
        report_progress("Checking the stored plans of each instance", len(cases), len(grouped))
        instance = instances[key]
        name = instance.name
        if instances_by_name[instance.name] > 1:
            name += f" #{key[:HASH_DIGITS_SHOWN]}"
        if len(objectives) > 1:
            name += f" ({objective})"
        cases.append(Case(name, instance, objective, _recosted(own_runs, instance, warnings)))
    return cases


def _recosted(runs: list[RunRecord], instance: Instance, warnings: list[str]) -> tuple[RunRecord, ...]:
    """The runs with the evaluator's figures, since a stored file can be edited. They all have one objective."""
    evaluations: dict[str, Evaluation] = {}  # Many runs end with the same plan.
    recosted = []
    for run in runs:
        if not run.plan:
            recosted.append(run)
            continue
        plan_key = digest(run.plan)
        if plan_key not in evaluations:
            evaluations[plan_key] = evaluate(instance, validated(Plan, run.plan), run.objective)
        recosted.append(_with_evaluation(run, evaluations[plan_key], warnings))
    return tuple(recosted)


def _with_evaluation(run: RunRecord, evaluation: Evaluation, warnings: list[str]) -> RunRecord:
    violations = tuple(asdict(violation) for violation in evaluation.violations)
    update: dict[str, object] = {"cost": evaluation.cost, "violations": violations}
    wrong_validity = not run.failed and run.valid != evaluation.valid
    wrong_cost = not math.isclose(evaluation.cost, run.cost or 0, rel_tol=COST_TOLERANCE)
    if wrong_validity or wrong_cost:
        warnings.append(f"A stored result of {run.solver} on {run.instance} was wrong; the evaluator's stands.")
        # Nothing else that the record says can be trusted either.
        update["trace"] = ()
        update["bound"] = None
        if not run.failed:
            update["status"] = "feasible" if evaluation.valid else "violates_limits"
    return run.model_copy(update=update)
