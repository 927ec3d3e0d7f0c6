"""Recognise the periods in a list of flows: a column for each, or a column that gives each row's."""

import math
from collections.abc import Container
from dataclasses import dataclass, replace

from pftbench.io.tables.detect.listing import MAX_COLUMNS, Listing
from pftbench.io.tables.parsing.numbers import NumberReader, looks_numeric
from pftbench.io.tables.sheet import NO_COLUMN, NO_ROW
from pftbench.io.tables.words.headers import PERIOD, HeaderMatch, Meaning, OwnNames
from pftbench.io.tables.words.periods import (
    PERIOD_OR_VARIANT_HEADER,
    YEAR_HEADER,
    Period,
    numbered_period,
    period_named,
    periods_among,
)
from pftbench.io.tables.words.quantities import UNSTATED, quantity_in_header, quantity_in_title
from pftbench.io.tables.words.text import TOTALS, is_dash, skeleton, text_of, word_pattern, words_of

# A column is the periods' sum if it is this close to it, as a share, in so many rows.
SUM_TOLERANCE = 0.02
ROWS_SUMMED = 20
_TOTAL_HEADER = word_pattern(TOTALS)


@dataclass(frozen=True)
class PeriodPart:
    """The part of a list that belongs to one period. `column` has its figures."""

    period: Period
    column: int
    # Where a column gives each row's period: that column, and the rows of this period.
    named_in: int = NO_COLUMN
    rows: Container[int] = ()


def mark_periods(listing: Listing, own_names: OwnNames) -> None:
    """Set the listing's `periods`. Unless it has a column of cars too, the first period stands in as that."""
    certain = {
        column: meaning
        for column, meaning in listing.meanings.items()
        if meaning.field != "cars" or meaning.match == HeaderMatch.MAPPED
    }
    found = _in_header(listing, own_names)
    if not found:
        found = _under_header(listing)
        if len(found) > 1:
            _extend_header_by_a_row(listing)
    taken = {*certain, *listing.declined}
    periods = _shortest_periods({column: period for column, period in found.items() if column not in taken})
    if len(periods) < 2:
        return
    listing.periods = periods

    meanings = dict(certain)
    sums = sum_columns(listing)
    for column, meaning in listing.meanings.items():
        is_total = column in sums or _TOTAL_HEADER.search(words_of(listing.header(column)))
        if column not in periods and not is_total:
            meanings[column] = meaning
    listing.meanings = meanings
    if "cars" not in listing.fields:
        listing.meanings[min(periods)] = Meaning("cars")


def parts_in_columns(listing: Listing) -> list[PeriodPart]:
    return [PeriodPart(period, column) for column, period in listing.periods.items()]


def parts_in_rows(listing: Listing) -> list[PeriodPart]:
    """By the first column that names several periods under a header such as "Month"."""
    if "cars" not in listing.fields:
        return []
    for column in listing.unused_columns():
        if not PERIOD_OR_VARIANT_HEADER.search(words_of(listing.header(column))):
            continue
        rows_by_period = _rows_by_period(listing, column)
        if len(rows_by_period) > 1:
            cars = listing.column("cars")
            return [PeriodPart(period, cars, named_in=column, rows=rows) for period, rows in rows_by_period.items()]
    return []


def sum_columns(listing: Listing) -> list[int]:
    """The columns whose figures are the periods' sum."""
    sheet = listing.sheet
    numbers = NumberReader.silent(sheet)
    rows = sheet.filled_rows(ROWS_SUMMED, listing.first_row)

    def figure(row: int, column: int) -> float:
        return numbers.read(sheet, row, column, "cars") or 0.0

    sums = {row: math.fsum(figure(row, column) for column in listing.periods) for row in rows}
    if not any(sums.values()):
        return []

    def holds_sums(column: int) -> bool:
        return all(math.isclose(figure(row, column), sums[row], rel_tol=SUM_TOLERANCE) for row in rows)

    filled = {column for row in rows for column in sheet.filled(row)}
    return [column for column in sorted(filled - listing.periods.keys()) if holds_sums(column)]


def year_columns(listing: Listing) -> list[int]:
    """Those with figures for the whole year. A column that holds the year itself tells rows apart, and is none."""
    columns = []
    for column in listing.unused_columns():
        header = text_of(listing.sheet.cell(listing.header_row, column))
        if not YEAR_HEADER.search(words_of(header)):
            continue
        cells = listing.cells(column)
        holds_figures = all(looks_numeric(cell) or is_dash(cell) for cell in cells)
        holds_years = all(YEAR_HEADER.search(text_of(cell)) for cell in cells)
        if holds_figures and not holds_years:
            columns.append(column)
    return columns


def _shortest_periods(periods: dict[int, Period]) -> dict[int, Period]:
    """A quarter beside its months is their total."""

    def is_total(period: Period) -> bool:
        return any(period.covers(other) and len(other.months) < len(period.months) for other in periods.values())

    return {column: period for column, period in periods.items() if not is_total(period)}


def _in_header(listing: Listing, own_names: OwnNames) -> dict[int, Period]:
    """Two or more, or none."""
    sheet = listing.sheet
    cells = sheet.filled(listing.header_row)
    if len(cells) > MAX_COLUMNS:
        return {}
    found = periods_among(cells)
    for column, cell in cells.items():
        name = text_of(cell)
        if column not in found and own_names.get(skeleton(name)) == PERIOD:
            found[column] = Period(name, quantity=quantity_in_title(name))
    if len(found) < 2:
        return {}
    row_of_units = listing.header_row + 1
    if row_of_units < listing.first_row:
        for column, period in found.items():
            if unit := sheet.cell(row_of_units, column):
                stated = quantity_in_header(f"flow {text_of(unit)}") or UNSTATED
                found[column] = replace(period, quantity=period.quantity.completed_by(stated))
    return dict(sorted(found.items()))


def _under_header(listing: Listing) -> dict[int, Period]:
    """Periods in a second row of the header, under a merged cell such as "Quarter", "2025" or "Cars a day"."""
    sheet = listing.sheet
    row = listing.header_row + 1
    if listing.header_row == NO_ROW or row == len(sheet.rows):
        return {}
    cells = sheet.filled(row)
    if len(cells) > MAX_COLUMNS or any(listing.column(end) in cells for end in ("from", "to", "pair")):
        return {}
    found = periods_among(cells)
    headers = sheet.filled(listing.header_row)
    for column, cell in cells.items():
        # A merged cell has its text in its first column.
        heading_column = max((start for start in headers if start <= column), default=NO_COLUMN)
        heading = text_of(headers.get(heading_column))
        if column in found:
            found[column] = _with_heading(found[column], heading)
        elif period := numbered_period(heading, cell):
            found[column] = period
    return dict(sorted(found.items()))


def _extend_header_by_a_row(listing: Listing) -> None:
    row = listing.header_row + 1
    listing.first_row = row + 1
    for column, cell in listing.sheet.filled(row).items():
        if text := text_of(cell):
            listing.headers[column] = text


def _with_heading(period: Period, heading: str) -> Period:
    """With the year and the unit that the cell above gives. Any period will do to find a year in that."""
    dated = period_named(f"Q1 {heading}")
    if not period.year and dated and dated.year:
        period = replace(period, name=f"{period.name} {dated.year}", year=dated.year)
    return replace(period, quantity=period.quantity.completed_by(quantity_in_title(heading)))


def _rows_by_period(listing: Listing, column: int) -> dict[Period, set[int]]:
    values = list(dict.fromkeys(listing.cells(column)))
    in_series = periods_among(dict(enumerate(values)))
    period_of = {
        value: in_series.get(position) or numbered_period(listing.header(column), value)
        for position, value in enumerate(values)
    }
    rows: dict[Period, set[int]] = {}
    for row in listing.body_rows():
        if period := period_of.get(listing.sheet.cell(row, column)):
            rows.setdefault(period, set()).add(row)
    return rows
