"""Without sections the stations form a line, unless something that was left unread could be the real network."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from pftbench.io.tables.distances import neighbours
from pftbench.io.tables.listing import Listing
from pftbench.io.tables.refusals import could_be_sections, has_figures, names_two_stations
from pftbench.io.tables.roles import Roles
from pftbench.io.tables.sheet import Findings
from pftbench.io.tables.stations import LISTS, StationNames
from pftbench.io.tables.survey import CAPTION, figures_of
from pftbench.io.tables.words.text import split, text_of


def line_through(stations: list[str], findings: Findings) -> list[dict[str, Any]]:
    order = " – ".join(stations if len(stations) <= 12 else [*stations[:6], "…", *stations[-3:]])
    findings.note("", f"No sections are listed, so the stations form a line in the order given: {order}.")
    return [{"from": one, "to": other} for one, other in pairwise(stations)]


def doubts_about_line(roles: Roles, stations: StationNames, possible: StationNames) -> Iterator[tuple[str, str]]:
    """Each as its place and its text. A table that agrees with the line raises none."""
    line = set(map(frozenset, pairwise(stations.names)))
    for table in roles.unused:
        if table.kind in ("notes", "flows") and table.naming >= CAPTION:
            continue
        if table.matrix:
            doubt = set(map(frozenset, neighbours(figures_of(table.matrix, possible)))) != line
        else:
            doubt = names_two_stations(table.sheet, possible)
        if doubt:
            yield table.sheet.place(), could_be_sections(table.sheet)
    if (listed := roles.of.get("stations")) and listed.stations:
        listing = listed.stations.listing
        for column in listing.unused_columns():
            joined = _joined_by(listing, column, stations)
            if 2 * len(joined) >= len(line) and not joined <= line and not has_figures(listing, column):
                cure = "List the sections in a table with from and to, or give --table sections=none for a line."
                yield listing.sheet.place(listing.header_row, column), f"could name each station's neighbours. {cure}"


def _joined_by(listing: Listing, column: int, stations: StationNames) -> set[frozenset[str]]:
    """Each station with those that its cell in this column names."""
    joined, sheet = set(), listing.sheet
    for row in range(listing.first_row, len(sheet.rows)):
        own = stations.find(sheet.cell(row, listing.column("id")))
        for other in map(stations.find, split(text_of(sheet.cell(row, column)), LISTS[1])):
            if own and other and own != other:
                joined.add(frozenset((own, other)))
    return joined
