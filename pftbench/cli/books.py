"""`--book`: check the request before the work, and write the plan book after it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import pftbench
from pftbench.cli import outputs
from pftbench.cli.streams import tell
from pftbench.common.translation import Language
from pftbench.errors import InputError


def check(paths: Sequence[Path] | None, others: Sequence[Path] | None) -> None:
    """`others` are the other files that the command writes."""
    from pftbench.io.export import check_book_path

    for path in paths or ():
        check_book_path(path)
        if any(path.resolve() == other.resolve() for other in others or ()):
            raise InputError("is named twice in this command. Give the plan book a name of its own.", path)
        outputs.check(path)


def warn_of_free_merging(paths: Sequence[Path] | None, instance: "pftbench.Instance") -> None:
    """Before a search that may take hours."""
    if paths and instance.rules.merge == "free":
        tell('Note: the rule merge is "free", so the plan may have no book. With "by_destination" it always has one.')


def fit_for_book(
    paths: Sequence[Path] | None, result: "pftbench.Result", instance: "pftbench.Instance"
) -> "pftbench.Result":
    """If a book is wanted, a plan should not lack one for a mere tie between two chains."""
    from pftbench.studies.book import with_ties_merged

    if not (paths and result.valid and result.plan):
        return result
    plan = with_ties_merged(instance, result.plan, result.objective)
    if plan is result.plan:
        return result
    return replace(result, plan=plan, evaluation=pftbench.evaluate(instance, plan, result.objective))


def write(
    paths: Sequence[Path] | None, plan: "pftbench.Plan", instance: "pftbench.Instance", language: Language
) -> None:
    """A failure sets the exit code, and leaves the command to finish."""
    if not paths:
        return
    from pftbench.present.book_page.sentences import doubts_on_new_flows

    try:
        book = pftbench.make_book(instance, plan)
    except InputError as error:
        outputs.fail(InputError(error.faults, f"{paths[0]} was not written"))
        return
    for doubt in doubts_on_new_flows(book):
        tell(f"Warning: {doubt}")
    for path in paths:
        try:
            outputs.write(path, partial(pftbench.save, book, language=language))
        except InputError as error:
            outputs.fail(error)


def write_if_valid(
    paths: Sequence[Path] | None, result: "pftbench.Result", instance: "pftbench.Instance", language: Language
) -> None:
    """No yard should work by a plan that a search has failed to bring within the limits."""
    if result.valid and result.plan:
        write(paths, result.plan, instance, language)
    elif paths:
        tell("No plan book was written, since there is no valid plan.")
