"""Run what a campaign's folder still lacks."""

from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from dataclasses import dataclass, field

from pftbench.benchmark.campaign.executors import locally, on_cluster
from pftbench.benchmark.campaign.grid import Grid, run_key
from pftbench.benchmark.campaign.specification import Campaign
from pftbench.benchmark.campaign.store import Damaged, Manifest, Store
from pftbench.benchmark.record import RunRecord, RunSettings
from pftbench.common.formatting import counted
from pftbench.errors import InputError
from pftbench.io.json_file import json_text


@dataclass
class Progress:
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
    grid: Grid,
    store: Store,
    tell: Callable[[str], None],
    on_progress: Callable[[Progress], None],
    jobs: int = 1,
    scheduler: str | None = None,
    retry_failed: bool = False,
) -> Progress:
    """To be called under the folder's lock. An interrupt ends it early, with all finished runs stored."""
    runs = {run_key(run): run for run in grid.runs}
    manifest = Manifest(name=campaign.name, target=campaign.target, runs=tuple(runs), against=campaign.against or None)
    if note := _other_versions_note(store, runs):
        tell(note)
    store.begin(manifest, grid.instances, tell)
    progress = Progress(len(runs), {})
    for key, run in runs.items():
        try:
            stored = store.run(key)
        except Damaged as error:
            tell(f"{error.file} is damaged; it is set aside and its run repeated.")
            store.set_aside(key)
            stored = None
        if stored and not stored.was_made_by(run.made_by):
            stored = None
        if stored is None and isinstance(run, RunRecord):
            store.add(run)
        elif stored is None or (retry_failed and stored.failed):
            progress.waiting[key] = run
    on_progress(progress)
    if not (waiting := list(progress.waiting.values())):
        return progress

    texts = {key: json_text(instance.to_dict()) for key, instance in grid.instances.items()}
    if scheduler:
        records = on_cluster(waiting, texts, scheduler, tell, grid.code)
    else:
        records = locally(waiting, texts, jobs, progress.cut_short, grid.code)
    try:
        with closing(records):
            for progress.last in records:
                if code := grid.code.get(progress.last.solver):
                    code.check_installed()
                store.add(progress.last)
                del progress.waiting[run_key(progress.last)]
                on_progress(progress)
    except KeyboardInterrupt:
        progress.interrupted = True
    return progress


def _other_versions_note(store: Store, runs: Mapping[str, RunSettings]) -> str:
    """Says why runs that the folder already has are made again."""
    wanted = {run.method: run.made_by for run in runs.values()}
    outdated = []
    with suppress(InputError):
        for key in set(store.manifest().runs) - runs.keys():
            stored = store.run(key)
            if stored and stored.method in wanted and not stored.was_made_by(wanted[stored.method]):
                outdated.append(stored.software)
    if not outdated:
        return ""
    return (
        f"Not reused: {counted(len(outdated), 'stored run')} of {'; '.join(sorted(set(outdated)))}. "
        f"pftbench report {store.folder} --all shows old runs beside the new."
    )
