"""The flows of each period in cars a day, and their mean."""

import math
from dataclasses import dataclass, replace

from pftbench.common.phrase import Phrase
from pftbench.io.tables.columns.periods import PeriodPart, parts_in_rows, sum_columns, year_columns
from pftbench.io.tables.columns.survey import SurveyedTable
from pftbench.io.tables.detect.listing import Listing
from pftbench.io.tables.findings import FaultKind, NoteKind, ReadingFindings, offer
from pftbench.io.tables.parsing.numbers import rounded
from pftbench.io.tables.values.cells import CALENDAR, CellReader
from pftbench.io.tables.values.entries import RowEntry, TracedEntry
from pftbench.io.tables.values.flows.daily_cars import convert_to_daily_cars, stated_quantity
from pftbench.io.tables.values.flows.period_choice import period_names
from pftbench.io.tables.values.lists.reading import flows_of_rows, read_list
from pftbench.io.tables.values.lists.row_reader import ListValues
from pftbench.io.tables.values.lists.totals import check_list_totals
from pftbench.io.tables.values.routes_and_caps import give_route_and_cap
from pftbench.io.tables.words.headers import Meaning
from pftbench.io.tables.words.periods import YEAR_HEADER, Period
from pftbench.io.tables.words.quantities import TONNES, quantity_in_title
from pftbench.io.tables.words.text import loose, text_of, word_pattern, words_of
from pftbench.model.fields import Pair

# A time between these multiples of a period's days is that period: a month of 30 days may be February.
SHORTEST_MATCH = 0.9
LONGEST_MATCH = 1.1
# "Monthly flows" may be totals for each month, or daily flows listed by month.
_BY_PERIOD = word_pattern(r"monthly|quarterly|\w*(місячн|месячн|квартальн)\w+|月度")
_DAILY_OR_TOTALS = (
    offer(Phrase("The figures are daily."), "--setting", "period_days", "1"),
    offer(Phrase("The figures are totals for each period."), "--setting", "period_days", CALENDAR),
)


@dataclass(frozen=True)
class PeriodFlows:
    name: str
    flows: list[RowEntry]
    # How much it counts in the mean.
    weight: float


def read_periods(
    table: SurveyedTable, parts: list[PeriodPart], settings: TracedEntry, cells: CellReader
) -> list[PeriodFlows]:
    """The flows of each of these parts of the table."""
    findings = cells.findings
    listing = table.links["flows"]
    sums = sum_columns(listing) if listing.periods else []
    declined = [*listing.declined, *sums, *year_columns(listing)]
    listing = replace(listing, declined=declined, period_column=parts[0].named_in)
    # Where each row names its period, the list is read just once.
    of_all = None if listing.periods else _read_rows_with_periods(table, listing, cells)
    rows_of_all = of_all.entries if of_all else []

    periods = []
    for part in parts:
        own_listing = listing if of_all else _with_cars_of(part, listing)
        values = of_all or read_list(own_listing, cells, remarks=table.remarks)
        rows = [entry for entry in values.entries if not of_all or entry.row in part.rows]
        flows = flows_of_rows(rows, own_listing, values, cells)
        own_table = replace(table, links={"flows": own_listing}, remarks=values.remarks)
        days = _days_covered(own_table, part.period, sums, settings, findings)
        if days is not None:
            own_settings = settings.with_value("period_days", days, settings.cells_of("period_days"))
            convert_to_daily_cars(flows, own_table, own_settings, findings, part.period.name)
        periods.append(PeriodFlows(part.period.name, flows + _paused(rows_of_all, flows), _weight(part.period, days)))

    # With a column for each period, they all have the same rows, so those of the last will do.
    blanks = [flow for flow in flows for part in parts if listing.sheet.cell(flow.row, part.column) is None]
    if blanks:
        text = Phrase("blank cells under the periods were read as no cars: {count}.", count=len(blanks))
        findings.note(NoteKind.ASSUMED, listing.sheet.place(), text)
    return periods


def mean_flows(periods: list[PeriodFlows], findings: ReadingFindings) -> list[RowEntry]:
    total_weight = sum(period.weight for period in periods)
    flows_by_pair: dict[Pair, list[RowEntry]] = {}
    weighted_cars: dict[Pair, list[float]] = {}
    for period in periods:
        for flow in period.flows:
            flows_by_pair.setdefault(flow.pair, []).append(flow)
            weighted_cars.setdefault(flow.pair, []).append(flow.values["cars"] * period.weight)
    means = []
    for pair, flows in flows_by_pair.items():
        cars = rounded(math.fsum(weighted_cars[pair]) / total_weight)
        cells = dict.fromkeys(cell for flow in flows for cell in flow.cells_of("cars"))
        running = [flow for flow in flows if flow.values["cars"]] or flows[:1]
        mean = running[0].with_value("cars", cars, tuple(cells))
        give_route_and_cap(mean, running, findings)
        means.append(mean)
    return means


def _weight(period: Period, days_covered: float | None) -> float:
    """Totals are averaged over their days, and other figures over their months."""
    if period.months and days_covered == period.days:
        return period.days
    return len(period.months) or 1


def _paused(rows_of_all: list[RowEntry], flows: list[RowEntry]) -> list[RowEntry]:
    """The flows that have rows only in other periods, with no cars. A plan may still list them."""
    running = {flow.pair for flow in flows}
    paused = {row.pair: row for row in rows_of_all if row.pair not in running}
    return [row.with_value("cars", 0.0, ()) for row in paused.values()]


def _with_cars_of(part: PeriodPart, listing: Listing) -> Listing:
    meanings = {column: meaning for column, meaning in listing.meanings.items() if meaning.field != "cars"}
    meanings[part.column] = Meaning("cars", quantity=part.period.quantity)
    return replace(listing, meanings=meanings)


def _read_rows_with_periods(table: SurveyedTable, listing: Listing, cells: CellReader) -> ListValues:
    all_parts = parts_in_rows(table.links["flows"])
    sheet = listing.sheet
    values = read_list(listing, cells, remarks=table.remarks)
    if not values.has_faults:
        check_list_totals(listing, values.rows, (), cells)
    for entry in values.entries:
        if not any(entry.row in part.rows for part in all_parts):
            named = text_of(sheet.cell(entry.row, listing.period_column))
            text = Phrase(
                '"{name}" is none of the periods {periods}. Correct it, or remove the row.',
                name=named,
                periods=period_names(all_parts),
            )
            cells.findings.fault(FaultKind.UNKNOWN_NAME, sheet.place(entry.row, listing.period_column), text)
    return values


def _days_covered(
    table: SurveyedTable, period: Period, sums: list[int], settings: TracedEntry, findings: ReadingFindings
) -> float | None:
    """The days that a figure of this period covers; None for a fault, which is recorded.

    `sums` are the columns that add up the periods.
    """
    place = table.sheet.place()
    given = settings.values.get("period_days")
    if given is not None and given != CALENDAR:
        if period.months and given > LONGEST_MATCH * period.days:
            text = Phrase(
                "period_days is longer than the periods. Make it 1 for daily figures, or calendar for totals."
            )
            findings.fault(FaultKind.CONTRADICTION, place, text)
            return None
        return given

    stated = stated_quantity(table, findings)
    are_totals = stated.measure == TONNES or _add_up_to_year(table.links["flows"], sums)
    if given == CALENDAR or (are_totals and stated.days is None):
        if period.months:
            return period.days
        text = Phrase('the length of "{name}" is not known. Give it with --setting period_days=N.', name=period.name)
        findings.fault(FaultKind.MISSING, place, text)
        return None
    if stated.days is None:
        text = Phrase(
            "the periods' figures name no time and were read as daily. "
            "If they are totals, give --setting period_days=calendar."
        )
        if sums:
            text = Phrase("Warning: a column adds up the periods, but {rest}", rest=text)
        findings.note(NoteKind.ASSUMED, place, text)
        return 1
    if not period.months or stated.days < SHORTEST_MATCH * period.days:
        return stated.days
    if stated.days <= LONGEST_MATCH * period.days and (are_totals or _says_per_period(table)):
        return period.days
    findings.ask_for_option(place, Phrase("it is not clear what time the periods' figures cover."), _DAILY_OR_TOTALS)
    return None


def _add_up_to_year(listing: Listing, sums: list[int]) -> bool:
    headers = [text_of(listing.sheet.cell(listing.header_row, column)) for column in sums]
    return any(YEAR_HEADER.search(words_of(header)) for header in headers)


def _says_per_period(table: SurveyedTable) -> bool:
    """Whether the time that the table states comes from more than a title such as "Monthly flows"."""
    listing = table.links["flows"]
    if listing.meanings[listing.column("cars")].quantity.days:
        return True
    if not any(_BY_PERIOD.search(words_of(title)) for title in table.titles):
        return True
    return any(quantity_in_title(_BY_PERIOD.sub(" ", loose(title))).days for title in table.titles)
