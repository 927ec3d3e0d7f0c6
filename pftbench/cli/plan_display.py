"""A plan on the terminal: a small one in full, a large one as a summary that fits the window."""

from collections.abc import Sequence
from dataclasses import replace

from pftbench.cli.console import MAX_ROWS, console, say, show_table
from pftbench.common.formatting import counted, number
from pftbench.evaluation.records import Evaluation
from pftbench.evaluation.trips import slowest_first, trips
from pftbench.model.instance import Instance
from pftbench.present import evaluation_tables

MAX_DESTINATIONS_IN_FULL = 40
MIN_WIDTH_FOR_FLOWS = 110
# The rows of each table of a summary, and the lines of a summary that are not rows of its tables.
MIN_ROWS = 3
MAX_SUMMARY_ROWS = 10
SUMMARY_LINES = 18
SLOWEST_FLOWS = 3


def is_large(evaluation: Evaluation) -> bool:
    return len(evaluation.destinations) > MAX_DESTINATIONS_IN_FULL


def show_evaluation(instance: Instance, evaluation: Evaluation) -> None:
    large = is_large(evaluation)
    if large:
        _show_summary(instance, evaluation)
    else:
        _show_in_full(instance, evaluation)
    if evaluation.violations:
        heading = f"The plan is not valid: {counted(len(evaluation.violations), 'violation')}."
        messages = [violation.message for violation in evaluation.violations]
        show_violations(heading, messages, _summary_rows(evaluation) if large else MAX_ROWS)
    if evaluation.mean_trip_hours is not None:
        slowest = slowest_first(trips(instance, evaluation))[:SLOWEST_FLOWS]
        named = ", ".join(f"{instance.polygon.labels.ends(trip.flow)} ({number(trip.hours, 1)})" for trip in slowest)
        say(f"The mean trip takes {number(evaluation.mean_trip_hours)} hours. The slowest flows: {named}.")
    say(evaluation_tables.cost_sentence(instance, evaluation), "bold")


def show_violations(heading: str, messages: Sequence[str], max_rows: int) -> None:
    say(heading, "bold red")
    for message in messages[:max_rows]:
        say(f"  - {message}", "red")
    if len(messages) > max_rows:
        say(f"  - and {len(messages) - max_rows} more; --json gives all", "red")


def _show_in_full(instance: Instance, evaluation: Evaluation) -> None:
    table = evaluation_tables.destination_table(instance, evaluation)
    show_table(table if console().width >= MIN_WIDTH_FOR_FLOWS else table.without("Flows"), max_rows=None)
    if evaluation_tables.loads_to_show(evaluation):
        show_table(evaluation_tables.load_table(instance, evaluation), max_rows=MAX_SUMMARY_ROWS)
    say("")


def _show_summary(instance: Instance, evaluation: Evaluation) -> None:
    rows = _summary_rows(evaluation)
    show_table(evaluation_tables.largest_destination_table(instance, evaluation, rows), wrap=False)
    if evaluation_tables.loads_to_show(evaluation):
        loads = evaluation_tables.load_table(instance, evaluation, "The fullest limits")
        show_table(replace(loads, rows=loads.rows[:rows]), wrap=False)
    say(f"\nThe plan has {len(evaluation.destinations)} destinations. --out FILE.xlsx writes all of it.")


def _summary_rows(evaluation: Evaluation) -> int:
    lists = 3 if evaluation.violations else 2
    return min(MAX_SUMMARY_ROWS, max(MIN_ROWS, (console().height - SUMMARY_LINES) // lists))
