"""Run what a campaign's folder still lacks."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import closing, suppress
from dataclasses import dataclass, field

from pftbench.benchmark.campaign.compiling import compile_kernels_for
from pftbench.benchmark.campaign.executors import PendingRun, run_locally, run_on_cluster
from pftbench.benchmark.campaign.grid import RunGrid
from pftbench.benchmark.campaign.keys import run_key
from pftbench.benchmark.campaign.specification import Campaign
from pftbench.benchmark.campaign.store import DamagedFile, Manifest, Store
from pftbench.benchmark.record import RunRecord, RunSettings
from pftbench.benchmark.suite.speed import calibration_seconds
from pftbench.common.formatting import counted
from pftbench.errors import InputError
from pftbench.io.json_file import json_text


@dataclass
class Progress:
    """`waiting` is by run key, `last` is the run that finished last, and `cut_short` are those an interrupt ended."""

    total: int
    waiting: dict[str, RunSettings]
    last: RunRecord | None = None
    interrupted: bool = False
    cut_short: list[RunRecord] = field(default_factory=list)

    @property
    def done(self) -> int:
        return self.total - len(self.waiting)


def run_campaign(
    campaign: Campaign,
    grid: RunGrid,
    store: Store,
    tell: Callable[[str], None],
    on_progress: Callable[[Progress], None],
    jobs: int = 1,
    scheduler: str | None = None,
    retry_failed: bool = False,
) -> Progress:
    """To be called under the folder's lock. An interrupt ends it early, with all finished runs stored."""
    runs = {run_key(run): run for run in grid.runs}
    manifest = Manifest(
        name=campaign.name,
        target=campaign.target,
        runs=tuple(runs),
        against=campaign.against or None,
        trusted=grid.trusted,
        references=grid.references,
    )
    if note := _other_versions_note(store, runs):
        tell(note)
    store.begin(manifest, grid.instances, tell)
    progress = Progress(total=len(runs), waiting={})
    for key, run in runs.items():
        stored = _reusable_record(store, key, run, tell)
        if isinstance(run, RunRecord):  # A plan computed elsewhere, or a baseline, needs no run.
            if stored != run:
                store.add(run)
        elif stored is None or (retry_failed and stored.failed):
            progress.waiting[key] = run

    pending = _pending_runs(progress.waiting.values(), grid)
    try:
        if not scheduler:
            compile_kernels_for(pending, grid.instances, tell)
    except KeyboardInterrupt:
        progress.interrupted = True
        return progress
    on_progress(progress)
    if not pending:
        return progress

    # This machine's speed says nothing of a cluster's workers.
    calibration = calibration_seconds() if grid.has_suite_instances and not scheduler else None
    if scheduler:
        records = run_on_cluster(pending, scheduler, tell)
    else:
        records = run_locally(pending, jobs, cut_short=progress.cut_short)
    try:
        with closing(records):
            for record in records:
                progress.last = record
                if code := grid.code.get(record.solver):
                    code.check_installed()
                store.add(record.model_copy(update={"calibration_seconds": calibration}))
                del progress.waiting[run_key(record)]
                on_progress(progress)
    except KeyboardInterrupt:
        progress.interrupted = True
    return progress


def _reusable_record(store: Store, key: str, run: RunSettings, tell: Callable[[str], None]) -> RunRecord | None:
    try:
        stored = store.run(key)
    except DamagedFile as error:
        tell(f"{error.file} is damaged; it is set aside and its run repeated.")
        store.set_aside(key)
        return None
    # The key covers the versions that were asked for, but a cluster's worker may have had others.
    if stored and stored.was_made_by(run.made_by):
        return stored
    return None


def _pending_runs(runs: Iterable[RunSettings], grid: RunGrid) -> list[PendingRun]:
    texts = {key: json_text(instance.to_dict()) for key, instance in grid.instances.items()}
    return [PendingRun(run, texts[run.instance_hash], grid.code.get(run.solver)) for run in runs]


def _other_versions_note(store: Store, runs: Mapping[str, RunSettings]) -> str:
    """Says why runs that the folder already has are made again."""
    versions_by_method = {run.method: run.made_by for run in runs.values() if not isinstance(run, RunRecord)}
    outdated = []
    with suppress(InputError):  # The folder is new, or damaged.
        for key in set(store.manifest().runs) - runs.keys():
            stored = store.run(key)
            if stored is None or stored.baseline or stored.method not in versions_by_method:
                continue
            if not stored.was_made_by(versions_by_method[stored.method]):
                outdated.append(stored)
    if not outdated:
        return ""
    software = "; ".join(sorted({stored.software for stored in outdated}))
    return (
        f"Not reused: {counted(len(outdated), 'stored run')} of {software}. "
        f"pftbench report {store.folder} --all shows old runs beside the new."
    )
