"""Recognise a table of settings, and where its names and its values stand."""

from dataclasses import dataclass

from pftbench.io.tables.sheet import Cell, Sheet
from pftbench.io.tables.words.headers import OwnNames, field_of
from pftbench.io.tables.words.text import loose, text_of
from pftbench.io.tables.words.units import is_unit_header
from pftbench.io.tables.words.vocabulary import TEXT_SETTINGS

# A setting has a name, a value, and perhaps a unit or a remark.
MAX_CELLS_PER_SETTING = 3
ROWS_SEARCHED_FOR_NAMES = 40
ROWS_SEARCHED_FOR_HEADER = 10
_VALUE_HEADERS = ("value", "значення", "значение", "величина", "值", "数值")


@dataclass(frozen=True)
class SettingList:
    """A table with a setting in each row. One that has them side by side is transposed."""

    sheet: Sheet
    # For each filled row below any header, the column of its name.
    name_columns: dict[int, int]
    value_column: int


def looks_like_settings(sheet: Sheet) -> bool:
    rows = [list(sheet.filled(row).values()) for row in sheet.rows_from(0)[:ROWS_SEARCHED_FOR_NAMES]]
    if max(map(len, rows)) > MAX_CELLS_PER_SETTING:
        return False
    values_first = any(len(cells) > 1 and _is_value_header(cells[0]) for cells in rows[:ROWS_SEARCHED_FOR_HEADER])
    for cells in filter(None, rows):
        name = text_of(cells[-1] if values_first else cells[0])
        # Any other lone letter is more likely a station.
        if (len(name) > 1 or name == "m") and field_of(name, "settings", {}) not in (None, *TEXT_SETTINGS):
            return True
    return False


def find_setting_list(sheet: Sheet, own_names: OwnNames) -> SettingList:
    if sum(map(bool, sheet.rows)) <= MAX_CELLS_PER_SETTING:
        transposed = sheet.transposed()
        if _count_names(transposed, own_names) > max(1, _count_names(sheet, own_names)):
            sheet = transposed
    filled = {row: list(sheet.filled(row)) for row in sheet.rows_from(0) if sheet.rows[row]}
    for row, columns in list(filled.items())[:ROWS_SEARCHED_FOR_HEADER]:
        if len(columns) < 2:
            continue
        if any(_is_value_header(sheet.cell(row, column)) for column in columns):
            return _under_header(sheet, row, filled, own_names)
        if _names_setting(sheet.cell(row, columns[0]), own_names):
            break
    # Without a header, each row starts with its name, and the value comes next.
    value_column = min((columns[1] for columns in filled.values() if len(columns) > 1), default=1)
    return SettingList(sheet, {row: columns[0] for row, columns in filled.items()}, value_column)


def _under_header(sheet: Sheet, header_row: int, filled: dict[int, list[int]], own_names: OwnNames) -> SettingList:
    """`filled` has the filled columns of each row."""
    below = {row: columns for row, columns in filled.items() if row > header_row}

    def count_names(column: int) -> int:
        if is_unit_header(text_of(sheet.cell(header_row, column))):
            return 0  # Its "m" is metres.
        return sum(_names_setting(sheet.cell(row, column), own_names) for row in below)

    value_column = next(column for column in filled[header_row] if _is_value_header(sheet.cell(header_row, column)))
    name_column = max((column for column in filled[header_row] if column != value_column), key=count_names)
    name_columns = {row: name_column if name_column in columns else columns[0] for row, columns in below.items()}
    return SettingList(sheet, name_columns, value_column)


def _count_names(sheet: Sheet, own_names: OwnNames) -> int:
    """How many rows start with the name of a setting."""
    count = 0
    for row in sheet.rows_from(0)[:ROWS_SEARCHED_FOR_NAMES]:
        first = next(iter(sheet.filled(row).values()), None)
        if len(text_of(first)) > 1 and _names_setting(first, own_names):
            count += 1
    return count


def _names_setting(cell: Cell, own_names: OwnNames) -> bool:
    return field_of(text_of(cell), "settings", own_names) is not None


def _is_value_header(cell: Cell) -> bool:
    return loose(text_of(cell)) in _VALUE_HEADERS
