"""Commands on one plan: solve and check."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import pftbench
from pftbench.cli import books, handouts, options, outputs
from pftbench.cli.closing import Closing, held_fields, show_closures
from pftbench.cli.reading import Reading
from pftbench.cli.run_options import RunOptions
from pftbench.cli.streams import print_json
from pftbench.common.progress import report_progress

if TYPE_CHECKING:
    from pftbench.studies.worth import Explanation

PlanName = Annotated[
    str,
    typer.Argument(metavar="PLAN", help="A plan file or workbook, the --json of solve or revise, or a bundled name."),
]
Handout = Annotated[
    Path | None,
    typer.Option(metavar="FILE.html", help="Write the working of classical or tabular as a page to print."),
]


def solve(
    instance: options.InstanceName,
    reading: Reading,
    run: RunOptions,
    closing: Closing,
    start: options.Start = None,
    out: options.PlanFiles = None,
    book: options.BookFiles = None,
    language: options.Language = options.LanguageChoice.en,
    explain: options.Explain = False,
    handout: Handout = None,
    as_json: options.AsJson = False,
) -> None:
    """Compute a plan. Ctrl-C, SIGTERM or the time limit gives the best plan so far."""
    from pftbench.cli import console
    from pftbench.solving.solve import solve_with

    outputs.check_plan_files(out)
    books.check(book, out)
    outline = handouts.check(handout, run.solver_name, start, [*(out or ()), *(book or ())]) if handout else ()
    loaded = closing.applied_to(console.open_instance(instance, reading))
    console.show_what_was_read(loaded, stderr=as_json)
    show_closures(loaded)
    books.warn_of_free_merging(book, loaded)
    first_plan = console.open_plan(start, loaded, reading) if start else None
    with console.live_progress(run.solver_name, "Ctrl-C keeps the best plan.") as on_improvement:
        result = solve_with(loaded, replace(run, start=first_plan, on_improvement=on_improvement))
    try:
        result = books.fit_for_book(book, result, loaded)
        _show_result(result, loaded, run.time_limit, explain, as_json)
    finally:  # Also when the user stops the output, or a pipe is closed.
        if result.plan:
            outputs.write_plan_files(
                out, result.plan, loaded, run.objective, bound=result.bound, language=language.value
            )
    books.write_if_valid(book, result, loaded, language.value)
    if handout:
        handouts.write(handout, outline, loaded, result, run.time_limit, language.value)
    raise typer.Exit(0 if result.valid else 1)


def explanation(result: "pftbench.Result", instance: "pftbench.Instance") -> "Explanation | None":
    if result.plan:
        report_progress("Explaining the plan. Ctrl-C skips this.")
        with suppress(KeyboardInterrupt):
            return pftbench.explain(instance, result.plan, result.objective)
    return None


def print_explained_json(fields: dict[str, Any], why: "Explanation | None") -> None:
    if why:
        fields = fields | {"explanation": why.to_dict()}
    print_json(fields)


def _show_result(
    result: "pftbench.Result", loaded: "pftbench.Instance", time_limit: float | None, explain: bool, as_json: bool
) -> None:
    from pftbench.cli import console, plan_display
    from pftbench.evaluation.trips import trip_fields
    from pftbench.present.working import best_plans_table
    from pftbench.studies.diagnosis import advice_after

    advice = advice_after(result, loaded, time_limit)
    why = explanation(result, loaded) if explain else None
    if as_json:
        fields = result.to_dict() | trip_fields(loaded, result.evaluation)
        print_explained_json(fields | held_fields(loaded) | advice, why)
        return
    if explain:
        console.show_working(result.details)
    if ranking := best_plans_table(loaded, result.details):
        console.show_table(ranking, max_rows=None)
    if why:
        console.show_tables(why.tables(loaded))
    if result.evaluation:
        plan_display.show_evaluation(loaded, result.evaluation)
    console.show_outcome(result)
    if advice:
        console.show_diagnosis(advice["diagnosis"])
    elif result.status == "violates_limits":
        console.say("Another solver may keep the limits; pftbench diagnose shows whether any plan can.")


def check(
    instance: options.InstanceName,
    reading: Reading,
    plan: PlanName,
    closing: Closing,
    objective: options.Objective = options.ObjectiveChoice.deterministic,
    out: options.PlanFiles = None,
    book: options.BookFiles = None,
    language: options.Language = options.LanguageChoice.en,
    explain: options.Explain = False,
    as_json: options.AsJson = False,
) -> None:
    """Cost a plan and list all that it violates."""
    from pftbench.cli import console, plan_display
    from pftbench.evaluation.trips import trip_fields

    outputs.check_plan_files(out)
    books.check(book, out)
    loaded = closing.applied_to(console.open_instance(instance, reading))
    show_closures(loaded)
    given = console.open_plan(plan, loaded, reading)
    evaluation = pftbench.evaluate(loaded, given, objective.value)
    why = pftbench.explain(loaded, given, objective.value) if explain and evaluation.complete else None
    if as_json:
        print_explained_json(evaluation.to_dict() | trip_fields(loaded, evaluation) | held_fields(loaded), why)
    else:
        if why:
            console.show_tables(why.tables(loaded))
        plan_display.show_evaluation(loaded, evaluation)
        if evaluation.valid:
            console.say("The plan is valid.", "bold green")
    outputs.write_plan_files(out, given, loaded, objective.value, language=language.value)
    books.write(book, given, loaded, language.value)
    raise typer.Exit(0 if evaluation.valid else 1)
