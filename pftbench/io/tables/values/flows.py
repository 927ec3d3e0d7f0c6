"""The flows in cars a day, from a list or a matrix, for the periods that are asked for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from pftbench.io.tables.columns.periods import PeriodPart, parts_in_columns, parts_in_rows
from pftbench.io.tables.columns.roles import UnderstoodTables
from pftbench.io.tables.columns.survey import SurveyedTable
from pftbench.io.tables.detect.listing import Listing
from pftbench.io.tables.findings import FaultKind, NoteKind
from pftbench.io.tables.options import MEAN
from pftbench.io.tables.parsing.stations import StationNames
from pftbench.io.tables.values.advice import refuse_role
from pftbench.io.tables.values.cells import CellReader
from pftbench.io.tables.values.daily_cars import convert_to_daily_cars
from pftbench.io.tables.values.entries import TracedEntry
from pftbench.io.tables.values.lists import read_list, read_list_of
from pftbench.io.tables.values.matrices import read_matrix
from pftbench.io.tables.values.period_choice import chosen_parts, period_names
from pftbench.io.tables.values.periods import mean_flows, read_periods
from pftbench.io.tables.values.repeated_flows import add_up_repeats
from pftbench.io.tables.words.text import loose, words_of

# The flows by the name of their period. After a fault in the choice of periods, there are none.
FlowsByPeriod = dict[str, Sequence[TracedEntry]]
# The name of the only period of a table that has none.
NO_PERIOD = ""


@dataclass(frozen=True)
class PeriodRequest:
    """The period that the user named, which may be the mean. Without one, `every` asks for each and for their mean."""

    name: str | None = None
    every: bool = False

    @property
    def needs_periods(self) -> bool:
        return self.name is not None or self.every


def read_flows(
    tables: UnderstoodTables, settings: TracedEntry, cells: CellReader, request: PeriodRequest
) -> FlowsByPeriod:
    findings = cells.findings
    table = tables.by_role.get("flows")
    if table is None or not (table.matrix or "flows" in table.links):
        refuse_role("flows", tables, findings)
        return {}

    if listing := table.links.get("flows"):
        cells = replace(cells, stations=_zones(tables, listing) or cells.stations)
        parts = parts_in_columns(listing)
        has_only_periods = listing.column("cars") in listing.periods
        if request.needs_periods or has_only_periods:
            parts = parts or parts_in_rows(listing)
            if parts:
                return _flows_of_periods(table, parts, settings, cells, request)
        elif parts:
            text = f'the column "{listing.headers.get(listing.column("cars"))}" gave the flows.'
            advice = f"--period takes one of {period_names(parts)} instead."
            findings.note(NoteKind.ASSUMED, table.sheet.place(), f"{text} {advice}")
    if request.needs_periods:
        advice = 'Head them as in Q1 or January, or mark each with --column "NAME=period".'
        text = f"has no columns for periods. {advice} Flows in another file need --flows."
        findings.refuse_table(FaultKind.MISSING, table.sheet.place(), text)
        return {}
    return {NO_PERIOD: _flows_without_periods(table, tables, settings, cells)}


def read_replaced_flows(tables: UnderstoodTables, cells: CellReader) -> Sequence[TracedEntry]:
    """The flows that another file replaces. Only their routes are still used, so only a list with routes is checked."""
    table = tables.by_role.get("flows")
    if table is None:
        return []
    silent = CellReader.silent(table.sheet, cells.stations)
    if table.matrix:
        return read_matrix(table.matrix, "cars", silent)
    listing = table.links.get("flows")
    if listing is None or "cars" not in listing.fields:
        return []
    return read_list(listing, cells if "route" in listing.fields else silent).entries


def _flows_without_periods(
    table: SurveyedTable, tables: UnderstoodTables, settings: TracedEntry, cells: CellReader
) -> Sequence[TracedEntry]:
    flows: Sequence[TracedEntry]
    if table.matrix:
        flows = read_matrix(table.matrix, "cars", cells)
    else:
        rows = read_list_of("flows", tables, cells)
        period_is_given = "period_days" in settings.values
        flows = add_up_repeats(rows, table.links["flows"], cells.findings, period_is_given)
    if flows:
        convert_to_daily_cars(flows, table, settings, cells.findings)
    return flows


def _flows_of_periods(
    table: SurveyedTable, parts: list[PeriodPart], settings: TracedEntry, cells: CellReader, request: PeriodRequest
) -> FlowsByPeriod:
    takes_all = request.every and request.name is None
    header_place = table.sheet.place(table.links["flows"].header_row)
    chosen = chosen_parts(parts, MEAN if takes_all else request.name, header_place, cells.findings)
    if not chosen:
        return {}
    periods = read_periods(table, chosen, settings, cells)
    if loose(request.name or "") == MEAN:
        text = f"the flows are the mean of {period_names(chosen)}."
        cells.findings.note(NoteKind.CONVERTED, table.sheet.place(), text)
        return {MEAN: mean_flows(periods)}
    by_name: FlowsByPeriod = {period.name: period.flows for period in periods}
    if takes_all:
        by_name[MEAN] = mean_flows(periods)
    return by_name


def _zones(tables: UnderstoodTables, flows: Listing) -> StationNames | None:
    """In GMNS data, flows run between zones, and the table of nodes says which node each zone is."""
    table = tables.by_role.get("stations")
    if table is None or table.stations is None or not _says_zone(flows.header(flows.column("from"))):
        return None
    nodes = table.stations
    zone_columns = [column for column, header in nodes.listing.headers.items() if _says_zone(header)]
    if not zone_columns or zone_columns[0] == nodes.id_column:
        return None
    node_by_zone = nodes.aliases(zone_columns[:1])
    return StationNames(aliases=node_by_zone) if node_by_zone else None


def _says_zone(header: str) -> bool:
    return "zone" in words_of(header).split()
