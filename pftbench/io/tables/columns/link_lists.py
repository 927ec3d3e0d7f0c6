"""Recognise a list whose rows each have two ends: sections, flows or destinations."""

from collections.abc import Callable, Mapping, Sequence

from pftbench.io.tables.columns.amounts import settle_amounts
from pftbench.io.tables.columns.periods import mark_periods
from pftbench.io.tables.detect.listing import (
    MAX_ROWS_ABOVE,
    SAMPLE_ROWS,
    Listing,
    counts_from_one,
    find_listing,
    listing_at,
    meanings_of,
)
from pftbench.io.tables.parsing.numbers import looks_numeric
from pftbench.io.tables.parsing.pairs import known_ends, names_in_pairs, possible_end_names, possible_ends
from pftbench.io.tables.parsing.stations import StationNames, as_code
from pftbench.io.tables.sheet import NO_ROW, Cell, Sheet
from pftbench.io.tables.words.directions import end_named
from pftbench.io.tables.words.headers import HeaderMatch, Meaning, OwnNames
from pftbench.io.tables.words.labels import Share, is_total_label, share_of
from pftbench.io.tables.words.text import is_ditto, text_of

LINK_TABLES = ("sections", "flows", "destinations")
END_FIELDS = ("from", "to", "pair")
# The share of a column's cells that must be stations, or pairs of them; the rest may be slips, totals and remarks.
MIN_SHARE = 0.6
MAX_COLUMNS_SEARCHED = 30


def links_by_headers(sheet: Sheet, table: str, own_names: OwnNames) -> Listing | None:
    if listing := find_listing(sheet, table, ("from", "to"), own_names):
        settle_cars(listing, own_names)
        return listing
    if listing := find_listing(sheet, table, ("pair",), own_names):
        shares = {column: _share(_item_cells(listing, column), possible_ends) for column in listing.columns("pair")}
        best = max(shares, key=shares.__getitem__)
        if listing.meanings[best].match == HeaderMatch.MAPPED or shares[best] >= MIN_SHARE:
            _set_ends(listing, {best: "pair"}, own_names)
            return listing
    return _flows_by_pairs_of_sections(sheet, own_names) if table == "flows" else None


def _flows_by_pairs_of_sections(sheet: Sheet, own_names: OwnNames) -> Listing | None:
    """A header such as "Корреспонденция" names the ends in other lists, and could be the cars in this one."""
    sections = links_by_headers(sheet, "sections", own_names)
    if sections is None or "pair" not in sections.fields:
        return None
    listing = listing_at(sheet, "flows", sections.header_row, own_names)
    _set_ends(listing, {sections.column("pair"): "pair"}, own_names)
    return listing


def _item_cells(listing: Listing, column: int) -> list[Cell]:
    """Without those of totals and of parts, which name no ends."""
    cells = listing.cells(column, SAMPLE_ROWS)
    return [cell for cell in cells if possible_ends(cell) or not share_of(text_of(cell))] or cells


def links_by_content(sheet: Sheet, table: str, own_names: OwnNames, stations: StationNames | None) -> Listing | None:
    """Ends in columns whose headers are unknown or missing. Without `stations`, any "A–B" counts as a pair."""
    columns = end_columns(sheet, stations)
    if not columns:
        return None
    listing = listing_at(sheet, table, header_above(sheet, columns, stations), own_names)
    if any(column in listing.declined for column in columns):
        return None
    ends = {columns[0]: "pair"} if len(columns) == 1 else _direction(listing, *columns)
    if ends is None:
        return None
    _set_ends(listing, ends, own_names)
    return listing


def _direction(listing: Listing, left: int, right: int) -> dict[int, str] | None:
    """Which of two columns is "from". A section runs both ways, but which way cars go must not be guessed."""
    if left in listing.columns("to") or right in listing.columns("from"):
        return {left: "to", right: "from"}
    if listing.table == "sections" or left in listing.columns("from") or right in listing.columns("to"):
        return {left: "from", right: "to"}
    ends = {column: end_named(listing.header(column)) for column in (left, right)}
    if set(ends.values()) == {"from", "to"}:
        return ends
    # Columns for the cars there and back show that the first station is the first end.
    shares = [share_of(header) for column, header in listing.headers.items() if column not in (left, right)]
    has_both_ways = any(Share.FORWARD in share for share in shares) and any(Share.RETURN in share for share in shares)
    return {left: "from", right: "to"} if has_both_ways else None


def end_columns(sheet: Sheet, stations: StationNames | None) -> list[int]:
    """The first column of pairs, or else the only two columns of stations."""
    filled = sheet.filled_rows(SAMPLE_ROWS)
    rows = [row for row in filled if len(sheet.filled(row)) > 1] or filled
    body = rows[1:] or rows
    width = min(MAX_COLUMNS_SEARCHED, max(len(sheet.rows[row]) for row in rows))
    cells = {column: [sheet.cell(row, column) for row in body] for column in range(width)}
    for column in cells:
        named = [cell for cell in cells[column] if not is_total_label(text_of(cell))]
        if _share(named, lambda cell: _is_pair(cell, stations)) >= MIN_SHARE:
            return [column]
    if stations is None:
        return []

    # An origin may be written only in the first of its rows.
    filled_cells = {column: [cell for cell in cells[column] if cell is not None] for column in cells}
    ends = [column for column in cells if _share(cells[column], stations.find) >= MIN_SHARE]
    if len(ends) == 1 and len(filled_cells.get(ends[0] - 1, ())) > 1:
        ends = [column for column in (ends[0] - 1, ends[0]) if _share(filled_cells[column], stations.find) >= MIN_SHARE]
    if len(ends) != 2:
        return []
    for column in cells.keys() - ends:
        with_header = [sheet.cell(rows[0], column), *cells[column]]
        if any(stations.find(cell) and not looks_numeric(cell) for cell in with_header):
            return []
    # A station's name beside its code is no link.
    left, right = ends
    distinct = [row for row in body if stations.find(sheet.cell(row, left)) != stations.find(sheet.cell(row, right))]
    return ends if len(distinct) >= MIN_SHARE * len(body) else []


def header_above(sheet: Sheet, columns: list[int], stations: StationNames | None) -> int:
    """The last row before the ends begin, or NO_ROW. A row with a misspelt station is still no header."""
    header = NO_ROW
    for row in sheet.filled_rows(MAX_ROWS_ABOVE):
        cells = [sheet.cell(row, column) for column in columns]
        parts = possible_end_names(cells)
        has_ends = any(map(stations.resembles, [*cells, *parts])) if stations else bool(parts)
        has_ends = has_ends or bool(stations and known_ends(cells[0], stations))
        if has_ends and not _is_title(sheet, row):
            break
        header = row
    return header


def _is_title(sheet: Sheet, row: int) -> bool:
    """A lone cell just above wider rows."""
    next_rows = sheet.filled_rows(2, row + 1)
    return len(sheet.filled(row)) == 1 and any(len(sheet.filled(next_row)) > 1 for next_row in next_rows)


def single_ends(listing: Listing) -> list[Cell]:
    """The cells that name one end each. A heading has no other end beside it, and a total says that it is one."""
    sheet = listing.sheet
    columns = [listing.column("from"), listing.column("to")]
    cells: list[Cell] = []
    for row in listing.body_rows():
        ends = [sheet.cell(row, column) for column in columns]
        if ends[1] is not None and sheet.rows[row] != sheet.rows[listing.header_row]:
            cells += [cell for cell in ends if cell is not None]
    no_names = {cell for cell in set(cells) if is_ditto(cell) or is_total_label(text_of(cell))}
    return cells if sheet.is_stamped else [cell for cell in cells if cell not in no_names]


def stations_in_links(listings: list[Listing], known: list[str]) -> list[str]:
    """In the order and the spelling of their first mention. `known` helps to cut cells with several hyphens."""
    ends = [text_of(cell) for listing in listings for cell in single_ends(listing)]
    pairs = [cell for listing in listings for cell in listing.cells(listing.column("pair"))]
    names: dict[str, str] = {}
    for name in ends + names_in_pairs(pairs, [*known, *ends]):
        if name:
            names.setdefault(as_code(name), name)
    return list(names.values())


def _is_pair(cell: Cell, stations: StationNames | None) -> bool:
    if stations is None:
        return bool(possible_ends(cell))
    return not stations.find(cell) and bool(known_ends(cell, stations))


def _share(cells: Sequence[Cell], test: Callable[[Cell], object]) -> float:
    passed = [cell for cell in cells if test(cell)]
    return len(passed) / max(1, len(cells))


def _set_ends(listing: Listing, ends: Mapping[int, str], own_names: OwnNames) -> None:
    """These columns give the ends, whatever the headers said."""
    meanings = {column: meaning for column, meaning in listing.meanings.items() if meaning.field not in END_FIELDS}
    meanings |= {column: Meaning(field) for column, field in ends.items()}
    listing.meanings = dict(sorted(meanings.items()))
    if listing.table == "flows" and "cars" not in listing.fields:
        # A header such as "Flow" over the pairs may have displaced that of the figures.
        taken = {*ends, *listing.declined}
        other_headers = {column: header for column, header in listing.headers.items() if column not in taken}
        for column, meaning in meanings_of(other_headers, "flows", {}).items():
            if meaning.field == "cars":
                listing.meanings[column] = meaning
    settle_cars(listing, own_names)


def settle_cars(listing: Listing, own_names: OwnNames) -> None:
    """Judge by their cells the columns whose header suggests cars, and look for periods."""
    if listing.table != "flows":
        return
    for column in listing.columns("cars"):
        cells = listing.cells(column, SAMPLE_ROWS)
        holds_words = bool(cells) and not any(map(looks_numeric, cells))
        has_rival = len(listing.columns("cars")) > 1
        # A column N that counts 1, 2, 3 before the ends is not the cars.
        is_weak_and_first = listing.meanings[column].match == HeaderMatch.WEAK and column == min(listing.meanings)
        numbers_the_rows = is_weak_and_first and len(cells) > 1 and counts_from_one(cells)
        if (holds_words and has_rival) or numbers_the_rows:
            del listing.meanings[column]
    mark_periods(listing, own_names)
    settle_amounts(listing, own_names)
