"""Whether a row is the header of a table, and of which kind."""

from collections.abc import Mapping

from pftbench.io.tables.headers import meaning_of
from pftbench.io.tables.listing import MAX_COLUMNS, SAMPLE_ROWS, listing_at
from pftbench.io.tables.numbers import looks_numeric
from pftbench.io.tables.pairs import possible_ends
from pftbench.io.tables.sheet import Cell, Sheet
from pftbench.io.tables.words.text import is_dash, is_total, loose, text_of

TOP_ROWS = 8


def matrix_labels(sheet: Sheet, row: int) -> list[str]:
    """The labels of a row, if it heads a matrix: two or more of them come again down a column to their left."""
    labels = {loose(text_of(cell)): column for column, cell in reversed(sheet.filled(row).items())}
    below = sheet.filled_rows(SAMPLE_ROWS, row + 1)
    for side in range(min(labels.values(), default=0) + 2):
        down = [loose(text_of(sheet.cell(r, side))) for r in below]
        shared = {text for text in down if labels.get(text, -1) > side and not is_dash(text)}
        across = [column for column in labels.values() if column > side]
        # In a list or a row of figures, the cells below the labels would be labels too, or the labels not come first.
        if len(shared) < 2 or 2 * len(shared) < min(len(across), len(below)) or shared.isdisjoint(down[:2]):
            continue
        inner = [cell for r in below[: len(shared)] for c in across if (cell := sheet.cell(r, c)) is not None]
        has_figures = 2 * sum(looks_numeric(cell) or is_dash(cell) or cell == "+" for cell in inner) > len(inner)
        if has_figures and not (all(map(looks_numeric, shared)) and looks_numeric(sheet.cell(row, side))):
            return [text_of(sheet.cell(row, c)) for c in sorted(across) if not is_total(sheet.cell(row, c))]
    return []


def first_kind(sheet: Sheet, own_names: Mapping[str, str]) -> str:
    return next(filter(None, (kind_of_header(sheet, row, own_names) for row in sheet.filled_rows(TOP_ROWS))), "")


def kind_of_header(sheet: Sheet, row: int, own_names: Mapping[str, str]) -> str:
    """Which kind of table would start at this row, if any."""
    cells = list(sheet.filled(row).values())
    if len(cells) > 1 and matrix_labels(sheet, row):
        return "matrix"
    if len(cells) > MAX_COLUMNS:
        return ""
    if not any(map(looks_numeric, cells)):
        for table in ("sections", "flows"):
            fields = listing_at(sheet, table, row, own_names).fields
            below = [sheet.cell(r, c) for r in sheet.filled_rows(1, row + 1) for c in sheet.filled(row)]
            if fields >= {"from", "to"} or ("pair" in fields and any(map(possible_ends, below))):
                return "links"
        stations = listing_at(sheet, "stations", row, own_names)
        if "id" in stations.fields and stations.weight > 1:
            return "stations"
    if len(cells) > 2 and not _is_station_figure(sheet, row, own_names) and len(set(cells)) == len(cells):
        below_is_figure = any(_is_station_figure(sheet, r, own_names) for r in sheet.filled_rows(1, row + 1))
        blank_corner = any(min(sheet.filled(r)) < min(sheet.filled(row)) for r in sheet.filled_rows(1, row + 1))
        corner = meaning_of(text_of(cells[0]), "stations", own_names)
        if below_is_figure and (
            not any(map(looks_numeric, cells)) or (corner and corner.field == "id") or blank_corner
        ):
            return "stations"
    return "settings" if _is_setting(cells, own_names) else ""


def _is_station_figure(sheet: Sheet, row: int, own_names: Mapping[str, str]) -> bool:
    """A row such as "cm 600 550 500", of stations that run across the page."""
    label, *figures = sheet.filled(row).values()
    meaning = meaning_of(text_of(label), "stations", own_names)
    return bool(meaning and meaning.field != "id") and sum(map(looks_numeric, figures)) > 1 and _is_symbol(label)


def _is_symbol(label: Cell) -> bool:
    """A lone capital is more likely a station."""
    return len(text := text_of(label)) > 1 or text.islower()


def _is_setting(cells: list[Cell], own_names: Mapping[str, str]) -> bool:
    if not 1 < len(cells) < 4 or not _is_symbol(cells[0]) or sum(map(looks_numeric, cells)) > 1:
        return False
    meaning = meaning_of(text_of(cells[0]), "settings", own_names)
    if meaning is None or meaning.field in ("name", "source", "format"):
        return False
    return meaning.field in ("merge", "local_trains") or any(map(looks_numeric, cells))
