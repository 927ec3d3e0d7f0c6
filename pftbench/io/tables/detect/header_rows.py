"""Whether a row is the header of a table, and of which shape."""

from enum import Enum, auto

from pftbench.io.tables.detect.listing import MAX_COLUMNS, SAMPLE_ROWS, listing_at
from pftbench.io.tables.parsing.numbers import looks_numeric
from pftbench.io.tables.parsing.pairs import possible_ends
from pftbench.io.tables.sheet import Cell, Sheet
from pftbench.io.tables.words.headers import OwnNames, field_of
from pftbench.io.tables.words.text import is_dash, is_total, loose, text_of
from pftbench.io.tables.words.vocabulary import TEXT_SETTINGS

# A table's captions and header stand within so many filled rows of its top.
TOP_ROWS = 8
# Under the names along the top of a matrix there may be a row of codes and one of further labels.
MAX_ROWS_BEFORE_LABELS = 3
_SETTINGS_IN_WORDS = ("merge", "local_trains")


class TableShape(Enum):
    MATRIX = auto()
    LINKS = auto()  # A list whose rows each have two ends: sections, flows or destinations.
    STATIONS = auto()
    SETTINGS = auto()
    UNKNOWN = auto()  # Surely another table, though its header is not understood.


def first_shape(sheet: Sheet, own_names: OwnNames) -> TableShape | None:
    for row in sheet.filled_rows(TOP_ROWS):
        if shape := shape_headed_by(sheet, row, own_names):
            return shape
    return None


def shape_headed_by(sheet: Sheet, row: int, own_names: OwnNames) -> TableShape | None:
    """That of the table which would start at this row, if any."""
    cells = list(sheet.filled(row).values())
    if len(cells) > 1 and matrix_labels(sheet, row):
        return TableShape.MATRIX
    if len(cells) > MAX_COLUMNS:
        return None
    if not any(map(looks_numeric, cells)):
        if _heads_links(sheet, row, own_names):
            return TableShape.LINKS
        stations = listing_at(sheet, "stations", row, own_names)
        if "id" in stations.fields and stations.weight > 1:
            return TableShape.STATIONS
    if _names_stations_across(sheet, row, own_names):
        return TableShape.STATIONS
    if _is_setting(cells, own_names):
        return TableShape.SETTINGS
    return None


def matrix_labels(sheet: Sheet, row: int) -> list[str]:
    """The labels of a row, if it heads a matrix: two or more of them come again down a column to their left."""
    first_column_of: dict[str, int] = {}
    for column, cell in sheet.filled(row).items():
        first_column_of.setdefault(loose(text_of(cell)), column)
    # The labels down the side stand at most one column to the right of the row's first cell.
    last_side = min(first_column_of.values(), default=0) + 1
    for side in range(last_side + 1):
        across = {label: column for label, column in first_column_of.items() if column > side}
        if _labels_come_again(sheet, row, side, across):
            labels = [sheet.cell(row, column) for column in across.values()]
            return [text_of(label) for label in labels if not is_total(label)]
    return []


def _labels_come_again(sheet: Sheet, header_row: int, side: int, across: dict[str, int]) -> bool:
    below = sheet.filled_rows(SAMPLE_ROWS, header_row + 1)
    down = [loose(text_of(sheet.cell(row, side))) for row in below]
    shared = {label for label in down if label in across and not is_dash(label)}
    named = [label for label in down if label]
    # In a list or a row of figures, the cells below the labels would be labels too, or the labels not come first.
    if len(shared) < 2 or 2 * len(shared) < min(len(across), len(below)) or shared.isdisjoint(named[:2]):
        return False
    if not any(down[:MAX_ROWS_BEFORE_LABELS]):
        return False
    if all(map(looks_numeric, shared)) and looks_numeric(sheet.cell(header_row, side)):
        return False
    labelled = [row for row, label in zip(below, down, strict=True) if label]
    inner = [sheet.cell(row, column) for row in labelled[: len(shared)] for column in across.values()]
    filled = [cell for cell in inner if cell is not None]
    figures = [cell for cell in filled if looks_numeric(cell) or is_dash(cell) or cell == "+"]
    return 2 * len(figures) > len(filled)


def labels_matrix_below(sheet: Sheet, row: int) -> bool:
    """Whether the next row heads a matrix, so that "From" and "To" in this one are the labels of its sides."""
    return row + 1 < len(sheet.rows) and len(sheet.filled(row + 1)) > 1 and bool(matrix_labels(sheet, row + 1))


def _heads_links(sheet: Sheet, row: int, own_names: OwnNames) -> bool:
    below = [sheet.cell(next_row, column) for next_row in sheet.filled_rows(1, row + 1) for column in sheet.filled(row)]
    for table in ("sections", "flows"):
        fields = listing_at(sheet, table, row, own_names).fields
        if fields >= {"from", "to"} or (not fields.isdisjoint(["pair", "cars"]) and any(map(possible_ends, below))):
            return not labels_matrix_below(sheet, row)
        if "cars" in fields and not fields.isdisjoint(["from", "to"]) and any(map(looks_numeric, below)):
            return not labels_matrix_below(sheet, row)  # Its title names the other end.
    return False


def _names_stations_across(sheet: Sheet, row: int, own_names: OwnNames) -> bool:
    """A row of different names, over a row of their figures."""
    filled = sheet.filled(row)
    cells = list(filled.values())
    if len(cells) <= 2 or len(set(cells)) < len(cells) or _gives_station_figures(sheet, row, own_names):
        return False
    below = sheet.filled_rows(1, row + 1)
    if not below or not _gives_station_figures(sheet, below[0], own_names):
        return False
    if not any(map(looks_numeric, cells)):
        return True
    # Numbers are the stations' codes only beside a corner that says so, or is blank.
    has_blank_corner = min(sheet.filled(below[0])) < min(filled)
    return has_blank_corner or field_of(text_of(cells[0]), "stations", own_names) == "id"


def _gives_station_figures(sheet: Sheet, row: int, own_names: OwnNames) -> bool:
    """A row such as "cm 600 550 500", of stations that run across the page."""
    label, *figures = sheet.filled(row).values()
    if field_of(text_of(label), "stations", own_names) in (None, "id"):
        return False
    return sum(map(looks_numeric, figures)) > 1 and _may_be_symbol(label)


def _may_be_symbol(label: Cell) -> bool:
    """A lone capital is more likely a station."""
    text = text_of(label)
    return len(text) > 1 or text.islower()


def _is_setting(cells: list[Cell], own_names: OwnNames) -> bool:
    """A name and a value, and perhaps a unit or a remark."""
    if len(cells) not in (2, 3) or not _may_be_symbol(cells[0]):
        return False
    figures = sum(map(looks_numeric, cells))
    if figures > 1:
        return False
    field = field_of(text_of(cells[0]), "settings", own_names)
    if field is None or field in TEXT_SETTINGS:
        return False
    return figures == 1 or field in _SETTINGS_IN_WORDS
