"""The flows in cars a day, from a list or a matrix, for the periods that are asked for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain

from pftbench.common.phrase import Phrase
from pftbench.io.tables.account import CellRole
from pftbench.io.tables.columns.periods import PeriodPart, parts_in_columns, parts_in_rows
from pftbench.io.tables.columns.roles import UnderstoodTables
from pftbench.io.tables.columns.survey import SurveyedTable
from pftbench.io.tables.detect.listing import Listing
from pftbench.io.tables.findings import FaultKind, NoteKind, ReadingFindings
from pftbench.io.tables.options import MEAN
from pftbench.io.tables.parsing.stations import StationNames
from pftbench.io.tables.values.advice import refuse_role
from pftbench.io.tables.values.cells import CellReader
from pftbench.io.tables.values.entries import TableEntry, TracedEntry, by_pair
from pftbench.io.tables.values.flows.both_ways import with_flows_back
from pftbench.io.tables.values.flows.daily_cars import convert_to_daily_cars
from pftbench.io.tables.values.flows.period_choice import chosen_parts, period_names
from pftbench.io.tables.values.flows.periods import mean_flows, read_periods
from pftbench.io.tables.values.lists.reading import flows_of_rows, read_list
from pftbench.io.tables.values.lists.repeated_flows import add_to_first
from pftbench.io.tables.values.matrices.reading import MatrixReader
from pftbench.io.tables.values.routes_and_caps import give_route_and_cap
from pftbench.io.tables.values.sizes import check_flow_sizes, check_parts_agree, doubts_of
from pftbench.io.tables.words.text import loose, words_of
from pftbench.io.tables.words.vocabulary import KEPT_OF_FLOWS

# The flows by the name of their period. After a fault in the choice of periods, there are none.
FlowsByPeriod = dict[str, Sequence[TracedEntry]]
_TableFlows = dict[str, Sequence[TableEntry]]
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
    parts = tables.parts.get("flows", [])
    if not parts or not all(table.matrix or table.lists_cars() for table in parts):
        refuse_role("flows", tables, findings)
        return {}
    read = [_flows_of_table(table, tables, settings, cells, request) for table in parts]
    if len({tuple(flows) for flows in read}) > 1:
        if all(read):
            text = Phrase("the tables of flows have different periods. Give all of them the same.")
            findings.refuse_table(FaultKind.CONTRADICTION, parts[0].sheet.place(), text)
        return {}

    by_period: FlowsByPeriod = {}
    period_is_chosen = "period_days" in settings.values or "period" in findings.asked
    for period in read[0]:
        if len(parts) > 1 and not findings.faults:
            check_parts_agree([flows[period] for flows in read], findings)
        flows = with_flows_back(_joined([flows[period] for flows in read], findings), parts, findings)
        if not findings.faults:
            with doubts_of(tables, findings) as doubts:
                check_flow_sizes(flows, period_is_chosen, doubts)
        by_period[period] = flows
    return by_period


def read_replaced_flows(tables: UnderstoodTables, cells: CellReader) -> Sequence[TracedEntry]:
    """The flows that another file replaces. Only their routes and caps are still used, and checked."""
    flows: list[TableEntry] = []
    for table in tables.parts.get("flows", ()):
        silent = CellReader.silent(table.sheet, cells.stations)
        listing = table.links.get("flows")
        if table.matrix:
            flows += MatrixReader(table.matrix, silent, table.remarks).read("cars")
        elif listing and not listing.fields.isdisjoint(KEPT_OF_FLOWS):
            flows += read_list(listing, cells).entries
        elif listing and table.lists_cars():
            flows += read_list(listing, silent).entries
        cells.findings.account.mark_rest(table.sheet, CellRole.LEFT_OUT)
    groups = by_pair(flows).values()
    for same in groups:
        give_route_and_cap(same[0], same, cells.findings)
    return [same[0] for same in groups]


def _joined(parts: list[Sequence[TableEntry]], findings: ReadingFindings) -> list[TableEntry]:
    """A flow that several tables have, such as those of loaded and of empty cars, gets their sum."""
    if len(parts) == 1:
        return list(parts[0])
    groups = by_pair(chain.from_iterable(parts)).values()
    for same in groups:
        if len(same) > 1:
            add_to_first(same, findings)
    return [same[0] for same in groups]


def _flows_of_table(
    table: SurveyedTable, tables: UnderstoodTables, settings: TracedEntry, cells: CellReader, request: PeriodRequest
) -> _TableFlows:
    findings = cells.findings
    if listing := table.links.get("flows"):
        cells = replace(cells, stations=_zones(tables, listing) or cells.stations)
        parts = parts_in_columns(listing)
        has_only_periods = listing.column("cars") in listing.periods
        if request.needs_periods or has_only_periods:
            parts = parts or parts_in_rows(listing)
            if parts:
                return _flows_of_periods(table, parts, settings, cells, request)
        elif parts:
            text = Phrase(
                'the column "{header}" gave the flows. --period takes one of {periods} instead.',
                header=listing.header(listing.column("cars")),
                periods=period_names(parts),
            )
            findings.note(NoteKind.ASSUMED, table.sheet.place(), text)
    if request.needs_periods:
        text = Phrase(
            'has no columns for periods. Head them as in Q1 or January, or mark each with --column "NAME=period". '
            "Flows in another file need --flows."
        )
        findings.refuse_table(FaultKind.MISSING, table.sheet.place(), text)
        return {}
    return {NO_PERIOD: _flows_without_periods(table, settings, cells)}


def _flows_without_periods(table: SurveyedTable, settings: TracedEntry, cells: CellReader) -> Sequence[TableEntry]:
    findings = cells.findings
    flows: Sequence[TableEntry]
    if table.matrix:
        reader = MatrixReader(table.matrix, cells, table.remarks, table.remarks_of_other_parts)
        flows = reader.read("cars")
        table.remarks = reader.remarks
    else:
        listing = table.links["flows"]
        values = read_list(listing, cells, remarks=table.remarks)
        findings.incomplete |= not values.is_complete
        flows = flows_of_rows(values.entries, listing, values, cells, period_is_given="period_days" in settings.values)
        table.remarks = values.remarks
    if flows and not findings.incomplete:
        convert_to_daily_cars(flows, table, settings, findings)
    return [flow.turned_round() for flow in flows] if table.runs_back else flows


def _flows_of_periods(
    table: SurveyedTable, parts: list[PeriodPart], settings: TracedEntry, cells: CellReader, request: PeriodRequest
) -> _TableFlows:
    takes_all = request.every and request.name is None
    header_place = table.sheet.place(table.links["flows"].header_row)
    chosen = chosen_parts(parts, MEAN if takes_all else request.name, header_place, cells.findings)
    if not chosen:
        return {}
    periods = read_periods(table, chosen, settings, cells)
    if loose(request.name or "") == MEAN:
        text = Phrase("the flows are the mean of {periods}.", periods=period_names(chosen))
        cells.findings.note(NoteKind.CONVERTED, table.sheet.place(), text)
        return {MEAN: mean_flows(periods, cells.findings)}
    by_name: _TableFlows = {period.name: period.flows for period in periods}
    if takes_all:
        by_name[MEAN] = mean_flows(periods, cells.findings)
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
