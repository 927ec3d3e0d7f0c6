"""Cut a sheet into its tables: one under another, or side by side.

Blank rows and columns also occur inside a table, so the sheet is cut only where what follows has a header of its own.
"""

import re
from dataclasses import replace

from pftbench.io.tables.detect.footers import is_footer_row, with_footer_apart
from pftbench.io.tables.detect.header_rows import (
    TOP_ROWS,
    TableShape,
    first_shape,
    labels_matrix_below,
    matrix_labels,
    shape_headed_by,
)
from pftbench.io.tables.detect.listing import SAMPLE_ROWS
from pftbench.io.tables.detect.margins import with_margin_apart
from pftbench.io.tables.parsing.numbers import looks_numeric
from pftbench.io.tables.parsing.pairs import possible_end_names, possible_ends
from pftbench.io.tables.sheet import Cell, Sheet, column_letters, drop_trailing_blanks
from pftbench.io.tables.words.headers import OwnNames, field_of
from pftbench.io.tables.words.table_names import kind_by_name
from pftbench.io.tables.words.text import is_dash, is_remark, is_total, loose, text_of

# These bound the work on a large or odd sheet.
MAX_ROWS_TRIED = 300
MAX_COLUMNS_TRIED = 8
MAX_DEPTH = 4
# Among figures, "n/a" or "12 km" is a value, and no header.
_VALUE_IN_WORDS = re.compile(r"\d|^n/?a$|^н/д$")


def cut_into_tables(sheet: Sheet, own_names: OwnNames) -> list[Sheet]:
    tables = _cut(sheet, own_names, MAX_DEPTH)
    if len(tables) > 1:
        tables = [replace(table, anchor=_first_cell(table)) for table in tables]
    return [_with_notes_apart(table, own_names) for table in tables]


def _with_notes_apart(table: Sheet, own_names: OwnNames) -> Sheet:
    return table if _may_list_settings(table, own_names) else with_footer_apart(with_margin_apart(table))


def _may_list_settings(table: Sheet, own_names: OwnNames) -> bool:
    """A setting such as "Source | a survey" looks like a footnote."""
    is_named_so = kind_by_name(table.title or table.file) == "settings" and not table.anchor
    return first_shape(table, own_names) is TableShape.SETTINGS or (is_named_so and not first_shape(table, own_names))


def captions(table: Sheet) -> list[str]:
    """The lone cells above a table, the nearest first. A table of one column has at most its first cell."""
    found: list[str] = []
    for row in table.filled_rows(TOP_ROWS):
        cells = table.filled(row)
        if len(cells) > 1:
            return found[::-1]
        found += map(text_of, cells.values())
    return found[:1]


def _first_cell(table: Sheet) -> str:
    row = table.filled_rows(1)[0]
    column = min(table.filled(row))
    return f"{column_letters(table.left + column)}{table.row_number(row)}"


def _cut(sheet: Sheet, own_names: OwnNames, depth: int) -> list[Sheet]:
    parts = _side_by_side(sheet, own_names)
    if len(parts) == 1:
        parts = _one_under_another(sheet, own_names)
    if len(parts) == 1 or depth == 0:
        return parts
    return [table for part in parts for table in _cut(part, own_names, depth - 1)]


def _side_by_side(sheet: Sheet, own_names: OwnNames) -> list[Sheet]:
    """The sheet in two parts, or else whole. The left part needs two columns."""
    used = {column for row in sheet.rows for column, cell in enumerate(row) if cell is not None}
    after_gaps = [column for column in sorted(used)[2:] if column - 1 not in used]
    if repeat := _where_header_repeats(sheet, own_names):
        return [_between_columns(sheet, 0, repeat), _between_columns(sheet, repeat, max(used) + 1)]
    for start in after_gaps[:MAX_COLUMNS_TRIED]:
        left = _between_columns(sheet, 0, start)
        right = _between_columns(sheet, start, max(used) + 1)
        if _are_two_tables(left, right, own_names):
            return [left, right]
    return [sheet]


def _where_header_repeats(sheet: Sheet, own_names: OwnNames) -> int:
    """A long list may be set in columns, like a newspaper, with no gap between them. 0 for any other table."""
    for row in sheet.filled_rows(TOP_ROWS):
        cells = sheet.filled(row)
        headers = list(cells.values())
        if len(headers) < 4 or headers[0] not in headers[2:]:
            continue
        width = headers.index(headers[0], 2)
        repeats = headers[:width] == headers[width : 2 * width]
        if repeats and shape_headed_by(sheet, row, own_names) in (TableShape.LINKS, TableShape.STATIONS):
            return list(cells)[width]
    return 0


def _between_columns(sheet: Sheet, start: int, stop: int) -> Sheet:
    rows = [drop_trailing_blanks(row[start:stop]) for row in sheet.rows]
    return replace(sheet, rows=rows, left=sheet.left + start)


def _are_two_tables(left: Sheet, right: Sheet, own_names: OwnNames) -> bool:
    left_shape = first_shape(left, own_names)
    right_shape = first_shape(right, own_names)
    if len(right.filled_rows(2)) < 2 and right_shape is not TableShape.SETTINGS:
        return False
    # With a key column on each side, "Station | cm | | Code | Tek" is still one table unless the names come again.
    may_be_more_columns = right_shape is TableShape.STATIONS and left_shape in (None, TableShape.STATIONS)
    if right_shape and not may_be_more_columns:
        return True
    if left_shape is None or len(_names_in(left) & _names_in(right)) < 2:
        return False
    right_is_wide = any(len(right.filled(row)) > 1 for row in right.filled_rows(TOP_ROWS))
    return right_is_wide or left_shape is TableShape.STATIONS


def _names_in(sheet: Sheet) -> set[str]:
    below_header = sheet.filled_rows(SAMPLE_ROWS)[1:]
    cells = [cell for row in below_header for cell in sheet.rows[row] if _is_words(cell)]
    return {loose(text) for text in (*map(text_of, cells), *possible_end_names(cells))}


def _is_words(cell: Cell) -> bool:
    return isinstance(cell, str) and not looks_numeric(cell) and not is_dash(cell)


def _one_under_another(sheet: Sheet, own_names: OwnNames) -> list[Sheet]:
    starts = _RowScan(sheet, own_names).starts_of_tables()
    stops = [*starts[1:], len(sheet.rows)]
    tables = []
    for start, stop in zip(starts, stops, strict=True):
        tables.append(replace(sheet, rows=sheet.rows[start:stop], top=sheet.top + start))
    return tables


class _RowScan:
    """Goes down a sheet and watches for the header of another table. Lone cells are captions or remarks."""

    def __init__(self, sheet: Sheet, own_names: OwnNames) -> None:
        self._sheet = sheet
        self._own_names = own_names
        # The table that is being passed, and its latest row. It has no shape until a header is seen.
        self._shape: TableShape | None = None
        self._header: list[Cell] = []
        self._header_row = -1
        self._last_row = -1
        # Rows such as "Date: 1 May" are not counted.
        self._rows_passed = 0

    def starts_of_tables(self) -> list[int]:
        starts = [0]
        rows_tried = 0
        for row in self._sheet.rows_from(0):
            cells = list(self._sheet.filled(row).values())
            if not cells or (len(cells) == 1 and not self._is_lone_header(row)):
                continue
            may_be_header = rows_tried < MAX_ROWS_TRIED and self._may_be_header(row)
            if may_be_header and (self._is_above_header(row) or self._is_footer(row)):
                continue
            if may_be_header:
                rows_tried += 1
                shape = self._shape_headed_by(row)
                if shape and not self._continues_table(row, shape):
                    if self._has_table_above(row, shape):
                        starts.append(self._start_with_captions(row))
                    self._shape = shape
                    self._header = self._sheet.rows[row]
                    self._header_row = row
            self._last_row = row
            if not text_of(cells[0]).endswith(":"):
                self._rows_passed += 1
        return starts

    def _is_lone_header(self, row: int) -> bool:
        return self._heads_column_of_pairs(row) or (self._shape is TableShape.MATRIX and self._heads_next_block(row))

    def _is_above_header(self, row: int) -> bool:
        """A row of codes or of regions over the names along the top of a matrix is taken for one of its captions."""
        sheet = self._sheet
        if (
            not self._follows_gap(row)
            or row + 2 >= len(sheet.rows)
            or not sheet.rows[row + 1]
            or not sheet.rows[row + 2]
        ):
            return False
        is_indented = min(sheet.filled(row)) > min(sheet.filled(row + 2))
        names_below = all(map(_is_words, sheet.filled(row + 1).values()))
        if not is_indented or not names_below or matrix_labels(sheet, row):
            return False
        return labels_matrix_below(sheet, row) or (self._shape is TableShape.MATRIX and self._heads_next_block(row + 1))

    def _is_footer(self, row: int) -> bool:
        return self._shape not in (None, TableShape.SETTINGS) and is_footer_row(self._sheet, row)

    def _follows_gap(self, row: int) -> bool:
        return self._last_row < row - 1

    def _may_be_header(self, row: int) -> bool:
        awaits_first_header = self._shape is None and self._rows_passed < TOP_ROWS
        return self._follows_gap(row) or awaits_first_header or self._figures_stop_at(row)

    def _figures_stop_at(self, row: int) -> bool:
        """Whether the row has words, or nothing but words, where the row above has figures."""
        cells = self._sheet.filled(row)
        words = [column for column, cell in cells.items() if _is_words(cell)]
        above = self._sheet.filled(row - 1)
        columns = list(above) if len(words) == len(cells) else words
        return any(looks_numeric(above.get(column)) for column in columns)

    def _heads_column_of_pairs(self, row: int) -> bool:
        """A lone header or caption, after a gap, over a single column of "A–B" cells."""
        sheet = self._sheet
        if row == 0 or sheet.rows[row - 1] or row + 1 == len(sheet.rows) or len(sheet.filled(row + 1)) != 1:
            return False
        [label] = map(text_of, sheet.filled(row).values())
        [below] = sheet.filled(row + 1).values()
        names_pairs = kind_by_name(label) == "sections" or field_of(label, "sections", self._own_names) == "pair"
        return names_pairs and bool(possible_ends(below))

    def _shape_headed_by(self, row: int) -> TableShape | None:
        if len(self._sheet.filled(row)) == 1:
            return TableShape.LINKS if self._heads_column_of_pairs(row) else TableShape.MATRIX
        if shape := shape_headed_by(self._sheet, row, self._own_names):
            return shape
        if self._shape is TableShape.MATRIX and self._heads_next_block(row):
            return TableShape.MATRIX
        if self._shape and self._follows_gap(row) and self._starts_unknown_table(row):
            return TableShape.UNKNOWN
        return None

    def _heads_next_block(self, row: int) -> bool:
        """Whether the row has, along it, the labels that stand down the side of the matrix above."""
        sheet = self._sheet
        above = [
            each
            for each in range(self._header_row + 1, self._last_row + 1)[:SAMPLE_ROWS]
            if len(sheet.filled(each)) > 1
        ]
        if len(above) < 2:
            return False
        first = min(min(sheet.filled(each)) for each in above)
        columns_by_label = {sheet.cell(each, column): column for each in above for column in (first, first + 1)}
        side = {label: column for label, column in columns_by_label.items() if _is_words(label)}
        across = {column: cell for column, cell in sheet.filled(row).items() if column > first and not is_total(cell)}
        named = [cell for column, cell in across.items() if column > side.get(cell, column)]
        return bool(named) and 2 * len(named) >= len(across) and not any(map(looks_numeric, across.values()))

    def _starts_unknown_table(self, row: int) -> bool:
        """Words where the table above has figures, with rows under them; or any row under a caption of sections."""
        cells = self._sheet.filled(row)
        first = next(iter(cells.values()))
        if is_total(first) or is_remark(first) or not self._sheet.filled_rows(1, row + 1):
            return False
        captioned = self._kinds_named_in(range(self._last_row + 1, row))
        if self._shape is not TableShape.LINKS and captioned & {"sections", "distances"}:
            return True
        has_figures = any(map(looks_numeric, cells.values()))
        if self._shape is TableShape.SETTINGS:
            return len(cells) > 2 or not has_figures
        if has_figures:
            return False
        above = self._sheet.filled(self._last_row)
        if cells.keys().isdisjoint(above):
            return True
        under_figures = [cell for column, cell in cells.items() if looks_numeric(above.get(column))]
        return any(_is_words(cell) and not _VALUE_IN_WORDS.search(loose(str(cell))) for cell in under_figures)

    def _kinds_named_in(self, rows: range) -> set[str]:
        return {kind_by_name(text_of(cell)) for row in rows for cell in self._sheet.filled(row).values()}

    def _continues_table(self, row: int, shape: TableShape) -> bool:
        """A list's header may be repeated on each page, and a row of any table may look like a setting."""
        if shape is TableShape.SETTINGS:
            if self._shape is TableShape.SETTINGS:
                return True
            adjoins_table = self._shape is not None and bool(self._sheet.rows[row - 1])
            return adjoins_table and "settings" not in self._kinds_named_in(range(row - 1, row))
        if self._shape and row == self._header_row + 1:  # The second row of a header.
            self._shape = shape if shape is TableShape.MATRIX else self._shape
            return True
        if shape is TableShape.MATRIX:
            return False
        return shape in (self._shape, TableShape.UNKNOWN) and self._sheet.rows[row] == self._header

    def _has_table_above(self, row: int, shape: TableShape) -> bool:
        """A few cells above the first header are its title, not a table."""
        if self._shape:
            return True
        return self._rows_passed > 1 and self._follows_gap(row) and shape is not TableShape.SETTINGS

    def _start_with_captions(self, header_row: int) -> int:
        """The captions are the last lines before the header that stand together.

        Earlier lines are notes to the table above. If no gap parts the two tables, only the last line is a caption.
        """
        sheet = self._sheet
        between = range(self._last_row + 1, header_row)
        first = max((row + 1 for row in between if is_footer_row(sheet, row)), default=between.start)
        lines = [row for row in range(first, header_row) if sheet.rows[row]]
        gaps = [row for row in range(first, header_row) if not sheet.rows[row]]
        if not gaps:
            has_upper_header = len(lines) > 1 and min(sheet.filled(lines[-1])) > min(sheet.filled(lines[-2]))
            return max(first, header_row - (2 if has_upper_header else 1))
        return max((row for row in gaps if lines and row < lines[-1]), default=gaps[0])
