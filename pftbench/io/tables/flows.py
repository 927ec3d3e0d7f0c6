"""Flows in cars a day, from figures in other units and from several rows for one flow."""

from collections.abc import Iterator, Mapping
from functools import reduce
from typing import Any

from pftbench.common.formatting import arrow, counted, number
from pftbench.io.tables.cells import CALENDAR
from pftbench.io.tables.headers import Match
from pftbench.io.tables.listing import Listing
from pftbench.io.tables.numbers import own_quantity
from pftbench.io.tables.quantities import Quantity, quantity_in_title
from pftbench.io.tables.sheet import Entry, Findings
from pftbench.io.tables.survey import Table
from pftbench.io.tables.words.text import loose, text_of, word_pattern, words_of
from pftbench.model.fields import Pair

PERIOD_OR_VARIANT = word_pattern(
    r"year|month|quarter|week|day|date|period|season|scenario|variant|рік|місяць|квартал|дата|доба|період|варіант|"
    r"год|месяц|сутки|период|вариант|сценар\w+|年份?|月份?|季度|日期"
)
_UNIT = word_pattern(r"units?|uom|од вим\w*|одиниц\w+|ед изм\w*|единиц\w+|单位")
_SPAN = word_pattern(r"(за|in|for|during) ((19|20)\d\d|\w+ (19|20)\d\d)")


def stated_quantity(table: Table, findings: Findings) -> Quantity:
    """What the header says, and where it is silent, a column of units, the lines above and the table's name."""
    sheet, listing = table.sheet, table.links.get("flows")
    header_row = table.matrix.header_row if table.matrix else listing.header_row if listing else 0
    above = [" ".join(map(text_of, row)) for row in sheet.rows[: max(0, header_row)] if row]
    titles = [*table.titles[: bool(table.matrix)], *above[::-1], *table.titles]
    said = [quantity_in_title(title) for title in titles]
    if listing:
        said = _in_unit_columns(listing, findings) + said
        meaning = listing.meanings[listing.column("cars")]
        if meaning.match == Match.MAPPED and not meaning.quantity.measure:
            said = [Quantity(days=quantity.days) for quantity in said]
        said.insert(0, meaning.quantity)
    return reduce(Quantity.over, said, Quantity())


def _in_unit_columns(listing: Listing, findings: Findings) -> list[Quantity]:
    said: list[Quantity] = []
    for column in listing.unused_columns():
        if _UNIT.fullmatch(words_of(listing.headers.get(column, ""))):
            units = {quantity_in_title(text_of(cell)) for cell in listing.cells(column)}
            if len(units) > 1:
                place = listing.sheet.place(listing.header_row, column)
                findings.fault(place, "the flows are in different units. Give all of them in one.")
            said += units
    return said


def convert_to_daily_cars(
    flows: list[Entry], table: Table, settings: Mapping[str, Any], findings: Findings, period: str = ""
) -> None:
    stated, place = stated_quantity(table, findings), table.sheet.place()
    if settings.get("period_days") == CALENDAR:
        findings.fault(place, f"period_days={CALENDAR} needs a column for each period. Give a number of days.")
        return
    if not stated.days and "period_days" not in settings and any(_SPAN.search(words_of(t)) for t in table.titles):
        findings.note(place, "the figures were read as daily. If they are totals, give --setting period_days=N.")
    days, load = settings.get("period_days", stated.days or 1), settings.get("tonnes_per_car")
    in_tonnes = stated.measure == "tonnes" or (load is not None and not stated.measure)
    problems = [f"{name} must be above 0." for name in ("period_days", "tonnes_per_car") if settings.get(name) == 0]
    if stated.days == 1 and days != 1:
        problems.append(f"the flows are said to be daily, but period_days is {number(days)}. Correct one of the two.")
    if in_tonnes and load is None:
        problems.append("the flows are in tonnes. Give a car's load, as in --setting tonnes_per_car=60.")
    if stated.measure == "tonnes" and not stated.days and "period_days" not in settings:
        problems.append("the tonnes are for no stated period. Give its days, as in --setting period_days=365.")
    if problems:
        findings.fault(place, " ".join([problems[0], *(text[0].upper() + text[1:] for text in problems[1:])]))
        return
    if load is not None and not in_tonnes:
        findings.note(place, "the flows are in cars, so tonnes_per_car was not used.")
    divisor = days * (load if in_tonnes else 1)
    if divisor == 1 and stated.multiple == 1:
        return
    for row, column in _cells_of_flows(table):
        cell = table.sheet.cell(row, column)
        own = own_quantity(cell)
        if (own.days and own.days != days) or (own.measure and (in_tonnes or stated.multiple != 1)):
            text = f'"{cell}" is in another unit than its table. Give all flows in one unit, and name it in the header.'
            findings.fault(table.sheet.place(row, column), text)
    unit = f"{number(stated.multiple)} " * (stated.multiple != 1) + (
        f"tonnes, at {load:g} a car," if in_tonnes else "cars"
    )
    cure = " --setting period_days=N changes the period." * ("period_days" not in settings and days != 1)
    figures = f"the figures of {period}" if period else "the figures"
    findings.note(place, f"{figures} were read as {unit} in {counted(days, 'day')}, and turned into cars a day.{cure}")
    for flow in flows:
        flow.values["cars"] = flow.values["cars"] * stated.multiple / divisor


def _cells_of_flows(table: Table) -> Iterator[tuple[int, int]]:
    sheet = table.sheet
    if table.matrix:
        for row in range(table.matrix.header_row + 1, len(sheet.rows)):
            yield from ((row, column) for column in sheet.filled(row) if column > table.matrix.label_column)
    elif listing := table.links.get("flows"):
        yield from ((row, listing.column("cars")) for row in range(listing.first_row, len(sheet.rows)))


def add_up_repeats(flows: list[Entry], listing: Listing, has_period: bool, findings: Findings) -> list[Entry]:
    """Rows by commodity or customer are parts of one flow. A row that is repeated exactly is more likely a slip."""
    sheet = listing.sheet
    by_pair: dict[Pair, list[Entry]] = {}
    for flow in flows:
        by_pair.setdefault(flow.pair, []).append(flow)
    repeated = [parts for parts in by_pair.values() if len(parts) > 1]
    for column in listing.unused_columns() if not has_period else ():
        header = listing.headers.get(column, "")
        differs = any(len({sheet.cell(part.row, column) for part in parts}) > 1 for parts in repeated)
        if differs and PERIOD_OR_VARIANT.search(words_of(header)):
            findings.fault(
                sheet.place(listing.header_row, column),
                f'a flow has rows for several values of "{header}", whose sum may not be a day\'s cars. Keep one, '
                "choose a quarter or month with --period NAME or --period mean, "
                "give the days that all rows cover with --setting period_days=N, "
                f'or add them up with --column "{header}=unused".',
            )
    for first, *others in repeated:
        seen = {_content(first): first}
        for part in others:
            if (same := seen.setdefault(_content(part), part)) is not part:
                text = f"the flow {arrow(part.pair)} is given twice, exactly as in row {sheet.top + same.row + 1}."
                findings.fault(part.place(), f"{text} Remove one row, or add them up.")
            elif part.values.get("route") != first.values.get("route"):
                text = f"the flow {arrow(part.pair)} has another route in row {sheet.top + first.row + 1}."
                findings.fault(part.place(), f"{text} A flow is never split, so give both the same.")
            first.values["cars"] += part.values["cars"]
    if repeated:
        rows = ", ".join(str(sheet.top + part.row + 1) for part in repeated[0][:10])
        text = f"several rows were added up for {counted(len(repeated), 'flow')}"
        findings.note(sheet.place(), f"{text}, such as {arrow(repeated[0][0].pair)} in rows {rows}.")
    return [parts[0] for parts in by_pair.values()]


def _content(flow: Entry) -> tuple[str, ...]:
    return tuple(loose(text_of(cell)) for cell in flow.sheet.rows[flow.row])
