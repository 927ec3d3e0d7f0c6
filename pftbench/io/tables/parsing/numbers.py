"""Numbers as people type them. Whether 1,234 has a fraction is settled by evidence, or not at all."""

import math
import re
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from pftbench.io.tables.findings import FaultKind, NoteKind, ReadingFindings
from pftbench.io.tables.sheet import Cell, Sheet, Unreadable
from pftbench.io.tables.words.limits import LIMIT_FIELDS
from pftbench.io.tables.words.quantities import UNSTATED, Quantity, quantity_in_title
from pftbench.io.tables.words.text import is_dash, loose
from pftbench.io.tables.words.units import suits, unit_of

MAX_NUMBER_LENGTH = 29
_MARK_BY_OPTION = {"point": ".", "comma": ","}
_OTHER_MARK = {".": ",", ",": "."}
_SIGNED_FIELDS = ("x", "y")
_NOT_GIVEN = re.compile(r"n/?a|none|null|nan|н/д|немає|нет")
_UNLIMITED = re.compile(r"∞|inf|unlimited|no limit|без обмежень|без ограничений")
_DIGIT = re.compile(r"\d")
_FIGURE_AND_UNIT = re.compile(r"(.*\d) ?([^\d.,]\D*)")
_FRACTION_OR_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")


def looks_numeric(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, int | float)
    if cell.isdecimal():
        return True
    return bool(_DIGIT.search(cell) and _readings(loose(cell)))


def own_quantity(cell: Cell) -> Quantity:
    """What a flow's cell says of itself, as "120 cars a day" does."""
    if not isinstance(cell, str) or _split_off_unit(cell, "cars").factor is None:
        return UNSTATED
    unit = re.sub(r"^.*\d", "", cell)
    return Quantity(quantity_in_title(unit).measure, quantity_in_title(f"cars {unit}").days)


def rounded(value: float) -> float:
    """Without the noise that arithmetic leaves in the last digits, as in 4.000000000000001."""
    return float(f"{value:.12g}")


def _readings(text: str) -> dict[str, float]:
    """The number that the text is, with each decimal mark that makes it one."""
    readings = {}
    for mark, other in _OTHER_MARK.items():
        # Grouping goes with no exponent.
        if "e" in text and other in text:
            continue
        if _number_pattern(mark).fullmatch(text):
            ungrouped = re.sub(rf"[ '{other}]", "", text)
            readings[mark] = float(ungrouped.replace(mark, "."))
    return readings


@cache
def _number_pattern(mark: str) -> re.Pattern[str]:
    """Digits may be grouped in threes by a space, an apostrophe or the other mark."""
    whole = rf"\d+|[1-9]\d{{0,2}}(?P<group>[ '{_OTHER_MARK[mark]}])\d{{3}}((?P=group)\d{{3}})*"
    return re.compile(rf"[+-]?(({whole})([{mark}]\d*)?|[{mark}]\d+)(e[+-]?\d+)?")


class _Figure(NamedTuple):
    """A cell's text without its unit. `factor` is that unit's, or None if it has no unit that suits the field."""

    text: str
    factor: float | None = None


def _split_off_unit(cell: str, field: str) -> _Figure:
    text = loose(cell).removeprefix("'")
    if match := _FIGURE_AND_UNIT.fullmatch(text):
        figure, suffix = match.groups()
        if suffix == "%" and field == "accumulation_reach":
            return _Figure(figure, 0.01)
        unit = unit_of(suffix)
        if unit and suits(unit, field):
            return _Figure(figure, unit.factor)
    return _Figure(text)


def _marks_shown(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks without which some cell would be no number."""
    short_texts = (cell for cell in cells if isinstance(cell, str) and len(cell) <= MAX_NUMBER_LENGTH)
    marks: set[str] = set()
    for text in {text for text in short_texts if re.search(r"\d[.,]\d", text)}:
        readings = _readings(loose(text))
        if len(readings) == 1:
            marks.update(readings)
    return marks


def _marks_in_sheet(sheet: Sheet) -> set[str]:
    return _marks_shown(cell for row in sheet.rows for cell in row)


class _ColumnEvidence(NamedTuple):
    marks: set[str]
    mostly_whole_numbers: bool


def _evidence_in_column(sheet: Sheet, column: int) -> _ColumnEvidence:
    cells = [sheet.cell(row, column) for row in sheet.rows_from(0)]
    whole = [cell for cell in cells if not isinstance(cell, str | None) or str(cell).strip().isdigit()]
    doubtful = [cell for cell in cells if isinstance(cell, str) and _FRACTION_OR_THOUSANDS.fullmatch(cell.strip())]
    return _ColumnEvidence(_marks_shown(cells), len(whole) >= len(doubtful))


class NumberReader:
    """`sheets` are all whose numbers may show the decimal mark. `decimal` is the user's word on it."""

    def __init__(self, sheets: list[Sheet], findings: ReadingFindings, decimal: str | None = None) -> None:
        self._sheets = sheets
        self._findings = findings
        self._given_mark = _MARK_BY_OPTION.get(decimal or "")
        self._marks_in_sheet = cache(_marks_in_sheet)
        self._evidence_in_column = cache(_evidence_in_column)

    @classmethod
    def silent(cls, sheet: Sheet) -> "NumberReader":
        """For a first look at one table, which reports nothing."""
        return cls([sheet], ReadingFindings())

    def read(self, sheet: Sheet, row: int, column: int, field: str, factor: float = 1.0) -> float | None:
        """None for a blank or a dash, and for a fault, which is recorded.

        `factor` turns the header's unit into the model's. A cell that names its own unit is in that one instead.
        """
        cell = sheet.cell(row, column)
        if cell is None or is_dash(cell):
            return None
        if isinstance(cell, Unreadable):
            self._findings.fault(FaultKind.BAD_VALUE, sheet.place(row, column), cell.reason)
            return None

        value: float | None
        if isinstance(cell, bool):
            value = self._parse(str(cell), sheet, row, column, field)
        elif isinstance(cell, str):
            figure = _split_off_unit(cell, field)
            value = self._parse(figure.text, sheet, row, column, field)
            factor = figure.factor or factor
        else:
            value = float(cell)
        if value is None:
            return None

        if factor != 1:
            value = rounded(value * factor)
        if not math.isfinite(value) or (value < 0 and field not in _SIGNED_FIELDS):
            text = f"{field} cannot be {cell}. Give a number from 0 up."
            self._findings.fault(FaultKind.BAD_VALUE, sheet.place(row, column), text)
            return None
        return value

    def _parse(self, text: str, sheet: Sheet, row: int, column: int, field: str) -> float | None:
        if text.isascii() and text.isdigit():
            return float(text)
        cell = sheet.cell(row, column)
        if field in LIMIT_FIELDS and _UNLIMITED.fullmatch(text):
            return None
        if field != "cars" and _NOT_GIVEN.fullmatch(text):
            self._findings.note(NoteKind.ASSUMED, sheet.place(), f'"{cell}" under {field} was read as not given.')
            return None

        readings = _readings(text)
        values = sorted(set(readings.values()))
        if not values:
            problem = f'"{cell}" is not a number, which {field} must be. Retype it, or leave it blank.'
            self._findings.fault(FaultKind.BAD_VALUE, sheet.place(row, column), problem)
            return None
        if len(values) == 1:
            return values[0]

        mark = self._given_mark or self._decimal_mark(sheet, column, used="." if "." in text else ",")
        if mark is None:
            low, high = values
            advice = "Write it without grouping or with a fourth decimal, or convert with --decimal comma or point."
            problem = f'"{cell}" could be {low:g} or {high:g}. {advice}'
            self._findings.fault(FaultKind.AMBIGUOUS, sheet.place(row, column), problem)
            return None
        return readings[mark]

    def _decimal_mark(self, sheet: Sheet, column: int, used: str) -> str | None:
        """For a cell with the mark `used` before three digits: by its column, its table, or else the other tables."""
        in_column = self._evidence_in_column(sheet, column)
        nearby = in_column.marks or self._marks_in_sheet(sheet)
        if nearby:
            return next(iter(nearby)) if len(nearby) == 1 else None
        if sheet.delimiter == "," and used == ".":
            return "."
        elsewhere = set().union(*map(self._marks_in_sheet, self._sheets))
        # A mark that parts the cells of a file is hardly its decimal mark too.
        other_is_likelier = used not in elsewhere and (elsewhere or sheet.delimiter == used)
        if elsewhere == {used}:
            mark = used
            reading = "the decimal mark, as in the other tables"
        elif in_column.mostly_whole_numbers and other_is_likelier:
            mark = _OTHER_MARK[used]
            reading = "grouping thousands, among whole numbers"
        else:
            return None
        self._findings.note(NoteKind.ASSUMED, sheet.place(), f'"{used}" before three digits was read as {reading}.')
        return mark
