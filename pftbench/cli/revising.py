"""The command that revises the plan in force."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

import pftbench
from pftbench.cli import options, outputs
from pftbench.cli.reading import Reading
from pftbench.cli.streams import print_json

# What a revision of a large plan shows of its changes, and any revision of its other lists.
MAX_CHANGES_SHOWN = 12
MAX_ROWS_SHOWN = 15


def revise(
    instance: options.InstanceName,
    reading: Reading,
    plan: Annotated[str, typer.Argument(metavar="PLAN", help="The plan in force, in any form that `check` takes.")],
    max_changes: Annotated[
        int | None,
        typer.Option(metavar="K", help="How many destinations may be formed or dropped. Without it: the whole curve."),
    ] = None,
    solver: options.SolverName = options.DEFAULT_SOLVER,
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    seed: options.Seed = 0,
    objective: options.Objective = options.ObjectiveChoice.deterministic,
    threads: options.Threads = 1,
    settings: options.Settings = None,
    start: options.Start = None,
    out: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE",
            help="Write the revised plan as `solve` does; repeatable. Without K, .svg, .png or .pdf is the curve.",
        ),
    ] = None,
    language: options.Language = options.LanguageChoice.en,
    explain: options.Explain = False,
    as_json: options.AsJson = False,
) -> None:
    """Find the changes to the plan in force that are worth most."""
    from pftbench.cli import console
    from pftbench.cli.plans import explanation

    outputs.check_plan_files(out)
    loaded = console.open_instance(instance, reading)
    in_force = console.open_plan(plan, loaded, reading)
    first_plan = console.open_plan(start, loaded, reading) if start else None
    with console.live_progress(solver, "Ctrl-C keeps the best plan.") as on_improvement:
        revision = pftbench.revise(
            loaded,
            in_force,
            max_changes,
            solver,
            time_limit=time_limit,
            iterations=iterations,
            seed=seed,
            objective=objective.value,
            threads=threads,
            start=first_plan,
            parameters=options.parse_settings(settings),
            on_improvement=None if max_changes is None else on_improvement,
        )
    result = revision.result
    try:
        why = explanation(result, revision.instance) if explain else None
        if as_json:
            print_json(revision.to_dict() | ({"explanation": why.to_dict()} if why else {}))
        else:
            console.show_tables(why.tables(revision.instance) if why else [])
            _show(revision)
    finally:  # Also when the user stops the output, or a pipe is closed.
        if result.plan:
            outputs.write_plan_files(
                out, result.plan, revision.instance, objective.value, revision, language=language.value
            )
    raise typer.Exit(0 if result.valid else 1)


def _show(revision: "pftbench.Revision") -> None:
    from pftbench.cli import console, plan_display
    from pftbench.present import revision_summary as summary

    result = revision.result
    large = plan_display.is_large(result.evaluation or revision.in_force.evaluation)
    most = plan_display.MIN_ROWS if large else MAX_ROWS_SHOWN
    for sentence in summary.in_force_sentences(revision):
        console.say(sentence)
    if breaches := summary.breaches(revision):
        plan_display.show_violations("It breaks these limits and rules:", breaches, most)
    if result.valid:
        _show_tables(revision, large)
    elif result.violations:
        messages = [violation.message for violation in result.violations]
        plan_display.show_violations("The best plan found is not valid:", messages, most)
    console.say("")
    for sentence in summary.outcome_sentences(revision):
        console.say(sentence, "bold")
    console.show_outcome(result)
    if result.status == "infeasible" and revision.max_changes is None:
        console.say("No number of changes helps. pftbench diagnose shows which limits must rise.")


def _show_tables(revision: "pftbench.Revision", large: bool) -> None:
    from pftbench.cli import console, plan_display

    narrow = console.console().width < plan_display.MIN_WIDTH_FOR_FLOWS
    changes = revision.change_table()
    if large or narrow:
        changes = replace(changes, rows=[[*row[:-1], len(row[-1])] for row in changes.rows])
    if large:
        # With a curve to show, the hundreds of changes of the best plan of all are left to the workbook.
        shown = [] if revision.curve else [(changes, MAX_CHANGES_SHOWN)]
    else:
        moved, slower = revision.moved_flow_table(), revision.slower_flow_table()
        if narrow:
            moved, slower = (table.without("Chain before").without("Chain after") for table in (moved, slower))
        others = moved, revision.relieved_limit_table(), slower
        shown = [(changes, len(changes.rows)), *((table, MAX_ROWS_SHOWN) for table in others)]
    for table, most in [*shown, (revision.curve_table(), len(revision.curve))]:
        if table.rows:
            console.show_table(table, most, rest="--out FILE.xlsx", wrap=not large)
    if large or narrow:
        console.say("\n--out FILE.xlsx has the whole order, with each flow's chain before and after.", "dim")
