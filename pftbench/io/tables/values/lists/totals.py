"""The rows of totals in a list."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping

from pftbench.common.phrase import Phrase
from pftbench.io.tables.detect.listing import Listing
from pftbench.io.tables.findings import NoteKind
from pftbench.io.tables.parsing.numbers import NumberReader, two_figures
from pftbench.io.tables.parsing.titles import station_in
from pftbench.io.tables.values.cells import CellReader
from pftbench.io.tables.values.lists.rows import ListRows, row_text
from pftbench.io.tables.values.totals import FigureLine, check_total, with_left_out
from pftbench.io.tables.words.labels import KINDS_OF_CARS, is_statistic_label, is_total_label, share_of
from pftbench.io.tables.words.text import text_of

# Only these add up. A row of totals has the mean of any other field, if anything.
_ADDING_FIELDS = ("cars", "length_km")


def check_list_totals(listing: Listing, rows: ListRows, parts: Collection[int], cells: CellReader) -> None:
    """`parts` are items that another item includes."""
    sheet = listing.sheet
    findings = cells.findings
    totals = [row for row in rows.totals if not is_statistic_label(row_text(sheet, row))]
    if not totals:
        return
    unlabelled = {row for row in totals if not any(is_total_label(text_of(cell)) for cell in sheet.rows[row])}
    if unlabelled:
        text = Phrase("this row and those like it do not name two stations, and were taken for totals.")
        findings.note(NoteKind.SKIPPED, sheet.place(min(unlabelled)), text)
    columns = [column for field in _ADDING_FIELDS for column in listing.columns(field)]
    breaks = [*rows.texts, *rows.totals]
    for column in (*columns, *listing.more_cars, *listing.return_cars):
        every = _figures(listing, [*rows.items, *rows.cancelled], column, cells)
        items = {row: every[row] for row in rows.items if row in every}
        counted = {row: figure for row, figure in items.items() if row not in parts}
        left_out = {row: sheet.left_out(row, column) for row in listing.body_rows()}
        struck = {row: cell for row, cell in left_out.items() if sheet.is_struck(row, column)}
        lines = [FigureLine(figures, breaks) for figures in (counted, items, with_left_out(every, struck))]
        with_hidden = FigureLine(with_left_out(counted, left_out), breaks) if sheet.appearance.hidden_rows else None
        by_label = _SumsByLabel(listing, counted, cells)
        for row, stated in _figures(listing, totals, column, cells, reports=True).items():
            if not any(line.has_total(row, stated) for line in lines) and by_label.has_total(row, stated):
                continue
            place = sheet.place(row, column)
            check_total(
                stated,
                row,
                place,
                lines=lines,
                with_hidden=with_hidden,
                sheet=sheet,
                findings=findings,
                is_labelled=row not in unlabelled,
            )


def _figures(
    listing: Listing, rows: list[int], column: int, cells: CellReader, reports: bool = False
) -> dict[int, float]:
    """Two figures in a cell count as their sum."""
    sheet = listing.sheet
    numbers: NumberReader = cells.numbers if reports else cells.numbers.without_reports()
    field = listing.meanings[column].field if column in listing.meanings else "cars"
    figures = {}
    for row in rows:
        if two := two_figures(sheet.cell(row, column)):
            both = (
                numbers.without_reports().parse(text, sheet, row, column, field) for text in (two.first, two.second)
            )
            figures[row] = sum(filter(None, both))
        elif (figure := numbers.read(sheet, row, column, field)) is not None:
            figures[row] = figure
    return figures


class _SumsByLabel:
    """For totals that stand apart from their rows, such as "Total from Oak" or "Total empty" at the end of a list."""

    def __init__(self, listing: Listing, figures: Mapping[int, float], cells: CellReader) -> None:
        self._listing = listing
        self._figures = figures
        self._stations = cells.stations
        self._sums: dict[tuple[int, object], float] = defaultdict(float)

    def has_total(self, row: int, stated: float) -> bool:
        self._add_up()
        label = row_text(self._listing.sheet, row)
        named = station_in(label, self._stations)
        keys = {named.station if named else None, share_of(label) & KINDS_OF_CARS}
        return any(math.isclose(total, stated) for (_, key), total in self._sums.items() if key and key in keys)

    def _add_up(self) -> None:
        if self._sums:
            return
        sheet = self._listing.sheet
        columns = [*self._listing.key_columns, *self._listing.unused_columns()]
        for row, figure in self._figures.items():
            for column in columns:
                text = text_of(sheet.shown(row, column))
                self._sums[column, self._stations.find(text) or share_of(text) & KINDS_OF_CARS] += figure
