"""Flows in cars a day, from figures in tonnes, in thousands, or over a longer time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce

from pftbench.common.formatting import counted, number
from pftbench.io.tables.columns.survey import SurveyedTable
from pftbench.io.tables.detect.listing import Listing
from pftbench.io.tables.findings import FaultKind, NoteKind, ReadingFindings
from pftbench.io.tables.parsing.numbers import own_quantity
from pftbench.io.tables.values.cells import CALENDAR
from pftbench.io.tables.values.entries import TracedEntry
from pftbench.io.tables.words.headers import HeaderMatch
from pftbench.io.tables.words.quantities import TONNES, UNSTATED, Quantity, quantity_in_title
from pftbench.io.tables.words.text import text_of, word_pattern, words_of
from pftbench.io.tables.words.vocabulary import CONVERSIONS

_UNIT_HEADER = word_pattern(r"units?|uom|од вим\w*|одиниц\w+|ед изм\w*|единиц\w+|单位")
# As in "Flows for 2025", which may be daily ones or totals.
_SPAN_OF_TIME = word_pattern(r"(за|in|for|during) ((19|20)\d\d|\w+ (19|20)\d\d)")


@dataclass(frozen=True)
class _FlowUnit:
    """What one unit of a table's figures is: so many cars or tonnes in so many days."""

    multiple: float
    days: float
    # None for figures in cars.
    tonnes_per_car: float | None

    @property
    def divisor(self) -> float:
        return self.days if self.tonnes_per_car is None else self.days * self.tonnes_per_car

    def __str__(self) -> str:
        amount = "cars" if self.tonnes_per_car is None else f"tonnes, at {self.tonnes_per_car:g} a car,"
        if self.multiple != 1:
            amount = f"{number(self.multiple)} {amount}"
        return f"{amount} in {counted(self.days, 'day')}"


def convert_to_daily_cars(
    flows: Sequence[TracedEntry],
    table: SurveyedTable,
    settings: TracedEntry,
    findings: ReadingFindings,
    period: str = "",
) -> None:
    """Changes the cars of the `flows`, which come from this table, and from this period of it if one is named."""
    unit = _unit_of_flows(table, settings, findings)
    if unit is None or (unit.divisor == 1 and unit.multiple == 1):
        return
    _refuse_cells_in_other_units(table, unit, findings)

    figures = f"the figures of {period}" if period else "the figures"
    text = f"{figures} were read as {unit}, and turned into cars a day."
    if "period_days" not in settings.values and unit.days != 1:
        text += " --setting period_days=N changes the period."
    findings.note(NoteKind.CONVERTED, table.sheet.place(), text)

    setting_cells = settings.cells_of("period_days")
    if unit.tonnes_per_car is not None:
        setting_cells += settings.cells_of("tonnes_per_car")
    for flow in flows:
        cars = flow.values["cars"] * unit.multiple / unit.divisor
        flow.convert("cars", cars, setting_cells)


def stated_quantity(table: SurveyedTable, findings: ReadingFindings) -> Quantity:
    """What the header says, and where it is silent, a column of units, the lines above and the table's name."""
    said = [quantity_in_title(title) for title in _titles_nearest_first(table)]
    if listing := table.links.get("flows"):
        said = _in_unit_columns(listing, findings) + said
        meaning = listing.meanings[listing.column("cars")]
        # The user mapped the column to cars, so only the time is open.
        if meaning.match == HeaderMatch.MAPPED and not meaning.quantity.measure:
            said = [Quantity(days=quantity.days) for quantity in said]
        said.insert(0, meaning.quantity)
    return reduce(Quantity.completed_by, said, UNSTATED)


def _titles_nearest_first(table: SurveyedTable) -> list[str]:
    titles = []
    if table.matrix:
        header_row = table.matrix.header_row
        titles.append(table.matrix.corner)
    else:
        header_row = table.links["flows"].header_row
    for row in reversed(range(header_row)):
        if table.sheet.rows[row]:
            titles.append(" ".join(map(text_of, table.sheet.rows[row])))
    return titles + table.titles


def _in_unit_columns(listing: Listing, findings: ReadingFindings) -> list[Quantity]:
    said: list[Quantity] = []
    for column in listing.unused_columns():
        if not _UNIT_HEADER.fullmatch(words_of(listing.header(column))):
            continue
        units = dict.fromkeys(quantity_in_title(text_of(cell)) for cell in listing.cells(column))
        if len(units) > 1:
            place = listing.sheet.place(listing.header_row, column)
            findings.fault(FaultKind.CONTRADICTION, place, "the flows are in different units. Give all of them in one.")
        said += units
    return said


def _unit_of_flows(table: SurveyedTable, settings: TracedEntry, findings: ReadingFindings) -> _FlowUnit | None:
    """By what the table and the settings say. None for a fault, which is recorded."""
    place = table.sheet.place()
    stated = stated_quantity(table, findings)
    given_days = settings.values.get("period_days")
    load = settings.values.get("tonnes_per_car")
    if given_days == CALENDAR:
        text = f"period_days={CALENDAR} needs a column for each period. Give a number of days."
        findings.fault(FaultKind.BAD_VALUE, place, text)
        return None
    if not stated.days and given_days is None and any(_SPAN_OF_TIME.search(words_of(title)) for title in table.titles):
        text = "the figures were read as daily. If they are totals, give --setting period_days=N."
        findings.note(NoteKind.ASSUMED, place, text)
    if problems := _problems_with_unit(stated, settings):
        first, *others = problems
        sentences = [first, *(problem[0].upper() + problem[1:] for problem in others)]
        findings.fault(FaultKind.AMBIGUOUS, place, " ".join(sentences))
        return None
    if load is not None and stated.measure not in (TONNES, ""):
        findings.note(NoteKind.UNUSED, place, "the flows are in cars, so tonnes_per_car was not used.")
        load = None
    return _FlowUnit(stated.multiple, days=given_days or stated.days or 1, tonnes_per_car=load)


def _problems_with_unit(stated: Quantity, settings: TracedEntry) -> list[str]:
    days = settings.values.get("period_days")
    problems = [f"{name} must be above 0." for name in CONVERSIONS if settings.values.get(name) == 0]
    if stated.days == 1 and days is not None and days != 1:
        problems.append(f"the flows are said to be daily, but period_days is {number(days)}. Correct one of the two.")
    if stated.measure == TONNES and "tonnes_per_car" not in settings.values:
        problems.append("the flows are in tonnes. Give a car's load, as in --setting tonnes_per_car=60.")
    if stated.measure == TONNES and not stated.days and days is None:
        problems.append("the tonnes are for no stated period. Give its days, as in --setting period_days=365.")
    return problems


def _refuse_cells_in_other_units(table: SurveyedTable, unit: _FlowUnit, findings: ReadingFindings) -> None:
    counts_single_cars = unit.tonnes_per_car is None and unit.multiple == 1
    for row, column in _cells_of_flows(table):
        cell = table.sheet.cell(row, column)
        own = own_quantity(cell)
        if (own.days and own.days != unit.days) or (own.measure and not counts_single_cars):
            text = f'"{cell}" is in another unit than its table. Give all flows in one unit, and name it in the header.'
            findings.fault(FaultKind.CONTRADICTION, table.sheet.place(row, column), text)


def _cells_of_flows(table: SurveyedTable) -> Iterator[tuple[int, int]]:
    """Each as its row and column."""
    if table.matrix:
        for row in table.sheet.rows_from(table.matrix.header_row + 1):
            for column in table.sheet.filled(row):
                if column > table.matrix.label_column:
                    yield row, column
    else:
        listing = table.links["flows"]
        column = listing.column("cars")
        for row in listing.body_rows():
            yield row, column
