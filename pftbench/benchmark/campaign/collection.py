"""Stored runs from one or more folders, merged, re-costed and grouped for a report."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from pftbench.benchmark.campaign.cases import cases_of
from pftbench.benchmark.campaign.keys import run_key
from pftbench.benchmark.campaign.recosting import RecostedRun, Recoster
from pftbench.benchmark.campaign.solver_names import methods_named, named_by_settings, named_by_version
from pftbench.benchmark.campaign.store import Manifest, Store
from pftbench.benchmark.known.given import GivenReference, ReferenceEntry, checked_references
from pftbench.benchmark.known.reference_table import read_reference_table
from pftbench.benchmark.record import RunRecord
from pftbench.benchmark.statistics.comparison import Case, solvers_of
from pftbench.benchmark.statistics.design import check_against
from pftbench.common.forking import mapped
from pftbench.common.formatting import counted
from pftbench.errors import InputError
from pftbench.io.tables.options import TableOptions
from pftbench.model.instance import Instance


@dataclass(frozen=True, kw_only=True)
class ReportChoices:
    """What one report changes in its campaigns' own settings. References and trust are added to theirs.

    An empty `against` asks for tests of all pairs. With `superseded`, earlier campaigns in the folders count too.
    """

    target: float | None = None
    against: str | None = None
    superseded: bool = False
    trust: Sequence[str] = ()
    references: Sequence[ReferenceEntry] = ()
    reference_table: str = ""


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
    """The runs of several stores by their key, with the evaluator's figures, and their instances by hash."""

    runs: dict[str, RunRecord] = field(default_factory=dict)
    instances: dict[str, Instance] = field(default_factory=dict)
    duplicates: int = 0
    wrong: list[RunRecord] = field(default_factory=list)


def collect(
    folders: Sequence[Path], choices: ReportChoices | None = None, unstored: Iterable[RunRecord] = ()
) -> Collection:
    """`unstored` are runs that were interrupted, which stand in for those that the folders lack."""
    choices = choices or ReportChoices()
    stores = [Store(folder) for folder in folders]
    manifests = [store.manifest() for store in stores]
    merged = _merge(stores, manifests, choices.superseded, unstored)
    if not merged.runs:
        raise InputError("holds no finished run yet. Run the campaign first.", ", ".join(map(str, folders)))

    warnings = _warnings_of_merging(merged, manifests)
    runs = named_by_version(list(merged.runs.values()))
    runs = named_by_settings(runs, warnings)
    runs = _with_trust(runs, manifests, choices)
    references = [reference for manifest in manifests for reference in manifest.references]
    references += _added_references(choices, list(merged.instances.values()), runs)
    cases = cases_of(runs, merged.instances, references, warnings)

    title = "; ".join(dict.fromkeys(manifest.name for manifest in manifests))
    target = manifests[0].target if choices.target is None else choices.target
    return Collection(title, target, cases, warnings, _against(manifests[0], choices, cases, warnings))


def _with_trust(runs: list[RunRecord], manifests: list[Manifest], choices: ReportChoices) -> list[RunRecord]:
    """Every run's is set here, so that no stored run can vouch for itself."""
    trusted = set(methods_named(choices.trust, runs))
    for manifest in manifests:
        trusted.update(manifest.trusted)
    return [run.model_copy(update={"trusted": run.is_built_in or run.method in trusted}) for run in runs]


def _added_references(choices: ReportChoices, instances: list[Instance], runs: list[RunRecord]) -> list[GivenReference]:
    if not choices.references and not choices.reference_table:
        return []
    objective, *others = {run.objective for run in runs}
    if others:
        raise InputError("these runs have both objectives, and a reference is for one. Give it to its campaign.")
    entries = list(choices.references)
    if choices.reference_table:
        names = [instance.name for instance in instances]
        entries += read_reference_table(Path(choices.reference_table), names, objective, TableOptions())
    return checked_references(entries, instances, objective, Path())


def _against(manifest: Manifest, choices: ReportChoices, cases: list[Case], warnings: list[str]) -> str | None:
    if choices.against is not None:
        check_against(choices.against, solvers_of(cases))
        return choices.against or None
    if manifest.against and manifest.against not in solvers_of(cases):
        warnings.append(f'No stored run is named "{manifest.against}", so all pairs of solvers are tested.')
        return None
    return manifest.against


def _merge(
    stores: list[Store], manifests: list[Manifest], superseded: bool, unstored: Iterable[RunRecord]
) -> _MergedRuns:
    unstored_by_key = {run_key(run): run for run in unstored}
    places = []
    for store, manifest in zip(stores, manifests, strict=True):
        keys = list(manifest.runs)
        if superseded:
            keys += store.stored_keys()
        places += [(store, key) for key in dict.fromkeys(keys)]
    recoster = Recoster()

    def read(place: tuple[Store, str]) -> RecostedRun | None:
        store, key = place
        run = store.run(key) or unstored_by_key.get(key)
        return recoster.recosted(run, store) if run else None

    merged = _MergedRuns()
    for (store, key), found in zip(places, mapped(read, places, "Checking the stored runs"), strict=True):
        if found is None:
            continue
        if key in merged.runs:
            merged.duplicates += 1
            continue
        merged.runs[key] = found.run
        merged.instances[found.run.instance_hash] = recoster.instance_of(found.run, store)
        if found.was_wrong:
            merged.wrong.append(found.run)
    return merged


def _warnings_of_merging(merged: _MergedRuns, manifests: list[Manifest]) -> list[str]:
    warnings = []
    planned = {key for manifest in manifests for key in manifest.runs}
    if missing := planned - merged.runs.keys():
        warnings.append(f"The campaign is unfinished: {len(missing)} of {len(planned)} runs are missing.")
    if merged.duplicates:
        duplicates = counted(merged.duplicates, "run")
        warnings.append(f"{duplicates} stood in more than one folder; the first folder's was taken.")
    for run in merged.wrong:
        warnings.append(f"A stored result of {run.solver} on {run.instance} was wrong; the evaluator's stands.")
    return warnings
