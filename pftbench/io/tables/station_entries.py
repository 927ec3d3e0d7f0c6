"""The stations, from one table or from several that give different fields."""

from collections.abc import Iterable

from pftbench.io.tables.cells import Cells
from pftbench.io.tables.entries import read_entries
from pftbench.io.tables.listing import Listing
from pftbench.io.tables.places import Places
from pftbench.io.tables.sheet import Entry, Findings
from pftbench.io.tables.station_tables import StationTable, name_column
from pftbench.io.tables.stations import StationNames
from pftbench.io.tables.survey import Table, station_aliases
from pftbench.io.tables.words.text import is_dash, text_of, words_of


def read_stations(found: StationTable, cells: Cells) -> tuple[list[Entry], bool]:
    listing, column = found.listing, found.listing.column("id")
    if found.id_by_content and (header := listing.headers.get(column)):
        text = f'the column "{header}" was taken for the stations, because the other tables use its values.'
        cells.findings.note(listing.sheet.place(listing.header_row, column), text)
    listing.name_column = name_column(found)
    return read_entries(listing, cells, found.mentioned)


def add_names(stations: list[Entry], tables: Iterable[Table], findings: Findings) -> Table | None:
    """From the first of these tables that has names beside the ids, which is given back. It may list more stations."""
    by_id = {station.values["id"]: station for station in stations}
    ids = StationNames(by_id, findings)
    for table in tables:
        if not table.stations or (column := name_column(table.stations)) is None:
            continue
        listing, named = table.stations.listing, False
        for row in range(listing.first_row, len(listing.sheet.rows)):
            station = ids.find(listing.sheet.cell(row, listing.column("id")))
            cell = listing.sheet.cell(row, column)
            if station and text_of(cell) and not is_dash(cell):
                by_id[station].values["name"] = text_of(cell)
                named = True
        if named:
            listing.name_column = column
            return table
    return None


def add_station_fields(stations: list[Entry], more: Listing, cells: Cells, places: Places) -> None:
    cells.findings.note(more.sheet.place(), f"gave the stations' {', '.join(sorted(more.fields - {'id'}))}.")
    index = {station.values["id"]: k for k, station in enumerate(stations)}
    seen = set()
    for entry in read_entries(more, cells, cells.stations.names)[0]:
        if (name := cells.stations.read(more.sheet, entry.row, more.column("id"))) is None:
            continue
        if name in seen:
            cells.findings.fault(entry.place("id"), f'the station "{name}" is given twice. Keep one row.')
        seen.add(name)
        stations[index[name]].values |= entry.values | {"id": name}
        places.fixed |= {("stations", index[name], field): entry.place(field) for field in more.fields - {"id"}}


def zones_of(found: StationTable, flows: Listing, cells: Cells) -> StationNames | None:
    """In GMNS data, flows run between zones, and the table of nodes says which node each zone is."""
    zone = [column for column, header in found.listing.headers.items() if "zone" in words_of(header).split()]
    if not zone or zone[0] == found.listing.column("id"):
        return None
    if "zone" not in words_of(text_of(flows.headers.get(flows.column("from")))).split():
        return None
    nodes = station_aliases(found, zone[:1])
    return StationNames((), cells.findings, nodes) if nodes else None
