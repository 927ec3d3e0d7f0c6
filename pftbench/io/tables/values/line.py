"""Without sections the stations form a line, unless something that was left unread could be the real network."""

from itertools import pairwise

from pftbench.common.phrase import Phrase
from pftbench.io.tables.account import CellRole
from pftbench.io.tables.columns.distances import neighbours
from pftbench.io.tables.columns.matrices import figures_of
from pftbench.io.tables.columns.roles import UnderstoodTables
from pftbench.io.tables.columns.survey import Naming, SurveyedTable, names_two_stations
from pftbench.io.tables.detect.listing import Listing
from pftbench.io.tables.findings import FaultKind, NoteKind, ReadingFindings
from pftbench.io.tables.parsing.numbers import NumberReader, rounded
from pftbench.io.tables.parsing.stations import SEMICOLONS_OR_COMMAS, StationNames
from pftbench.io.tables.sheet import NOWHERE
from pftbench.io.tables.values.advice import refuse_possible_sections
from pftbench.io.tables.values.entries import RowEntry, TracedEntry
from pftbench.io.tables.values.stations import StationValues
from pftbench.io.tables.words.text import split, text_of, word_pattern, words_of

# The note names all stations of a short line, and the first and last ones of a longer line.
MAX_STATIONS_SHOWN = 12
FIRST_STATIONS_SHOWN = 6
LAST_STATIONS_SHOWN = 3

_KILOMETRES = word_pattern(r"km|kilomet\w+|км|кілометр\w*|километр\w*|公里|里程")
_DISTANCES = {
    "next": Phrase("Each is the distance in km to the next station."),
    "previous": Phrase("Each is the distance in km from the station before."),
    "posts": Phrase("Each is the distance in km from the start of the line."),
    "ignore": Phrase("They do not count."),
}

# Sections as the sets of their two ends.
Adjacency = set[frozenset[str]]


def sections_of_line(stations: StationValues, tables: UnderstoodTables, findings: ReadingFindings) -> list[TracedEntry]:
    """Each joins a station to the next one listed."""
    order = list(stations.names.ids)
    if not tables.is_chosen("sections") and not findings.incomplete:
        line = set(map(frozenset, pairwise(order)))
        _refuse_other_networks(line, tables, findings)
        _refuse_columns_of_neighbours(line, tables, stations.names, findings)
    if not findings.incomplete:
        text = Phrase(
            "No sections are listed, so the stations form a line in the order given: {line}.", line=_in_brief(order)
        )
        findings.note(NoteKind.ASSUMED, NOWHERE, text)

    id_cells = {station.values["id"]: station.cells_of("id") for station in stations.entries}
    sections = []
    for one, other in pairwise(order):
        section = TracedEntry({})
        section.assign("from", one, id_cells[one])
        section.assign("to", other, id_cells[other])
        sections.append(section)
    _ask_about_distances(sections, stations, tables, findings)
    return sections


def _ask_about_distances(
    sections: list[TracedEntry], stations: StationValues, tables: UnderstoodTables, findings: ReadingFindings
) -> None:
    """A column of the stations may give the lengths of the line's sections."""
    table = tables.by_role.get("stations")
    rows = [station.row for station in stations.entries if isinstance(station, RowEntry)]
    if table is None or table.stations is None or len(tables.parts["stations"]) > 1 or len(rows) != len(sections) + 1:
        return
    listing = table.stations.listing
    sheet = listing.sheet
    for column in listing.unused_columns():
        header = listing.header(column)
        if not (listing.has_figures(column) and _KILOMETRES.search(words_of(header))):
            continue
        text = Phrase('the figures under "{header}" were not used, but could count.', header=header)
        choice = findings.ask("distances", sheet.place(listing.header_row, column), text, _DISTANCES)
        if choice not in ("next", "previous", "posts"):
            return
        numbers = NumberReader(tables.found.tables, findings)
        figures = [numbers.read(sheet, row, column, "length_km") for row in rows]
        findings.account.mark(sheet, rows, [column], CellRole.VALUE, "length_km")
        for index, section in enumerate(sections):
            used = {"next": [index], "previous": [index + 1], "posts": [index, index + 1]}[str(choice)]
            first, *second = (figures[each] or 0.0 for each in used)
            length = rounded(abs(first - sum(second)))
            section.assign("length_km", length, tuple(sheet.place(rows[each], column) for each in used))
        return


def _in_brief(order: list[str]) -> str:
    if len(order) > MAX_STATIONS_SHOWN:
        order = [*order[:FIRST_STATIONS_SHOWN], "…", *order[-LAST_STATIONS_SHOWN:]]
    return " – ".join(order)


def _refuse_other_networks(line: Adjacency, tables: UnderstoodTables, findings: ReadingFindings) -> None:
    for table in tables.unused:
        if _may_be_other_network(table, line, tables.possible_stations):
            refuse_possible_sections(table.sheet, findings)


def _may_be_other_network(table: SurveyedTable, line: Adjacency, stations: StationNames) -> bool:
    if table.kind in ("notes", "flows") and table.naming >= Naming.CAPTION:
        return False
    if table.matrix:
        return set(map(frozenset, neighbours(figures_of(table.matrix, stations)))) != line
    return names_two_stations(table.sheet, stations)


def _refuse_columns_of_neighbours(
    line: Adjacency, tables: UnderstoodTables, stations: StationNames, findings: ReadingFindings
) -> None:
    table = tables.by_role.get("stations")
    if table is None or table.stations is None:
        return
    listing = table.stations.listing
    for column in listing.unused_columns():
        joined = _joined_by(listing, column, stations)
        could_be_network = 2 * len(joined) >= len(line) and not listing.has_figures(column)
        if could_be_network and not joined.issubset(line):
            text = Phrase(
                "could name each station's neighbours. "
                "List the sections in a table with from and to, or give --table sections=none for a line."
            )
            place = listing.sheet.place(listing.header_row, column)
            findings.refuse_table(FaultKind.AMBIGUOUS, place, text)


def _joined_by(listing: Listing, column: int, stations: StationNames) -> Adjacency:
    """Each station with those that its cell in this column names."""
    sheet = listing.sheet
    id_column = listing.column("id")
    joined = set()
    for row in listing.body_rows():
        own = stations.find(sheet.cell(row, id_column))
        for name in split(text_of(sheet.cell(row, column)), SEMICOLONS_OR_COMMAS):
            other = stations.find(name)
            if own and other and own != other:
                joined.add(frozenset((own, other)))
    return joined
