"""Recognise a list of flows that has a column for one end only. Its title or its headings name the other."""

from collections.abc import Sequence

from pftbench.io.tables.columns.link_lists import MIN_SHARE, settle_cars
from pftbench.io.tables.detect.listing import SAMPLE_ROWS, CommonEnd, Listing, find_listing
from pftbench.io.tables.parsing.numbers import looks_numeric
from pftbench.io.tables.parsing.stations import StationNames
from pftbench.io.tables.parsing.titles import station_in
from pftbench.io.tables.sheet import Place, Sheet
from pftbench.io.tables.words.directions import FROM, TO, end_named
from pftbench.io.tables.words.headers import Meaning, OwnNames
from pftbench.io.tables.words.labels import is_total_label
from pftbench.io.tables.words.text import text_of

_OTHER_END = {FROM: TO, TO: FROM}


def one_ended_list(sheet: Sheet, names: Sequence[str], own_names: OwnNames, stations: StationNames) -> Listing | None:
    """`names` are those of its sheet and its file."""
    for needed in (TO, FROM, "cars"):
        listing = find_listing(sheet, "flows", (needed,), own_names)
        if listing and (column := _column_of_stations(listing, stations)) is not None:
            break
    else:
        return None

    by_header = listing.meanings[column].field if column in listing.meanings else ""
    in_titles = _first_named(_titles(listing, names), stations)
    named = in_titles or _first_named(_headings(listing), stations)
    if named is None:
        return None
    end = _OTHER_END.get(by_header) or named.field
    if not end or named.field not in ("", end):
        return None
    listing.meanings[column] = Meaning(_OTHER_END[end])
    listing.common_end = in_titles._replace(field=end) if in_titles else CommonEnd(end)
    settle_cars(listing, own_names)
    return listing if "cars" in listing.fields else None


def _column_of_stations(listing: Listing, stations: StationNames) -> int | None:
    sheet = listing.sheet
    rows = sheet.filled_rows(SAMPLE_ROWS, listing.first_row)
    rows = [row for row in rows if any(map(looks_numeric, sheet.rows[row]))]
    for column in [*listing.columns(TO), *listing.columns(FROM), *listing.unused_columns()]:
        cells = [sheet.cell(row, column) for row in rows]
        cells = [cell for cell in cells if cell is not None and not is_total_label(text_of(cell))]
        if cells and sum(map(stations.resembles, cells)) >= MIN_SHARE * len(cells):
            return column
    return None


def _titles(listing: Listing, names: Sequence[str]) -> list[tuple[str, Place]]:
    above = [_row_text(listing.sheet, row) for row in reversed(range(listing.header_row)) if listing.sheet.rows[row]]
    return above + [(name, listing.sheet.place()) for name in names]


def _headings(listing: Listing) -> list[tuple[str, Place]]:
    sheet = listing.sheet
    return [_row_text(sheet, row) for row in sheet.filled_rows(1, listing.first_row) if len(sheet.filled(row)) == 1]


def _row_text(sheet: Sheet, row: int) -> tuple[str, Place]:
    cells = sheet.filled(row)
    return " ".join(map(text_of, cells.values())), sheet.place(row, max(cells))


def _first_named(texts: list[tuple[str, Place]], stations: StationNames) -> CommonEnd | None:
    """Its field is empty if the text does not say which end the station is."""
    for text, place in texts:
        if named := station_in(text, stations):
            return CommonEnd(end_named(named.other_words), named.station, place)
    return None
