"""Write an instance, a plan, its book or the seasons in the form that the file's name asks for."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from pftbench.common.translation import Language, in_language
from pftbench.errors import InputError
from pftbench.evaluation.evaluator import evaluate
from pftbench.io.export import PAGE, WORKBOOKS, check_book_path, check_plan_path, save_tables
from pftbench.io.json_file import json_text
from pftbench.io.storage.atomic import write_atomically
from pftbench.model.fields import Objective
from pftbench.model.instance import Instance
from pftbench.model.plan import Plan
from pftbench.studies.book import Book

if TYPE_CHECKING:
    from pftbench.studies.revision.revision import Revision
    from pftbench.studies.seasons.study import Seasons


def save(
    item: "Instance | Plan | Book | Seasons",
    path: str | os.PathLike[str],
    *,
    instance: Instance | None = None,
    objective: Objective = "deterministic",
    revision: "Revision | None" = None,
    bound: float | None = None,
    language: Language = "en",
) -> None:
    """Write JSON or a workbook; an instance also as a folder of CSV files, and a plan as an HTML page or a diagram.

    `Seasons` are written as JSON, a workbook or a page, and a `Book` as .xlsx or a page.

    A plan needs its `instance` for all but JSON, or else the `revision` that it came from. Then its workbook also
    holds the order, and if the revision has a curve, that is what is drawn. The page shows the order too, and the
    `bound` that a run proved. `language` ("en", "uk" or "ru") sets the words of a workbook, a page or a diagram.
    """
    path = Path(path)
    if isinstance(item, Book):
        with in_language(language):
            _save_book(item, path)
        return
    if path.suffix.lower() != ".json" and not isinstance(item, Instance | Plan):
        from pftbench.studies.seasons.study import Seasons

        if not isinstance(item, Seasons):
            advice = "For a result or a revision, pass its .plan."
            raise InputError(
                f"save takes an Instance, a Plan, a Book or Seasons, not {type(item).__name__}. {advice}", path
            )
    if revision:
        instance = revision.instance
        objective = revision.result.objective
        bound = revision.result.bound
    with in_language(language):
        if path.suffix.lower() == ".json":
            write_atomically(path, json_text(item.to_dict()))
        elif isinstance(item, Instance):
            save_tables(item, path, language=language)
        elif not isinstance(item, Plan):
            from pftbench.present.report.seasons_file import save_seasons

            save_seasons(item, path)
        else:
            check_plan_path(path)
            if instance is None:
                raise InputError("a plan's workbook, page or diagram needs its instance. Pass instance=.", path)
            _save_plan(item, path, instance, objective, revision, bound)


def _save_book(book: Book, path: Path) -> None:
    check_book_path(path)
    if path.suffix.lower() == PAGE:
        from pftbench.present.book_page.page import book_page

        write_atomically(path, book_page(book))
    else:
        from pftbench.present.book_page.workbook import write_book

        write_book(book, path)


def _save_plan(
    plan: Plan, path: Path, instance: Instance, objective: Objective, revision: "Revision | None", bound: float | None
) -> None:
    if revision:
        from pftbench.studies.revision.revision import in_current_language

        revision = in_current_language(revision)
    ending = path.suffix.lower()
    if ending in WORKBOOKS:
        from pftbench.present.plan_workbook import write_plan
        from pftbench.present.revision_summary import order_sheets

        write_plan(instance, plan, objective, path, order_sheets(revision) if revision else ())
    elif ending == PAGE:
        from pftbench.present.plan_page.page import plan_page

        evaluation = evaluate(instance, plan, objective)
        write_atomically(path, plan_page(instance, evaluation, bound=bound, revision=revision))
    elif revision and revision.curve:
        from pftbench.present.figures.saving_curve import saving_curve
        from pftbench.present.figures.style import rendered

        figure = saving_curve(revision.curve, revision.in_force_cost)
        write_atomically(path, rendered(figure, ending.removeprefix(".")))
    else:
        from pftbench.present.figures.plan_diagram import plan_diagram
        from pftbench.present.figures.style import rendered

        figure, _ = plan_diagram(instance, evaluate(instance, plan, objective))
        write_atomically(path, rendered(figure, ending.removeprefix(".")))
