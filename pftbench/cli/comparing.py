"""Commands that compare solvers."""

import re
from pathlib import Path
from typing import Annotated, Any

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
References = Annotated[
    list[str] | None,
    typer.Option(
        "--reference",
        metavar="[INSTANCE=]PLAN|COST",
        help="A plan, or a figure that stays unverified, to count among the best known; repeatable.",
    ),
]
ReferenceTable = Annotated[
    str, typer.Option(metavar="FILE", help="Many such references, in a table with the columns instance and cost.")
]
Trust = Annotated[
    list[str] | None,
    typer.Option(metavar="SOLVER", help="Let the bounds of this solver of yours measure other runs; repeatable."),
]
DEFAULT_SOLVERS = ("classical", "ga", "milp")


def compare(
    instances: Annotated[
        list[str], typer.Argument(metavar="INSTANCE...", help="Files, patterns, bundled names, or suite-1.")
    ],
    reading: Reading,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Folder for the runs and the report; one in out/ by default.")
    ] = None,
    solver: Annotated[
        list[str] | None, typer.Option(help="A name or FILE.py:CLASS; repeatable; classical, ga and milp by default.")
    ] = None,
    seeds: Annotated[
        int | None, typer.Option(min=1, help="Runs of each solver, with seeds from 0; 1, or as the suite says.")
    ] = None,
    time_limit: Annotated[
        list[str] | None,
        typer.Option(
            metavar="[INSTANCE=]SECONDS",
            help="For a run: 10, or 0.5/station; repeatable. By default 10, or as the suite says.",
        ),
    ] = None,
    iterations: options.Iterations = None,
    objective: options.Objective = options.ObjectiveChoice.deterministic,
    threads: options.Threads = 1,
    settings: Annotated[
        list[str] | None, typer.Option("--set", metavar="[SOLVER.]NAME=VALUE", help="Set a parameter; repeatable.")
    ] = None,
    plan: Annotated[
        list[str] | None, typer.Option(metavar="[NAME=]PLAN", help="Enter a plan computed elsewhere; repeatable.")
    ] = None,
    baseline: Annotated[
        list[str] | None,
        typer.Option(metavar="SOLVER|all", help="Include the suite's stored runs of a built-in solver; repeatable."),
    ] = None,
    references: References = None,
    reference_table: ReferenceTable = "",
    trust: Trust = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    retry_failed: RetryFailed = False,
    against: Against = None,
) -> None:
    """Run solvers on instances and write a report. The short form of bench."""
    from pftbench.benchmark.campaign.specification import Campaign
    from pftbench.benchmark.suite.catalogue import SUITE_SETS
    from pftbench.cli.campaigning import run_and_report
    from pftbench.comparing.running import Execution
    from pftbench.model.fields import validated

    names = list(dict.fromkeys(solver or DEFAULT_SOLVERS))
    parameters = _parameters_by_solver(names, options.parse_settings(settings))
    data = {
        "instances": instances,
        "reading": reading,
        "solvers": [{"solver": name, "name": name, "parameters": parameters[name]} for name in names],
        "plans": [_entered_plan(text) for text in plan or ()],
        "seeds": seeds,
        **_time_limit_keys(time_limit or []),
        "iterations": [] if iterations is None else iterations,
        "objective": objective.value,
        "threads": threads,
        "baselines": baseline or [],
        "references": [_reference(text) for text in references or ()],
        "reference_table": reference_table,
        "trust": trust or [],
        "against": against,
    }
    is_suite = len(instances) == 1 and instances[0] in SUITE_SETS
    out = out or Path("out", instances[0] if is_suite else "comparison")
    run_and_report(validated(Campaign, data, "options"), None, out, Execution(jobs, scheduler, retry_failed))


def _time_limit_keys(texts: list[str]) -> dict[str, Any]:
    """Of several limits for the same instances, the last holds."""
    for_all = []
    by_instance = {}
    for text in texts:
        instance, _, seconds = text.rpartition("=")
        if instance:
            by_instance[instance] = seconds
        else:
            for_all = [seconds]
    return {"time_limit": for_all, "time_limits": by_instance}


def _reference(text: str) -> dict[str, Any]:
    """From INSTANCE=PLAN or INSTANCE=COST. With one instance, its name may be left out."""
    instance = ""
    if "=" in text and not Path(text).exists():
        instance, text = text.split("=", 1)
    is_figure = re.fullmatch(r"[-+\d][\d\s.,eE+]*", text) and not Path(text).exists()
    return {"instance": instance, "cost" if is_figure else "file": text}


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
    trust: Trust = None,
) -> None:
    """Run a campaign, or resume it, and write its report."""
    from pftbench.benchmark.campaign.specification import read_campaign
    from pftbench.cli.campaigning import run_and_report
    from pftbench.comparing.running import Execution
    from pftbench.io.tables.options import overridden

    given = read_campaign(campaign)
    given = given.model_copy(update={"reading": overridden(given.reading, reading)})
    given = given.model_copy(update={"trust": (*given.trust, *(trust or ()))})
    if against is not None:
        given = given.model_copy(update={"against": against})
    run_and_report(given, campaign, out or Path("out", campaign.stem), Execution(jobs, scheduler, retry_failed))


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
    references: References = None,
    reference_table: ReferenceTable = "",
    trust: Trust = None,
) -> None:
    """Rebuild a report from stored runs, merging several folders."""
    from pftbench.benchmark.campaign.collection import ReportChoices, collect
    from pftbench.benchmark.campaign.store import locked
    from pftbench.benchmark.known.given import ReferenceEntry
    from pftbench.cli.campaigning import show_and_write
    from pftbench.cli.streams import tell
    from pftbench.model.fields import validated

    out = out or (folders[0] if len(folders) == 1 else Path("out", "merged"))
    outputs.check(out, folder=True)
    choices = ReportChoices(
        target=target,
        against=against,
        superseded=superseded,
        trust=trust or (),
        references=[validated(ReferenceEntry, _reference(text), "--reference") for text in references or ()],
        reference_table=reference_table,
    )
    collection = collect(folders, choices)
    with locked(out, tell):
        show_and_write(collection, out)
