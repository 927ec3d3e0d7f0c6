"""Recognise a matrix of flows or distances, and what each of its rows and columns is."""

import re
from dataclasses import dataclass, field

from pftbench.common.progress import report_progress
from pftbench.io.tables.detect.listing import MAX_ROWS_ABOVE, SAMPLE_ROWS
from pftbench.io.tables.parsing.numbers import NumberReader, looks_numeric
from pftbench.io.tables.parsing.stations import StationNames
from pftbench.io.tables.sheet import Cell, Place, Sheet
from pftbench.io.tables.words.headers import field_of
from pftbench.io.tables.words.text import is_total, text_of
from pftbench.model.fields import Pair

# A header may have this many cells that are not expected to be stations: its corner and a total.
OTHER_HEADER_CELLS = 2


@dataclass(frozen=True)
class StationMatrix:
    """Its figures run from the row's station to the column's, unless it `is_reversed`."""

    sheet: Sheet
    header_row: int
    label_column: int
    # R writes no corner cell, so each header stands one column to the left of its figures.
    lacks_corner: bool = False

    @property
    def corner(self) -> str:
        return "" if self.lacks_corner else text_of(self.sheet.cell(self.header_row, self.label_column))

    @property
    def is_reversed(self) -> bool:
        """By a corner such as "To \\ From"."""
        for_rows, *for_columns = re.split(r"[\\/]", self.corner)
        return bool(for_columns) and field_of(for_rows, "flows", {}) == "to"

    def header_column(self, column: int) -> int:
        """Where the header of this column of figures stands."""
        return column - 1 if self.lacks_corner else column

    def header(self, column: int) -> Cell:
        return self.sheet.cell(self.header_row, self.header_column(column))

    def label(self, row: int) -> Cell:
        return self.sheet.cell(row, self.label_column)

    def end_cell(self, end: str, row: int, column: int) -> Place:
        """The cell that names the end "from" or "to" of a figure."""
        end_of_row = "to" if self.is_reversed else "from"
        if end == end_of_row:
            return self.sheet.place(row, self.label_column)
        return self.sheet.place(self.header_row, self.header_column(column))


@dataclass
class MatrixAxis:
    """The rows of a matrix, or its columns, by what they hold."""

    stations: list[int] = field(default_factory=list)
    totals: list[int] = field(default_factory=list)
    unused: list[int] = field(default_factory=list)


def find_matrix(sheet: Sheet, stations: StationNames) -> StationMatrix | None:
    """Stations along a row, and down a column below it."""
    min_named = max(1, min(2, len(stations.ids) - 1))
    for row in sheet.filled_rows(MAX_ROWS_ABOVE):
        cells = sheet.filled(row)
        named = [column for column, cell in cells.items() if stations.resembles(cell)]
        if len(named) < min_named or 2 * len(named) < len(cells) - OTHER_HEADER_CELLS:
            continue
        if matrix := _matrix_under(sheet, row, named[0], stations):
            return matrix
    return None


def _matrix_under(sheet: Sheet, header_row: int, first_named: int, stations: StationNames) -> StationMatrix | None:
    below = sheet.filled_rows(SAMPLE_ROWS, header_row + 1)

    def stations_down(column: int) -> int:
        return sum(stations.resembles(sheet.cell(row, column)) for row in below)

    # Of columns that name as many stations, the one nearest to the figures.
    label_column = max(reversed(range(first_named)), key=stations_down, default=0)
    if not stations_down(label_column):
        return None
    if label_column < first_named:
        return StationMatrix(sheet, header_row, label_column)
    width = max(len(sheet.rows[row]) for row in below)
    if sheet.delimiter and width == len(sheet.rows[header_row]) + 1:
        return StationMatrix(sheet, header_row, label_column, lacks_corner=True)
    return None


def matrix_axes(matrix: StationMatrix, stations: StationNames) -> tuple[MatrixAxis, MatrixAxis]:
    """The rows, and the columns. One with figures is a station's even if its name is unknown, so that this is said."""
    sheet = matrix.sheet
    body = [row for row in sheet.rows_from(matrix.header_row + 1) if len(sheet.rows[row]) > matrix.label_column]
    width = max(len(sheet.rows[row]) for row in body)

    columns = MatrixAxis()
    for column in range(matrix.label_column + 1, width):
        header = matrix.header(column)
        if is_total(header) and not stations.find(header):
            columns.totals.append(column)
        elif stations.resembles(header) or any(looks_numeric(sheet.cell(row, column)) for row in body):
            columns.stations.append(column)
        elif any(sheet.cell(row, column) is not None for row in body):
            columns.unused.append(column)

    rows = MatrixAxis()
    for row in body:
        label = matrix.label(row)
        if is_total(label) and not stations.find(label):
            rows.totals.append(row)
        elif stations.resembles(label) or any(sheet.cell(row, column) is not None for column in columns.stations):
            rows.stations.append(row)
        else:
            rows.unused.append(row)
    return rows, columns


def figures_of(matrix: StationMatrix, stations: StationNames) -> dict[Pair, float]:
    """A first look at the figures above 0 between two known stations, which reports nothing."""
    numbers = NumberReader.silent(matrix.sheet)
    rows, columns = matrix_axes(matrix, stations)
    column_stations = {column: stations.find(matrix.header(column)) for column in columns.stations}
    is_reversed = matrix.is_reversed
    figures = {}
    for done, row in enumerate(rows.stations):
        report_progress("Reading a matrix", done, len(rows.stations))
        one = stations.find(matrix.label(row))
        for column, other in column_stations.items():
            figure = numbers.read(matrix.sheet, row, column, "cars")
            if figure and one and other and one != other:
                figures[(other, one) if is_reversed else (one, other)] = figure
    return figures
