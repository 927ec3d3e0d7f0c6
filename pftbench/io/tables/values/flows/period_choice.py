"""Which periods of a list of flows `--period` asks for."""

from pftbench.common.phrase import Phrase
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
    if wanted is None:
        text = Phrase(
            "has flows for {count} periods: {periods}. Give --period with one of them, or --period mean; "
            "pftbench seasons takes them all.",
            count=len(parts),
            periods=period_names(parts),
        )
        findings.refuse_table(FaultKind.AMBIGUOUS, place, text)
        return []

    is_mean = loose(wanted) == MEAN
    by_name = [part for part in parts if loose(part.period.name) == loose(wanted)]
    # If rows name one period in two ways, choosing one name would lose the other's rows.
    takes_rows = bool(by_name) and by_name[0].named_in != NO_COLUMN
    if (is_mean or takes_rows) and (twins := _named_twice([part.period for part in parts])):
        first, second = twins
        text = Phrase(
            '"{first}" and "{second}" are the same period. '
            "Give each period one name, with its year if there are several.",
            first=first.name,
            second=second.name,
        )
        findings.refuse_table(FaultKind.REPEATED, place, text)
        return []
    if is_mean:
        return parts

    found = by_name or _by_months(parts, wanted)
    if len(found) == 1:
        return found
    known = Phrase(
        "Its periods are {periods}. Give --period with one of them, or --period mean.", periods=period_names(parts)
    )
    if found:
        text = Phrase('has more than one period "{name}". {advice}', name=wanted, advice=known)
        findings.refuse_table(FaultKind.AMBIGUOUS, place, text)
    else:
        text = Phrase('has no period "{name}". {advice}', name=wanted, advice=known)
        findings.refuse_table(FaultKind.UNKNOWN_NAME, place, text)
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
