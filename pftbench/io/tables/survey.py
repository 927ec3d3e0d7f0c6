"""What each table could be, by its name, its headers and its content. `roles` then decides what it is."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import PurePath

from pftbench.common.progress import report_progress
from pftbench.io.tables.distances import look_like_distances
from pftbench.io.tables.header_rows import TOP_ROWS, matrix_labels
from pftbench.io.tables.layout import captions
from pftbench.io.tables.link_tables import LINK_TABLES, ends_in, links_by_content, links_by_headers
from pftbench.io.tables.listing import SAMPLE_ROWS, Listing
from pftbench.io.tables.matrix import Matrix, find_matrix, matrix_entries
from pftbench.io.tables.numbers import Numbers
from pftbench.io.tables.pairs import names_in_pairs, possible_ends
from pftbench.io.tables.sheet import Cell, Findings, Sheet
from pftbench.io.tables.station_tables import Mentions, StationTable, find_station_table, mention_key
from pftbench.io.tables.stations import StationNames, as_code
from pftbench.io.tables.table_names import kinds_by_name
from pftbench.io.tables.words.text import is_total, text_of
from pftbench.model.fields import Pair

MAX_ROWS_SEARCHED = 3000
# How much a name says: alone or among other words; in a caption; or on a sheet that holds other tables too.
EXACT_NAME, OWN_NAME, CAPTION, SHARED_NAME = 5, 4, 3, 1


@dataclass(eq=False)
class Table:
    """`titles` are its captions and names, the nearest first; `kinds` are what they say, and `naming` how surely."""

    sheet: Sheet
    titles: list[str]
    kinds: list[str]
    naming: int
    links: dict[str, Listing] = field(default_factory=dict)
    labels: list[str] = field(default_factory=list)
    matrix: Matrix | None = None
    stations: StationTable | None = None

    @property
    def kind(self) -> str:
        return next(iter(self.kinds), "")

    def named(self, kind: str) -> int:
        return self.naming if self.kind == kind else 0


def survey(
    sheets: list[Sheet], own_names: Mapping[str, str], known: StationNames | None = None
) -> tuple[list[Table], StationNames]:
    """The tables, and every name that may be a station, unless the stations are `known`."""
    titles_in_file = Counter(file for file, _ in {(sheet.file, sheet.title) for sheet in sheets})
    tables = [_named(sheet, titles_in_file[sheet.file] == 1) for sheet in sheets]
    for done, table in enumerate(tables):
        report_progress("Recognising the tables", done, len(tables))
        _find_links(table, own_names)
    mentions = {table: _mentions(table) for table in tables}
    for table in tables:
        others = [found for other, found in mentions.items() if other is not table]
        elsewhere = Mentions(set().union(*(m.ends for m in others)), set().union(*(m.texts for m in others)))
        table.stations = find_station_table(table.sheet, own_names, elsewhere)
    stations = known or _possible_stations(tables, own_names)
    for table in tables:
        _look_at_content(table, own_names, stations)
    return tables, stations


def figures_of(matrix: Matrix, stations: StationNames) -> dict[Pair, float]:
    """A first look at a matrix, which reports nothing."""
    unheard = Findings([])
    entries = matrix_entries(matrix, stations, Numbers([matrix.sheet], unheard), unheard)
    return {entry.pair: entry.values["cars"] for entry in entries if entry.pair[0] != entry.pair[1]}


def stations_in_links(listings: list[Listing], known: list[str]) -> list[str]:
    """In the order and the spelling of their first mention. `known` helps to cut cells with several hyphens."""
    ends = [text_of(cell) for listing in listings for cell in ends_in(listing) if not is_total(cell)]
    pairs = [cell for listing in listings for cell in listing.cells(listing.column("pair"))]
    names: dict[str, str] = {}
    for name in filter(None, ends + names_in_pairs(pairs, [*known, *ends])):
        names.setdefault(as_code(name), name)
    return list(names.values())


def _named(sheet: Sheet, alone_in_file: bool) -> Table:
    # A file's name speaks for its sheet only if it has just the one.
    names = [name for name in (sheet.title, PurePath(sheet.file).stem * alone_in_file) if name]
    by_caption = [(caption, CAPTION) for caption in captions(sheet)]
    if sheet.anchor:
        sources = by_caption + [(name, SHARED_NAME) for name in names]
    else:
        sources = [(name, EXACT_NAME if name.isalpha() else OWN_NAME) for name in names] + by_caption
    kinds, naming = next(((kinds, naming) for name, naming in sources if (kinds := kinds_by_name(name))), ([], 0))
    if naming == CAPTION and kinds[0] in ("notes", "columns"):
        kinds, naming = [], 0
    return Table(sheet, [*captions(sheet), *names], kinds, naming)


def _find_links(table: Table, own_names: Mapping[str, str]) -> None:
    sheet = table.sheet
    table.links = {role: found for role in LINK_TABLES if (found := links_by_headers(sheet, role, own_names))}
    last = min((listing.header_row for listing in table.links.values()), default=len(sheet.rows))
    heads = [row for row in sheet.filled_rows(TOP_ROWS) if row <= last]
    table.labels = next(filter(None, (matrix_labels(sheet, row) for row in heads)), [])
    if table.labels:
        table.links = {}


def _mentions(table: Table) -> Mentions:
    def parts(cells: list[Cell]) -> list[Cell]:
        return [end for cell in cells for cut in possible_ends(cell) for end in cut]

    ends: list[Cell] = [*table.labels]
    for listing in list(table.links.values())[:1]:
        ends += ends_in(listing) + parts(listing.cells(listing.column("pair")))
    rows = table.sheet.rows[: SAMPLE_ROWS if ends else MAX_ROWS_SEARCHED]
    cells: list[Cell] = list({cell for row in rows for cell in row[:600] if cell is not None})
    keys = set(map(mention_key, set(ends)))
    return Mentions(keys, keys | set(map(mention_key, cells + parts(cells))))


def lists_stations(table: Table) -> bool:
    """Whether it is named for them, or has both their names and figures."""
    if (found := table.stations) is None:
        return False
    if table.named("stations") >= OWN_NAME:
        return True
    if table.links or (table.labels and found.listing.weight < 2):
        return False
    return found.listing.weight > 1 and (bool(found.mentioned) or not found.id_by_content)


def _possible_stations(tables: list[Table], own_names: Mapping[str, str]) -> StationNames:
    names, aliases = list[str](), dict[str, str]()
    for found in (table.stations for table in tables if table.stations and lists_stations(table)):
        if found.mentioned:
            names += map(text_of, found.listing.cells(found.listing.column("id")))
            aliases |= station_aliases(found)
    if not names:
        names = [label for table in tables for label in table.labels]
        listings = [next(iter(table.links.values())) for table in tables if table.links]
        for table in (table for table in tables if not table.links and not table.labels and not lists_stations(table)):
            listings += filter(None, [links_by_content(table.sheet, "sections", own_names, None)])
        names = list({as_code(name): name for name in stations_in_links(listings, names) + names}.values())
    return StationNames(filter(None, names), Findings([]), aliases)


def station_aliases(found: StationTable, columns: list[int] | None = None) -> dict[str, str]:
    """Each other name or code that only one station has."""
    sheet, column = found.listing.sheet, found.listing.column("id")
    named = {
        (text_of(sheet.cell(row, other)), text_of(sheet.cell(row, column)))
        for other in columns or found.other_ids
        for row in range(found.listing.first_row, len(sheet.rows))
    }
    counts = Counter(alias for alias, _ in named)
    return {alias: name for alias, name in named if alias and name and counts[alias] == 1}


def _look_at_content(table: Table, own_names: Mapping[str, str], stations: StationNames) -> None:
    sheet = table.sheet
    if table.links:
        return
    table.matrix = find_matrix(sheet, stations) if stations.names else None
    if not table.labels and not lists_stations(table) and (not table.matrix or table.matrix.shift):
        found = {role: links_by_content(sheet, role, own_names, stations) for role in LINK_TABLES}
        table.links = {role: listing for role, listing in found.items() if listing}
    if table.links:
        table.matrix = None
    elif table.matrix:
        table.titles.insert(0, table.matrix.corner)
        # A corner or a caption that says "km" outweighs a name that says just "matrix".
        said = [kinds for title in table.titles[:2] if (kinds := kinds_by_name(title))]
        unnamed = table.kind not in ("flows", "sections", "distances", "other") or table.naming == SHARED_NAME
        vague = unnamed or not any("flows" in kinds_by_name(title, weak=False) for title in table.titles)
        if vague and said and said[0][0] in ("distances", "other", "flows") and table.kind != "sections":
            table.kinds, table.naming = said[0], max(CAPTION, table.naming * (table.kind == said[0][0]))
        elif (
            vague
            and table.kind in ("", "flows", "stations")
            and look_like_distances(figures_of(table.matrix, stations))
        ):
            table.kinds, table.naming = ["distances"], 0
