"""A campaign on the terminal: its progress, then its report."""

import time
from datetime import timedelta
from pathlib import Path
from typing import Any

import typer

from pftbench.benchmark.campaign.collection import Collection, collect
from pftbench.benchmark.campaign.grid import spell_out
from pftbench.benchmark.campaign.runner import Progress, run_campaign
from pftbench.benchmark.campaign.specification import Campaign
from pftbench.benchmark.campaign.store import Store, locked
from pftbench.benchmark.statistics.design import advice_on_size, check_against
from pftbench.cli import console, outputs
from pftbench.cli.running import INTERRUPTED
from pftbench.cli.streams import tell
from pftbench.common.formatting import number
from pftbench.common.progress import report_progress
from pftbench.errors import InputError
from pftbench.io.tables.options import TableOptions
from pftbench.model.instance import Instance

MAX_SUMMARY_ROWS = 60


def run_and_report(
    campaign: Campaign, file: Path | None, out: Path, jobs: int, scheduler: str | None, retry_failed: bool
) -> None:
    def load(source: str, **options: Any) -> Instance:
        return console.open_instance(source, TableOptions(**options))

    outputs.check(out, folder=True)
    try:
        grid = spell_out(campaign, file.parent if file else Path(), load)
        check_against(campaign.against, [run.solver for run in grid.runs])
    except InputError as error:
        raise InputError(f"{error}", file or "") from None
    if advice := advice_on_size(grid.runs, campaign.against):
        tell(advice)
    with locked(out, tell):
        on_progress = _CampaignDisplay(jobs).update
        progress = run_campaign(campaign, grid, Store(out), tell, on_progress, jobs, scheduler, retry_failed)
        report_progress("Preparing the report")
        if progress.done or progress.cut_short:
            show_and_write(collect([out], unstored=progress.cut_short), out)
    if progress.interrupted:
        tell(f"Stopped with {progress.done} of {progress.total} runs stored. The same command resumes.")
        raise typer.Exit(INTERRUPTED)


def show_and_write(collection: Collection, out: Path) -> None:
    from pftbench.benchmark.statistics.summary import summary_table
    from pftbench.present.report.comparison_report import write_report
    from pftbench.present.report.conditions import fairness_warnings

    console.show_table(summary_table(collection.cases), max_rows=MAX_SUMMARY_ROWS, rest="the report")
    for warning in collection.warnings + fairness_warnings(collection.cases):
        console.say(f"Warning: {warning}", "yellow", stderr=True)
    place = outputs.write(out, lambda folder: write_report(collection, folder))
    console.say(f"\nReport: {place / 'index.html'}")


class _CampaignDisplay:
    """A line for each run that ends, and the log of each solver's first crash."""

    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._began = time.monotonic()
        self._budget_at_start = 0.0
        self._crashed: set[str] = set()

    def update(self, progress: Progress) -> None:
        text = f"{progress.done} of {progress.total} runs done"
        report_progress(text)
        if run := progress.last:
            if run.status == "crashed" and run.method not in self._crashed:
                self._crashed.add(run.method)
                console.show_log(f"{run.solver} crashed on {run.instance}. {run.message}", run.log)
            cost = "" if run.cost is None else f" {number(run.cost)}"
            text = f"{run.solver} on {run.instance}, seed {run.seed}: {run.status}{cost}. {text}"
        tell(f"{text}, about {timedelta(seconds=round(self._seconds_left(progress)))} left")

    def _seconds_left(self, progress: Progress) -> float:
        """Runs are weighed by their time limits, and then by how long such runs have really taken."""
        budget_left = sum(run.time_limit or 1 for run in progress.waiting.values())
        if not self._budget_at_start:
            self._budget_at_start = budget_left
        budget_spent = self._budget_at_start - budget_left
        if not budget_spent:
            return budget_left / self._jobs
        return budget_left * (time.monotonic() - self._began) / budget_spent
