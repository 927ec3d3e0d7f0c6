"""Tell the user which tables and columns gave nothing, with a warning where they look important."""

from pftbench.errors import nearest_hint
from pftbench.io.tables.columns.roles import UnderstoodTables
from pftbench.io.tables.columns.scores import SURE, fit
from pftbench.io.tables.columns.survey import SurveyedTable
from pftbench.io.tables.detect.listing import SAMPLE_ROWS, Listing
from pftbench.io.tables.findings import FaultKind, NoteKind, ReadingFindings
from pftbench.io.tables.sheet import Sheet, column_letters
from pftbench.io.tables.words.keywords import looks_like_limit, looks_like_more_cars
from pftbench.io.tables.words.limits import limit_kinds_in
from pftbench.io.tables.words.text import text_of
from pftbench.io.tables.words.vocabulary import COLUMNS

# A field's name is offered only for a header that is this much like it.
MIN_LIKENESS = 0.7
ROWS_SEARCHED_FOR_LIMITS = 3


def report_unused_tables(tables: UnderstoodTables, findings: ReadingFindings) -> None:
    for table in tables.unused:
        if table.kind != "notes":
            findings.note(NoteKind.UNUSED, table.sheet.place(), f"was not used.{_table_warning(table, tables)}")


def _table_warning(table: SurveyedTable, tables: UnderstoodTables) -> str:
    # A second table of flows may be last year's, but also the rest of this year's.
    if "flows" in tables.by_role and not tables.is_chosen("flows") and fit(table, "flows") >= SURE:
        return " Warning: it looks like more flows, and they are left out. If they count, put all in one table."
    sheet = table.sheet
    top_rows = sheet.filled_rows(ROWS_SEARCHED_FOR_LIMITS)
    texts = [text_of(cell) for row in top_rows for cell in sheet.rows[row][:SAMPLE_ROWS]]
    for text in (*texts, sheet.name):
        if looks_like_limit(text, table=""):
            return f' Warning: "{text}" looks like a limit, and the limit is ignored.'
    return ""


def report_unused_columns(listing: Listing, findings: ReadingFindings) -> None:
    sheet = listing.sheet
    with_data = {column for row in listing.body_rows() for column in sheet.filled(row)}
    used = {*listing.meanings, *listing.periods, listing.period_column, listing.name_column}
    for column in sorted(with_data - used):
        if header := listing.header(column):
            hint = "" if column in listing.declined else unused_hint(header, listing.table)
            place = sheet.place(listing.header_row, column)
            findings.note(NoteKind.UNUSED, place, f'the column "{header}" was not used.{hint}')
        elif sheet.delimiter == "," and listing.headers and column > max(listing.headers):
            _refuse_stray_comma(listing, column, findings)
        else:
            findings.note(NoteKind.UNUSED, sheet.place(), f"{_as_seen(sheet, column)} has no header and was not used.")


def _as_seen(sheet: Sheet, column: int) -> str:
    if sheet.is_transposed:
        return f"row {sheet.row_number(column)}"
    return f"column {column_letters(sheet.left + column)}"


def _refuse_stray_comma(listing: Listing, column: int, findings: ReadingFindings) -> None:
    """In a CSV file, a cell past the last header most likely comes of a comma inside a value."""
    sheet = listing.sheet
    row = next(row for row in listing.body_rows() if sheet.cell(row, column) is not None)
    if len(sheet.filled(row)) > 1:
        text = "has more cells than the header. Quote any value with a comma in it."
        findings.fault(FaultKind.BAD_VALUE, sheet.place(row), text)


def unused_hint(header: str, table: str) -> str:
    """What follows the note that a column or setting was not used."""
    if table == "flows" and looks_like_more_cars(header):
        return " Warning: it looks like more cars, and they are left out. If trains carry them, add them to the flows."
    hint = "" if header in COLUMNS[table] else nearest_hint(header, COLUMNS[table], cutoff=MIN_LIKENESS)
    if table != "flows" and looks_like_limit(header, table):
        hint += f" Warning: it looks like a limit, and the limit is ignored.{_how_to_give_limit(header, table)}"
    return hint


def _how_to_give_limit(header: str, table: str) -> str:
    fields = " or ".join(kind.field for kind in limit_kinds_in(table))
    option = f'give --column "{header}=FIELD" with {fields}.'
    if table != "settings":
        return f" To apply it, {option}" if fields else ""
    advice = " Give limits as columns of the stations or sections."
    return f"{advice} For a limit on the whole polygon, {option}" if fields else advice
