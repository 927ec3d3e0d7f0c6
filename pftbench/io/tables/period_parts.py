"""The part of a list of flows that belongs to each period: a column, or some of its rows."""

from collections.abc import Container
from dataclasses import dataclass

from pftbench.io.tables.flows import PERIOD_OR_VARIANT
from pftbench.io.tables.listing import Listing
from pftbench.io.tables.periods import Period, numbered_period, period_named, periods_among
from pftbench.io.tables.sheet import Findings
from pftbench.io.tables.words.text import loose, words_of

MEAN = "mean"


@dataclass(frozen=True)
class PeriodPart:
    """`column` has the figures. Where a column `named_in` gives each row's period, `rows` are this period's."""

    period: Period
    column: int
    named_in: int = -1
    rows: Container[int] = ()


def parts_in_columns(listing: Listing) -> list[PeriodPart]:
    return [PeriodPart(period, column) for column, period in listing.periods.items()]


def parts_in_rows(listing: Listing) -> list[PeriodPart]:
    for column in listing.unused_columns() if "cars" in listing.fields else ():
        if not PERIOD_OR_VARIANT.search(words_of(header := listing.headers.get(column, ""))):
            continue
        values = list(dict.fromkeys(listing.cells(column)))
        found = periods_among(dict(enumerate(values)))
        periods = {value: found.get(k) or numbered_period(header, value) for k, value in enumerate(values)}
        rows: dict[Period, set[int]] = {}
        for row in range(listing.first_row, len(listing.sheet.rows)):
            if period := periods.get(listing.sheet.cell(row, column)):
                rows.setdefault(period, set()).add(row)
        if len(rows) > 1:
            return [PeriodPart(period, listing.column("cars"), column, own) for period, own in rows.items()]
    return []


def period_names(parts: list[PeriodPart]) -> str:
    return ", ".join(part.period.name for part in parts)


def chosen_parts(parts: list[PeriodPart], wanted: str | None, place: str, findings: Findings) -> list[PeriodPart]:
    """All of them for the mean. None of them after a fault, which is recorded."""
    cure = f"Give --period with one of them, or --period {MEAN}"
    if wanted is None:
        text = f"has flows for {len(parts)} periods: {period_names(parts)}."
        findings.fault(place, f"{text} {cure}; pftbench seasons takes them all.")
        return []
    if loose(wanted) == MEAN:
        return parts if _are_distinct([part.period for part in parts], place, findings) else []
    found = [part for part in parts if loose(part.period.name) == loose(wanted)]
    if found and found[0].named_in >= 0 and not _are_distinct([part.period for part in parts], place, findings):
        return []
    if not found and (named := period_named(wanted)):
        found = [part for part in parts if named.covers(part.period) and part.period.covers(named)]
    if len(found) != 1:
        problem = "more than one period" if found else "no period"
        findings.fault(place, f'has {problem} "{wanted}". Its periods are {period_names(parts)}. {cure}.')
        return []
    return found


def _are_distinct(periods: list[Period], place: str, findings: Findings) -> bool:
    seen: dict[object, int] = {}
    for k, period in enumerate(periods):
        for key in (loose(period.name), (period.year, period.months) if period.months else k):
            if (first := seen.setdefault(key, k)) != k:
                text = f'"{periods[first].name}" and "{period.name}" are the same period.'
                findings.fault(place, f"{text} Give each period one name, with its year if there are several.")
                return False
    return True
