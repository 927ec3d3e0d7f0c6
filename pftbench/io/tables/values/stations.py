"""The stations: from one table, from several that give different fields, or from the ends of the sections."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain

from pftbench.common.phrase import Phrase
from pftbench.errors import Location
from pftbench.io.tables.account import CellRole
from pftbench.io.tables.columns.link_lists import stations_in_links
from pftbench.io.tables.columns.remarks import Remark
from pftbench.io.tables.columns.roles import UnderstoodTables
from pftbench.io.tables.columns.station_lists import StationList
from pftbench.io.tables.columns.survey import SurveyedTable
from pftbench.io.tables.detect.listing import Listing
from pftbench.io.tables.findings import FaultKind, NoteKind, ReadingFindings
from pftbench.io.tables.parsing.pairs import possible_end_names
from pftbench.io.tables.parsing.stations import StationNames, as_code
from pftbench.io.tables.sheet import NO_COLUMN, Place
from pftbench.io.tables.values.advice import refuse_role
from pftbench.io.tables.values.cells import CellReader
from pftbench.io.tables.values.entries import RowEntry, TracedEntry
from pftbench.io.tables.values.lists.reading import read_list
from pftbench.io.tables.words.text import is_dash, text_of


@dataclass
class StationValues:
    entries: Sequence[TracedEntry] = ()
    # By these the other tables are read.
    names: StationNames = field(default_factory=StationNames)
    # That of their table, and those of the cells in further tables.
    places: dict[Location, Place] = field(default_factory=dict)
    # The table that gave their `name`, which may have no other role.
    table_of_names: SurveyedTable | None = None


def read_stations(tables: UnderstoodTables, cells: CellReader) -> StationValues:
    findings = cells.findings
    table = tables.by_role.get("stations")
    if table is None:
        return _implied_stations(tables, findings)
    if table.stations is None:
        refuse_role("stations", tables, findings)
        return StationValues()

    parts = [(part.stations, part.remarks) for part in tables.parts["stations"] if part.stations]
    has_sections = "sections" in tables.by_role
    entries = [entry for found, remarks in parts for entry in _read_main_table(found, remarks, has_sections, cells)]
    aliases = {alias: station for found, _ in parts for alias, station in found.aliases().items()}
    if not entries:
        findings.refuse_table(
            FaultKind.MISSING, table.sheet.place(), Phrase("lists no stations. Add them under the header.")
        )
    directories = [other for other in tables.unused if not other.links]
    table_of_names = _add_names(entries, [table, *tables.more_stations, *directories])
    for part in tables.parts["stations"][1:]:
        _add_names(entries, [part])
    if table_of_names and table_of_names in directories:
        findings.account.mark_rest(table_of_names.sheet, CellRole.HEADER)
        findings.note(
            NoteKind.ASSUMED, table_of_names.sheet.place(), Phrase("gave the stations' names, and nothing else.")
        )

    name_by_id = {entry.values["id"]: entry.values.get("name") for entry in entries}
    names = StationNames(name_by_id, aliases=aliases, names=name_by_id)
    places: dict[Location, Place] = {("stations",): table.sheet.place()}
    for more in tables.more_stations:
        if more.stations:
            listing = _with_name_column(more.stations) if more is table_of_names else more.stations.listing
            places |= _add_fields(entries, listing, more.remarks, replace(cells, stations=names))
    return StationValues(entries, names, places, table_of_names)


def _read_main_table(
    found: StationList, remarks: list[Remark], has_sections: bool, cells: CellReader
) -> list[RowEntry]:
    listing = replace(_with_name_column(found), names_all_stations_elsewhere=has_sections and bool(found.mentioned))
    header = listing.header(found.id_column)
    if found.id_by_content and header:
        text = Phrase(
            'the column "{header}" was taken for the stations, because the other tables use its values.', header=header
        )
        cells.findings.note(NoteKind.ASSUMED, listing.sheet.place(listing.header_row, found.id_column), text)
    values = read_list(listing, cells, found.mentioned, remarks)
    if not values.is_complete:
        cells.findings.incomplete = True
    return values.entries


def _with_name_column(found: StationList) -> Listing:
    return replace(found.listing, name_column=found.name_column())


def _add_names(stations: list[RowEntry], tables: list[SurveyedTable]) -> SurveyedTable | None:
    """From the first of these tables that has names beside the ids, which is given back. It may list more stations."""
    by_id = {station.values["id"]: station for station in stations}
    ids = StationNames(by_id)
    for table in tables:
        if table.stations is None:
            continue
        names = list(_names_in(table.stations, ids))
        for station, name, place in names:
            by_id[station].assign("name", name, (place,))
        if names:
            return table
    return None


def _names_in(found: StationList, ids: StationNames) -> Iterator[tuple[str, str, Place]]:
    """Each known id, the name beside it, and that name's cell."""
    sheet = found.listing.sheet
    id_column = found.id_column
    name_column = found.name_column()
    if name_column == NO_COLUMN:
        return
    for row in found.listing.body_rows():
        station = ids.find(sheet.cell(row, id_column))
        name = sheet.cell(row, name_column)
        if station and text_of(name) and not is_dash(name):
            yield station, text_of(name), sheet.place(row, name_column)


def _add_fields(
    stations: list[RowEntry], more: Listing, remarks: list[Remark], cells: CellReader
) -> dict[Location, Place]:
    """From a further table. Gives the places of its cells, blank ones too."""
    fields = sorted(more.fields - {"id"})
    cells.findings.note(NoteKind.ASSUMED, more.sheet.place(), Phrase("gave the stations' {fields}.", fields=fields))
    index_of = {station.values["id"]: index for index, station in enumerate(stations)}
    places: dict[Location, Place] = {}
    seen = set()
    for entry in read_list(more, cells, cells.stations.ids, remarks).entries:
        station = cells.station(more.sheet, entry.row, more.column("id"))
        if station is None:
            continue
        if station in seen:
            text = Phrase('the station "{name}" is given twice. Keep one row.', name=station)
            cells.findings.fault(FaultKind.REPEATED, entry.place("id"), text)
        seen.add(station)
        index = index_of[station]
        for name in fields:
            places["stations", index, name] = entry.place(name)
            if name in entry.values:
                stations[index].take(name, entry)
    return places


def _implied_stations(tables: UnderstoodTables, findings: ReadingFindings) -> StationValues:
    """Those that the sections join or, for a line, those along the top of the matrix of flows."""
    sections = tables.by_role.get("sections")
    table = sections or tables.by_role.get("flows")
    listing = sections.links.get("sections") if sections else None
    ids = []
    if listing:
        ids = stations_in_links(
            [part.links["sections"] for part in tables.parts["sections"]], list(tables.possible_stations.ids)
        )
    elif table:
        ids = table.labels
    if table is None or not ids:
        refuse_role("sections" if sections else "stations", tables, findings)
        return StationValues()
    text = Phrase("gave the {count} stations, since no table lists them.", count=len(ids))
    findings.note(NoteKind.ASSUMED, table.sheet.place(), text)

    lists = [part.links["sections"] for part in tables.parts["sections"]] if listing else []
    mentions = chain.from_iterable(map(_ends_in_list, lists)) if lists else _labels_of_matrix(table)
    first_mentions: dict[str, Place] = {}
    for name, place in mentions:
        first_mentions.setdefault(as_code(name), place)
    entries = []
    for station in ids:
        entry = TracedEntry({})
        entry.assign("id", station, (first_mentions[as_code(station)],))
        entries.append(entry)
    return StationValues(entries, StationNames(ids), {("stations",): table.sheet.place()})


def _ends_in_list(listing: Listing) -> Iterator[tuple[str, Place]]:
    sheet = listing.sheet
    single_columns = [*listing.columns("from"), *listing.columns("to")]
    pair_columns = listing.columns("pair")
    for row in listing.body_rows():
        for column in single_columns:
            yield text_of(sheet.cell(row, column)), sheet.place(row, column)
        for column in pair_columns:
            for name in possible_end_names([sheet.cell(row, column)]):
                yield name, sheet.place(row, column)


def _labels_of_matrix(table: SurveyedTable) -> Iterator[tuple[str, Place]]:
    for column, cell in table.sheet.filled(table.label_row).items():
        yield text_of(cell), table.sheet.place(table.label_row, column)
