"""The plan book as a workbook, which prints a page for each station and reads back as the plan."""

import json
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from pftbench.common.formatting import number
from pftbench.common.table import Table
from pftbench.common.translation import _, pgettext
from pftbench.io.tables.formats.printing import MAX_PAGES_OF_SHEET, PrintLayout
from pftbench.io.tables.formats.writing import Notes, write_tables
from pftbench.io.tables.plan.stamps import BOOK_FORMAT, VERSION_STAMP, closed_stamp
from pftbench.io.tables.words.book_rules import is_rule
from pftbench.io.tables.words.text import joined
from pftbench.present.book_page import sentences
from pftbench.present.plan_cells import code_sheet, pieces, route_cells
from pftbench.studies.book import Book, BookLine
from pftbench.wording.book_rules import rule_texts
from pftbench.wording.closures import closed_sentence
from pftbench.wording.names import way_name

# A row can only be so high.
RULES_IN_A_CELL = 20
# In letters, of the columns that are printed.
COLUMN_WIDTHS = (22, 22, 46, 26, 11, 11, 16)


def write_book(book: Book, path: Path) -> None:
    stations = iter(book.pages)
    sheets: list[Table] = []
    layouts = {}
    while part := list(islice(stations, MAX_PAGES_OF_SHEET)):
        title = _("Plan book") if not sheets else f"{_('Plan book')} {len(sheets) + 1}"
        sheet, layouts[title] = _book_sheet(book, part, title)
        sheets.append(sheet)
    routes = (line.route for lines in book.pages.values() for line in lines)
    tables = [*sheets, _about_sheet(book), code_sheet(book.instance.polygon.labels, routes)]
    write_tables(tables, path, _header_comments([sheet.caption for sheet in sheets]), layouts=layouts)


def _book_sheet(book: Book, stations: list[str], title: str) -> tuple[Table, PrintLayout]:
    """Where routes have wayside stations, the printed column names only the others, and Via lies outside the page."""
    planned_hours = {destination.route: destination.accumulation_hours for destination in book.plan.destinations}
    rows: list[list[Any]] = []
    page_starts = []
    for station in stations:
        page_starts.append(len(rows))
        for line in book.pages[station]:
            rows += _rows_of(book, line, planned_hours.get(line.route))

    figures = [_("Cars a day"), _("Trains a day")]
    first = [_("Station"), _("Destination to"), _("Final stations")]
    service = pgettext("plan book", "Service")
    columns = [*first, _("Yards passed"), *figures, service, _("Planned c"), _("Via")]
    table = Table(title, columns, rows, dict.fromkeys(figures, number))
    if not book.instance.polygon.wayside:
        table = table.only([*first, _("Via"), *figures, service, _("Planned c")])
    if all(hours is None for hours in planned_hours.values()):
        table = table.without(_("Planned c"))
    layout = PrintLayout(
        page_starts=page_starts,
        column_widths=COLUMN_WIDTHS,
        header=" ".join([f"{_('Plan book')}: {book.instance.name}.", closed_sentence(book.instance)]),
        footer=" ".join(sentences.how_to_read(book)),
    )
    return table, layout


def _rows_of(book: Book, line: BookLine, planned_hours: float | None) -> Iterator[list[Any]]:
    labels = book.instance.polygon.labels
    station, end, via = route_cells(labels, line.route)
    way = way_name(book.instance, line.route, [other.route for other in book.pages[line.route[0]]])
    service = _("on demand") if line.on_demand else None
    figures = [None, None] if line.on_demand else [line.cars, line.trains]
    texts = rule_texts(line.named, line.beyond, line.takes_rest, lambda final: _as_item(labels.of(final)))
    first, *more = pieces(texts, RULES_IN_A_CELL)
    yield [station, end, "; ".join(first), way, *figures, service, planned_hours, via]
    for piece in more:
        yield [station, end, "; ".join(piece), None, None, None, service, None, via]


def _as_item(name: str) -> str:
    """In quotes if it could be taken for a rule, or for several names."""
    item = joined([name], "")
    if not item.startswith('"') and (is_rule(name) or any(mark in name for mark in "；，、")):
        return json.dumps(name, ensure_ascii=False)
    return item


def _about_sheet(book: Book) -> Table:
    rows = [[_("Instance"), book.instance.name]]
    warnings = sentences.warnings(book)
    marked = range(len(rows), len(rows) + len(warnings))
    rows += [[_("Note"), sentence] for sentence in (*warnings, *sentences.how_to_read(book))]
    rows.append([_("To edit"), _("Change the rows of the plan book, then run pftbench check.")])
    rows.append([_("Note"), _("Figures do not update by themselves.")])
    rows.append([_("Made with"), VERSION_STAMP])
    rows.append([_("Format"), BOOK_FORMAT])
    rows += [[_("Fingerprint"), closed_stamp(pair)] for pair in sorted(book.instance.polygon.closed_sections)]
    return Table(_("Summary"), [_("Plan book"), " "], rows, marked=marked)


def _header_comments(titles: list[str]) -> Notes:
    comments = {
        _("Via"): _("The stations passed, or (none). Blank means the shortest route."),
        _("Yards passed"): _("Only for the printed page. To change a route, edit Via."),
        _("Final stations"): _("Cars at this station for these final stations go into this destination."),
    }
    return {(title, header): text for title in titles for header, text in comments.items()}
