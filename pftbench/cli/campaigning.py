"""A campaign on the terminal: its progress, then its report."""

import time
from collections.abc import Callable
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
        on_progress = _progress_reporter(jobs)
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

    console.show_table(summary_table(collection.cases), most=60, rest="the report")
    for warning in collection.warnings + fairness_warnings(collection.cases):
        console.say(f"Warning: {warning}", "yellow", stderr=True)
    place = outputs.write(out, lambda folder: write_report(collection, folder))
    console.say(f"\nReport: {place / 'index.html'}")


def _progress_reporter(jobs: int) -> Callable[[Progress], None]:
    began, budget_at_start = time.monotonic(), 0.0
    crashed: set[str] = set()

    def on_progress(progress: Progress) -> None:
        nonlocal budget_at_start
        # Runs are weighed by their time limits, then by how long such runs have really taken.
        budget_left = sum(run.time_limit or 1 for run in progress.waiting.values())
        budget_at_start = budget_at_start or budget_left
        spent = budget_at_start - budget_left
        left = budget_left * ((time.monotonic() - began) / spent if spent else 1 / jobs)
        text = f"{progress.done} of {progress.total} runs done"
        report_progress(text)
        if run := progress.last:
            if run.status == "crashed" and run.method not in crashed:
                crashed.add(run.method)
                console.show_log(f"{run.solver} crashed on {run.instance}. {run.message}", run.log)
            cost = "" if run.cost is None else f" {number(run.cost)}"
            text = f"{run.solver} on {run.instance}, seed {run.seed}: {run.status}{cost}. {text}"
        tell(f"{text}, about {timedelta(seconds=round(left))} left")

    return on_progress
