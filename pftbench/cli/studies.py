"""Commands that study plans: risk, what-if, and the reproduction of the paper."""

from pathlib import Path
from typing import Annotated

import typer

import pftbench
from pftbench.cli import options, outputs
from pftbench.cli.reading import Reading
from pftbench.cli.streams import print_json, tell

MAX_ROWS_ON_PAGE = 1000
DEFAULT_SIZES = [6, 10, 15, 20, 30]

PageFolder = Annotated[Path | None, typer.Option(metavar="DIR", help="Also write a page with the figure here.")]


def risk(
    instance: options.InstanceName,
    reading: Reading,
    plans: Annotated[list[str], typer.Argument(metavar="PLAN...", help="The others are compared with the first.")],
    days: Annotated[int, typer.Option(help="Days to simulate.")] = 10_000,
    flow_cv: Annotated[float, typer.Option(help="A flow's daily deviation, as a share of its mean.")] = 0,
    accumulation_cv: Annotated[float, typer.Option(help="The same for c, where accumulation_sd is not given.")] = 0,
    seed: options.Seed = 0,
    out: PageFolder = None,
    as_json: options.AsJson = False,
) -> None:
    """Simulate daily cost and the chance of breaking each limit."""
    from pftbench.cli import console

    outputs.check(out, folder=True)
    loaded = console.open_instance(instance, reading)
    by_name = {name: console.open_plan(name, loaded, reading) for name in plans}
    found = pftbench.simulate(loaded, by_name, days=days, flow_cv=flow_cv, accumulation_cv=accumulation_cv, seed=seed)
    if all(plan.costs.min() == plan.costs.max() for plan in found.plans.values()):
        hint = "Nothing is random here. Give accumulation_sd in the instance, --accumulation-cv or --flow-cv."
        console.say(hint, "yellow", stderr=True)
    if as_json:
        print_json(found.to_dict())
    else:
        console.show_tables(found.tables())
    if out:
        from pftbench.present.figures.studies import cost_distribution
        from pftbench.present.report.page import Page

        page = Page(f"Risk on {loaded.name}", f"Flows vary by {flow_cv:.0%} of their mean; seed {seed}.")
        page.figure(cost_distribution(found), "The distribution of each plan's daily cost.", "risk")
        for table in found.tables():
            page.table(table, "risk", max_rows=MAX_ROWS_ON_PAGE)
        console.say(f"Page: {outputs.write(out, page.write) / 'index.html'}", stderr=as_json)


def sweep(
    instance: options.InstanceName,
    reading: Reading,
    vary: Annotated[str, typer.Option(help='"traffic" (a factor) or STATION.FIELD, such as B.processing_hours.')],
    first: Annotated[float, typer.Option("--from", help="The first value.")],
    last: Annotated[float, typer.Option("--to", help="The last value.")],
    steps: Annotated[int, typer.Option(min=2, max=1000, help="Values to solve at, evenly spaced.")] = 9,
    solver: options.SolverName = options.DEFAULT_SOLVER,
    time_limit: Annotated[float, typer.Option(help="Seconds for each run.")] = 10,
    seed: options.Seed = 0,
    objective: options.Objective = options.ObjectiveChoice.deterministic,
    settings: options.Settings = None,
    out: PageFolder = None,
    as_json: options.AsJson = False,
) -> None:
    """What if: vary one input and show where the best plan changes."""
    from pftbench.cli import console

    outputs.check(out, folder=True)
    loaded = console.open_instance(instance, reading)
    values = [first + (last - first) * step / (steps - 1) for step in range(steps)]
    with console.live_progress(f"{solver}, varying {vary}") as on_improvement:
        found = pftbench.sweep(
            loaded,
            vary,
            values,
            solver,
            time_limit=time_limit,
            seed=seed,
            objective=objective.value,
            parameters=options.parse_settings(settings),
            on_improvement=on_improvement,
        )
    if as_json:
        print_json(found.to_dict())
    else:
        console.show_tables(found.tables())
    if out:
        from pftbench.present.figures.studies import sweep_curve
        from pftbench.present.report.page import Page

        page = Page(f"What if {vary} changes?", f"{loaded.name}, solved by {solver}.")
        page.figure(sweep_curve(found), f"The cost of the best plan found, against {vary}.", "sweep")
        for table, name in zip(found.tables(), ("points", "changes"), strict=True):
            page.table(table, name, max_rows=MAX_ROWS_ON_PAGE)
        console.say(f"Page: {outputs.write(out, page.write) / 'index.html'}", stderr=as_json)


def reproduce(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Folder for the report.")] = Path("reports/paper"),
    size: Annotated[
        list[int] | None, typer.Option(help="Stations of a polygon; repeatable. 6 to 30 by default.")
    ] = None,
    seeds: Annotated[int, typer.Option(min=1, help="Runs of each solver on each polygon.")] = 10,
    time_limit: Annotated[float, typer.Option(help="Seconds for a run.")] = 2,
) -> None:
    """Rebuild the 2017 paper's results, and test its method further."""
    from pftbench.cli import console
    from pftbench.present.report.reproduction import reproduction_page

    outputs.check(out, folder=True)
    page = reproduction_page(size or DEFAULT_SIZES, seeds, time_limit, tell)
    console.say(f"Report: {outputs.write(out, page.write) / 'index.html'}")
