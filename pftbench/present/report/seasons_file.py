"""Write the seasons as JSON, a workbook or a page."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from pftbench.common.translation import _
from pftbench.errors import InputError
from pftbench.io.json_file import json_text
from pftbench.io.storage.atomic import write_atomically

if TYPE_CHECKING:
    from pftbench.studies.seasons.study import Seasons

ENDINGS = (".json", ".html", ".xlsx", ".ods", ".xls")
MAX_ROWS_ON_PAGE = 2000


def check_seasons_path(path: Path) -> None:
    if path.suffix.lower() not in ENDINGS:
        raise InputError(f"the seasons can be written as {', '.join(ENDINGS)}. Change the ending.", path)


def save_seasons(seasons: "Seasons", path: Path, subject: str = "") -> None:
    """In the current language. `subject` names the plan and the instance."""
    from pftbench.studies.seasons.season import in_current_language

    check_seasons_path(path)
    ending = path.suffix.lower()
    if ending == ".json":
        write_atomically(path, json_text(seasons.to_dict()))
        return
    periods = {name: in_current_language(season) for name, season in seasons.periods.items()}
    seasons = replace(seasons, periods=periods)
    if not subject:
        first_season = next(iter(periods.values()))
        subject = first_season.instance.name
    if ending == ".html":
        _write_page(seasons, path, subject)
    else:
        _write_workbook(seasons, path, subject)


def _write_page(seasons: "Seasons", path: Path, subject: str) -> None:
    from pftbench.present.report.page import Page

    subtitle = _("{subject}, revised by {solver}.").format(subject=subject, solver=seasons.solver)
    page = Page(_("The plan over the seasons"), subtitle)
    cost_table, *other_tables = seasons.tables()
    page.table(cost_table, max_rows=MAX_ROWS_ON_PAGE)
    page.bullets(seasons.sentences(), max_items=MAX_ROWS_ON_PAGE)
    for table in other_tables:
        page.table(table, max_rows=MAX_ROWS_ON_PAGE)
    write_atomically(path, page.html())


def _write_workbook(seasons: "Seasons", path: Path, subject: str) -> None:
    from pftbench.common.table import Table
    from pftbench.io.tables.formats.writing import write_tables

    notes = Table(_("Notes"), [subject], [[sentence] for sentence in seasons.sentences()])
    write_tables([*seasons.tables(), notes], path)
