"""What is written around each table that is used, and what the rest of the file says of it."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import takewhile

from pftbench.io.tables.columns.remarks import (
    Remark,
    RemarkScope,
    remarks_around,
    remarks_in,
    remarks_in_row,
    rows_of_text,
)
from pftbench.io.tables.columns.survey import SurveyedTable
from pftbench.io.tables.detect.cutting import captions
from pftbench.io.tables.detect.listing import Listing
from pftbench.io.tables.sheet import Sheet
from pftbench.io.tables.words.field_units import names_field
from pftbench.io.tables.words.footnotes import footnote_key
from pftbench.io.tables.words.headers import field_of
from pftbench.io.tables.words.keywords import looks_like_limit
from pftbench.io.tables.words.labels import Share, share_of
from pftbench.io.tables.words.quantities import CARS, measure_in, names_amount
from pftbench.io.tables.words.sentences import speaks_of_figures
from pftbench.io.tables.words.table_names import kinds_by_name
from pftbench.io.tables.words.text import text_of, words_of


def add_remarks(
    parts: Mapping[str, list[SurveyedTable]],
    *,
    more_stations: list[SurveyedTable],
    more_settings: list[SurveyedTable],
    unused: list[SurveyedTable],
) -> None:
    roles = {table: role for role, tables in parts.items() for table in tables}
    roles |= dict.fromkeys(more_stations, "stations") | dict.fromkeys(more_settings, "settings")
    own = {table: _own_remarks(table, role) for table, role in roles.items()}
    # A cover sheet or a sheet of notes speaks of the whole file, and so may the rows that are no settings.
    loose = [remark for table in unused if _is_text(table) for remark in _lines_of(table.sheet)]
    loose += [remark for table, role in roles.items() if role == "settings" for remark in own[table]]

    general_by_table = {
        table: [remark for remark in own[table] if not remark.cells] + _last_lines(table.sheet) for table in roles
    }

    for table, role in roles.items():
        shared: list[Remark] = []
        elsewhere = [remark for remark in loose if role != "settings" or remark not in own[table]]
        elsewhere = [remark for remark in elsewhere if _concerns(remark, role, is_near=_has_subject(remark))]
        for other, other_role in roles.items():
            is_near = (other.sheet.file, other.sheet.title) == (table.sheet.file, table.sheet.title)
            if other is table or other_role == "settings":
                continue
            general = general_by_table[other]
            if other_role == role and (_goes_on(table) or _goes_on(other)):
                shared += general
            elif other_role == role:
                table.remarks_of_other_parts += general
            else:
                elsewhere += [remark for remark in general if _concerns(remark, role, is_near and role == "flows")]
        table.remarks = own[table] + shared + [replace(remark, scope=RemarkScope.ELSEWHERE) for remark in elsewhere]


def _goes_on(table: SurveyedTable) -> bool:
    """Whether a part of a table has no title of its own, or one that says so. It then shares the others' remarks."""
    if any(Share.CONTINUED in share_of(title) for title in table.own_titles):
        return True
    return not any(names_amount(words_of(caption)) for caption in table.own_captions)


def _last_lines(sheet: Sheet) -> list[Remark]:
    """Text straight under a table. Its own reader finds that among its rows."""
    lines = takewhile(lambda row: len(sheet.filled(row)) <= 1, reversed(sheet.rows_from(0)))
    rows = rows_of_text(sheet, (row for row in lines if not footnote_key(sheet.rows[row])))
    return [remark for row in rows for remark in remarks_in_row(sheet, row, RemarkScope.NOTE)]


def listing_of(table: SurveyedTable, role: str) -> Listing | None:
    if role == "stations":
        return table.stations.listing if table.stations else None
    return table.links.get(role)


def _own_remarks(table: SurveyedTable, role: str) -> list[Remark]:
    sheet = table.sheet
    if role == "settings":
        return [remark for remark in _lines_of(sheet) if not _is_setting(sheet, remark)]
    remarks = []
    if listing := listing_of(table, role):
        for column in listing.group_titles:
            text = text_of(listing.sheet.cell(listing.header_row, column))
            remarks += remarks_in(text, listing.sheet.place(listing.header_row, column), RemarkScope.TITLE)
        if listing.sheet.is_transposed:  # Its titles are still above it.
            remarks += remarks_around(sheet, _first_wide_row(sheet), _first_wide_row(sheet) + 1)
        else:
            remarks += remarks_around(sheet, listing.header_row, listing.first_row)
    elif matrix := table.matrix:
        corner_place = sheet.place(matrix.header_row, matrix.label_column)
        remarks += remarks_in(matrix.corner, corner_place, RemarkScope.TITLE)
        remarks += remarks_around(sheet, matrix.header_row, matrix.header_row + 1)
    written = {*captions(sheet), table.matrix.corner if table.matrix else ""}
    for name in table.titles:
        if name not in written:
            remarks += remarks_in(name, sheet.place(), RemarkScope.TITLE)
    return remarks


def _first_wide_row(sheet: Sheet) -> int:
    return next((row for row in sheet.rows_from(0) if len(sheet.filled(row)) > 2), 0)


def _is_text(table: SurveyedTable) -> bool:
    """The notes that pftbench writes only describe the fields."""
    return not (table.links or table.matrix or table.lists_stations() or table.sheet.is_stamped)


def _lines_of(sheet: Sheet) -> list[Remark]:
    remarks = []
    for part in (sheet, *sheet.surroundings):
        for row in rows_of_text(part, part.rows_from(0)):
            remarks += remarks_in_row(part, row, RemarkScope.NOTE)
    return remarks


def _is_setting(sheet: Sheet, remark: Remark) -> bool:
    row = (remark.place.row or 0) - sheet.top
    cells = list(sheet.filled(row).values()) if row < len(sheet.rows) else []
    return len(cells) > 1 and any(field_of(text_of(cell), "settings", {}) for cell in cells[:-1])


def _has_subject(remark: Remark) -> bool:
    """A line of a glossary, such as "k: thousand", has none."""
    return speaks_of_figures(remark.text) or measure_in(words_of(remark.text)) == CARS


def _concerns(remark: Remark, role: str, is_near: bool) -> bool:
    """From another table's place, a remark must name its subject. One that `is_near` may speak of all figures."""
    if role != "flows":
        return names_field(remark.text) or (is_near and speaks_of_figures(remark.text))
    if "flows" in kinds_by_name(remark.text, weak=False):
        return True
    return is_near and not names_field(remark.text) and not looks_like_limit(remark.text, "stations")
