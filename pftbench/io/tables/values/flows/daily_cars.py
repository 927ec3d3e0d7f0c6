"""Flows in cars a day, from figures in tonnes, in thousands, or over a longer time."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

from pftbench.common.phrase import Phrase
from pftbench.io.tables.columns.remarks import Remark, RemarkScope
from pftbench.io.tables.columns.survey import SurveyedTable
from pftbench.io.tables.findings import FaultKind, NoteKind, ReadingFindings
from pftbench.io.tables.parsing.numbers import own_quantity
from pftbench.io.tables.values.cells import CALENDAR
from pftbench.io.tables.values.entries import TracedEntry
from pftbench.io.tables.values.flows.days import days_of_flows, is_same_period, stated_times
from pftbench.io.tables.values.flows.unit import cells_of_flows, measure_of, multiple_of, quantity_at_figures
from pftbench.io.tables.words.flow_amount import TRAINS, measure_said_in, scale_in
from pftbench.io.tables.words.flow_time import Certainty, flow_time_in
from pftbench.io.tables.words.labels import Share, share_of
from pftbench.io.tables.words.quantities import CARS, TONNES, Quantity, days_of_bare_period
from pftbench.io.tables.words.text import question_key
from pftbench.io.tables.words.vocabulary import CONVERSIONS


@dataclass(frozen=True)
class _FlowUnit:
    """What one unit of a table's figures is: so many cars, tonnes or trains in so many days."""

    multiple: float
    days: float
    measure: str
    # The tonnes in a car, or the cars in a train.
    size: float = 1.0

    def daily_cars(self, figure: float) -> float:
        if self.measure == TRAINS:
            return figure * self.multiple * self.size / self.days
        return figure * self.multiple / (self.days * self.size)

    def in_words(self) -> Phrase:
        multiple = "" if self.multiple == 1 else f"{self.multiple:.0f} "
        amounts = {
            CARS: Phrase("{multiple}cars", multiple=multiple),
            TONNES: Phrase("{multiple}tonnes, at {size} a car,", multiple=multiple, size=self.size),
            TRAINS: Phrase("{multiple}trains of {size} cars", multiple=multiple, size=self.size),
        }
        if self.days == 1:
            return Phrase("{amount} in 1 day", amount=amounts[self.measure])
        return Phrase("{amount} in {days} days", amount=amounts[self.measure], days=round(self.days, 2))


def convert_to_daily_cars(
    flows: Sequence[TracedEntry],
    table: SurveyedTable,
    settings: TracedEntry,
    findings: ReadingFindings,
    period: str = "",
) -> None:
    """Changes the cars of the `flows`, which come from this table, and from this period of it if one is named."""
    figures = [flow.values["cars"] for flow in flows if flow.values["cars"]]
    unit = _unit_of_flows(table, median(figures) if figures else 0.0, settings, findings)
    if unit is None:
        return
    for remark in table.remarks:
        if remark.scope is RemarkScope.CELLS:
            _ask_about_own_unit(remark, unit, findings)
    if unit.daily_cars(1) == 1:
        return
    _refuse_cells_in_other_units(table, unit, findings)

    subject = Phrase("the figures of {period}", period=period) if period else Phrase("the figures")
    text = Phrase("{figures} were read as {unit}, and turned into cars a day.", figures=subject, unit=unit.in_words())
    if "period_days" not in settings.values and unit.days != 1:
        text = Phrase("{note} --setting period_days=N changes the period.", note=text)
    findings.note(NoteKind.CONVERTED, table.sheet.place(), text)

    setting_cells = settings.cells_of("period_days")
    if unit.measure != CARS:
        setting_cells += settings.cells_of("tonnes_per_car" if unit.measure == TONNES else "train_length")
    for flow in flows:
        flow.convert("cars", unit.daily_cars(flow.values["cars"]), setting_cells)


def stated_quantity(table: SurveyedTable, findings: ReadingFindings) -> Quantity:
    """What the header says, and where it is silent, what the titles and notes state outright."""
    at_figures = quantity_at_figures(table, findings)
    rates = [said.time.days for said in stated_times(table) if not said.time.is_named]
    return Quantity(measure_of(table, at_figures, findings), at_figures.days or next(iter(rates), None))


def _unit_of_flows(
    table: SurveyedTable, median_figure: float, settings: TracedEntry, findings: ReadingFindings
) -> _FlowUnit | None:
    """By what the table and the settings say. None for a fault, which is recorded."""
    place = table.sheet.place()
    given_days = settings.values.get("period_days")
    if given_days == CALENDAR:
        text = Phrase("period_days=calendar needs a column for each period. Give a number of days.")
        findings.fault(FaultKind.BAD_VALUE, place, text)
        return None
    at_figures = quantity_at_figures(table, findings)
    said = measure_of(table, at_figures, findings)
    load = settings.values.get("tonnes_per_car")
    if load is not None and said not in (TONNES, ""):
        findings.note(NoteKind.UNUSED, place, Phrase("the flows are in cars, so tonnes_per_car was not used."))
    measure = said or (CARS if load is None else TONNES)
    size = {TONNES: load, TRAINS: settings.values.get("train_length")}.get(measure, 1.0)
    multiple = multiple_of(table, at_figures, findings)

    if given_days is None:
        median_cars = _FlowUnit(multiple, 1, measure, size).daily_cars(median_figure) if size else None
        is_as_written = table.sheet.is_stamped and not table.own_captions
        days = days_of_flows(table, at_figures.days, None if is_as_written else median_cars, findings)
    else:
        days = stated_quantity(table, findings).days
    if problems := _problems_with_unit(Quantity(said, days), settings):
        findings.fault(FaultKind.AMBIGUOUS, place, _as_sentences(problems))
        return None
    return _FlowUnit(multiple, given_days or days or 1, measure, size or 1.0)


def _as_sentences(problems: list[str]) -> str:
    first, *others = problems
    return Phrase("{first} Also, {rest}", first=first, rest=_as_sentences(others)) if others else first


def _problems_with_unit(stated: Quantity, settings: TracedEntry) -> list[str]:
    days = settings.values.get("period_days")
    zeros = [name for name in CONVERSIONS if settings.values.get(name) == 0]
    problems: list[str] = [Phrase("{setting} must be above 0.", setting=name) for name in zeros]
    if stated.days == 1 and days is not None and days != 1:
        problems.append(
            Phrase("the flows are said to be daily, but period_days is {days}. Correct one of the two.", days=days)
        )
    if stated.measure == TONNES and "tonnes_per_car" not in settings.values:
        problems.append(Phrase("the flows are in tonnes. Give a car's load, as in --setting tonnes_per_car=60."))
    if stated.measure == TONNES and not stated.days and days is None:
        problems.append(Phrase("the tonnes are for no stated period. Give its days, as in --setting period_days=365."))
    if stated.measure == TRAINS and not settings.values.get("train_length"):
        problems.append(Phrase("the flows are in trains. Give the cars in one, as in --setting train_length=55."))
    return problems


def _ask_about_own_unit(remark: Remark, unit: _FlowUnit, findings: ReadingFindings) -> None:
    """A footnote, a heading or a word beside a row may put some figures in another unit than the rest."""
    time = flow_time_in(remark.text, is_title=False)
    scale = scale_in(remark.text, is_title=False)
    days = time.days if time and time.certainty >= Certainty.UNCLEAR else days_of_bare_period(remark.text)
    has_other_time = days is not None and not is_same_period(days, unit.days)
    has_other_scale = scale and scale.multiple != unit.multiple
    has_other_measure = measure_said_in(remark.text, is_title=False) not in ("", unit.measure)
    is_on_figure = bool(remark.cells) and bool(share_of(remark.text) & Share.CANCELLED)
    if has_other_time or has_other_scale or has_other_measure or is_on_figure:
        text = Phrase(
            '"{text}" may mean that some figures do not count as the others do. If so, correct those figures.',
            text=remark.text,
        )
        readings = {"ignore": Phrase("The figures count as they stand.")}
        findings.ask(question_key("note", remark.text), remark.place, text, readings, remark.cells)


def _refuse_cells_in_other_units(table: SurveyedTable, unit: _FlowUnit, findings: ReadingFindings) -> None:
    counts_single_cars = unit.measure == CARS and unit.multiple == 1
    for row, column in cells_of_flows(table):
        cell = table.sheet.cell(row, column)
        own = own_quantity(cell)
        if (own.days and own.days != unit.days) or (own.measure and not counts_single_cars):
            text = Phrase(
                '"{cell}" is in another unit than its table. Give all flows in one unit, and name it in the header.',
                cell=str(cell),
            )
            findings.fault(FaultKind.CONTRADICTION, table.sheet.place(row, column), text)
