"""Commands that compare solvers."""

from pathlib import Path
from typing import Annotated

import typer

import pftbench
from pftbench.cli import options


def compare(
    instances: Annotated[list[str], typer.Argument(metavar="INSTANCE...", help="Files or bundled names.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Folder for the report.")],
    solver: Annotated[list[str] | None, typer.Option(help="Repeatable; classical, ga and milp by default.")] = None,
    seeds: Annotated[int, typer.Option(min=1, help="Runs of each solver, with seeds from 0.")] = 1,
    time_limit: Annotated[float, typer.Option(help="Seconds for a run.")] = 10,
    objective: options.Objective = options.ObjectiveChoice.deterministic,
    threads: options.Threads = 1,
) -> None:
    """Run solvers on instances and write a report."""
    from pftbench.analysis.comparison import Case
    from pftbench.analysis.summary import summary_table
    from pftbench.campaign.record import record_of
    from pftbench.cli import console
    from pftbench.report.comparison_report import write_report

    cases = []
    for instance in [console.open_instance(source) for source in instances]:
        runs = []
        for name in solver or ["classical", "ga", "milp"]:
            for seed in range(seeds):
                with console.live_progress(f"{name} on {instance.name}") as on_improvement:
                    result = pftbench.solve(
                        instance,
                        name,
                        time_limit=time_limit,
                        seed=seed,
                        objective=objective.value,
                        threads=threads,
                        on_improvement=on_improvement,
                    )
                runs.append(record_of(result, time_limit=time_limit, threads=threads))
        cases.append(Case(instance.name, instance, objective.value, tuple(runs)))
    console.show_table(summary_table(cases), most=None)
    console.say(f"\nReport: {write_report(cases, out)}")
