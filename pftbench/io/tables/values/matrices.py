"""A matrix's figures as flows or distances, with its totals checked."""

from pftbench.common.progress import report_progress
from pftbench.io.tables.columns.matrices import MatrixAxis, StationMatrix, matrix_axes
from pftbench.io.tables.findings import NoteKind
from pftbench.io.tables.values.cells import CellReader
from pftbench.io.tables.values.entries import MatrixEntry
from pftbench.io.tables.values.lists import check_total, note_remark
from pftbench.io.tables.words.text import text_of

# The figures above 0, by row and column.
Figures = dict[tuple[int, int], float]


def read_matrix(matrix: StationMatrix, field: str, cells: CellReader) -> list[MatrixEntry]:
    """Each figure above 0, as `field`, with its ends."""
    sheet = matrix.sheet
    findings = cells.findings
    rows, columns = matrix_axes(matrix, cells.stations)
    column_stations = {
        column: cells.station(sheet, matrix.header_row, matrix.header_column(column)) for column in columns.stations
    }
    row_stations = {row: cells.station(sheet, row, matrix.label_column) for row in rows.stations}
    for column in columns.unused:
        text = f'the column "{text_of(matrix.header(column))}" was not used.'
        findings.note(NoteKind.UNUSED, sheet.place(matrix.header_row, column), text)
    for row in rows.unused:
        note_remark(sheet, row, matrix.label(row), findings)

    faults_before = len(findings.faults)
    figures = _read_figures(matrix, rows, columns, field, cells)
    if len(findings.faults) == faults_before:  # A cell that could not be read would upset its totals too.
        _check_totals(matrix, rows, columns, figures, cells)

    is_reversed = matrix.is_reversed
    if is_reversed:
        text = "by this corner, flows run from the column's station to the row's."
        findings.note(NoteKind.ASSUMED, sheet.place(matrix.header_row, matrix.label_column), text)
    pairs = {(row_stations[row], column_stations[column]) for row, column in figures}
    if field == "cars" and len(pairs) > 2 and not any((other, one) in pairs for one, other in pairs):
        text = "the matrix gives each pair in one direction; no flows were added the other way."
        findings.note(NoteKind.ASSUMED, sheet.place(), text)

    entries = []
    for (row, column), figure in figures.items():
        origin = row_stations[row]
        final = column_stations[column]
        if is_reversed:
            origin, final = final, origin
        if origin and final:
            entries.append(MatrixEntry({"from": origin, "to": final, field: figure}, sheet, row, column, matrix))
    return entries


def _read_figures(
    matrix: StationMatrix, rows: MatrixAxis, columns: MatrixAxis, field: str, cells: CellReader
) -> Figures:
    figures = {}
    for done, row in enumerate(rows.stations):
        report_progress("Reading a matrix", done, len(rows.stations))
        for column in columns.stations:
            if figure := cells.numbers.read(matrix.sheet, row, column, field):
                figures[row, column] = figure
    return figures


def _check_totals(
    matrix: StationMatrix, rows: MatrixAxis, columns: MatrixAxis, figures: Figures, cells: CellReader
) -> None:
    """Those of each row, those of each column, and the grand total."""

    def check(row: int, column: int, parts: list[float]) -> None:
        stated = cells.numbers.read(matrix.sheet, row, column, "cars")
        check_total(stated, parts, matrix.sheet.place(row, column), cells.findings)

    for row in rows.stations:
        for total_column in columns.totals:
            check(row, total_column, [figures.get((row, column), 0.0) for column in columns.stations])
    for column in columns.stations:
        for total_row in rows.totals:
            check(total_row, column, [figures.get((row, column), 0.0) for row in rows.stations])
    for total_row in rows.totals:
        for total_column in columns.totals:
            check(total_row, total_column, list(figures.values()))
