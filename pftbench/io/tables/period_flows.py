"""The flows of one period, of their mean or of each, in cars a day."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from pftbench.common.formatting import counted
from pftbench.io.tables import flows
from pftbench.io.tables.cells import CALENDAR, Cells
from pftbench.io.tables.entries import read_entries
from pftbench.io.tables.headers import Meaning
from pftbench.io.tables.listing import Listing
from pftbench.io.tables.numbers import looks_numeric
from pftbench.io.tables.period_columns import YEAR, sum_columns
from pftbench.io.tables.period_parts import PeriodPart, parts_in_rows, period_names
from pftbench.io.tables.periods import Period
from pftbench.io.tables.quantities import quantity_in_title
from pftbench.io.tables.sheet import Entry, Findings
from pftbench.io.tables.survey import Table
from pftbench.io.tables.words.text import is_dash, loose, text_of, word_pattern, words_of
from pftbench.model.fields import Pair

# "Monthly flows" may be totals for each month, or daily flows listed by month.
_BY_PERIOD = word_pattern(r"monthly|quarterly|\w*(місячн|месячн|квартальн)\w+|月度")
_UNIT_CURE = f"Give --setting period_days=1 if they are daily, or --setting period_days={CALENDAR} if they are totals."


def read_periods(
    table: Table, parts: list[PeriodPart], cells: Cells, settings: Mapping[str, Any]
) -> tuple[dict[str, list[Entry]], list[Entry]]:
    """Each period's flows in cars a day, and their mean."""
    listing, findings = table.links["flows"], cells.findings
    sums = sum_columns(listing) if listing.periods else []
    listing = replace(
        listing, declined=[*listing.declined, *sums, *_year_columns(listing)], period_column=parts[0].named_in
    )
    all_rows = [] if listing.periods else _rows_with_periods(table, listing, cells)
    by_name, weights = dict[str, list[Entry]](), list[float]()
    for part in parts:
        period, one = part.period, _as_plain_list(listing, part)
        own_table = replace(table, links={"flows": one})
        entries = read_entries(one, cells)[0] if listing.periods else [e for e in all_rows if e.row in part.rows]
        entries = flows.add_up_repeats(entries, one, False, findings)
        days = _days(own_table, period, sums, settings, findings)
        if days is not None:
            flows.convert_to_daily_cars(entries, own_table, {**settings, "period_days": days}, findings, period.name)
        listed = {entry.pair for entry in entries}
        # A flow that pauses is still one that a plan may list.
        paused = {e.pair: replace(e, values=e.values | {"cars": 0.0}) for e in all_rows if e.pair not in listed}
        by_name[period.name] = [*entries, *paused.values()]
        weights.append(period.days if days == period.days else len(period.months) or 1)
    if blank := sum(listing.sheet.cell(entry.row, part.column) is None for entry in entries for part in parts):
        findings.note(listing.sheet.place(), f"{counted(blank, 'blank cell')} under the periods: read as no cars.")
    return by_name, _mean(list(by_name.values()), weights)


def _as_plain_list(listing: Listing, part: PeriodPart) -> Listing:
    if not listing.periods:
        return listing
    others = {column: meaning for column, meaning in listing.meanings.items() if meaning.field != "cars"}
    return replace(listing, meanings=others | {part.column: Meaning("cars", quantity=part.period.quantity)})


def _rows_with_periods(table: Table, listing: Listing, cells: Cells) -> list[Entry]:
    parts = parts_in_rows(table.links["flows"])
    column, sheet = parts[0].named_in, listing.sheet
    entries = read_entries(listing, cells)[0]
    for entry in entries:
        if not any(entry.row in part.rows for part in parts):
            text = f'"{text_of(sheet.cell(entry.row, column))}" is none of the periods {period_names(parts)}.'
            cells.findings.fault(sheet.place(entry.row, column), f"{text} Correct it, or remove the row.")
    return entries


def _year_columns(listing: Listing) -> list[int]:
    """Those of figures: a column that holds the year itself tells rows apart."""
    headers = listing.sheet.filled(listing.header_row)
    return [
        column
        for column in listing.unused_columns()
        if YEAR.search(words_of(text_of(headers.get(column))))
        and all(looks_numeric(cell) or is_dash(cell) for cell in listing.cells(column))
        and not all(YEAR.search(text_of(cell)) for cell in listing.cells(column))
    ]


def _days(
    table: Table, period: Period, sums: list[int], settings: Mapping[str, Any], findings: Findings
) -> float | None:
    """The days that a figure of this period covers; None for a fault, which is recorded."""
    listing, place = table.links["flows"], table.sheet.place()
    if (given := settings.get("period_days")) not in (None, CALENDAR):
        if period.months and given > 1.1 * period.days:
            findings.fault(place, f"period_days is longer than the periods. {_UNIT_CURE}")
            return None
        return given
    stated = flows.stated_quantity(table, findings)
    headers = [words_of(text_of(table.sheet.cell(listing.header_row, column))) for column in sums]
    in_totals = stated.measure == "tonnes" or any(map(YEAR.search, headers))
    if given is None and stated.days is None and not in_totals:
        doubt = "Warning: a column adds up the periods, but their" if sums else "the periods'"
        cure = f"If they are totals, give --setting period_days={CALENDAR}."
        findings.note(place, f"{doubt} figures name no time and were read as daily. {cure}")
        return 1
    if not period.months and (given or not stated.days):
        findings.fault(place, f'the length of "{period.name}" is not known. Give it with --setting period_days=N.')
        return None
    if given or not stated.days:
        return period.days
    if not period.months or stated.days < 0.9 * period.days:
        return stated.days
    if stated.days > 1.1 * period.days or not (in_totals or _says_per_period(table)):
        findings.fault(place, f"it is not clear what time the periods' figures cover. {_UNIT_CURE}")
        return None
    return period.days


def _says_per_period(table: Table) -> bool:
    listing = table.links["flows"]
    vague = any(_BY_PERIOD.search(words_of(title)) for title in table.titles)
    plain = (quantity_in_title(_BY_PERIOD.sub(" ", loose(title))) for title in table.titles)
    return bool(listing.meanings[listing.column("cars")].quantity.days) or not vague or any(q.days for q in plain)


def _mean(periods: list[list[Entry]], weights: list[float]) -> list[Entry]:
    first: dict[Pair, Entry] = {}
    parts: dict[Pair, list[float]] = {}
    for entries, weight in zip(periods, weights, strict=True):
        for entry in entries:
            first.setdefault(entry.pair, entry)
            parts.setdefault(entry.pair, []).append(entry.values["cars"] * weight)
    means = {pair: float(f"{math.fsum(cars) / sum(weights):.12g}") for pair, cars in parts.items()}
    return [replace(entry, values=entry.values | {"cars": means[pair]}) for pair, entry in first.items()]
