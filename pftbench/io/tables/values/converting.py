"""All the values of an instance, from tables whose columns are understood."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from pftbench.common.phrase import Phrase
from pftbench.errors import InputError, Location
from pftbench.io.tables.columns.remarks import Remark
from pftbench.io.tables.columns.roles import UnderstoodTables
from pftbench.io.tables.detect.listing import Listing
from pftbench.io.tables.findings import NoteKind, ReadingFindings
from pftbench.io.tables.options import TableOptions
from pftbench.io.tables.parsing.numbers import NumberReader
from pftbench.io.tables.parsing.stations import StationNames
from pftbench.io.tables.sheet import Place
from pftbench.io.tables.values.accumulation import reconcile_accumulation
from pftbench.io.tables.values.cells import CellReader
from pftbench.io.tables.values.entries import TracedEntry
from pftbench.io.tables.values.flows.reading import FlowsByPeriod, PeriodRequest, read_flows, read_replaced_flows
from pftbench.io.tables.values.line import sections_of_line
from pftbench.io.tables.values.lists.reading import read_list_of
from pftbench.io.tables.values.places import FaultPlaces
from pftbench.io.tables.values.sections import read_sections
from pftbench.io.tables.values.settings import SettingValues, read_given_settings, read_settings
from pftbench.io.tables.values.sizes import check_sizes, convert_train_lengths, doubts_of
from pftbench.io.tables.values.stated_settings import add_stated_settings
from pftbench.io.tables.values.stations import read_stations
from pftbench.io.tables.words.headers import UNUSED
from pftbench.io.tables.words.vocabulary import CAR_LENGTH, CONVERSIONS

# Gives the tables of the file of --flows, once the instance's stations are known.
FlowFile = Callable[[StationNames], UnderstoodTables]


@dataclass
class InstanceValues:
    """The result of stage 4: every value in the model's unit, with its cells, not yet checked against the others."""

    path: Path
    # The instance's own fields, such as its name and train_length.
    general: TracedEntry = field(default_factory=lambda: TracedEntry({}))
    rules: TracedEntry = field(default_factory=lambda: TracedEntry({}))
    stations: Sequence[TracedEntry] = ()
    sections: Sequence[TracedEntry] = ()
    destinations: Sequence[TracedEntry] = ()
    flows: FlowsByPeriod = field(default_factory=dict)
    # The instance's own flows, where those of another file take their place.
    replaced_flows: Sequence[TracedEntry] = ()
    # For faults that the model finds: the places of settings, of whole tables, and of cells in further tables.
    places: dict[Location, Place] = field(default_factory=dict)
    # The list of stations as it was understood, for advice on a cost that no column gives.
    station_listing: Listing | None = None
    # The id for each other code or name that the list of stations gives.
    station_codes: Mapping[str, str] = field(default_factory=dict)
    # The tables of each file that was read, and their remarks by role, for the audit.
    tables: list[UnderstoodTables] = field(default_factory=list)
    remarks: list[tuple[str, Remark]] = field(default_factory=list)

    def lists(self) -> dict[str, Sequence[TracedEntry]]:
        """Those that are the same in every period."""
        return {"stations": self.stations, "sections": self.sections, "destinations": self.destinations}


def convert_values(
    tables: UnderstoodTables,
    options: TableOptions,
    findings: ReadingFindings,
    *,
    every_period: bool = False,
    flow_file: FlowFile | None = None,
) -> InstanceValues:
    """The stations come before the other lists, which name them."""
    cells = _cell_reader(tables, StationNames(), options, findings)
    settings = read_settings(tables, options.settings, cells)
    add_stated_settings(settings.entry, tables, findings)
    _check_sizes([settings.entry], settings, tables, findings)
    stations = read_stations(tables, cells)
    cells = replace(cells, stations=stations.names)
    tables = replace(tables, unused=[table for table in tables.unused if table is not stations.table_of_names])
    values = InstanceValues(
        tables.path,
        general=settings.general(),
        rules=settings.rules(),
        stations=stations.entries,
        places=_places_of_lists(tables) | settings.places | stations.places,
        station_listing=_station_listing(tables),
        station_codes=stations.names.aliases,
        tables=[tables],
        remarks=cells.remarks,
    )
    if stations.entries:
        request = PeriodRequest(options.period, every_period)
        if flow_file:
            values.tables.append(flow_file(stations.names))
            values.flows = _flows_in_place_of_own(tables, values.tables[-1], cells, request)
        else:
            values.flows = read_flows(tables, settings.entry, cells, request)
        values.destinations = read_list_of("destinations", tables, cells)
        values.sections = read_sections(tables, cells) or sections_of_line(stations, tables, findings)
        for entries in values.lists().values():
            _check_sizes(entries, settings, tables, findings)
        _complete_from_settings(values, settings, findings)
    if flow_file and not findings.incomplete:
        values.replaced_flows = read_replaced_flows(tables, cells)
    return values


def convert_flows_for_json(
    tables: UnderstoodTables,
    stations: StationNames,
    json_path: Path,
    options: TableOptions,
    findings: ReadingFindings,
    *,
    every_period: bool = False,
) -> InstanceValues:
    """Only the flows, from the `tables` of the file of --flows."""
    cells = _cell_reader(tables, stations, options, findings)
    given = read_given_settings(options.settings, tables.found.own_names, cells)
    if given.entry.values.keys() - set(CONVERSIONS) or options.tables.keys() - {"flows", UNUSED}:
        text = f"is JSON, so only the table of flows and its {' and '.join(CONVERSIONS)} can be given. Edit the file."
        raise InputError(text, json_path)
    settings = read_settings(tables, options.settings, cells)
    flows = read_flows(tables, settings.entry, cells, PeriodRequest(options.period, every_period))
    return InstanceValues(tables.path, flows=flows, places=settings.places, tables=[tables], remarks=cells.remarks)


def _cell_reader(
    tables: UnderstoodTables, stations: StationNames, options: TableOptions, findings: ReadingFindings
) -> CellReader:
    # Even a table that is left out shows which decimal mark the file uses.
    sheets = [*tables.found.tables, *tables.found.left_out]
    return CellReader(findings, NumberReader(sheets, findings, options.decimal), stations)


def _flows_in_place_of_own(
    own: UnderstoodTables, other: UnderstoodTables, own_cells: CellReader, request: PeriodRequest
) -> FlowsByPeriod:
    """The instance's own period_days and tonnes_per_car describe its own flows, and so do not apply."""
    findings = own_cells.findings
    options = other.found.options
    if table := own.by_role.get("flows"):
        text = Phrase("its cars were not used, since {file} gives them.", file=other.path.name)
        findings.note(NoteKind.UNUSED, table.sheet.place(), text)
    cells = replace(_cell_reader(other, own_cells.stations, options, findings), remarks=own_cells.remarks)
    settings = read_settings(other, options.settings, cells)
    return read_flows(other, settings.entry, cells, request)


def _check_sizes(
    entries: Sequence[TracedEntry], settings: SettingValues, tables: UnderstoodTables, findings: ReadingFindings
) -> None:
    asks = not findings.incomplete
    with doubts_of(tables, findings) as doubts:
        convert_train_lengths(entries, settings.entry.values.get(CAR_LENGTH), asks, doubts)
        if asks:
            check_sizes(entries, "train_length" in settings.entry.values, doubts)


def _complete_from_settings(values: InstanceValues, settings: SettingValues, findings: ReadingFindings) -> None:
    settings.fill_blanks("stations", values.stations)
    settings.fill_blanks("sections", values.sections)
    reconcile_accumulation(
        values.stations,
        sections=values.sections,
        general=values.general,
        rules=values.rules,
        places=FaultPlaces(values.lists(), values.places),
        findings=findings,
    )


def _places_of_lists(tables: UnderstoodTables) -> dict[Location, Place]:
    return {(role,): table.sheet.place() for role, table in tables.by_role.items() if role != "settings"}


def _station_listing(tables: UnderstoodTables) -> Listing | None:
    table = tables.by_role.get("stations")
    return table.stations.listing if table and table.stations else None
