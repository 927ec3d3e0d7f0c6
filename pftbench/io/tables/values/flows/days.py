"""The days that the figures of a table of flows cover: by what the table says, and by how large they are."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from pftbench.common.phrase import Phrase
from pftbench.io.tables.columns.remarks import Remark, RemarkScope
from pftbench.io.tables.columns.survey import SurveyedTable
from pftbench.io.tables.findings import NoteKind, ReadingFindings
from pftbench.io.tables.sheet import Place
from pftbench.io.tables.values.flows.unit import general_remarks
from pftbench.io.tables.words.flow_time import Certainty, FlowTime, flow_time_in
from pftbench.io.tables.words.sentences import speaks_of_figures

# The median flow of a railway is a few cars a day, or a few hundred. Up to the first figure nobody would doubt that
# flows are daily, and from the second on nobody would believe it.
MAX_USUAL_MEDIAN = 400
MIN_UNUSUAL_MEDIAN = 1000
# Two lengths within this share of each other are the same period: a month of 30 days may be February.
SAME_PERIOD = 0.1
_DAYS_BY_CHOICE = {"day": 1.0, "week": 7.0, "month": 30.0, "quarter": 365 / 4, "year": 365.0}
_READINGS = {
    "day": Phrase("The figures are daily."),
    "week": Phrase("The figures are totals for a week."),
    "month": Phrase("The figures are totals for a month."),
    "quarter": Phrase("The figures are totals for a quarter."),
    "year": Phrase("The figures are totals for a year."),
}


class SaidTime(NamedTuple):
    time: FlowTime
    remark: Remark


def times_said(remarks: Sequence[Remark]) -> list[SaidTime]:
    return [SaidTime(time, remark) for remark in remarks if (time := flow_time_in(remark.text, remark.is_title))]


def stated_times(table: SurveyedTable) -> list[SaidTime]:
    """Its own, or else those from elsewhere in the file."""
    stated = [said for said in times_said(general_remarks(table)) if said.time.certainty is Certainty.STATED]
    return [said for said in stated if said.remark.scope is not RemarkScope.ELSEWHERE] or stated


def days_of_flows(
    table: SurveyedTable, in_header: float | None, median_cars: float | None, findings: ReadingFindings
) -> float | None:
    """None if nothing says. `median_cars` is that of the figures as cars, and None where that cannot be told."""
    said = times_said(general_remarks(table))
    stated = stated_times(table)
    size = median_cars or 0.0
    if in_header or stated:
        days = in_header or stated[0].time.days
        rivals = [each for each in stated if not is_same_period(each.time.days, days)]
        if in_header or (size <= MAX_USUAL_MEDIAN and any(each.time.days == 1 for each in stated)):
            # A header, or a plain "daily" over daily figures, outweighs all but a sentence on the figures themselves.
            days = in_header or 1.0
            rivals = [
                each
                for each in stated
                if not is_same_period(each.time.days, days) and speaks_of_figures(each.remark.text)
            ]
        if rivals:
            text = Phrase(
                '"{text}" gives the flows another period than the rest of the table.', text=rivals[0].remark.text
            )
            return _ask(rivals[0].remark.place, text, [days, *(each.time.days for each in stated)], said, findings)
        return _by_calendar(days, said)

    if unclear := [each for each in said if _is_unclear(each)]:
        text = Phrase(
            '"{text}" names a period. If that is of the flows and is not offered, give --setting period_days=N.',
            text=unclear[0].remark.text,
        )
        return _ask(unclear[0].remark.place, text, [1, *(each.time.days for each in unclear)], said, findings)
    return _by_size(table, said, median_cars, findings)


def _is_unclear(said: SaidTime) -> bool:
    return said.time.certainty is Certainty.UNCLEAR and said.remark.scope is not RemarkScope.ELSEWHERE


def _by_size(
    table: SurveyedTable, said: list[SaidTime], median_cars: float | None, findings: ReadingFindings
) -> float | None:
    """Where the table names a month or a year, or only another part of it states a period."""
    of_other_parts = times_said(table.remarks_of_other_parts)
    spans = [each for each in said if each.time.certainty is Certainty.SPAN]
    spans = spans or [each for each in of_other_parts if each.time.certainty in (Certainty.SPAN, Certainty.STATED)]
    if any(each.time.days == 1 for each in spans):
        spans = []
    lengths = [each.time.days for each in spans]
    is_one_period = bool(spans) and all(is_same_period(days, lengths[0]) for days in lengths)
    is_stated = any(each.time.certainty is Certainty.STATED for each in spans)
    if median_cars is None:
        return None
    if is_one_period and median_cars >= (max(MAX_USUAL_MEDIAN, lengths[0]) if is_stated else _least_total(lengths[0])):
        return _by_calendar(lengths[0], said + of_other_parts)
    if median_cars < MIN_UNUSUAL_MEDIAN and not is_stated and (not spans or median_cars <= MAX_USUAL_MEDIAN):
        if spans:
            text = Phrase("the figures were read as daily. If they are totals, give --setting period_days=N.")
            findings.note(NoteKind.ASSUMED, table.sheet.place(), text)
        return None
    text = Phrase(
        "the table does not say for certain what time its figures cover, and their median is {median}. "
        "For a period that is not offered, give --setting period_days=N.",
        median=round(median_cars, 1),
    )
    place = spans[0].remark.place if spans else table.sheet.place()
    return _ask(place, text, [1, *lengths] if spans else list(_DAYS_BY_CHOICE.values()), said + spans, findings)


def _least_total(days: float) -> float:
    """Such a median is too large for a day, and at least a car a day over these."""
    return max(MIN_UNUSUAL_MEDIAN, days)


def is_same_period(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=SAME_PERIOD)


def _by_calendar(days: float, said: list[SaidTime]) -> float:
    """A month has 31 days if the table says that it is March."""
    named = {each.time.days for each in said if each.time.is_named and each.time.certainty >= Certainty.SPAN}
    named = {each for each in named if is_same_period(each, days)}
    return named.pop() if len(named) == 1 else days


def _ask(place: Place, text: str, lengths: list[float], said: list[SaidTime], findings: ReadingFindings) -> float:
    """The answer names a kind of period and not its days, so that it holds for next month's file too."""
    days_by_choice = {
        choice: _by_calendar(days, said)
        for choice, days in _DAYS_BY_CHOICE.items()
        if any(is_same_period(days, length) for length in lengths) or findings.answers.get("period") == choice
    }
    readings = {choice: _READINGS[choice] for choice in days_by_choice}
    if others := [
        days for days in lengths if days and not any(is_same_period(days, each) for each in days_by_choice.values())
    ]:
        days_by_choice["stated"] = others[0]
        readings["stated"] = Phrase("The figures are totals for the {days} days that the table names.", days=others[0])
    return days_by_choice.get(findings.ask("period", place, text, readings) or "", 1.0)
