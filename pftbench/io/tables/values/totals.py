"""Totals and subtotals, held against the figures that were read."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import accumulate, islice

from pftbench.common.formatting import number
from pftbench.common.phrase import Phrase
from pftbench.io.tables.findings import ReadingFindings
from pftbench.io.tables.formats.visible import ask_about_hidden
from pftbench.io.tables.parsing.numbers import looks_numeric
from pftbench.io.tables.sheet import Cell, Place, Sheet
from pftbench.io.tables.words.text import text_of

# A total of whole numbers must be exact. Fractions may each have been rounded at their last decimal.
EXACT_SLACK = 1e-6
MAX_SLACK = 0.5
MAX_DECIMALS = 2
# A total is compared with the figures up to so many headings or other totals away.
MAX_GROUPS_SPANNED = 200


class FigureLine:
    """The figures down a column or along a row, by position. `breaks` are where groups of them start or end."""

    def __init__(self, figures: Mapping[int, float], breaks: Iterable[int]) -> None:
        self._positions = sorted(figures)
        self._sums = [0.0, *accumulate(figures[position] for position in self._positions)]
        self._breaks = sorted(breaks)
        self._rounding = _rounding_of(figures.values())

    @property
    def total(self) -> float:
        return self._sums[-1]

    def has_total(self, position: int, stated: float) -> bool:
        """Whether it is the sum of all figures, or of whole groups just before or just after it."""
        for start, stop in self._stretches(position):
            slack = min(MAX_SLACK, self._rounding * (stop - start + 1))
            if math.isclose(self._sums[stop] - self._sums[start], stated, rel_tol=1e-9, abs_tol=slack + EXACT_SLACK):
                return True
        return False

    def likeliest_total(self, position: int, stated: float) -> float:
        sums = [self._sums[stop] - self._sums[start] for start, stop in self._stretches(position) if start < stop]
        return min(sums, key=lambda total: abs(total - stated), default=0.0)

    def _stretches(self, position: int) -> Iterator[tuple[int, int]]:
        """Each as the indices of its first figure and of the one after its last."""
        here = bisect_left(self._positions, position)
        index = bisect_left(self._breaks, position)
        yield 0, len(self._positions)
        before = (self._breaks[each] for each in reversed(range(index)))
        for start in (*(bisect_left(self._positions, at) for at in islice(before, MAX_GROUPS_SPANNED)), 0):
            yield start, here
        for at in self._breaks[index : index + MAX_GROUPS_SPANNED]:
            if at != position:
                yield here, bisect_left(self._positions, at)
        yield here, len(self._positions)


def _rounding_of(figures: Iterable[float]) -> float:
    """By how much each may be off."""
    distinct = set(figures)
    if all(figure.is_integer() for figure in distinct):
        return 0.0
    decimals = 1 if all(round(figure, 1) == figure for figure in distinct) else MAX_DECIMALS
    return 0.5 * 10**-decimals


def with_left_out(figures: Mapping[int, float], left_out: Mapping[int, Cell]) -> dict[int, float]:
    """A spreadsheet's SUM counts hidden and struck cells too."""
    plain = {position: text_of(cell).replace(",", ".") for position, cell in left_out.items() if looks_numeric(cell)}
    return {
        **figures,
        **{position: float(text) for position, text in plain.items() if text.replace(".", "", 1).isdecimal()},
    }


def check_total(
    stated: float,
    position: int,
    place: Place,
    *,
    lines: Sequence[FigureLine],
    with_hidden: FigureLine | None,
    sheet: Sheet,
    findings: ReadingFindings,
    is_labelled: bool = True,
) -> None:
    """The first of the `lines` has the figures that were read. The others are further ways to count them."""
    if any(line.has_total(position, stated) for line in lines):
        return
    if with_hidden and with_hidden.has_total(position, stated):
        ask_about_hidden(sheet, Phrase("a total includes hidden cells. Do those count?"), findings)
        return
    if findings.answers.get("totals") == "ignore":
        place = sheet.place()  # One note is enough.
    total = lines[0].likeliest_total(position, stated)
    figures = {"stated": number(stated), "total": number(total)}
    if is_labelled:
        text = Phrase(
            "the total is {stated}, but its figures add up to {total}. Correct the figures or the total.", **figures
        )
    else:
        text = Phrase("this row lacks its stations, and its {stated} is not the total {total}. Correct it.", **figures)
    findings.ask(
        "totals",
        place,
        text,
        {"ignore": Phrase("The figures are right, and the totals are not checked.")},
        extent=abs(stated - total),
    )
