"""Which periods of a list of flows `--period` asks for."""

from pftbench.io.tables.columns.periods import PeriodPart
from pftbench.io.tables.findings import FaultKind, ReadingFindings
from pftbench.io.tables.options import MEAN
from pftbench.io.tables.sheet import NO_COLUMN, Place
from pftbench.io.tables.words.periods import Period, period_named
from pftbench.io.tables.words.text import loose


def period_names(parts: list[PeriodPart]) -> str:
    return ", ".join(part.period.name for part in parts)


def chosen_parts(
    parts: list[PeriodPart], wanted: str | None, place: Place, findings: ReadingFindings
) -> list[PeriodPart]:
    """All of them for the mean. None of them after a fault, which is recorded."""
    advice = f"Give --period with one of them, or --period {MEAN}"
    if wanted is None:
        text = f"has flows for {len(parts)} periods: {period_names(parts)}. {advice}; pftbench seasons takes them all."
        findings.refuse_table(FaultKind.AMBIGUOUS, place, text)
        return []

    is_mean = loose(wanted) == MEAN
    by_name = [part for part in parts if loose(part.period.name) == loose(wanted)]
    # If rows name one period in two ways, choosing one name would lose the other's rows.
    takes_rows = bool(by_name) and by_name[0].named_in != NO_COLUMN
    if (is_mean or takes_rows) and (twins := _named_twice([part.period for part in parts])):
        first, second = twins
        text = f'"{first.name}" and "{second.name}" are the same period.'
        advice = "Give each period one name, with its year if there are several."
        findings.refuse_table(FaultKind.REPEATED, place, f"{text} {advice}")
        return []
    if is_mean:
        return parts

    found = by_name or _by_months(parts, wanted)
    if len(found) == 1:
        return found
    known = f"Its periods are {period_names(parts)}. {advice}."
    if found:
        findings.refuse_table(FaultKind.AMBIGUOUS, place, f'has more than one period "{wanted}". {known}')
    else:
        findings.refuse_table(FaultKind.UNKNOWN_NAME, place, f'has no period "{wanted}". {known}')
    return []


def _by_months(parts: list[PeriodPart], wanted: str) -> list[PeriodPart]:
    """So that "Q1" finds "I квартал"."""
    named = period_named(wanted)
    if named is None:
        return []
    return [part for part in parts if named.covers(part.period) and part.period.covers(named)]


def _named_twice(periods: list[Period]) -> tuple[Period, Period] | None:
    """The first two that have the same name, or the same months of the same year."""
    by_name: dict[str, Period] = {}
    by_months: dict[tuple[int | None, tuple[int, ...]], Period] = {}
    for period in periods:
        months = (period.year, period.months)
        if earlier := by_name.get(loose(period.name)) or by_months.get(months):
            return earlier, period
        by_name[loose(period.name)] = period
        if period.months:
            by_months[months] = period
    return None
