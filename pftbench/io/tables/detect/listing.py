"""A table with a header row and an item in each row below, and how to find that header."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from pftbench.io.tables.detect.subheaders import joined_headers
from pftbench.io.tables.parsing.numbers import looks_numeric
from pftbench.io.tables.sheet import NO_COLUMN, NO_ROW, NOWHERE, Cell, Place, Sheet
from pftbench.io.tables.words.headers import PERIOD, HeaderMatch, Meaning, OwnNames, field_of, meaning_of
from pftbench.io.tables.words.periods import Period
from pftbench.io.tables.words.quantities import quantity_in_header
from pftbench.io.tables.words.text import is_dash, skeleton, text_of, words_of
from pftbench.io.tables.words.units import is_unit_header, unit_of

# A header is looked for in so many filled rows, and has at most so many cells.
MAX_ROWS_ABOVE = 60
MAX_COLUMNS = 200
# A table's content is judged by its first rows, so that the time does not grow with its length.
SAMPLE_ROWS = 200
# What a header of one letter, such as c or m, adds to a listing's weight. Any other adds 1.
LETTER_WEIGHT = 0.4
# The fields that say which item a row is about.
KEY_FIELDS = ("id", "from", "pair")


class CommonEnd(NamedTuple):
    """The end, "from" or "to", for which a list has no column. A heading among its rows may name another station."""

    field: str
    station: str | None = None
    place: Place = NOWHERE


@dataclass
class Listing:
    """A table as it reads if it is of the kind `table`, such as "flows". The mappings are by column."""

    sheet: Sheet
    table: str
    # NO_ROW where there is no header.
    header_row: int
    first_row: int
    headers: dict[int, str]
    meanings: dict[int, Meaning]
    # The columns that are known to be of no use, such as those that the user marked as unused.
    declined: Collection[int] = ()
    # The columns that each give the flows of one period.
    periods: dict[int, Period] = field(default_factory=dict)
    # The column that gives each row's period instead.
    period_column: int = NO_COLUMN
    # The column that gives the stations' names, whatever its header.
    name_column: int = NO_COLUMN
    # The columns of header cells that stand over several others, and are no part of their `headers`.
    group_titles: list[int] = field(default_factory=list)
    # For a column of figures, the one that gives each row's unit.
    unit_columns: dict[int, int] = field(default_factory=dict)
    # In a list of flows, besides that of the cars: the columns that are added to it, those of cars that run the other
    # way, those of its parts or its total, and those of which that is not known.
    more_cars: list[int] = field(default_factory=list)
    return_cars: list[int] = field(default_factory=list)
    counted_elsewhere: list[int] = field(default_factory=list)
    doubtful_cars: list[int] = field(default_factory=list)
    common_end: CommonEnd | None = None
    # The columns of which the user said what they give.
    chosen_by_user: Collection[int] = ()
    # In a list of stations: whether the sections name every station, so that any other lone name is a heading.
    names_all_stations_elsewhere: bool = False

    @property
    def header_rows(self) -> range:
        return range(0 if self.header_row == NO_ROW else self.header_row, self.first_row)

    @property
    def key_columns(self) -> list[int]:
        """Those that say which item a row is about."""
        return [column for column, meaning in self.meanings.items() if meaning.field in (*KEY_FIELDS, "to")]

    @property
    def used_columns(self) -> set[int]:
        special = {self.period_column, self.name_column} - {NO_COLUMN}
        return {
            *self.meanings,
            *self.periods,
            *self.more_cars,
            *self.return_cars,
            *self.unit_columns.values(),
            *special,
        }

    @property
    def fields(self) -> set[str]:
        return {meaning.field for meaning in self.meanings.values()}

    @property
    def weight(self) -> float:
        """How sure it is that this is a header: about the number of fields that it names."""
        unknown = [header for column, header in self.headers.items() if column not in self.meanings]
        # Among other lone letters, c or m is more likely a station's name.
        among_letters = any(len(header) == 1 and header.isalpha() for header in unknown)
        letter_weight = 0 if among_letters else LETTER_WEIGHT
        weights = {}
        for column, meaning in self.meanings.items():
            is_letter = column in self.headers and len(self.headers[column]) <= 1
            weights[meaning.field] = letter_weight if is_letter else 1
        return sum(weights.values())

    def header(self, column: int) -> str:
        return self.headers.get(column, "")

    def columns(self, field: str) -> list[int]:
        return [column for column, meaning in self.meanings.items() if meaning.field == field]

    def column(self, field: str) -> int:
        """The first that gives the field, or NO_COLUMN."""
        columns = self.columns(field)
        return columns[0] if columns else NO_COLUMN

    def body_rows(self) -> range:
        return self.sheet.rows_from(self.first_row)

    def cells(self, column: int, max_rows: int | None = None) -> list[Cell]:
        """The filled cells of a column."""
        rows = self.sheet.filled_rows(max_rows, self.first_row) if max_rows else self.body_rows()
        cells = (self.sheet.cell(row, column) for row in rows)
        return [cell for cell in cells if cell is not None]

    def has_figures(self, column: int) -> bool:
        return any(map(looks_numeric, self.cells(column, SAMPLE_ROWS)))

    def unused_columns(self) -> list[int]:
        rows = self.sheet.filled_rows(SAMPLE_ROWS, self.first_row)
        filled = {column for row in rows for column in self.sheet.filled(row)}
        return sorted(filled - self.used_columns - {*self.declined, *self.counted_elsewhere})


def find_listing(sheet: Sheet, table: str, needed: Collection[str], own_names: OwnNames) -> Listing | None:
    """Among the rows near the top that name all `needed`, the first that names several fields, or else one."""
    with_one_field = None
    for row in sheet.filled_rows(MAX_ROWS_ABOVE):
        if sum(isinstance(cell, str) for cell in sheet.rows[row]) > MAX_COLUMNS:
            continue
        listing = listing_at(sheet, table, row, own_names)
        if not listing.fields.issuperset(needed):
            continue
        if len(listing.fields) > 1:
            return listing
        if listing.fields and with_one_field is None:
            with_one_field = listing
    return with_one_field


def listing_at(sheet: Sheet, table: str, row: int, own_names: OwnNames) -> Listing:
    """The table as it reads with this row for its header."""
    headers = {column: text_of(cell) for column, cell in sheet.filled(row).items() if isinstance(cell, str)}
    first_row = row + 1
    group_titles: list[int] = []
    if table != "plan" and (joined := joined_headers(sheet, row, table, own_names)):
        headers, group_titles = joined
        first_row += 1
    meanings = _visible_first(sheet, headers, table, own_names)
    if meanings and len(headers) > 1 and _is_row_of_units(sheet, first_row, meanings):
        for column, unit in sheet.filled(first_row).items():
            repeats_header = words_of(headers.get(column, "")).endswith(f" {words_of(text_of(unit))}")
            if not is_dash(unit) and not repeats_header:
                headers[column] = f"{headers.get(column, '')}, {text_of(unit)}"
        meanings = _visible_first(sheet, headers, table, own_names)
        first_row += 1

    # The user mapped these to "unused", or to a field of another table, or has hidden them.
    declined = []
    for column, header in headers.items():
        is_mapped_away = own_names.get(skeleton(header)) not in (None, PERIOD)
        if column not in meanings and (is_mapped_away or sheet.is_hidden_column(column)):
            declined.append(column)
    chosen = [column for column, header in headers.items() if skeleton(header) in own_names]
    return Listing(
        sheet, table, row, first_row, headers, meanings, declined, group_titles=group_titles, chosen_by_user=chosen
    )


def _visible_first(sheet: Sheet, headers: Mapping[int, str], table: str, own_names: OwnNames) -> dict[int, Meaning]:
    """A hidden column gives only a field that no visible one gives."""
    meanings = meanings_of(headers, table, own_names)
    if not sheet.appearance.hidden_columns:
        return meanings
    shown = {column: header for column, header in headers.items() if not sheet.is_hidden_column(column)}
    visible = meanings_of(shown, table, own_names)
    given = {meaning.field for meaning in visible.values()} - {"id"}
    hidden = {
        column: meaning
        for column, meaning in meanings.items()
        if column not in shown and (meaning.field not in given or meaning.match == HeaderMatch.MAPPED)
    }
    return dict(sorted((visible | hidden).items()))


def meanings_of(headers: Mapping[int, str], table: str, own_names: OwnNames) -> dict[int, Meaning]:
    """Only the best match for each field, but every column that could name the station."""
    found: dict[int, Meaning] = {}
    best: dict[str, HeaderMatch] = {}
    for column, header in headers.items():
        if meaning := meaning_of(header, table, own_names):
            found[column] = meaning
            best[meaning.field] = max(meaning.match, best.get(meaning.field, HeaderMatch.WEAK))
    has_both_ends = "from" in best and "to" in best
    kept = {}
    for column, meaning in found.items():
        is_cross = meaning.field == "x" and len(headers[column]) == 1 and "y" not in best  # As on a matrix's diagonal.
        if is_cross or (meaning.field == "pair" and has_both_ends):
            continue
        if meaning.field == "id" or meaning.match == best[meaning.field]:
            kept[column] = meaning
    return kept


def _is_row_of_units(sheet: Sheet, row: int, meanings: Mapping[int, Meaning]) -> bool:
    if row >= len(sheet.rows):
        return False
    cells = sheet.filled(row)
    keys = [cells.get(column) for column, meaning in meanings.items() if meaning.field in KEY_FIELDS]
    names_item = any(key is not None and not is_dash(key) and not is_unit_header(text_of(key)) for key in keys)
    if names_item or any(map(looks_numeric, cells.values())):
        return False
    texts = [text_of(cell) for cell in cells.values() if not is_dash(cell)]
    is_header_itself = any(field_of(text, "flows", {}) in ("from", "to") for text in texts if len(text) > 2)
    if is_header_itself or (sheet.is_stamped and any(keys)):
        return False
    return any(unit_of(text) or quantity_in_header(f"cars {text}") for text in texts)


def counts_from_one(cells: Sequence[Cell]) -> bool:
    return all(text_of(cell) == str(count) for count, cell in enumerate(cells, 1))
