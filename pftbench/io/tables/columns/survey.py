"""What each table could be, by its name, its headers and its content. `roles` then decides what it is."""

import re
from collections import Counter
from dataclasses import dataclass, field
from enum import IntEnum
from itertools import pairwise
from pathlib import PurePath

from pftbench.common.progress import report_progress
from pftbench.io.tables.columns.distances import look_like_distances
from pftbench.io.tables.columns.link_lists import (
    LINK_TABLES,
    links_by_content,
    links_by_headers,
    single_ends,
    stations_in_links,
)
from pftbench.io.tables.columns.matrices import StationMatrix, figures_of, find_matrix
from pftbench.io.tables.columns.one_ended_lists import one_ended_list
from pftbench.io.tables.columns.remarks import Remark
from pftbench.io.tables.columns.station_lists import Mentions, StationList, find_station_list, mention_key
from pftbench.io.tables.detect.cutting import captions
from pftbench.io.tables.detect.header_rows import TOP_ROWS, matrix_labels
from pftbench.io.tables.detect.listing import SAMPLE_ROWS, Listing, find_listing
from pftbench.io.tables.parsing.numbers import looks_numeric
from pftbench.io.tables.parsing.pairs import possible_end_names
from pftbench.io.tables.parsing.stations import StationNames, as_code
from pftbench.io.tables.sheet import NO_ROW, Cell, Sheet
from pftbench.io.tables.words.headers import OwnNames
from pftbench.io.tables.words.labels import Share, share_of
from pftbench.io.tables.words.table_names import kinds_by_name
from pftbench.io.tables.words.text import text_of

# How much of a table whose ends are unknown is searched for the names of stations.
MAX_ROWS_SEARCHED = 3000
MAX_COLUMNS_SEARCHED = 600


class Naming(IntEnum):
    """How surely a name says what a table is. The figure adds to the table's score."""

    NONE = 0
    SHARED = 1  # The name of a sheet that holds other tables too.
    CAPTION = 3
    OWN = 4  # The name of its own sheet or file, among other words.
    EXACT = 5  # The same, as a single word.


@dataclass(eq=False)
class SurveyedTable:
    """A table, and each way in which it can be read."""

    sheet: Sheet
    # Its captions and names, the nearest first.
    titles: list[str]
    # Those that are not also another table's.
    own_titles: list[str] = field(default_factory=list)
    # What they say that it is, the likeliest first, and how surely.
    kinds: tuple[str, ...] = ()
    naming: Naming = Naming.NONE
    # As a list of sections, of flows, and of destinations.
    links: dict[str, Listing] = field(default_factory=dict)
    # As a matrix. Its `labels` are found by its shape alone, before any station is known.
    labels: list[str] = field(default_factory=list)
    label_row: int = NO_ROW
    matrix: StationMatrix | None = None
    # As a list of stations.
    stations: StationList | None = None
    # Whether its flows run the other way than it lists them.
    runs_back: bool = False
    # What stands around it, and what is said of it elsewhere. `context.py` fills this in.
    remarks: list[Remark] = field(default_factory=list)
    remarks_of_other_parts: list[Remark] = field(default_factory=list)

    @property
    def kind(self) -> str:
        return self.kinds[0] if self.kinds else ""

    @property
    def own_captions(self) -> list[str]:
        return captions(self.sheet)

    def named(self, kind: str) -> Naming:
        return self.naming if self.kind == kind else Naming.NONE

    def lists_cars(self) -> bool:
        return "flows" in self.links and "cars" in self.links["flows"].fields

    def lists_stations(self) -> bool:
        """Whether it is named for them, or has both their names and figures."""
        if self.stations is None:
            return False
        if self.named("stations") >= Naming.OWN:
            return True
        weight = self.stations.listing.weight
        if self.links or (self.labels and weight < 2):
            return False
        return weight > 1 and (bool(self.stations.mentioned) or not self.stations.id_by_content)


def survey(
    sheets: list[Sheet], own_names: OwnNames, known: StationNames | None = None
) -> tuple[list[SurveyedTable], StationNames]:
    """The tables, and every name that may be a station, unless the stations are `known`.

    Headers show the ends of links, those show the list of stations, and its names show the remaining tables.
    """
    sheets_in_file = Counter(file for file, _ in {(sheet.file, sheet.title) for sheet in sheets})
    tables = [_by_its_names(sheet, alone_in_file=sheets_in_file[sheet.file] == 1) for sheet in sheets]
    for done, table in enumerate(tables):
        report_progress("Recognising the tables", done, len(tables))
        _look_at_headers(table, own_names)
    _look_for_stations(tables, own_names)
    stations = known or _possible_stations(tables, own_names)
    for table in tables:
        if not table.links:
            _look_at_content(table, own_names, stations)
    for above, table in pairwise(tables):
        if _continues(table, above):
            table.own_titles += above.own_titles
    return tables, stations


def _continues(table: SurveyedTable, above: SurveyedTable) -> bool:
    """Whether it is the next block of a matrix on its sheet. The first block's title is then its own."""
    is_same_sheet = (table.sheet.file, table.sheet.title) == (above.sheet.file, above.sheet.title)
    if not (is_same_sheet and table.matrix and above.matrix):
        return False
    shares = [share_of(caption) for caption in table.own_captions]
    return not shares or any(Share.CONTINUED in share for share in shares)


def names_two_stations(sheet: Sheet, stations: StationNames) -> bool:
    """Whether a row names two stations, as any table of sections or flows must. With codes, it takes two such rows."""
    rows_with_codes = 0
    for row in sheet.filled_rows(SAMPLE_ROWS):
        cells = sheet.rows[row][:SAMPLE_ROWS]
        named = {station for cell in cells for station in _stations_in(text_of(cell), stations)}
        if len(named) < 2:
            continue
        if not all(map(looks_numeric, named)):
            return True
        rows_with_codes += 1
    return rows_with_codes > 1


def _stations_in(text: str, stations: StationNames) -> list[str]:
    if station := stations.find(text):
        return [station]
    found = []
    for part in re.split(r"[,;/>→–—]|\s-\s", text):
        pieces = [part] if stations.find(part) else part.split("-")
        found += [station for station in map(stations.find, pieces) if station]
    return found


def _by_its_names(sheet: Sheet, alone_in_file: bool) -> SurveyedTable:
    names = [sheet.title] if sheet.title else []
    # A file's name speaks for its sheet only if it has just the one.
    if alone_in_file:
        names.append(PurePath(sheet.file).stem)
    own_titles = captions(sheet) if sheet.anchor and captions(sheet) else [*captions(sheet), *names]
    table = SurveyedTable(sheet, titles=[*captions(sheet), *names], own_titles=own_titles)

    by_caption = [(caption, Naming.CAPTION) for caption in captions(sheet)]
    if sheet.anchor:
        surest_first = by_caption + [(name, Naming.SHARED) for name in names]
    else:
        surest_first = [(name, Naming.EXACT if name.isalpha() else Naming.OWN) for name in names] + by_caption
    for name, naming in surest_first:
        if kinds := kinds_by_name(name):
            # A line such as "Notes: ..." may stand above any table.
            is_remark = naming == Naming.CAPTION and kinds[0] in ("notes", "columns")
            if not is_remark:
                table.kinds = kinds
                table.naming = naming
            break
    return table


def _look_at_headers(table: SurveyedTable, own_names: OwnNames) -> None:
    """A matrix wins over a list whose header stands no higher than just above its own."""
    sheet = table.sheet
    links = {role: links_by_headers(sheet, role, own_names) for role in LINK_TABLES}
    table.links = {role: listing for role, listing in links.items() if listing}
    list_header = min((listing.header_row for listing in table.links.values()), default=len(sheet.rows))
    for row in sheet.filled_rows(TOP_ROWS):
        if row > list_header + 1:
            break
        if labels := matrix_labels(sheet, row):
            table.labels = labels
            table.label_row = row
            table.links = {}
            break


def _look_for_stations(tables: list[SurveyedTable], own_names: OwnNames) -> None:
    mentions = {table: _mentions_in(table) for table in tables}
    for table in tables:
        # A sheet of flows that is named "From station Oak" is no list of stations.
        flows = find_listing(table.sheet, "flows", ("cars",), own_names)
        if flows and not table.links and not table.labels and not flows.fields.isdisjoint(["from", "to"]):
            continue
        elsewhere = Mentions()
        for other, mentioned in mentions.items():
            if other is not table:
                elsewhere.ends |= mentioned.ends
                elsewhere.texts |= mentioned.texts
        table.stations = find_station_list(table.sheet, own_names, elsewhere)


def _mentions_in(table: SurveyedTable) -> Mentions:
    ends: set[Cell] = set(table.labels)
    if table.links:
        listing = next(iter(table.links.values()))
        ends.update(single_ends(listing))
        ends.update(possible_end_names(listing.cells(listing.column("pair"))))
    rows = table.sheet.rows[: SAMPLE_ROWS if ends else MAX_ROWS_SEARCHED]
    cells = {cell for row in rows for cell in row[:MAX_COLUMNS_SEARCHED] if cell is not None}
    end_keys = set(map(mention_key, ends))
    other_keys = set(map(mention_key, [*cells, *possible_end_names(cells)]))
    return Mentions(end_keys, end_keys | other_keys)


def _possible_stations(tables: list[SurveyedTable], own_names: OwnNames) -> StationNames:
    """Those of every list of stations that another table bears out, or else the ends in all the other tables."""
    ids: list[str] = []
    aliases: dict[str, str] = {}
    for table in tables:
        if table.stations and table.lists_stations() and table.stations.mentioned:
            ids += map(text_of, table.stations.listing.cells(table.stations.id_column))
            aliases |= table.stations.aliases()
    if not ids:
        ids = _all_ends(tables, own_names)
    return StationNames(filter(None, ids), aliases=aliases)


def _all_ends(tables: list[SurveyedTable], own_names: OwnNames) -> list[str]:
    labels = [label for table in tables for label in table.labels]
    listings = [next(iter(table.links.values())) for table in tables if table.links]
    for table in tables:
        if table.links or table.labels or table.lists_stations():
            continue
        if listing := links_by_content(table.sheet, "sections", own_names, None):
            listings.append(listing)
    by_code = {as_code(name): name for name in stations_in_links(listings, labels) + labels}
    return list(by_code.values())


def _look_at_content(table: SurveyedTable, own_names: OwnNames, stations: StationNames) -> None:
    names = table.titles[len(captions(table.sheet)) :]
    if not table.labels and (flows := one_ended_list(table.sheet, names, own_names, stations)):
        table.links = {"flows": flows}
        table.stations = None
        table.kinds = ("flows",)
        table.naming = Naming.CAPTION
        return
    matrix = find_matrix(table.sheet, stations) if stations.ids else None
    if matrix and not table.labels and table.lists_stations() and len(table.sheet.filled(matrix.header_row)) <= 3:
        matrix = None
    # A list without a header can look like a matrix without a corner.
    may_be_links = matrix is None or matrix.lacks_corner
    if may_be_links and not table.labels and not table.lists_stations():
        links = {role: links_by_content(table.sheet, role, own_names, stations) for role in LINK_TABLES}
        table.links = {role: listing for role, listing in links.items() if listing}
    if matrix and not table.links:
        table.matrix = matrix
        table.titles.insert(0, matrix.corner)
        table.own_titles.insert(0, matrix.corner)
        if _is_vaguely_named(table):
            _tell_kind_of_matrix(table, matrix, stations)


def _is_vaguely_named(table: SurveyedTable) -> bool:
    """Unless a title says outright that a matrix has flows, it may have distances."""
    if table.kind not in ("flows", "sections", "distances", "other") or table.naming == Naming.SHARED:
        return True
    return not any("flows" in kinds_by_name(title, weak=False) for title in table.titles)


def _tell_kind_of_matrix(table: SurveyedTable, matrix: StationMatrix, stations: StationNames) -> None:
    """A corner or a caption that says "km" outweighs a name that says just "matrix". The figures speak last."""
    corner_and_nearest = table.titles[:2]
    said = next(filter(None, map(kinds_by_name, corner_and_nearest)), ())
    if said and said[0] in ("distances", "other", "flows") and table.kind != "sections":
        table.naming = max(Naming.CAPTION, table.named(said[0]))
        table.kinds = said
    elif table.kind in ("", "flows", "stations") and look_like_distances(figures_of(matrix, stations)):
        table.naming = Naming.NONE
        table.kinds = ("distances",)
