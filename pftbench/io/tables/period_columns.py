"""Recognise a list of flows that has a column for each period."""

import math
from collections.abc import Mapping
from dataclasses import replace

from pftbench.io.tables.headers import PERIOD, Match, Meaning
from pftbench.io.tables.listing import MAX_COLUMNS, SAMPLE_ROWS, Listing
from pftbench.io.tables.numbers import Numbers
from pftbench.io.tables.periods import Period, numbered_period, period_named, periods_among
from pftbench.io.tables.quantities import UNSTATED, quantity_in_header, quantity_in_title
from pftbench.io.tables.sheet import Findings
from pftbench.io.tables.words.text import TOTALS, skeleton, text_of, word_pattern, words_of

_TOTAL = word_pattern(TOTALS)
YEAR = word_pattern(r"year|yearly|annual|рік|річн\w+|год|годов\w+|全年|年度?|^(19|20)\d\d$")


def mark_periods(listing: Listing, own_names: Mapping[str, str]) -> None:
    """Unless the list also has a column of cars in its own right, its first period stands in as that column."""
    own = {c: m for c, m in listing.meanings.items() if m.field != "cars" or m.match == Match.MAPPED}
    periods = _in_header(listing, own_names) or _under_header(listing)
    periods = {c: period for c, period in periods.items() if c not in own and c not in listing.declined}
    # A quarter beside its months is their total.
    periods = {
        column: period
        for column, period in periods.items()
        if not any(period.covers(other) and len(other.months) < len(period.months) for other in periods.values())
    }
    if len(periods) < 2:
        return
    listing.periods = periods
    sums = sum_columns(listing)
    own |= {
        column: meaning
        for column, meaning in listing.meanings.items()
        if column not in (*periods, *sums) and not _TOTAL.search(words_of(listing.headers.get(column, "")))
    }
    if all(meaning.field != "cars" for meaning in own.values()):
        own[min(periods)] = Meaning("cars")
    listing.meanings = own


def sum_columns(listing: Listing) -> list[int]:
    """The columns whose figures are the periods' sum."""
    sheet, numbers = listing.sheet, Numbers([listing.sheet], Findings([]))
    rows = sheet.filled_rows(SAMPLE_ROWS // 10, listing.first_row)

    def figures(column: int) -> list[float]:
        return [numbers.read(sheet, row, column, "cars") or 0.0 for row in rows]

    sums = [math.fsum(parts) for parts in zip(*map(figures, listing.periods), strict=True)]
    others = {column for row in rows for column in sheet.filled(row)} - listing.periods.keys()
    return [
        column
        for column in sorted(others)
        if any(sums) and all(math.isclose(a, b, rel_tol=0.02) for a, b in zip(figures(column), sums, strict=True))
    ]


def _in_header(listing: Listing, own_names: Mapping[str, str]) -> dict[int, Period]:
    cells = listing.sheet.filled(listing.header_row) if listing.header_row >= 0 else {}
    if len(cells) > MAX_COLUMNS:
        return {}
    found = periods_among(cells)
    for column, cell in cells.items():
        if column not in found and own_names.get(skeleton(name := text_of(cell))) == PERIOD:
            found[column] = Period(name, quantity=quantity_in_title(name))
    for column, period in found.items():
        # A row of units under the header.
        if listing.first_row > listing.header_row + 1 and (unit := listing.sheet.cell(listing.header_row + 1, column)):
            stated = quantity_in_header(f"flow {text_of(unit)}") or UNSTATED
            found[column] = replace(period, quantity=period.quantity.over(stated))
    return dict(sorted(found.items())) if len(found) > 1 else {}


def _under_header(listing: Listing) -> dict[int, Period]:
    """Periods in a second row of the header, under a merged cell such as "Quarter", "2025" or "Cars a day"."""
    sheet, row = listing.sheet, listing.header_row + 1
    below = sheet.filled(row) if 0 < row < len(sheet.rows) else {}
    if any(listing.column(end) in below for end in ("from", "to", "pair")) or len(below) > MAX_COLUMNS:
        return {}
    found, above = periods_among(below), sheet.filled(listing.header_row) if below else {}
    for column, cell in below.items():
        spanning = text_of(above.get(max((c for c in above if c <= column), default=-1)))
        if column in found:
            found[column] = _with_heading(found[column], spanning)
        elif period := numbered_period(spanning, cell):
            found[column] = period
    if len(found) > 1:
        listing.first_row = row + 1
        listing.headers |= {column: text_of(cell) for column, cell in below.items() if text_of(cell)}
    return dict(sorted(found.items()))


def _with_heading(period: Period, heading: str) -> Period:
    if not period.year and (dated := period_named(f"Q1 {heading}")) and dated.year:
        period = replace(period, name=f"{period.name} {dated.year}", year=dated.year)
    return replace(period, quantity=period.quantity.over(quantity_in_title(heading)))
