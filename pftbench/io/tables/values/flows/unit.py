"""What a table says that its figures of flows count, and in what multiples."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import reduce

from pftbench.common.formatting import number
from pftbench.common.phrase import Phrase
from pftbench.io.tables.account import CellRole
from pftbench.io.tables.columns.remarks import Remark, RemarkScope, remarks_in
from pftbench.io.tables.columns.survey import SurveyedTable
from pftbench.io.tables.detect.listing import SAMPLE_ROWS, Listing
from pftbench.io.tables.findings import FaultKind, ReadingFindings
from pftbench.io.tables.sheet import FormattedNumber, Position
from pftbench.io.tables.words.flow_amount import TRAINS, measure_said_in, scale_in
from pftbench.io.tables.words.flow_time import Certainty, flow_time_in
from pftbench.io.tables.words.headers import HeaderMatch
from pftbench.io.tables.words.quantities import CARS, TONNES, UNSTATED, Quantity
from pftbench.io.tables.words.sentences import speaks_of_figures
from pftbench.io.tables.words.spans import span_in
from pftbench.io.tables.words.text import is_dash, loose, text_of, word_pattern
from pftbench.io.tables.words.units import is_unit_header

_MEASURES = {
    CARS: Phrase("The figures are cars."),
    TONNES: Phrase("The figures are tonnes."),
    TRAINS: Phrase("The figures are trains, of train_length cars each."),
}


def quantity_at_figures(table: SurveyedTable, findings: ReadingFindings) -> Quantity:
    """What the header says, and where it is silent, a column of units or the figures' own format."""
    said = list(_in_formats(table, findings))
    if listing := table.links.get("flows"):
        said = [listing.meanings[listing.column("cars")].quantity, *_in_unit_columns(listing, findings), *said]
    return reduce(Quantity.completed_by, said, UNSTATED)


def general_remarks(table: SurveyedTable) -> list[Remark]:
    """Those on the whole table. The header of the cars is one too, since it may name a month."""
    remarks = [remark for remark in table.remarks if remark.scope is not RemarkScope.CELLS]
    listing = table.links.get("flows")
    if listing is None or listing.periods:
        return remarks
    station = listing.common_end.station if listing.common_end else None
    if station and span_in(loose(station)):  # A station may be called March.
        name = word_pattern(re.escape(station))
        remarks = [replace(remark, text=name.sub("…", remark.text, count=1)) for remark in remarks]
    column = listing.column("cars")
    place = listing.sheet.place(listing.header_row, column)
    on_other_columns = [remark for remark in remarks if remark.cells and not _is_on_cars(remark, listing)]
    own = remarks_in(listing.header(column), place, RemarkScope.TITLE)
    return own + [remark for remark in remarks if remark not in on_other_columns]


def measure_of(table: SurveyedTable, at_figures: Quantity, findings: ReadingFindings) -> str:
    """CARS, TONNES, TRAINS, or nothing if the table does not say."""
    listing = table.links.get("flows")
    if listing and listing.meanings[listing.column("cars")].match == HeaderMatch.MAPPED:
        return at_figures.measure  # The user's word.
    remarks = general_remarks(table)
    said = [(measure, remark) for remark in remarks if (measure := measure_said_in(remark.text, remark.is_title))]
    asserted = [(measure, remark) for measure, remark in said if speaks_of_figures(remark.text)]
    own = [(measure, remark) for measure, remark in said if remark.scope is not RemarkScope.ELSEWHERE]
    if at_figures.measure:
        doubts = [(measure, remark) for measure, remark in asserted if measure in (CARS, TONNES)]
        doubts = [(measure, remark) for measure, remark in doubts if measure != at_figures.measure]
        if not doubts:
            return at_figures.measure
    else:
        # "Car flows" names the subject, and may stand beside a line that says just "tonnes".
        plain = [(measure, remark) for measure, remark in own if measure_said_in(remark.text, is_title=False) == TONNES]
        doubts = asserted or plain or own
        if not doubts or doubts[0][0] in (CARS, TONNES):
            return doubts[0][0] if doubts else ""
    _, remark = doubts[0]
    text = Phrase('"{text}" leaves in doubt what the figures of the flows count.', text=remark.text)
    return findings.ask("unit", remark.place, text, _MEASURES) or CARS


def multiple_of(table: SurveyedTable, at_figures: Quantity, findings: ReadingFindings) -> float:
    """1000 for figures in thousands. A format that shows thousands leaves the figures themselves as they are."""
    if any(isinstance(cell, FormattedNumber) and cell.is_scaled for cell in _first_figures(table)):
        return 1.0
    remarks = general_remarks(table)
    said = [(scale, remark) for remark in remarks if (scale := scale_in(remark.text, remark.is_title))]
    if not said and at_figures.multiple == 1:  # Then only another part's title has the word, and that is asked about.
        others = table.remarks_of_other_parts
        said = [(scale._replace(is_stated=False), each) for each in others if (scale := scale_in(each.text, True))]
    stated = {scale.multiple for scale, _ in said if scale.is_stated} | ({at_figures.multiple} - {1})
    if len(stated) == 1 or not said:
        return max(stated, default=1.0)
    multiples = sorted({1.0, at_figures.multiple, *(scale.multiple for scale, _ in said)})
    readings = {number(each): Phrase("A figure of 1 stands for {count}.", count=each) for each in multiples}
    remark = said[0][1]
    text = Phrase('"{text}" may say that the flows are given in larger units, such as thousands.', text=remark.text)
    return float(findings.ask("scale", remark.place, text, readings) or 1)


def cells_of_flows(table: SurveyedTable, max_rows: int | None = None) -> Iterator[Position]:
    if table.matrix:
        for row in table.sheet.rows_from(table.matrix.header_row + 1)[:max_rows]:
            yield from ((row, column) for column in table.sheet.filled(row) if column > table.matrix.label_column)
    else:
        listing = table.links["flows"]
        columns = [listing.column("cars"), *listing.more_cars, *listing.return_cars]
        yield from ((row, column) for row in listing.body_rows()[:max_rows] for column in columns)


def _is_on_cars(remark: Remark, listing: Listing) -> bool:
    columns = {
        listing.sheet.left + column for column in (*listing.columns("cars"), *listing.more_cars, *listing.return_cars)
    }
    is_on_title = any((cell.row or 0) < listing.sheet.top + listing.header_row for cell in remark.cells)
    return is_on_title or any(cell.column in columns for cell in remark.cells) or speaks_of_figures(remark.text)


def _first_figures(table: SurveyedTable) -> list[object]:
    return [table.sheet.cell(*position) for position in cells_of_flows(table, SAMPLE_ROWS)]


def _quantity_in(unit: str) -> Quantity:
    """Of a text that is nothing but a unit."""
    time = flow_time_in(f"figures {unit}", is_title=True)
    scale = scale_in(unit, is_title=True)
    return Quantity(
        measure_said_in(f"figures {unit}", is_title=True),
        time.days if time and time.certainty is Certainty.STATED else None,
        scale.multiple if scale else 1.0,
    )


def _in_formats(table: SurveyedTable, findings: ReadingFindings) -> Iterator[Quantity]:
    units = {cell.unit for cell in _first_figures(table) if isinstance(cell, FormattedNumber) and cell.unit != "%"}
    quantities = set(map(_quantity_in, units)) - {UNSTATED}
    if len(quantities) > 1:
        text = Phrase("the flows are in different units. Give all of them in one.")
        findings.fault(FaultKind.CONTRADICTION, table.sheet.place(), text)
    yield from quantities


def _in_unit_columns(listing: Listing, findings: ReadingFindings) -> list[Quantity]:
    said: list[Quantity] = []
    for column in listing.unused_columns():
        if not is_unit_header(listing.header(column)):
            continue
        findings.account.mark(listing.sheet, listing.body_rows(), [column], CellRole.HEADER)
        texts = {text_of(cell) for cell in listing.cells(column) if not is_dash(cell)} - {listing.header(column)}
        units = dict.fromkeys(map(_quantity_in, sorted(texts)))
        if len(units) > 1:
            text = Phrase("the flows are in different units. Give all of them in one.")
            findings.fault(FaultKind.CONTRADICTION, listing.sheet.place(listing.header_row, column), text)
        said += units
    return said
