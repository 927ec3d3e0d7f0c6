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


def save_seasons(found: "Seasons", path: Path, subject: str = "") -> None:
    """In the current language. `subject` names the plan and the instance."""
    from pftbench.common.table import Table
    from pftbench.io.tables.formats.writing import write_tables
    from pftbench.studies.seasons.season import in_current_language

    check_seasons_path(path)
    if path.suffix.lower() == ".json":
        write_atomically(path, json_text(found.to_dict()))
        return
    periods = {name: in_current_language(season, found.objective) for name, season in found.periods.items()}
    found, title = replace(found, periods=periods), _("The plan over the seasons")
    subject = subject or next(iter(periods.values())).instance.name or title
    if path.suffix.lower() == ".html":
        from pftbench.present.report.page import Page

        page = Page(title, _("{subject}, revised by {solver}.").format(subject=subject, solver=found.solver))
        costs, *others = found.tables()
        page.table(costs, most=MAX_ROWS_ON_PAGE)
        page.bullets(found.sentences(), most=MAX_ROWS_ON_PAGE)
        for table in others:
            page.table(table, most=MAX_ROWS_ON_PAGE)
        write_atomically(path, page.html())
    else:
        notes = Table(_("Notes"), [subject], [[sentence] for sentence in found.sentences()])
        write_tables([*found.tables(), notes], path)
