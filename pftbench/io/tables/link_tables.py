"""Recognise a list whose rows each have two ends: sections, flows or destinations."""

from collections.abc import Callable, Mapping

from pftbench.io.tables.headers import Match, Meaning
from pftbench.io.tables.listing import MAX_ROWS_ABOVE, SAMPLE_ROWS, Listing, find_listing, listing_at, meanings_of
from pftbench.io.tables.numbers import looks_numeric
from pftbench.io.tables.pairs import known_ends, possible_ends
from pftbench.io.tables.period_columns import mark_periods
from pftbench.io.tables.sheet import Cell, Sheet
from pftbench.io.tables.stations import StationNames
from pftbench.io.tables.words.text import text_of

LINK_TABLES = ("sections", "flows", "destinations")
# The share of a column's cells that must be stations, or pairs of them; the rest may be slips, totals and remarks.
MIN_SHARE = 0.6
MAX_COLUMNS_SEARCHED = 30


def links_by_headers(sheet: Sheet, table: str, own_names: Mapping[str, str]) -> Listing | None:
    if listing := find_listing(sheet, table, ("from", "to"), own_names):
        return _with_amounts(listing, own_names)
    if listing := find_listing(sheet, table, ("pair",), own_names):
        columns = listing.columns("pair")
        best = max(columns, key=lambda column: _share(listing.cells(column, SAMPLE_ROWS), possible_ends))
        mapped = listing.meanings[best].match == Match.MAPPED
        if mapped or _share(listing.cells(best, SAMPLE_ROWS), possible_ends) >= MIN_SHARE:
            listing.meanings = {c: m for c, m in listing.meanings.items() if c == best or c not in columns}
            return _with_ends(listing, {best: "pair"}, own_names)
    return None


def links_by_content(
    sheet: Sheet, table: str, own_names: Mapping[str, str], stations: StationNames | None
) -> Listing | None:
    """Ends in columns whose headers are unknown or missing. Without `stations`, any "A–B" counts as a pair."""
    if not (columns := end_columns(sheet, stations)):
        return None
    listing = listing_at(sheet, table, header_above(sheet, columns, stations), own_names)
    if any(column in listing.declined for column in columns):
        return None
    if len(columns) == 1:
        return _with_ends(listing, {columns[0]: "pair"}, own_names)
    said = [listing.meanings[c].field if c in listing.meanings else "" for c in columns]
    if said[0] == "to" or said[1] == "from":
        columns.reverse()
    elif table != "sections" and said[0] != "from" and said[1] != "to":
        return None  # Which way the cars go must not be guessed.
    return _with_ends(listing, dict(zip(columns, ("from", "to"), strict=True)), own_names)


def end_columns(sheet: Sheet, stations: StationNames | None) -> list[int]:
    """The one column of pairs, or else the only two columns of stations."""
    rows = sheet.filled_rows(SAMPLE_ROWS)
    rows = [row for row in rows if len(sheet.filled(row)) > 1] or rows
    width = min(MAX_COLUMNS_SEARCHED, max(len(sheet.rows[row]) for row in rows))
    cells = {column: [sheet.cell(row, column) for row in rows[1:] or rows] for column in range(width)}
    pairs = [c for c in cells if _share(cells[c], lambda cell: _is_pair(cell, stations)) >= MIN_SHARE]
    if pairs or stations is None:
        return pairs[:1]
    ends = [column for column in cells if _share(cells[column], stations.find) >= MIN_SHARE]
    named_elsewhere = [cell for c in cells if c not in ends for cell in (sheet.cell(rows[0], c), *cells[c])]
    if len(ends) != 2 or any(stations.find(cell) and not looks_numeric(cell) for cell in named_elsewhere):
        return []
    # A station's name beside its code is no link.
    distinct = sum(stations.find(a) != stations.find(b) for a, b in zip(*(cells[c] for c in ends), strict=True))
    return ends if distinct >= MIN_SHARE * len(cells[ends[0]]) else []


def header_above(sheet: Sheet, columns: list[int], stations: StationNames | None) -> int:
    """The last row before the ends begin, or -1. A row with a misspelt station is still no header."""
    header = -1
    for row in sheet.filled_rows(MAX_ROWS_ABOVE):
        cells = [sheet.cell(row, column) for column in columns]
        parts = [end for cell in cells for cut in possible_ends(cell) for end in cut]
        is_title = len(sheet.filled(row)) == 1 and any(len(sheet.filled(r)) > 1 for r in sheet.filled_rows(3, row))
        if not is_title and (any(map(stations.resembles, [*cells, *parts])) if stations else parts):
            break
        header = row
    return header


def ends_in(listing: Listing, count: int | None = None) -> list[Cell]:
    """The cells that name one end each."""
    columns = [listing.cells(listing.column(end), count) for end in ("from", "to")]
    return [cell for ends in zip(*columns, strict=False) for cell in ends]


def _is_pair(cell: Cell, stations: StationNames | None) -> bool:
    if stations is None:
        return bool(possible_ends(cell))
    return not stations.find(cell) and bool(known_ends(cell, stations))


def _share(cells: list[Cell], test: Callable[[Cell], object]) -> float:
    return sum(bool(test(cell)) for cell in cells) / max(1, len(cells))


def _with_ends(listing: Listing, ends: Mapping[int, str], own_names: Mapping[str, str]) -> Listing:
    others = {c: m for c, m in listing.meanings.items() if m.field not in ("from", "to", "pair")}
    listing.meanings = dict(sorted((others | {column: Meaning(field) for column, field in ends.items()}).items()))
    if listing.table == "flows" and "cars" not in listing.fields:
        # A header such as "Flow" over the pairs may have displaced that of the figures.
        rest = {c: header for c, header in listing.headers.items() if c not in ends and c not in listing.declined}
        listing.meanings |= {c: m for c, m in meanings_of(rest, "flows", {}).items() if m.field == "cars"}
    return _with_amounts(listing, own_names)


def _with_amounts(listing: Listing, own_names: Mapping[str, str]) -> Listing:
    listing = _without_row_numbers(listing)
    if listing.table == "flows":
        mark_periods(listing, own_names)
    return listing


def _without_row_numbers(listing: Listing) -> Listing:
    """A column N that counts 1, 2, 3 before the ends is not the cars."""
    for column in listing.columns("cars"):
        cells = listing.cells(column, SAMPLE_ROWS)
        counts = len(cells) > 1 and [text_of(cell) for cell in cells] == [str(k + 1) for k in range(len(cells))]
        is_text = bool(cells) and not any(map(looks_numeric, cells)) and len(listing.columns("cars")) > 1
        if is_text or (counts and listing.meanings[column].match == Match.WEAK and column == min(listing.meanings)):
            del listing.meanings[column]
    return listing
