"""Leave no cell without a role. Figures that nothing explains are a question, and any other cell is a notice."""

from pftbench.common.phrase import Phrase
from pftbench.io.tables.account import CellRole
from pftbench.io.tables.audit.notes import ask_about_notes
from pftbench.io.tables.audit.unused_tables import report_unused_table
from pftbench.io.tables.columns.remarks import MAX_FIGURES_IN_REMARK
from pftbench.io.tables.columns.roles import UnderstoodTables
from pftbench.io.tables.columns.survey import SurveyedTable
from pftbench.io.tables.findings import FaultKind, NoteKind, ReadingFindings
from pftbench.io.tables.formats.visible import ask_about_hidden, hidden_rows_key
from pftbench.io.tables.parsing.numbers import looks_numeric
from pftbench.io.tables.sheet import Sheet
from pftbench.io.tables.values.converting import InstanceValues
from pftbench.io.tables.words.text import question_key, shortened

MAX_PLACES_SHOWN = 8
MAX_CELLS_MARKED = 200


def audit(values: InstanceValues, findings: ReadingFindings) -> None:
    files = values.tables
    if not findings.incomplete:
        ask_about_notes(values, findings)
    unread = [table for tables in files for table in _network_beside_flows(tables)]
    for table in unread:
        findings.account.mark_rest(table.sheet, CellRole.LEFT_OUT)
        findings.note(NoteKind.UNUSED, table.sheet.place(), Phrase("was not used.{warning}", warning=""))
    used = [table for tables in files for table in tables.used if table not in unread]
    for table in () if findings.incomplete else used:
        _account_for_rest(table.sheet, findings)
    left_out = [sheet for tables in files for sheet in tables.found.left_out]
    for tables in files:
        for table in tables.unused:
            report_unused_table(table, tables, left_out, findings)
        for table in tables.settled:
            findings.account.mark_rest(table.sheet, CellRole.UNUSED)

    used_sheets = {table.sheet.appearance for table in used}
    for sheet in findings.account.sheets:
        is_used = sheet.appearance in used_sheets
        if sheet.appearance.hidden_rows and (is_used or not any(sheet.rows)):
            _report_hidden_rows(sheet, findings)
        if sheet.appearance.is_hidden and is_used:
            findings.note(NoteKind.ASSUMED, sheet.place(), Phrase("is hidden, and was read."))


def _network_beside_flows(tables: UnderstoodTables) -> list[SurveyedTable]:
    """The file of --flows may be a whole instance."""
    if not tables.found.is_flow_file:
        return []
    read = [*tables.parts.get("flows", ()), *tables.parts.get("settings", ()), *tables.more_settings]
    return [table for table in tables.used if table not in read]


def _account_for_rest(table: Sheet, findings: ReadingFindings) -> None:
    """What stands above a table and is text has been read as its title. Rows of figures there are another matter."""
    account = findings.account
    figures_by_row: dict[int, list[int]] = {}
    for row, column in account.unmarked(table):
        figures = figures_by_row.setdefault(row, [])
        if looks_numeric(table.cell(row, column)):
            figures.append(column)
    with_figures = [row for row, figures in figures_by_row.items() if figures]
    # One row such as "Form | 4" is part of a title.
    block = [
        row for row in with_figures if len(figures_by_row[row]) > MAX_FIGURES_IN_REMARK or _is_in_run(row, with_figures)
    ]
    cells = [table.place(row, column) for row in block[:MAX_CELLS_MARKED] for column in figures_by_row[row]]
    account.mark_rows(table, block, CellRole.UNUSED)
    account.mark_rest(table, CellRole.NOTE)
    if table.footer:
        text = Phrase("this row and any below it were taken for notes and signatures.")
        findings.note(NoteKind.SKIPPED, table.footer.place(0), text)
    if table.margin:
        first = table.margin.filled_places()[0]
        findings.note(NoteKind.SKIPPED, first, Phrase("what stands here beside the table was taken for notes."))
    if cells:
        text = Phrase(
            "the figures in {cells} belong to no table that was read. If they are flows or costs, give them a header.",
            cells=":".join([cells[0].address, cells[-1].address]),
        )
        key = question_key("unused", table.title or table.file)
        findings.ask(key, cells[0], text, {"ignore": Phrase("They do not count.")}, cells)


def _is_in_run(row: int, rows: list[int]) -> bool:
    """Whether it is one of three rows in a row."""
    return any(all(start + step in rows for step in range(3)) for start in range(row - 2, row + 1))


def _report_hidden_rows(sheet: Sheet, findings: ReadingFindings) -> None:
    """Rows that someone hid are put aside. A filter is as often left on by mistake."""
    key = hidden_rows_key(sheet)
    rows = shortened([str(row + 1) for row in sorted(sheet.appearance.hidden_rows)], MAX_PLACES_SHOWN)
    lacks_something = any(fault.kind in (FaultKind.UNKNOWN_NAME, FaultKind.MISSING) for fault in findings.faults)
    if key in findings.asked:
        return
    if sheet.appearance.is_filtered:
        ask_about_hidden(sheet, Phrase("a filter has hidden the rows {rows}. Do they count?", rows=rows), findings)
    elif lacks_something or key in findings.answers or not any(sheet.rows):
        ask_about_hidden(sheet, Phrase("the rows {rows} are hidden. Do they count?", rows=rows), findings)
    else:
        text = Phrase(
            "the hidden rows {rows} were left out. If they count, give --answer {key}=read.", rows=rows, key=key
        )
        findings.note(NoteKind.SKIPPED, sheet.place(), text)
