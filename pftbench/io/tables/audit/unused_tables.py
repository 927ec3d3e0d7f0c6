"""A table that has no role: a question if its figures could be flows or costs, and else a notice."""

from pftbench.common.phrase import Phrase
from pftbench.io.tables.account import CellRole
from pftbench.io.tables.columns.parts import is_put_aside
from pftbench.io.tables.columns.roles import UnderstoodTables
from pftbench.io.tables.columns.survey import Naming, SurveyedTable, names_two_stations
from pftbench.io.tables.detect.header_rows import TOP_ROWS
from pftbench.io.tables.detect.listing import SAMPLE_ROWS
from pftbench.io.tables.findings import CLOSES_NOTHING, NoteKind, ReadingFindings, offer
from pftbench.io.tables.parsing.numbers import looks_numeric
from pftbench.io.tables.parsing.stations import StationNames
from pftbench.io.tables.parsing.titles import station_in
from pftbench.io.tables.sheet import Sheet
from pftbench.io.tables.words.foreign import is_foreign
from pftbench.io.tables.words.headers import UNUSED
from pftbench.io.tables.words.keywords import looks_like_limit, speaks_of_closure
from pftbench.io.tables.words.labels import is_total_label
from pftbench.io.tables.words.table_names import kinds_by_name
from pftbench.io.tables.words.text import text_of

ROWS_SEARCHED_FOR_LIMITS = 3
# Figures with no station and no header beside them are a block from this many rows and columns on.
MIN_BARE_BLOCK = 3


def report_unused_table(
    table: SurveyedTable, tables: UnderstoodTables, left_out: list[Sheet], findings: ReadingFindings
) -> None:
    """`left_out` are those that the user has marked as unused, in any file."""
    sheet = table.sheet
    has_figures = any(looks_numeric(cell) for row in sheet.filled_rows(SAMPLE_ROWS) for cell in sheet.rows[row])
    findings.account.mark_rest(sheet, CellRole.NOTE if table.kind == "notes" and not has_figures else CellRole.UNUSED)
    is_in_question = findings.incomplete or any(fault.place == sheet.place() for fault in findings.faults)
    if has_figures and not is_in_question and _may_count(table, tables):
        text = Phrase(
            "has figures that were not used, but could be flows or costs. If they count, give it the headers of the "
            "table that it adds to, or map its own with --column."
        )
        names = ",".join(each.name for each in [*left_out, sheet])
        reading = offer(Phrase("They do not count."), "--table", UNUSED, names)
        findings.ask_for_option(sheet.place(), text, [reading], sheet.filled_places())
    elif table.kind != "notes":
        findings.note(
            NoteKind.UNUSED, sheet.place(), Phrase("was not used.{warning}", warning=_warning_on_unused(sheet))
        )


def _may_count(table: SurveyedTable, tables: UnderstoodTables) -> bool:
    sheet = table.sheet
    stations = tables.possible_stations
    is_named_otherwise = table.kind in ("notes", "other", "distances") and table.naming != Naming.SHARED
    if is_named_otherwise or is_put_aside(table, stations) or any(map(_names_something_else, table.own_titles)):
        return False
    headers = _headers_over_figures(sheet, stations)
    is_unexplained = not headers or not all(map(_names_something_else, headers))
    could_be_flows = table.matrix is not None or (is_unexplained and names_two_stations(sheet, stations))
    if could_be_flows:
        return not (tables.is_chosen("flows") and (table.matrix or table.lists_cars()))
    names_stations = any(
        stations.find(cell)
        for row in sheet.filled_rows(SAMPLE_ROWS)
        for cell in sheet.rows[row]
        if not looks_numeric(cell)
    )
    if names_stations:
        is_for_one_station = any(station_in(title, stations) for title in table.own_titles)
        is_named_flows = any("flows" in kinds_by_name(title, weak=False) for title in table.own_titles)
        return is_unexplained and (is_for_one_station or is_named_flows or not headers)
    return not headers and _is_bare_block(sheet)


def _names_something_else(text: str) -> bool:
    is_of_flows = "flows" in kinds_by_name(text, weak=False)
    return not is_of_flows and (is_foreign(text) or looks_like_limit(text, table=""))


def _headers_over_figures(sheet: Sheet, stations: StationNames) -> list[str]:
    """For each column of figures, the words above its first figure. None at all if some column has none."""
    rows = sheet.filled_rows(SAMPLE_ROWS)
    headers = {}
    for column in {column for row in rows for column, cell in sheet.filled(row).items() if looks_numeric(cell)}:
        cells = [cell for row in rows if (cell := sheet.cell(row, column)) is not None]
        figures = [cell for cell in cells if looks_numeric(cell)]
        if 2 * len(figures) < len(cells) - TOP_ROWS / 2 or all(stations.find(cell) for cell in figures):
            continue
        above = cells[: cells.index(figures[0])]
        if not is_total_label(text_of(above[-1]) if above else ""):
            headers[column] = " ".join(map(text_of, above[-2:]))
    return list(headers.values()) if all(headers.values()) else []


def _is_bare_block(sheet: Sheet) -> bool:
    rows = [row for row in sheet.filled_rows(SAMPLE_ROWS) if sum(map(looks_numeric, sheet.rows[row])) >= MIN_BARE_BLOCK]
    return len(rows) >= MIN_BARE_BLOCK and all(all(map(looks_numeric, sheet.filled(row).values())) for row in rows)


def _warning_on_unused(sheet: Sheet) -> str:
    """For a table that may restrict the plan."""
    top_rows = sheet.filled_rows(ROWS_SEARCHED_FOR_LIMITS)
    texts = [text_of(cell) for row in top_rows for cell in sheet.rows[row][:SAMPLE_ROWS]]
    for text in (*texts, sheet.name):
        if looks_like_limit(text, table=""):
            return Phrase(' Warning: "{text}" looks like a limit, and the limit is ignored.', text=text)
    return CLOSES_NOTHING if any(map(speaks_of_closure, (*texts, sheet.name))) else ""
