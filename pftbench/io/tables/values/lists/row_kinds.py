"""What each row of a list is: an item, a heading, a total, a part of the item above, or a remark."""

import math
from collections.abc import Container, Sequence
from enum import Enum, auto

from pftbench.errors import nearest_name
from pftbench.io.tables.detect.footers import is_footer_row
from pftbench.io.tables.detect.listing import Listing
from pftbench.io.tables.parsing.numbers import looks_numeric
from pftbench.io.tables.parsing.pairs import known_ends, possible_ends
from pftbench.io.tables.parsing.stations import StationNames
from pftbench.io.tables.sheet import NO_ROW, Cell, Unreadable
from pftbench.io.tables.words.labels import KINDS_OF_CARS, Share, is_statistic_label, is_total_label, share_of
from pftbench.io.tables.words.sentences import is_sentence
from pftbench.io.tables.words.text import is_dash, is_ditto, is_remark, text_of

MAX_ROWS_SUMMED = 500
# A word that is so like a station's name, from 0 to 1, is taken for a slip of it.
SLIP_LIKENESS = 0.6


class RowKind(Enum):
    ITEM = auto()
    TEXT = auto()  # A heading, if items follow it, and else a remark.
    TOTAL = auto()
    PART = auto()  # Such as "of which coal".
    CANCELLED = auto()


class _Rows:
    def __init__(self, listing: Listing) -> None:
        self._listing = listing
        self._sheet = listing.sheet
        self._keys = listing.key_columns
        self._figures = sorted(listing.used_columns - {*self._keys, listing.name_column})

    def _has_figure(self, row: int) -> bool:
        """Anything with a digit counts, so that a mistyped number is reported and not skipped."""
        cells = (self._sheet.cell(row, column) for column in self._figures)
        return any(isinstance(cell, Unreadable) or any(map(str.isdigit, text_of(cell))) for cell in cells)

    def _labels(self, row: int) -> list[str]:
        """The words before the first figure. A total's may stand before the key column or after it."""
        cells = self._sheet.rows[row][: max(self._keys) + 2]
        return [cell for cell in cells if isinstance(cell, str) and not looks_numeric(cell) and not is_dash(cell)]

    def _is_lone(self, row: int) -> bool:
        return len(self._sheet.filled(row)) == 1

    def _follows_gap(self, row: int) -> bool:
        return row > self._listing.first_row and not self._sheet.rows[row - 1]


class StationRows(_Rows):
    def __init__(self, listing: Listing, mentioned: Container[str]) -> None:
        super().__init__(listing)
        self._mentioned = mentioned

    def kind_of(self, row: int) -> RowKind:
        sheet = self._sheet
        cell = sheet.cell(row, self._keys[0])
        name = text_of(cell)
        if name in self._mentioned:
            return RowKind.ITEM
        if sheet.is_stamped and cell is not None and not is_remark(cell) and not self._follows_gap(row):
            return RowKind.ITEM
        if self._has_figure(row) and not is_footer_row(sheet, row):
            is_summary = any(is_total_label(label) or is_statistic_label(label) for label in self._labels(row))
            return RowKind.TOTAL if is_summary else RowKind.ITEM
        if is_footer_row(sheet, row):
            return RowKind.TEXT
        if not self._is_lone(row):
            return RowKind.ITEM
        return RowKind.TEXT if cell is None or self._is_heading(row, name) else RowKind.ITEM

    def _is_heading(self, row: int, name: str) -> bool:
        """A lone name that no other table uses may still be a passing loop of a line that has no sections."""
        sheet = self._sheet
        column = self._keys[0]
        is_merged = sheet.holder(row, column + 1) == (row, column)
        is_text = is_remark(name) or is_dash(name) or is_sentence(name) or name.endswith(":") or bool(share_of(name))
        return is_merged or is_text or self._follows_gap(row) or self._listing.names_all_stations_elsewhere


class LinkRows(_Rows):
    def __init__(self, listing: Listing, stations: StationNames) -> None:
        super().__init__(listing)
        self._stations = stations
        self._is_pair = "pair" in listing.fields
        self._last_kind = RowKind.TEXT
        self._last_first_end: Cell = None
        self._last_part = NO_ROW
        self._has_group_heads = False
        # The items since the last heading or total.
        self._group: list[int] = []

    def kind_of(self, row: int) -> RowKind:
        cells = [self._sheet.shown(row, column) for column in self._keys]
        named = [self._names_ends(cell) for cell in cells]
        if all(named) and (self._listing.common_end is None or not self._is_lone(row)):
            self._last_kind = RowKind.ITEM
        elif self._has_figure(row) and not is_footer_row(self._sheet, row):
            self._last_kind = self._kind_with_figures(row, cells, named)
        else:
            self._last_kind = self._kind_without_figures(row, cells, named)
        self._last_first_end = cells[0] or self._last_first_end
        if self._last_kind in (RowKind.TOTAL, RowKind.TEXT):
            self._group.clear()
        elif self._last_kind is RowKind.ITEM:
            self._group.append(row)
        return self._last_kind

    def _names_ends(self, cell: Cell) -> bool:
        return bool(known_ends(cell, self._stations)) if self._is_pair else self._stations.find(cell) is not None

    def _kind_with_figures(self, row: int, cells: list[Cell], named: list[bool]) -> RowKind:
        labels = [label for label in self._labels(row) if not self._stations.find(label) and not is_ditto(label)]
        unknown = [cell for cell, is_named in zip(cells, named, strict=True) if cell is not None and not is_named]
        unknown = [cell for cell in unknown if not is_ditto(cell) and not is_dash(cell)]
        is_part = any(Share.OF_WHICH in share_of(label) for label in labels)
        if any(map(is_total_label, labels)) and not is_part:
            return RowKind.TOTAL
        if self._listing.table != "flows":
            is_label_alone = len(cells) > 1 and cells[-1] is None and not self._stations.resembles(cells[0])
            return RowKind.TOTAL if is_label_alone or any(map(is_statistic_label, labels)) else RowKind.ITEM
        if self._is_total_by_its_figure(row, cells, unknown):
            return RowKind.TOTAL
        names_last_end = named[-1] and len(cells) > 1
        if not names_last_end and unknown and (is_part or self._goes_on_with_parts(row, unknown)):
            self._last_part = row
            return RowKind.PART
        if names_last_end or len(cells) == 1:
            return RowKind.ITEM if cells[-1] is not None or labels else RowKind.TOTAL
        has_words_elsewhere = any(column not in self._keys for column, cell in self._words_in(row))
        if cells[-1] is not None or has_words_elsewhere:
            return RowKind.ITEM
        # A figure alone, beside words that name no station, or beside the name of the group that follows, is a total.
        if not self._stations.resembles(cells[0]):
            return RowKind.TOTAL
        # If the rows before it had no such head, its other end was left blank by mistake.
        if self._heads_group(row, cells[0]) and (self._has_group_heads or not self._group):
            self._has_group_heads = True
            return RowKind.TOTAL
        return RowKind.ITEM

    def _is_total_by_its_figure(self, row: int, cells: list[Cell], unknown: Sequence[Cell]) -> bool:
        """Whatever its word is, unless that is a slip of a station's name, or a kind of cars of the flow above."""
        if all(cell is None for cell in cells):
            return self._is_sum_of_group(row) and not self._may_add_to_flow_above(row)
        starts_group = len(cells) > 1 and self._stations.find(cells[0]) and cells[0] != self._last_first_end
        return len(unknown) == 1 and not starts_group and self._is_sum_of_group(row) and not self._is_slip(unknown[0])

    def _may_add_to_flow_above(self, row: int) -> bool:
        """It does if that has further rows already, or if it names another kind of cars."""
        above = self._group[-1]
        labels = {text_of(cell) for _, cell in self._words_in(row)}
        if any(Share.ALL in share_of(label) for label in labels):
            return False
        is_other_kind = any(share_of(label) & KINDS_OF_CARS for label in labels - set(self._sheet.rows[above]))
        return is_other_kind or all(self._sheet.shown(above, column) is None for column in self._keys)

    def _is_slip(self, cell: Cell) -> bool:
        return bool(nearest_name(text_of(cell), self._stations.ids, SLIP_LIKENESS))

    def _is_sum_of_group(self, row: int) -> bool:
        column = self._listing.column("cars")
        figures = [self._sheet.cell(each, column) for each in (row, *self._group[: MAX_ROWS_SUMMED + 1])]
        stated, *parts = (figure if isinstance(figure, int | float) else math.nan for figure in figures)
        return 1 < len(parts) <= MAX_ROWS_SUMMED and math.isclose(stated, math.fsum(parts))

    def _goes_on_with_parts(self, row: int, unknown: Sequence[Cell]) -> bool:
        """Only the first of several parts says "of which". The others stand under it."""
        if self._last_kind is not RowKind.PART or len(unknown) > 1 or (self._is_pair and possible_ends(unknown[0])):
            return False
        if share_of(text_of(unknown[0])) & KINDS_OF_CARS:
            return True
        column = next(column for column in self._keys if self._sheet.shown(row, column) == unknown[0])
        is_under_part = self._sheet.shown(self._last_part, column) is not None
        names_origin = len(self._keys) > 1 and self._stations.find(self._sheet.shown(row, self._keys[0]))
        is_in_place = is_under_part or not names_origin
        return (len(self._keys) > 1 or self._is_pair) and is_in_place and not self._is_slip(unknown[0])

    def _kind_without_figures(self, row: int, cells: list[Cell], named: list[bool]) -> RowKind:
        sheet = self._sheet
        if is_footer_row(sheet, row):
            return RowKind.TEXT
        if self._is_lone(row) and len(cells) == 1 and self._listing.common_end:
            is_final_station = named[0] and not self._follows_gap(row) and self._listing.common_end.station
            return RowKind.ITEM if is_final_station else RowKind.TEXT
        if self._is_pair:
            cuts = possible_ends(cells[0])
            is_slip = any(self._stations.resembles(end) for cut in cuts for end in cut)
            is_unknown_pair = bool(cuts) and self._listing.table != "flows" and not self._follows_gap(row)
            return RowKind.ITEM if is_slip or is_unknown_pair else RowKind.TEXT
        if self._is_lone(row) and named[0]:
            is_heading = self._listing.table == "flows" and self._heads_group(row, cells[0])
            return RowKind.TEXT if is_heading or self._follows_gap(row) else RowKind.ITEM
        if any(self._stations.resembles(cell) for cell in cells):
            return RowKind.TEXT if any(map(is_total_label, self._labels(row))) else RowKind.ITEM
        return RowKind.TEXT if None in cells or self._listing.table == "flows" or self._is_lone(row) else RowKind.ITEM

    def _heads_group(self, row: int, name: Cell) -> bool:
        """Whether rows of this station, or with none of their own, start under it."""
        below = self._sheet.filled_rows(1, row + 1)
        if not below or name == self._last_first_end:
            return False
        first_end = self._sheet.cell(below[0], self._keys[0])
        return first_end is None or first_end == name

    def _words_in(self, row: int) -> list[tuple[int, Cell]]:
        cells = self._sheet.filled(row).items()
        return [(column, cell) for column, cell in cells if not looks_numeric(cell) and not is_dash(cell)]
