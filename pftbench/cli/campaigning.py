"""A campaign on the terminal: its progress, then its report."""

from pathlib import Path
from typing import Any

import typer

from pftbench.benchmark.campaign.collection import Collection, collect
from pftbench.benchmark.campaign.grid import spell_out
from pftbench.benchmark.campaign.specification import Campaign
from pftbench.cli import console, outputs
from pftbench.cli.running import INTERRUPTED
from pftbench.cli.streams import tell
from pftbench.comparing.running import COMPARE_TIME_LIMIT, Execution, campaign_run
from pftbench.errors import InputError
from pftbench.io.tables.options import TableOptions
from pftbench.model.instance import Instance
from pftbench.solving.options import DEFAULT_TIME_LIMIT

MAX_SUMMARY_ROWS = 60


def run_and_report(campaign: Campaign, file: Path | None, out: Path, execution: Execution) -> None:
    """Without a `file`, the campaign is that of `compare`."""

    def load(source: str, **options: Any) -> Instance:
        return console.open_instance(source, TableOptions(**options))

    outputs.check(out, folder=True)
    default_time_limit = DEFAULT_TIME_LIMIT if file else COMPARE_TIME_LIMIT
    try:
        grid = spell_out(campaign, file.parent if file else Path(), load, default_time_limit)
    except InputError as error:
        raise InputError(f"{error}", file or "") from None
    with campaign_run(campaign, grid, out, execution, tell) as progress:
        if progress.done or progress.cut_short:
            show_and_write(collect([out], unstored=progress.cut_short), out)
    if progress.interrupted:
        tell(f"Stopped with {progress.done} of {progress.total} runs stored. The same command resumes.")
        raise typer.Exit(INTERRUPTED)


def show_and_write(collection: Collection, out: Path) -> None:
    from pftbench.benchmark.statistics.summary import SUMMARY_COLUMNS_SHOWN, summary_table
    from pftbench.present.report.comparison_report import ComparisonReport

    report = ComparisonReport(collection)
    summary = summary_table(collection.cases).only(SUMMARY_COLUMNS_SHOWN)
    console.show_table(summary, max_rows=MAX_SUMMARY_ROWS, rest="the report")
    headline, *rest = report.verdict
    console.say(f"\n{headline}", "bold")
    if rest:
        console.say(" ".join(rest))
    for caveat in report.caveats:
        console.say(f"  - {caveat}")
    for warning in report.warnings:
        console.say(f"Warning: {warning}", "yellow", stderr=True)
    place = outputs.write(out, report.write)
    for sentence, path in report.records:
        console.say(f"{sentence} Plan: {place / path}", "bold green")
    console.say(f"\nReport: {place / 'index.html'}")
