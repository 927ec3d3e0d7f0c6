"""Recognise a list of stations, down the page or across it, and the column by which the other tables know them."""

import re
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from pftbench.io.tables.detect.listing import Listing, find_listing, listing_at
from pftbench.io.tables.parsing.stations import as_code
from pftbench.io.tables.sheet import NO_COLUMN, Cell, Sheet
from pftbench.io.tables.words.headers import HeaderMatch, Meaning, OwnNames
from pftbench.io.tables.words.labels import is_total_label
from pftbench.io.tables.words.text import skeleton, text_of, word_pattern, words_of

# Stations that run across the page have a row for each field, so such a table is short.
MAX_ROWS_ACROSS = 40
MAX_COLUMNS_TRIED = 40
_NAME = word_pattern("name|назва|найменування|название|наименование|名称|站名")
_CODE = word_pattern("id|code|esr|splc|код|номер|[еє]ср|编号|代码")


class MentionCount(NamedTuple):
    """How many cells of a column the other tables mention. Compared in this order."""

    as_ends: int
    anywhere: int


@dataclass
class Mentions:
    """What the other tables hold, by `mention_key`: `ends` as an end of a section or flow, and `texts` anywhere."""

    ends: set[str] = field(default_factory=set)
    texts: set[str] = field(default_factory=set)

    def count(self, cells: list[Cell]) -> MentionCount:
        keys = {mention_key(cell) for cell in cells}
        return MentionCount(len(keys & self.ends), len(keys & self.texts))


def mention_key(cell: Cell) -> str:
    code = as_code(text_of(cell))
    return skeleton(code) or code


@dataclass
class StationList:
    listing: Listing
    # Further columns of names or codes.
    other_ids: list[int]
    # The ids that other tables name.
    mentioned: set[str]
    # Whether only its cells, and not its header, show the column of ids.
    id_by_content: bool

    @property
    def id_column(self) -> int:
        return self.listing.column("id")

    def aliases(self, columns: list[int] | None = None) -> dict[str, str]:
        """The id for each other name or code that only one station has."""
        sheet = self.listing.sheet
        id_column = self.id_column
        named = set()
        for column in columns or self.other_ids:
            for row in self.listing.body_rows():
                named.add((text_of(sheet.cell(row, column)), text_of(sheet.cell(row, id_column))))
        counts = Counter(alias for alias, _ in named)
        return {alias: station for alias, station in named if alias and station and counts[alias] == 1}

    def name_column(self) -> int:
        """The column of names beside the id: one that says so, or else one of words beside a column of codes."""
        listing = self.listing
        if "name" in listing.fields:
            return listing.column("name")
        if _says(listing, _NAME, self.id_column):
            return NO_COLUMN
        others = [column for column in self.other_ids if not _says(listing, _CODE, column)]
        choices = [column for column in others if _says(listing, _NAME, column)]
        if _says(listing, _CODE, self.id_column) or not _holds_words(listing, self.id_column):
            choices += [column for column in others if _holds_words(listing, column)]
        return choices[0] if choices else NO_COLUMN


def find_station_list(sheet: Sheet, own_names: OwnNames, mentions: Mentions) -> StationList | None:
    """The best way to read the table as one of stations, if there is any."""
    ways = [sheet]
    # Textbooks set the stations out across the page, with a row for cm and a row for T_ek.
    if len(sheet.rows) < MAX_ROWS_ACROSS:
        ways.append(sheet.transposed())
    listings = [find_listing(way, "stations", ("id",), own_names) for way in ways]
    listings += [find_listing(way, "stations", (), own_names) for way in ways]
    # With no known header at all, the first row is one if it names no station.
    first = sheet.filled_rows(1)[0]
    if not mentions.count(list(sheet.filled(first).values())).as_ends:
        listings.append(listing_at(sheet, "stations", first, own_names))

    candidates = [_with_id_column(listing, mentions) for listing in listings if listing]
    return max(filter(None, candidates), key=lambda found: (bool(found.mentioned), found.listing.weight), default=None)


def _with_id_column(listing: Listing, mentions: Mentions) -> StationList | None:
    """With both a code and a name, the station is known by whichever the other tables use."""
    named = sorted(listing.columns("id"), key=lambda column: -listing.meanings[column].match)
    counts = _possible_id_columns(listing, named, mentions)
    if not counts:
        return None
    most_used = max(counts, key=counts.__getitem__)
    codes = [column for column in counts if _tells_namesakes_apart(listing, codes=column, names=most_used)]
    id_column = codes[0] if codes else most_used

    meanings = {column: meaning for column, meaning in listing.meanings.items() if column not in named}
    meanings[id_column] = Meaning("id")
    listing.meanings = dict(sorted(meanings.items()))
    return StationList(
        listing,
        other_ids=[column for column in named if column != id_column],
        mentioned={text_of(cell) for cell in listing.cells(id_column) if _is_mentioned(cell, mentions)},
        id_by_content=id_column not in named,
    )


def _possible_id_columns(listing: Listing, named: list[int], mentions: Mentions) -> dict[int, MentionCount]:
    """Those `named` so by their header, and those whose cells suggest it. The user's choice has no rivals."""
    if named and listing.meanings[named[0]].match == HeaderMatch.MAPPED:
        return {named[0]: mentions.count(listing.cells(named[0]))}
    counts = {column: mentions.count(listing.cells(column)) for column in named}
    for column in listing.unused_columns()[:MAX_COLUMNS_TRIED]:
        cells = listing.cells(column)
        if len(set(cells)) < len(cells):
            continue
        count = mentions.count(cells)
        # Any small numbers may pass for codes, so they count only as ends.
        has_words = any(isinstance(cell, str) and not cell.strip().isdigit() for cell in cells)
        evidence = max(count) if has_words else count.as_ends
        # For the same reason, a column needs more mentions than those with a known header.
        to_beat = [rival.as_ends if mentions.ends else max(rival) for rival in counts.values()]
        if evidence > 1 and (not named or max(count) > max(to_beat)):
            counts[column] = count
    return counts


def _tells_namesakes_apart(listing: Listing, codes: int, names: int) -> bool:
    """Names may repeat, and then only the codes can be the ids."""
    if not _says(listing, _CODE, codes) or _says(listing, _CODE, names):
        return False
    all_codes = listing.cells(codes)
    return len(set(listing.cells(names))) < len(set(all_codes)) == len(all_codes)


def _says(listing: Listing, words: re.Pattern[str], column: int) -> bool:
    return bool(words.search(words_of(listing.header(column))))


def _holds_words(listing: Listing, column: int) -> bool:
    cells = listing.cells(column)
    words = {cell for cell in cells if isinstance(cell, str) and re.search(r"[^\W\d_]{2}", cell)}
    return 2 * len(words) > len(cells)


def _is_mentioned(cell: Cell, mentions: Mentions) -> bool:
    """The word "Total" in two tables does not make it a station."""
    return mention_key(cell) in (mentions.ends if is_total_label(text_of(cell)) else mentions.texts)
