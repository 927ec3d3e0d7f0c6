"""Recognise a table of stations, down the page or across it, and the column by which the other tables know them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from pftbench.io.tables.headers import Match, Meaning
from pftbench.io.tables.listing import Listing, find_listing, listing_at
from pftbench.io.tables.sheet import Cell, Sheet
from pftbench.io.tables.stations import as_code
from pftbench.io.tables.words.text import skeleton, text_of, word_pattern, words_of

MAX_ROWS_ACROSS = 40
_NAME = word_pattern("name|назва|найменування|название|наименование|名称|站名")
_CODE = word_pattern("id|code|esr|splc|код|номер|[еє]ср|编号|代码")


@dataclass
class Mentions:
    """What the other tables hold: `ends` as an end of a section or flow, and `texts` anywhere."""

    ends: set[str] = field(default_factory=set)
    texts: set[str] = field(default_factory=set)

    def count(self, cells: list[Cell]) -> tuple[int, int]:
        keys = {mention_key(cell) for cell in cells}
        return len(keys & self.ends), len(keys & self.texts)


def mention_key(cell: Cell) -> str:
    return skeleton(code := as_code(text_of(cell))) or code


@dataclass
class StationTable:
    """`other_ids` are further columns of names or codes. `mentioned` are the stations that other tables name."""

    listing: Listing
    other_ids: list[int]
    mentioned: set[str]
    id_by_content: bool


def find_station_table(sheet: Sheet, own_names: Mapping[str, str], mentions: Mentions) -> StationTable | None:
    # Textbooks set the stations out across the page, with a row for cm and a row for T_ek.
    ways = [sheet, sheet.transposed()] if len(sheet.rows) < MAX_ROWS_ACROSS else [sheet]
    listings = [find_listing(way, "stations", needed, own_names) for needed in (("id",), ()) for way in ways]
    # With no known header at all, the first row is one if it names no station.
    first = sheet.filled_rows(1)[0]
    if not any(mentions.count(list(sheet.filled(first).values()))[:1]):
        listings.append(listing_at(sheet, "stations", first, own_names))
    found = filter(None, (_with_id(listing, mentions) for listing in filter(None, listings)))
    return max(found, key=lambda table: (bool(table.mentioned), table.listing.weight), default=None)


def _with_id(listing: Listing, mentions: Mentions) -> StationTable | None:
    """With both a code and a name, the station is known by whichever the other tables use."""
    named = sorted(listing.columns("id"), key=lambda column: -listing.meanings[column].match)
    mapped = bool(named) and listing.meanings[named[0]].match == Match.MAPPED
    counts = {column: mentions.count(listing.cells(column)) for column in (named[:1] if mapped else named)}
    for column in () if mapped else listing.unused_columns()[:MAX_ROWS_ACROSS]:
        cells = listing.cells(column)
        ends, texts = mentions.count(cells)
        is_figures = not any(isinstance(cell, str) and not cell.strip().isdigit() for cell in cells)
        # Any small numbers may pass for codes, so a column needs more mentions than those with a known header.
        beats_named = all(max(count[0], count[1] * (not mentions.ends)) < max(ends, texts) for count in counts.values())
        if max(ends, texts * (not is_figures)) > 1 and len(set(cells)) == len(cells) and (beats_named or not named):
            counts[column] = ends, texts
    if not counts:
        return None
    used = max(counts, key=counts.__getitem__)
    if codes := [column for column in counts if _tells_namesakes_apart(listing, column, used)]:
        used = codes[0]
    listing.meanings = {c: m for c, m in listing.meanings.items() if c not in named} | {used: Meaning("id")}
    listing.meanings = dict(sorted(listing.meanings.items()))
    mentioned = {text_of(cell) for cell in listing.cells(used) if mention_key(cell) in mentions.texts}
    return StationTable(listing, [c for c in named if c != used], mentioned, used not in named)


def _tells_namesakes_apart(listing: Listing, codes: int, names: int) -> bool:
    """Names may repeat, and then only the codes can be the ids."""
    if not _says(listing, _CODE, codes) or _says(listing, _CODE, names):
        return False
    return len(set(listing.cells(names))) < len(set(listing.cells(codes))) == len(listing.cells(codes))


def _says(listing: Listing, words: re.Pattern[str], column: int) -> bool:
    return bool(words.search(words_of(listing.headers.get(column, ""))))


def name_column(found: StationTable) -> int | None:
    """The column of names beside the id: one that says so, or else one of words beside a column of codes."""
    listing = found.listing
    id_column = listing.column("id")
    if "name" in listing.fields:
        return listing.column("name")

    def holds_words(column: int) -> bool:
        cells = listing.cells(column)
        words = {cell for cell in cells if isinstance(cell, str) and re.search(r"[^\W\d_]{2}", cell)}
        return 2 * len(words) > len(cells)

    if _says(listing, _NAME, id_column):
        return None
    others = [column for column in found.other_ids if not _says(listing, _CODE, column)]
    choices = [column for column in others if _says(listing, _NAME, column)]
    if _says(listing, _CODE, id_column) or not holds_words(id_column):
        choices += filter(holds_words, others)
    return next(iter(choices), None)
