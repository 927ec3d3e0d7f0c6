"""The command that tests a plan over the seasons."""

import sys
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

import pftbench
from pftbench.cli import options, outputs
from pftbench.cli.reading import Reading
from pftbench.cli.run_options import RunOptions
from pftbench.cli.streams import print_json, tell
from pftbench.common.stopping import stop_requests
from pftbench.common.translation import Language, _, in_language

MAX_ROWS_SHOWN = 12
# The letters that a column for one period needs, and those that the other columns need together.
PERIOD_WIDTH = 9
OTHER_WIDTH = 44
MIN_WIDTH_FOR_ALL_COSTS = 120


def seasons(
    instance: options.InstanceName,
    reading: Reading,
    plan: Annotated[str, typer.Argument(metavar="PLAN", help="The plan in force, in any form that `check` takes.")],
    max_changes: Annotated[
        int | None,
        typer.Option(metavar="K", help="How many destinations each period may form or drop. Without it: any number."),
    ] = None,
    *,
    run: RunOptions,
    out: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="Write the result as .xlsx, .html or .json; repeatable.")
    ] = None,
    language: options.Language = options.LanguageChoice.en,
    as_json: options.AsJson = False,
) -> None:
    """Cost a plan in each period, and find what could be saved.

    The periods share the time limit, and each gets the iterations.
    """
    from pftbench.cli import console
    from pftbench.present.report.seasons_file import check_seasons_path
    from pftbench.studies.seasons.study import seasons_with

    for path in out or ():
        check_seasons_path(path)
        outputs.check(path)
    periods, with_every_flow = console.open_periods(instance, reading)
    in_force = console.open_plan(plan, with_every_flow, reading)
    # Whatever a solver prints must not spoil the JSON on standard output.
    with redirect_stdout(sys.stderr):
        found = seasons_with(periods, in_force, max_changes, run)
    try:
        if as_json:
            print_json(found.to_dict())
        else:
            _show(found)
    finally:  # Also when the user stops the output, or a pipe is closed.
        with stop_requests(lambda: tell("Stopping when the result is saved. Press Ctrl-C again to stop now.")):
            for path in out or ():
                outputs.write(path, partial(_write, found, plan, instance, language.value))
    raise typer.Exit(0 if all(season.plan for season in found.periods.values()) else 1)


def _show(found: "pftbench.Seasons") -> None:
    from pftbench.cli import console

    costs, *others = found.tables()
    width = console.console().width
    if width < MIN_WIDTH_FOR_ALL_COSTS:
        costs = costs.without("Cars").without("Best found").without("Flows added").without("Share")
    console.show_table(costs, max_rows=None)
    too_wide = OTHER_WIDTH + PERIOD_WIDTH * len(found.periods) > width
    for table in others:
        if too_wide:
            for name in found.periods:
                table = table.without(name)
        console.show_table(table, MAX_ROWS_SHOWN, rest="--out FILE.xlsx")
    console.say("")
    for sentence in found.sentences():
        console.say(sentence)
    if too_wide and others:
        console.say("The columns for the periods do not fit this window; --out FILE.xlsx has them.", "dim")


def _write(found: "pftbench.Seasons", plan: str, instance: str, language: Language, path: Path) -> None:
    from pftbench.present.report.seasons_file import save_seasons

    with in_language(language):
        save_seasons(found, path, _("{plan} on {instance}").format(plan=Path(plan).name, instance=Path(instance).name))
