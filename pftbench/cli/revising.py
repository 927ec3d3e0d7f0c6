"""The command that revises the plan in force."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import pftbench
from pftbench.cli import books, options, outputs
from pftbench.cli.closing import Closing, show_closures
from pftbench.cli.reading import Reading
from pftbench.cli.run_options import RunOptions

if TYPE_CHECKING:
    from pftbench.common.table import Table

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
    *,
    run: RunOptions,
    closing: Closing,
    start: options.Start = None,
    out: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE",
            help="Write the revised plan as `solve` does; repeatable. Without K, .svg, .png or .pdf is the curve.",
        ),
    ] = None,
    book: options.BookFiles = None,
    language: options.Language = options.LanguageChoice.en,
    explain: options.Explain = False,
    as_json: options.AsJson = False,
) -> None:
    """Find the changes to the plan in force that are worth most."""
    from pftbench.cli import console
    from pftbench.cli.plans import explanation, print_explained_json
    from pftbench.studies.revision.revise import revise_with

    outputs.check_plan_files(out)
    books.check(book, out)
    loaded = closing.applied_to(console.open_instance(instance, reading))
    if as_json:  # The order itself starts with them.
        show_closures(loaded)
    in_force = console.open_plan(plan, loaded, reading)
    books.warn_of_free_merging(book, loaded)
    first_plan = console.open_plan(start, loaded, reading) if start else None
    run = replace(run, start=first_plan)
    with console.live_progress(run.solver_name, "Ctrl-C keeps the best plan.") as on_improvement:
        if max_changes is not None:  # The search for a curve reports its own progress.
            run = replace(run, on_improvement=on_improvement)
        revision = revise_with(loaded, in_force, max_changes, run, curve=True)
    result = revision.result
    try:
        why = explanation(result, revision.instance) if explain else None
        if as_json:
            print_explained_json(revision.to_dict(), why)
        else:
            if why:
                console.show_tables(why.tables(revision.instance))
            _show(revision)
    finally:  # Also when the user stops the output, or a pipe is closed.
        if result.plan:
            outputs.write_plan_files(
                out, result.plan, revision.instance, run.objective, revision, language=language.value
            )
    books.write_if_valid(book, result, revision.instance, language.value)
    raise typer.Exit(0 if result.valid else 1)


def _show(revision: "pftbench.Revision") -> None:
    from pftbench.cli import console, plan_display
    from pftbench.present import revision_summary
    from pftbench.studies.revision.fewest_changes import NO_NUMBER_HELPS

    result = revision.result
    large = plan_display.is_large(result.evaluation or revision.in_force.evaluation)
    max_rows = plan_display.MIN_ROWS if large else MAX_ROWS_SHOWN
    for sentence in revision_summary.in_force_sentences(revision):
        console.say(sentence)
    if breaches := revision_summary.breaches(revision):
        plan_display.show_violations("It breaks these limits and rules:", breaches, max_rows)
    if result.valid:
        _show_tables(revision, large)
    elif result.violations:
        messages = [violation.message for violation in result.violations]
        plan_display.show_violations("The best plan found is not valid:", messages, max_rows)
    console.say("")
    for sentence in revision_summary.outcome_sentences(revision):
        console.say(sentence, "bold")
    console.show_outcome(result)
    if result.status == "infeasible" and revision.max_changes is None:
        console.say(NO_NUMBER_HELPS)


def _show_tables(revision: "pftbench.Revision", large: bool) -> None:
    from pftbench.cli import console, plan_display

    narrow = console.console().width < plan_display.MIN_WIDTH_FOR_FLOWS
    changes = revision.change_table()
    if large or narrow:  # Count each change's flows, and do not list them.
        changes = replace(changes, rows=[[*cells, len(flows)] for *cells, flows in changes.rows])

    def show(table: "Table", max_rows: int | None) -> None:
        if table.rows:
            console.show_table(table, max_rows, rest="--out FILE.xlsx", wrap=not large)

    if not large:
        show(changes, None)
        show(revision.diverted_flow_table(), MAX_ROWS_SHOWN)
        for table in (revision.moved_flow_table(), revision.relieved_limit_table(), revision.slower_flow_table()):
            show(table.without("Chain before").without("Chain after") if narrow else table, MAX_ROWS_SHOWN)
        show(revision.book_change_table(), MAX_ROWS_SHOWN)
    elif not revision.curve:  # With a curve to show, the hundreds of changes of the best plan are left to the workbook.
        show(changes, MAX_CHANGES_SHOWN)
    show(revision.curve_table(), None)
    if large or narrow:
        console.say("\n--out FILE.xlsx has the whole order, with each flow's chain before and after.", "dim")
