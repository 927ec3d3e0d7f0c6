"""A matrix's figures as flows or distances, with its totals checked."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from pftbench.common.phrase import Phrase
from pftbench.common.progress import report_progress
from pftbench.io.tables.account import CellRole
from pftbench.io.tables.columns.amounts import AmountChoice, choose_amounts
from pftbench.io.tables.columns.matrices import MatrixAxis, StationMatrix, matrix_axes
from pftbench.io.tables.columns.remarks import Remark, RemarkScope, remarks_in, row_as_remarks
from pftbench.io.tables.findings import NoteKind
from pftbench.io.tables.formats.visible import ask_about_hidden
from pftbench.io.tables.sheet import Position
from pftbench.io.tables.values.cells import CellReader
from pftbench.io.tables.values.entries import MatrixEntry
from pftbench.io.tables.values.flow_figures import Cars, FlowFigures
from pftbench.io.tables.values.lists.repeated_flows import add_to_first
from pftbench.io.tables.values.lists.rows import note_remark
from pftbench.io.tables.values.matrices.direction import origins_are_columns
from pftbench.io.tables.values.matrices.totals import check_matrix_totals
from pftbench.io.tables.words.labels import share_of
from pftbench.io.tables.words.text import text_of
from pftbench.model.fields import Pair

_READINGS = {
    "add": Phrase("All of them are added up."),
    "first": Phrase("Only the first counts."),
    "last": Phrase("Only the last counts."),
}


class MatrixReader:
    """`remarks` are the table's. Reading adds those that stand among its rows."""

    def __init__(
        self,
        matrix: StationMatrix,
        cells: CellReader,
        remarks: Sequence[Remark] = (),
        remarks_of_other_parts: Sequence[Remark] = (),
    ) -> None:
        self._matrix = matrix
        self._sheet = matrix.sheet
        self._cells = cells
        self._findings = cells.findings
        self._rows, self._columns = matrix_axes(matrix, cells.stations)
        self.remarks = [*remarks, *self._remarks_inside()]
        cells.remarks.extend(("flows", remark) for remark in self.remarks)
        self._remarks_of_other_parts = list(remarks_of_other_parts)

    def read(self, field: str) -> list[MatrixEntry]:
        """Each figure above 0, as `field`, with its ends."""
        faults_before = len(self._findings.faults)
        self._leave_out_hidden_columns()
        row_stations = self._stations_of(self._rows, is_rows=True)
        column_stations = self._stations_of(self._columns, is_rows=False)
        self._mark_cells(field)
        figures = self._read_figures(field)
        rows = self._choose_lines(self._rows, row_stations, figures, is_rows=True)
        columns = self._choose_lines(self._columns, column_stations, figures, is_rows=False)
        if len(self._findings.faults) == faults_before:  # A cell that could not be read would upset its totals too.
            left_out = ({*rows.left_out}, {*columns.left_out})
            check_matrix_totals(self._matrix, (self._rows, self._columns), figures, left_out, self._cells)

        matrix = self._matrix
        remarks = [self.remarks, self._remarks_of_other_parts]
        if field == "cars" and origins_are_columns(matrix, (self._rows, self._columns), remarks, self._findings):
            matrix = replace(matrix, is_reversed=True)
        by_pair: dict[Pair, list[MatrixEntry]] = defaultdict(list)
        for (row, column), cars in figures.items():
            origin = row_stations[row]
            final = column_stations[column]
            if row in rows.left_out or column in columns.left_out or not origin or not final:
                continue
            if matrix.is_reversed:
                origin, final = final, origin
            runs_back = (row in rows.back) != (column in columns.back)
            for figure, is_turned in ((cars.there, runs_back), (cars.back, not runs_back)):
                if figure:
                    entry = MatrixEntry({"from": origin, "to": final, field: figure}, self._sheet, row, column, matrix)
                    entry = entry.turned_round() if is_turned else entry
                    by_pair[entry.pair].append(entry)
        return [self._one_entry(entries, field) for entries in by_pair.values()]

    def _one_entry(self, entries: list[MatrixEntry], field: str) -> MatrixEntry:
        """A cell that gives the flow back may repeat the cell across the diagonal."""
        entries = [entry for entry in entries if not entry.is_turned] or entries
        if len(entries) > 1 and field == "cars":
            add_to_first(entries, self._findings)
        return entries[0]

    def _remarks_inside(self) -> list[Remark]:
        sheet = self._sheet
        last_row = max(self._rows.stations, default=0)
        remarks = []
        for row in self._rows.unused:
            scope = (
                RemarkScope.NOTE if row > last_row or row < min(self._rows.stations, default=0) else RemarkScope.CELLS
            )
            remarks += row_as_remarks(sheet, row, self._matrix.header_row + 1, scope)
        for column in self._columns.unused:
            for row in sheet.rows_from(self._matrix.header_row):
                if isinstance(cell := sheet.cell(row, column), str):
                    remarks += remarks_in(cell, sheet.place(row, column), RemarkScope.NOTE)
        for text in set(self._columns.shares.values()) if self._rows.headers else ():
            remarks += remarks_in(text, sheet.place(self._rows.headers[0]), RemarkScope.CELLS)
        return remarks

    def _leave_out_hidden_columns(self) -> None:
        """Columns are as often hidden to make a wide matrix fit the screen."""
        hidden = [column for column in self._columns.stations if self._sheet.is_hidden_column(column)]
        text = Phrase("the matrix has hidden columns. Do they count?")
        if hidden and ask_about_hidden(self._sheet, text, self._findings) != "read":
            self._columns.cancelled += hidden
            for column in hidden:
                del self._columns.stations[column]

    def _stations_of(self, axis: MatrixAxis, is_rows: bool) -> dict[int, str | None]:
        matrix = self._matrix
        named = {}
        for line in dict.fromkeys(axis.stations.values()):
            position = (line, matrix.label_column) if is_rows else (matrix.header_row, matrix.header_column(line))
            named[line] = self._cells.station(self._sheet, *position)
        return {line: named[labelled] for line, labelled in axis.stations.items()}

    def _read_figures(self, field: str) -> dict[Position, Cars]:
        """Those above 0."""
        sheet = self._sheet
        flow_figures = FlowFigures(sheet, [remark.text for remark in self.remarks], self._cells)
        figures: dict[Position, Cars] = {}
        for done, row in enumerate(self._rows.stations):
            report_progress("Reading a matrix", done, len(self._rows.stations))
            for column in self._columns.stations:
                if sheet.cell(row, column) is None:
                    self._doubt_merged_figure(row, column, figures)
                    continue
                if field == "cars":
                    cars = flow_figures.read(row, column)
                else:
                    cars = Cars(self._cells.numbers.read(sheet, row, column, field))
                if cars.there or cars.back:
                    figures[row, column] = cars
        return figures

    def _doubt_merged_figure(self, row: int, column: int, figures: dict[Position, Cars]) -> None:
        holder = self._sheet.holder(row, column)
        if holder not in figures:
            return
        stations = (self._rows.stations, self._columns.stations)
        if all(axis[own] == axis[held] for axis, own, held in zip(stations, (row, column), holder, strict=True)):
            return
        text = Phrase("these cars are merged over several flows. If they are the sum of those, give each its own.")
        readings = {"each": Phrase("Each of the flows has so many cars.")}
        if self._findings.ask("merged-cars", self._sheet.place(*holder), text, readings):
            figures[row, column] = figures[holder]

    def _choose_lines(
        self, axis: MatrixAxis, stations: Mapping[int, str | None], figures: Mapping[Position, Cars], is_rows: bool
    ) -> AmountChoice:
        """Of the rows or columns of a station that has several, those that run back and those that do not count."""
        counts = Counter(filter(None, stations.values()))
        lines_of: dict[str, list[int]] = defaultdict(list)
        for line, station in stations.items():
            if station and counts[station] > 1:
                lines_of[station].append(line)
        sums: dict[int, float] = defaultdict(float)
        for (row, column), cars in figures.items() if lines_of else ():
            sums[row if is_rows else column] += cars.there or 0

        result = AmountChoice()
        for station, lines in lines_of.items():
            lines = [line for line in lines if sums[line] or axis.shares[line]] or lines[:1]
            choice = choose_amounts({line: share_of(axis.shares[line]) for line in lines}, sums)
            result.back += choice.back
            result.left_out += choice.left_out
            if choice.doubtful:
                result.left_out += self._ask_which_lines(station, sorted(choice.forward + choice.doubtful), is_rows)
        if lines_of:
            text = Phrase("stations have several rows or columns. Those were added up, unless one is their total.")
            self._findings.note(NoteKind.CONVERTED, self._sheet.place(), text)
        if is_rows:
            self._findings.account.mark(self._sheet, result.left_out, self._columns.stations, CellRole.LEFT_OUT)
        else:
            self._findings.account.mark(self._sheet, self._rows.stations, result.left_out, CellRole.LEFT_OUT)
        return result

    def _ask_which_lines(self, station: str, lines: list[int], is_rows: bool) -> list[int]:
        """Gives those that do not count."""
        matrix = self._matrix
        positions = [(line, matrix.label_column) if is_rows else (matrix.header_row, line) for line in lines]
        places = [self._sheet.place(*position) for position in positions]
        if "repeated-stations" in self._findings.asked:
            answer = self._findings.answers.get("repeated-stations")
        else:
            text = Phrase(
                "{station} has several rows or columns, and it is not clear what each gives.", station=station
            )
            answer = self._findings.ask("repeated-stations", places[0], text, _READINGS, places)
        return {"add": [], "last": lines[:-1]}.get(answer or "", lines[1:])

    def _mark_cells(self, field: str) -> None:
        sheet = self._sheet
        matrix = self._matrix
        account = self._findings.account
        rows = self._rows
        columns = self._columns
        body = [*rows.stations, *rows.totals]
        above = sheet.filled(matrix.header_row - 1) if matrix.header_row else {}
        is_header_above = any(column in columns.stations for column in above)
        header_rows = [matrix.header_row, *rows.headers, *([matrix.header_row - 1] if is_header_above else [])]
        account.mark_rows(sheet, header_rows, CellRole.HEADER)
        account.mark(sheet, rows.stations, columns.stations, CellRole.VALUE, field)
        account.mark_rows(sheet, rows.totals, CellRole.TOTAL)
        account.mark(sheet, body, columns.totals, CellRole.TOTAL)
        account.mark(sheet, body, [matrix.label_column, *columns.headers], CellRole.HEADER)
        account.mark(sheet, body, columns.unused, CellRole.UNUSED)
        account.mark(sheet, body, columns.cancelled, CellRole.LEFT_OUT)
        account.mark_rows(sheet, rows.cancelled, CellRole.LEFT_OUT)
        for column in columns.unused:
            text = Phrase('the column "{header}" was not used.{hint}', header=text_of(matrix.header(column)), hint="")
            self._findings.note(NoteKind.UNUSED, sheet.place(matrix.header_row, column), text)
        for row in rows.unused:
            note_remark(sheet, row, self._findings)
