"""Commands that compare solvers."""

from pathlib import Path
from typing import Annotated

import typer

from pftbench.cli import options, outputs
from pftbench.cli.reading import Reading
from pftbench.errors import InputError

Jobs = Annotated[int, typer.Option(min=1, help="Runs at a time on this machine.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler instead.")]
RetryFailed = Annotated[bool, typer.Option("--retry-failed", help="Repeat stored runs that crashed or were ended.")]
Against = Annotated[
    str | None, typer.Option(metavar="SOLVER", help="Test this solver against each other one, and not all pairs.")
]
DEFAULT_SOLVERS = ("classical", "ga", "milp")
DEFAULT_TIME_LIMIT = 10


def compare(
    instances: Annotated[list[str], typer.Argument(metavar="INSTANCE...", help="Files, patterns or bundled names.")],
    reading: Reading,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Folder for the runs and the report.")],
    solver: Annotated[
        list[str] | None, typer.Option(help="A name or FILE.py:CLASS; repeatable; classical, ga and milp by default.")
    ] = None,
    seeds: Annotated[int, typer.Option(min=1, help="Runs of each solver, with seeds from 0.")] = 1,
    time_limit: Annotated[float | None, typer.Option(help="Seconds for a run; 10 without --iterations.")] = None,
    iterations: options.Iterations = None,
    objective: options.Objective = options.ObjectiveChoice.deterministic,
    threads: options.Threads = 1,
    settings: Annotated[
        list[str] | None, typer.Option("--set", metavar="[SOLVER.]NAME=VALUE", help="Set a parameter; repeatable.")
    ] = None,
    plan: Annotated[
        list[str] | None, typer.Option(metavar="[NAME=]PLAN", help="Enter a plan computed elsewhere; repeatable.")
    ] = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    retry_failed: RetryFailed = False,
    against: Against = None,
) -> None:
    """Run solvers on instances and write a report. The short form of bench."""
    from pftbench.benchmark.campaign.specification import Campaign
    from pftbench.cli.campaigning import run_and_report
    from pftbench.model.fields import validated

    names = list(dict.fromkeys(solver or DEFAULT_SOLVERS))
    parameters = _parameters_by_solver(names, options.parse_settings(settings))
    if time_limit is None and iterations is None:
        time_limit = DEFAULT_TIME_LIMIT
    data = {
        "instances": instances,
        "reading": reading,
        "solvers": [{"solver": name, "name": name, "parameters": parameters[name]} for name in names],
        "plans": [_entered_plan(text) for text in plan or ()],
        "seeds": seeds,
        "time_limit": [] if time_limit is None else time_limit,
        "iterations": [] if iterations is None else iterations,
        "objective": objective.value,
        "threads": threads,
        "against": against,
    }
    run_and_report(validated(Campaign, data, "options"), None, out, jobs, scheduler, retry_failed)


def _entered_plan(text: str) -> dict[str, str]:
    """From NAME=PLAN, or from PLAN alone, which is then named after its file."""
    if "=" in text and not Path(text).exists():
        name, file = text.split("=", 1)
    else:
        name = Path(text).stem
        file = text
    return {"instance": "", "name": name, "file": file}


def _parameters_by_solver(names: list[str], settings: dict[str, str]) -> dict[str, dict[str, str]]:
    """A setting without a solver's name goes to every solver that has it."""
    from pftbench.solving.interface import find_solver, parameter_model

    parameters: dict[str, dict[str, str]] = {name: {} for name in names}
    for key, value in settings.items():
        owner, _, field = key.rpartition(".")
        if owner:
            takers = [name for name in names if name == owner]
        else:
            takers = [name for name in names if field in parameter_model(find_solver(name)).model_fields]
        if not takers:
            raise InputError(f'--set "{key}" fits none of {", ".join(names)}. See `pftbench solvers`.')
        for name in takers:
            parameters[name][field] = value
    return parameters


def bench(
    campaign: Annotated[Path, typer.Argument(metavar="CAMPAIGN.toml", help="The grid of runs.")],
    reading: Reading,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Folder for the runs and the report; out/NAME by default.")
    ] = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    retry_failed: RetryFailed = False,
    against: Against = None,
) -> None:
    """Run a campaign, or resume it, and write its report."""
    from pftbench.benchmark.campaign.sources import overridden
    from pftbench.benchmark.campaign.specification import read_campaign
    from pftbench.cli.campaigning import run_and_report

    given = read_campaign(campaign)
    given = given.model_copy(update={"reading": overridden(given.reading, reading)})
    if against is not None:
        given = given.model_copy(update={"against": against})
    run_and_report(given, campaign, out or Path("out", campaign.stem), jobs, scheduler, retry_failed)


def report(
    folders: Annotated[list[Path], typer.Argument(metavar="DIR...", help="Folders of bench or compare.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="By default the one folder given, or out/merged.")
    ] = None,
    target: Annotated[
        float | None, typer.Option(min=0, max=1, help="Gap that counts as success; 0.001 is 0.1%.")
    ] = None,
    superseded: Annotated[bool, typer.Option("--all", help="Include earlier campaigns in these folders.")] = False,
    against: Against = None,
) -> None:
    """Rebuild a report from stored runs, merging several folders."""
    from dataclasses import replace

    from pftbench.benchmark.campaign.collection import collect
    from pftbench.benchmark.campaign.store import locked
    from pftbench.benchmark.statistics.comparison import solvers_of
    from pftbench.benchmark.statistics.design import check_against
    from pftbench.cli.campaigning import show_and_write
    from pftbench.cli.streams import tell

    out = out or (folders[0] if len(folders) == 1 else Path("out", "merged"))
    outputs.check(out, folder=True)
    collection = collect(folders, superseded)
    if against is not None:
        check_against(against, solvers_of(collection.cases))
        collection = replace(collection, against=against or None)
    if target is not None:
        collection = replace(collection, target=target)
    with locked(out, tell):
        show_and_write(collection, out)


def conform(
    solver: Annotated[str, typer.Argument(help="FILE.py:CLASS, or an installed solver.")], jobs: Jobs = 1
) -> None:
    """Check that your solver keeps the interface's promises."""
    from pftbench.benchmark.campaign.conformance import check_solver
    from pftbench.cli import console
    from pftbench.common.table import Table

    checks = check_solver(solver, jobs)
    rows = [[check.name, "pass" if check.passed else "FAIL", check.remark] for check in checks]
    failed = [k for k, check in enumerate(checks) if not check.passed]
    console.show_table(Table(f"Conformance of {solver}", ["Check", "Result", "Remark"], rows, marked=failed))
    if crash := next((check for check in checks if check.log), None):
        console.show_log(f'The log of "{crash.name}":', crash.log)
    raise typer.Exit(1 if failed else 0)
