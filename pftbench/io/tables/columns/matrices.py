"""Recognise a matrix of flows or distances, and what each of its rows and columns is."""

from dataclasses import dataclass, field

from pftbench.common.progress import report_progress
from pftbench.io.tables.detect.listing import MAX_ROWS_ABOVE, SAMPLE_ROWS, counts_from_one
from pftbench.io.tables.parsing.numbers import NumberReader, looks_numeric
from pftbench.io.tables.parsing.stations import StationNames
from pftbench.io.tables.sheet import Cell, Place, Sheet
from pftbench.io.tables.words.headers import field_of
from pftbench.io.tables.words.labels import is_total_label
from pftbench.io.tables.words.text import is_dash, text_of, word_pattern, words_of
from pftbench.model.fields import Pair

# A header may have this many cells that are not expected to be stations: its corner and a total.
OTHER_HEADER_CELLS = 2
MAX_FURTHER_HEADER_ROWS = 2
# Codes in rising order may be one digit shorter.
MIN_CODE_LENGTH = 4
_CODE = word_pattern(r"codes?|id|esr|код\w*|номер|[еє][см]р|шифр|码|号")


@dataclass(frozen=True)
class StationMatrix:
    """Its figures run from the row's station to the column's, unless it `is_reversed`."""

    sheet: Sheet
    header_row: int
    label_column: int
    # R writes no corner cell, so each header stands one column to the left of its figures.
    lacks_corner: bool = False
    is_reversed: bool = False

    @property
    def corner(self) -> str:
        return "" if self.lacks_corner else text_of(self.sheet.shown(self.header_row, self.label_column))

    def header_column(self, column: int) -> int:
        """Where the header of this column of figures stands."""
        return column - 1 if self.lacks_corner else column

    def header(self, column: int) -> Cell:
        return self.sheet.cell(self.header_row, self.header_column(column))

    def label(self, row: int) -> Cell:
        return self.sheet.cell(row, self.label_column)

    def end_cell(self, end: str, row: int, column: int) -> Place:
        """The cell that names the end "from" or "to" of a figure. Under a merged one, that stands further back."""
        end_of_row = "to" if self.is_reversed else "from"
        if end == end_of_row:
            while row > self.header_row + 1 and self.label(row) is None:
                row -= 1
            return self.sheet.place(row, self.label_column)
        while column > self.label_column + 1 and self.header(column) is None:
            column -= 1
        return self.sheet.place(self.header_row, self.header_column(column))


@dataclass
class MatrixAxis:
    """The rows of a matrix, or its columns, by what they hold."""

    # For each that has a station's figures, the one whose label names the station. That is itself, unless the station
    # has several.
    stations: dict[int, int] = field(default_factory=dict)
    totals: list[int] = field(default_factory=list)
    # Further labels, such as the stations' codes, or "loaded" and "empty".
    headers: list[int] = field(default_factory=list)
    cancelled: list[int] = field(default_factory=list)
    unused: list[int] = field(default_factory=list)
    # What those labels, and any heading, say of each row or column.
    shares: dict[int, str] = field(default_factory=dict)


def find_matrix(sheet: Sheet, stations: StationNames) -> StationMatrix | None:
    """Stations along a row, and down a column below it."""
    min_named = max(1, min(2, len(stations.ids) - 1))
    for row in sheet.filled_rows(MAX_ROWS_ABOVE):
        cells = sheet.filled(row)
        named = [column for column, cell in cells.items() if stations.resembles(cell)]
        # The last block of a wide matrix may have a single station.
        is_last_block = len(named) == 1 and _is_lone_station_over_figures(sheet, row, named[0])
        others = [cell for column, cell in cells.items() if column not in named and not is_total_label(text_of(cell))]
        if (len(named) < min_named and not is_last_block) or len(named) < len(others) - OTHER_HEADER_CELLS:
            continue
        if matrix := _matrix_under(sheet, row, named[0], stations):
            return matrix
    return None


def _is_lone_station_over_figures(sheet: Sheet, row: int, column: int) -> bool:
    cells = sheet.filled(row)
    corner = [text_of(cell) for each, cell in cells.items() if each < column]
    if column == 0 or looks_numeric(cells[column]) or any(map(looks_numeric, cells.values())):
        return False
    below = [sheet.cell(each, column) for each in sheet.filled_rows(SAMPLE_ROWS, row + 1)]
    has_only_figures = all(cell is None or looks_numeric(cell) or is_dash(cell) for cell in below)
    is_long_enough = len(text_of(cells[column])) > 1 or not corner or any(mark in corner[0] for mark in "\\/")
    return has_only_figures and is_long_enough and len(cells) - len(corner) <= 2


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
    rows = MatrixAxis(headers=_further_header_rows(matrix, stations))
    first_row = max(rows.headers, default=matrix.header_row) + 1
    body = [row for row in sheet.rows_from(first_row) if sheet.rows[row]]
    columns = _columns_of(matrix, body, rows.headers, stations)
    _sort_rows(matrix, body, rows, columns, stations)
    return rows, columns


def _further_header_rows(matrix: StationMatrix, stations: StationNames) -> list[int]:
    """Those just under the header that name no station at their side, and have a code or a word for every station."""
    sheet = matrix.sheet
    named = [column for column, cell in sheet.filled(matrix.header_row).items() if stations.resembles(cell)]
    found = []
    for row in sheet.rows_from(matrix.header_row + 1)[:MAX_FURTHER_HEADER_ROWS]:
        label = text_of(matrix.label(row))
        cells = [sheet.cell(row, column) for column in named]
        if stations.resembles(label) or is_total_label(label):
            break
        is_corner = bool(label) and all(cell is None for cell in cells) and field_of(label, "flows", {}) is not None
        is_full = not any(cell is None or is_dash(cell) for cell in cells)
        has_words = not any(map(looks_numeric, cells))
        may_be_codes = len(set(cells)) == len(cells) and (_names_codes(label) if label else _are_codes(cells, stations))
        numbers_the_columns = counts_from_one(list(sheet.filled(row).values()))
        if not is_corner and not (is_full and (has_words or may_be_codes or numbers_the_columns)):
            break
        found.append(row)
    return found


def _names_codes(label: str) -> bool:
    is_label = any(field_of(label, table, {}) in ("id", "from", "to") for table in ("stations", "flows"))
    return is_label or bool(_CODE.search(words_of(label))) or label in ("№", "#", "No", "No.", "А", "A")


def _are_codes(cells: list[Cell], stations: StationNames) -> bool:
    """With no label to say so. If they are not, they are flows whose station was left blank."""
    texts = [text_of(cell) for cell in cells if cell is not None]
    if all(map(stations.find, texts)) or not all(map(looks_numeric, texts)):
        return True
    if not all(map(str.isdecimal, texts)) or len(set(texts)) < len(texts) or 2 * len(texts) <= len(cells):
        return False
    is_rising = texts == sorted(texts, key=int)
    lengths = {len(text) for text in texts}
    is_one_length = len(lengths) == 1 and min(lengths) >= MIN_CODE_LENGTH - is_rising
    return is_one_length or (is_rising and int(texts[-1]) - int(texts[0]) <= len(texts) + 1)


def _columns_of(matrix: StationMatrix, body: list[int], header_rows: list[int], stations: StationNames) -> MatrixAxis:
    sheet = matrix.sheet
    columns = MatrixAxis(headers=list(range(matrix.label_column)))
    width = max(len(sheet.rows[row]) for row in (matrix.header_row, *body))
    labelled = matrix.label_column
    above: Cell = None
    for column in range(matrix.label_column + 1, width):
        below = [sheet.cell(row, column) for row in header_rows]
        is_merged = sheet.holder(matrix.header_row, column) != (matrix.header_row, column)
        if matrix.header(column) is not None or not (is_merged or any(map(_is_words, below))):
            labelled = column
        header = matrix.header(labelled)
        above = sheet.cell(matrix.header_row - 1, column) or above
        columns.shares[column] = " ".join(text_of(cell) for cell in (above, *below) if _is_words(cell))
        has_figures = any(looks_numeric(sheet.cell(row, column)) for row in body)
        is_before_figures = not columns.stations and not stations.resembles(header)

        if header is None and sheet.is_struck(matrix.header_row, column):
            columns.cancelled.append(column)
        elif _is_total(header, stations) or (header is None and _is_total(above, stations) and has_figures):
            columns.totals.append(column)
        elif is_before_figures and (not has_figures or _has_codes(matrix, column, header, body, stations)):
            columns.headers.append(column)
        elif header is None and has_figures and column == width - 1:
            columns.totals.append(column)
        elif has_figures or (labelled == column and stations.resembles(header)):
            columns.stations[column] = labelled
        elif any(sheet.cell(row, column) is not None for row in (matrix.header_row, *body)):
            columns.unused.append(column)
    return columns


def _has_codes(matrix: StationMatrix, column: int, header: Cell, body: list[int], stations: StationNames) -> bool:
    if header is not None:
        return _names_codes(text_of(header))
    return _are_codes(
        [matrix.sheet.cell(row, column) for row in body if stations.resembles(matrix.label(row))], stations
    )


def _sort_rows(
    matrix: StationMatrix, body: list[int], rows: MatrixAxis, columns: MatrixAxis, stations: StationNames
) -> None:
    sheet = matrix.sheet
    labelled = body[0] if body else 0
    heading = ""
    for row in body:
        beside = [sheet.shown(row, column) for column in columns.headers]
        has_own_share = any(_is_words(sheet.cell(row, column)) for column in columns.headers)
        is_merged = sheet.holder(row, matrix.label_column) != (row, matrix.label_column)
        is_struck = matrix.label(row) is None and sheet.is_struck(row, matrix.label_column)
        if matrix.label(row) is not None or not (is_merged or has_own_share):
            labelled = row
        label = matrix.label(labelled)
        rows.shares[row] = " ".join(text_of(cell) for cell in (heading, *beside) if _is_words(cell))
        filled = [cell for column, cell in sheet.filled(row).items() if column in columns.stations]
        has_figures = any(map(looks_numeric, filled)) or len(filled) > 1
        is_total = _is_total(label, stations) or (matrix.label(row) is None and _is_total(sheet.cell(row, 0), stations))
        is_text = not has_figures and matrix.label(row) is None and not is_merged and len(sheet.filled(row)) == 1
        # An empty row for a station's second kind of cars looks like a line of text, but stands after the labels.
        is_text = is_text and not (min(sheet.filled(row)) > matrix.label_column and has_own_share)

        if is_struck:
            rows.cancelled.append(row)
        elif any(map(looks_numeric, sheet.rows[row])) and (is_total or (label is None and row == body[-1])):
            rows.totals.append(row)
        elif not is_text and (has_figures or stations.resembles(label)):
            rows.stations[row] = labelled
        else:
            rows.unused.append(row)
            heading = " ".join(map(text_of, sheet.filled(row).values()))


def _is_words(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(cell) and not looks_numeric(cell) and not is_dash(cell)


def _is_total(label: Cell, stations: StationNames) -> bool:
    return isinstance(label, str) and is_total_label(label) and not stations.find(label)


def stations_along(matrix: StationMatrix, stations: StationNames) -> tuple[set[str], set[str]]:
    """The known stations of the rows, and those of the columns."""
    rows, columns = matrix_axes(matrix, stations)
    of_rows = (stations.find(matrix.label(row)) for row in rows.stations.values())
    of_columns = (stations.find(matrix.header(column)) for column in columns.stations.values())
    return set(filter(None, of_rows)), set(filter(None, of_columns))


def figures_of(matrix: StationMatrix, stations: StationNames) -> dict[Pair, float]:
    """A first look at the figures above 0 between two known stations, which reports nothing."""
    numbers = NumberReader.silent(matrix.sheet)
    rows, columns = matrix_axes(matrix, stations)
    column_stations = {column: stations.find(matrix.header(named)) for column, named in columns.stations.items()}
    figures = {}
    for done, (row, named) in enumerate(rows.stations.items()):
        report_progress("Reading a matrix", done, len(rows.stations))
        one = stations.find(matrix.label(named))
        for column, other in column_stations.items():
            figure = numbers.first_look(matrix.sheet, row, column)
            if figure and one and other and one != other:
                figures[one, other] = figure
    return figures
