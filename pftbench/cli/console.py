"""Tables, notes and live progress on the terminal. Users' names are never read as markup."""

import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, redirect_stdout
from dataclasses import replace
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from pftbench.cli.questions import Read, read_with_answers
from pftbench.common.formatting import counted, number, percent
from pftbench.common.progress import report_progress
from pftbench.common.table import Table
from pftbench.io.loading import is_read_from_tables, read_instance, read_periods, read_plan
from pftbench.io.tables.findings import ReadingFindings
from pftbench.io.tables.options import TableOptions
from pftbench.model.instance import Instance
from pftbench.model.plan import Plan
from pftbench.present.working import step_table
from pftbench.solving.ending import StopReason
from pftbench.solving.interface import built_in_solvers
from pftbench.solving.result import Improvement, Result
from pftbench.studies.suspicions import suspicions

MAX_ROWS = 40
MAX_LOG_LINES = 40
WIDTH_IN_FILES = 200


def console(stderr: bool = False) -> Console:
    made = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not made.is_terminal:
        made.width = WIDTH_IN_FILES
    return made


def say(text: str, style: str = "", stderr: bool = False) -> None:
    console(stderr).print(text, style=style, soft_wrap=True)


def show_note(note: str) -> None:
    say(f"Note: {note}", "yellow", stderr=True)


def show_log(title: str, log: str) -> None:
    """The end of a crashed run's log, which holds its traceback."""
    say(title, "red", stderr=True)
    for line in log.splitlines()[-MAX_LOG_LINES:]:
        say(f"  {line}", stderr=True)


@contextmanager
def _showing_notes(notes: list[str]) -> Iterator[list[str]]:
    """Notes are shown even when reading fails: they often explain why."""
    try:
        yield notes
    finally:
        for note in notes:
            show_note(note)


def open_instance(source: str, options: TableOptions | None = None, needs_flows: bool = True) -> Instance:
    """Read an instance, and show the notes on its reading and the warnings on its values."""
    instance = read_without_warnings(source, options, [], needs_flows)
    _show_warnings([instance])
    report_progress(f"Working on {instance.name}")
    return instance


def read_without_warnings(
    source: str,
    options: TableOptions | None,
    notes: list[str],
    needs_flows: bool = True,
    new_findings: Callable[[], ReadingFindings] = ReadingFindings,
) -> Instance:
    """`new_findings` is called for each attempt, since each answer at the terminal brings another."""

    def read(answered: TableOptions) -> Instance:
        notes.clear()
        return read_instance(source, notes, answered, needs_flows, new_findings())

    return _with_questions(source, read, options or TableOptions(), notes)


def _with_questions(source: str, read: Callable[[TableOptions], Read], options: TableOptions, notes: list[str]) -> Read:
    report_progress(f"Reading {source}")
    with _showing_notes(notes):
        return read_with_answers(read, options, can_save=is_read_from_tables(source, options))


def open_periods(source: str, options: TableOptions) -> tuple[dict[str, Instance], Instance]:
    notes: list[str] = []

    def read(answered: TableOptions) -> tuple[dict[str, Instance], Instance]:
        notes.clear()
        return read_periods(source, notes, answered)

    periods, with_every_flow = _with_questions(source, read, options, notes)
    _show_warnings(periods.values())
    return periods, with_every_flow


def show_what_was_read(instance: Instance, stderr: bool) -> None:
    cars = instance.polygon.cars
    sizes = [counted(len(instance.stations), "station"), counted(len(instance.sections), "section")]
    say(
        f"Read {', '.join(sizes)} and {counted(len(cars), 'flow')} with {counted(sum(cars.values()), 'car')} a day.",
        stderr=stderr,
    )


def _show_warnings(instances: Iterable[Instance]) -> None:
    """A warning that several periods share is shown once, with all their names."""
    names: dict[str, list[str]] = defaultdict(list)
    for instance in instances:
        for warning in suspicions(instance):
            names[warning].append(instance.name)
    for warning, where in names.items():
        say(f"Warning: {warning} ({', '.join(where)})", "yellow", stderr=True)


def open_plan(source: str, instance: Instance, options: TableOptions | None = None) -> Plan:
    report_progress(f"Reading {source}")
    with _showing_notes([]) as told:
        return read_plan(source, instance, told, options.encoding if options else None)


def show_diagnosis(diagnosis: Mapping[str, Any]) -> None:
    say(diagnosis["message"], "bold")
    for need in diagnosis["needs"]:
        say(f"  - {need['message']}")


def show_table(table: Table, max_rows: int | None = MAX_ROWS, rest: str = "--json", wrap: bool = True) -> None:
    """`rest` says where the rows past `max_rows` can be found.

    Without `wrap`, text that is too wide for the window is cut, so that each row is one line.
    """
    shown = RichTable(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True, show_edge=False)
    rows = replace(table, rows=table.rows[:max_rows]).text_rows()
    for column, numeric in zip(table.columns, table.numeric_columns(), strict=True):
        shown.add_column(Text(column), justify="right" if numeric else "left", overflow="fold")
    for k, row in enumerate(rows):
        cells = (Text(cell) if wrap else Text(cell, no_wrap=True, overflow="ellipsis") for cell in row)
        shown.add_row(*cells, style="red" if k in table.marked else "")
    say(f"\n{table.caption}", "bold")
    console().print(shown)
    if len(rows) < len(table.rows):
        say(f"and {len(table.rows) - len(rows)} more rows; {rest} has all.", "dim")


def show_tables(shown: list[Table]) -> None:
    for table in shown:
        if table.rows:
            show_table(table)


def show_working(details: Mapping[str, Any]) -> None:
    for step in details.get("working", ()):
        if step.get("rows"):
            show_table(step_table(step), max_rows=None)
        else:
            say(f"\n{step['title']}", "bold")
        for line in step.get("lines", ()):
            say(f"  {line}")


def show_outcome(result: Result) -> None:
    facts: list[str] = [result.status]
    if result.bound is not None:
        facts.append(f"bound {number(result.bound)}")
    if result.gap is not None:
        facts.append(f"gap {percent(result.gap)}")
    facts.append(f"{result.seconds:.2f} s")
    if result.interrupted:
        facts.append("stopped early")
    if result.stop_reason == StopReason.CUT_SHORT:
        facts.append("cut short by the time limit")
    say(f"{result.solver} on {result.instance}: {', '.join(facts)}.", "bold")
    if result.message:
        say(result.message)
    has_proof = result.bound is not None or result.status == "infeasible"
    if has_proof and result.solver not in built_in_solvers():
        say("That proof is the solver's own claim. `pftbench conform` tests such claims on small cases.")


@contextmanager
def live_progress(label: str, advice: str = "") -> Iterator[Callable[[Improvement], None]]:
    """Report a run's best cost as its progress."""
    report_progress(f"{label}: starting")

    def on_improvement(found: Improvement) -> None:
        text = f"{label}: {number(found.cost)}"
        if not found.valid:
            text += " (not valid yet)"
        if found.bound:
            text += f", bound {number(found.bound)}"
        report_progress(f"{text}. {advice}".strip())

    # Whatever a solver prints must not spoil the JSON on standard output.
    with redirect_stdout(sys.stderr):
        yield on_improvement
    report_progress("Preparing the result")
