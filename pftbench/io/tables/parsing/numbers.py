"""Numbers as people type them. Whether 1,234 has a fraction is settled by evidence, or not at all."""

import math
import re
from collections.abc import Iterable
from copy import copy
from functools import cache, lru_cache
from typing import NamedTuple

from pftbench.common.phrase import Phrase
from pftbench.io.tables.findings import FaultKind, NoteKind, ReadingFindings, offer
from pftbench.io.tables.sheet import Cell, FormattedNumber, Place, Sheet, Unreadable
from pftbench.io.tables.words.footnotes import without_marks
from pftbench.io.tables.words.limits import LIMIT_FIELDS
from pftbench.io.tables.words.quantities import UNSTATED, Quantity, quantity_in_title
from pftbench.io.tables.words.text import is_dash, loose
from pftbench.io.tables.words.units import MEASURES, StatedUnit, factor_for, suits, unit_of

MAX_NUMBER_LENGTH = 29
_MARK_BY_OPTION = {"point": ".", "comma": ","}
_OTHER_MARK = {".": ",", ",": "."}
_HOURS = StatedUnit("hours")
_PERCENT = StatedUnit("share", 0.01)
_SIGNED_FIELDS = ("x", "y")
_NOT_GIVEN = re.compile(r"n/?a|none|null|nan|н/д|немає|нет")
_UNLIMITED = re.compile(r"∞|inf|unlimited|no limit|без обмежень|без ограничений")
_DIGIT = re.compile(r"\d")
_FIGURE_AND_UNIT = re.compile(r"(.*\d) ?([^\d.,]\D*)")
_ONE_FIGURE = r"(\d+(?:[.,]\d+)?|[-–—])"
_TWO_FIGURES = re.compile(rf"{_ONE_FIGURE}[ \t]*([/\\+(（]|\r?\n)\s*\(?{_ONE_FIGURE}[)）]?")
_HOURS_AND_MINUTES = re.compile(r"(\d{1,2}) ?(?::|(?:h|год|ч|小时)\.? ?)([0-5]?\d)(?::00| ?(?:min|m|хв|мин|分钟?)\.?)?")
_FRACTION_OR_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")


def looks_numeric(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, int | float)
    return cell.isdecimal() or _is_written_number(cell)


@lru_cache(maxsize=2**14)
def _is_written_number(text: str) -> bool:
    return bool(_DIGIT.search(text) and (_readings(loose(without_marks(text))) or two_figures(text)))


class Metres(float):
    """A train length that is said to be in metres, and is not yet turned into cars."""


class TwoFigures(NamedTuple):
    """As typed. A dash stands for none."""

    first: str
    separator: str
    second: str


def two_figures(cell: Cell) -> TwoFigures | None:
    """Those of a cell such as "120/30" or "120 (30)", or with one figure over the other."""
    found = _TWO_FIGURES.fullmatch(without_marks(cell).strip()) if isinstance(cell, str) else None
    return TwoFigures(*found.groups()) if found else None


def own_unit(cell: Cell, field: str) -> StatedUnit | None:
    """The unit that a cell has in its text or its format, if that suits the field."""
    if isinstance(cell, str):
        return _split_off_unit(cell, field).unit
    if isinstance(cell, Unreadable):
        return _HOURS if cell.hours is not None and suits(_HOURS, field) else None
    unit = unit_of(cell.unit) if isinstance(cell, FormattedNumber) else None
    return unit if unit and suits(unit, field) else None


def own_quantity(cell: Cell) -> Quantity:
    """What a flow's cell says of itself, as "120 cars a day" does."""
    if not isinstance(cell, str) or own_unit(cell, "cars") is None:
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
    """A cell's text without its footnote mark, and without its `unit` if that suits the field."""

    text: str
    unit: StatedUnit | None = None


def _split_off_unit(cell: str, field: str) -> _Figure:
    if cell.isdecimal():
        return _Figure(cell)
    text = loose(without_marks(cell)).removeprefix("'")
    if suits(_HOURS, field) and (clock := _HOURS_AND_MINUTES.fullmatch(text)):
        return _Figure(f"{int(clock[1]) + int(clock[2]) / 60:.12f}", _HOURS)
    if match := _FIGURE_AND_UNIT.fullmatch(text):
        figure, suffix = match.groups()
        if suffix == "%" and field == "accumulation_reach":
            return _Figure(figure, _PERCENT)
        unit = unit_of(suffix)
        if unit and suits(unit, field):
            return _Figure(figure, unit)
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
        self._has_asked_for_mark = False
        self._converted: set[tuple[ReadingFindings, str, str, str]] = set()
        self._marks_in_sheet = cache(_marks_in_sheet)
        self._evidence_in_column = cache(_evidence_in_column)

    @classmethod
    def silent(cls, sheet: Sheet) -> "NumberReader":
        """For a first look at one table, which reports nothing."""
        return cls([sheet], ReadingFindings())

    def without_reports(self) -> "NumberReader":
        """For cells that have been read, and reported on, already."""
        quiet = copy(self)
        quiet._findings = ReadingFindings()
        return quiet

    def read(self, sheet: Sheet, row: int, column: int, field: str, factor: float = 1.0) -> float | None:
        """None for a blank or a dash, and for a fault, which is recorded.

        `factor` turns the header's unit into the model's. A cell that names its own unit is in that one instead.
        """
        cell = sheet.cell(row, column)
        if factor == 1 and type(cell) is str and len(cell) <= MAX_NUMBER_LENGTH and cell.isascii() and cell.isdigit():
            return float(cell)  # Most cells of a long CSV file.
        if cell is None or is_dash(cell):
            return None
        value = self._figure(cell, sheet, row, column, field)
        if value is None:
            return None

        if unit := own_unit(cell, field):
            factor = factor_for(unit, field)
        if factor != 1:
            written = value
            value = rounded(value * factor)
            self._note_conversion(field, written, value, sheet.place(row, column))
        if not math.isfinite(value) or (value < 0 and field not in _SIGNED_FIELDS):
            text = Phrase("{field} cannot be {cell}. Give a number from 0 up.", field=field, cell=str(cell))
            self._findings.fault(FaultKind.BAD_VALUE, sheet.place(row, column), text)
            return None
        return value

    def _note_conversion(self, field: str, written: float, value: float, place: Place) -> None:
        """One cell stands for all of its field on its sheet."""
        key = (self._findings, place.file, place.sheet, field)
        if key not in self._converted and written:
            self._converted.add(key)
            text = Phrase(
                "{field} was converted from another unit, so that {written} became {value}.",
                field=field,
                written=written,
                value=value,
            )
            self._findings.note(NoteKind.CONVERTED, place, text)

    def first_look(self, sheet: Sheet, row: int, column: int) -> float | None:
        """The number in a cell, or the first of two. For a reader that is `silent`."""
        if two := two_figures(sheet.cell(row, column)):
            return self.parse(two.first, sheet, row, column, "cars")
        return self.read(sheet, row, column, "cars")

    def _figure(self, cell: Cell, sheet: Sheet, row: int, column: int, field: str) -> float | None:
        """In the cell's own unit."""
        if isinstance(cell, Unreadable):
            if own_unit(cell, field):
                return cell.hours
            self._findings.fault(FaultKind.BAD_VALUE, sheet.place(row, column), cell.reason)
            return None
        if isinstance(cell, FormattedNumber) and cell.unit == "%" and field in MEASURES:
            text = Phrase("shows a percentage, which {field} cannot be. Correct the cell or its format.", field=field)
            self._findings.fault(FaultKind.BAD_VALUE, sheet.place(row, column), text)
            return None
        if isinstance(cell, int | float) and not isinstance(cell, bool):
            return float(cell)
        written = str(cell)
        if not written.isdecimal() and (two_figures(written) or re.search(r"\d\s*\n\s*\d", written)):
            text = Phrase(
                '"{cell}" holds two numbers, but {field} takes one. Keep one.', cell=loose(written), field=field
            )
            self._findings.fault(FaultKind.AMBIGUOUS, sheet.place(row, column), text)
            return None
        return self.parse(_split_off_unit(written, field).text, sheet, row, column, field)

    def parse(self, text: str, sheet: Sheet, row: int, column: int, field: str) -> float | None:
        """The number in a part of this cell's text."""
        if text.isascii() and text.isdigit():
            return float(text)
        cell = sheet.cell(row, column)
        if field in LIMIT_FIELDS and _UNLIMITED.fullmatch(text):
            return None
        if field != "cars" and _NOT_GIVEN.fullmatch(text):
            note = Phrase('"{cell}" under {field} was read as not given.', cell=str(cell), field=field)
            self._findings.note(NoteKind.ASSUMED, sheet.place(), note)
            return None

        readings = _readings(text)
        values = sorted(set(readings.values()))
        if not values:
            problem = Phrase(
                '"{cell}" is not a number, which {field} must be. Retype it, or leave it blank.',
                cell=str(cell),
                field=field,
            )
            self._findings.fault(FaultKind.BAD_VALUE, sheet.place(row, column), problem)
            return None
        if len(values) == 1:
            return values[0]

        mark = self._given_mark or self._decimal_mark(sheet, column, used="." if "." in text else ",")
        if mark is None:
            self._ask_for_mark(readings, sheet.place(row, column), str(cell))
            return None
        return readings[mark]

    def _ask_for_mark(self, readings: dict[str, float], place: Place, cell: str) -> None:
        low, high = (f"{value:g}" for value in sorted(readings.values()))
        text = Phrase('"{cell}" could be {low} or {high}.', cell=cell, low=low, high=high)
        offered = [
            offer(Phrase("It is {value}.", value=readings[mark]), "--decimal", "", option)
            for option, mark in _MARK_BY_OPTION.items()
        ]
        if self._has_asked_for_mark:  # One answer settles all such cells.
            self._findings.incomplete = True
        else:
            self._findings.ask_for_option(place, text, offered)
        self._has_asked_for_mark = True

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
            note = Phrase(
                '"{mark}" before three digits was read as the decimal mark, as in the other tables.', mark=used
            )
        elif in_column.mostly_whole_numbers and other_is_likelier:
            mark = _OTHER_MARK[used]
            note = Phrase(
                '"{mark}" before three digits was read as grouping thousands, among whole numbers.', mark=used
            )
        else:
            return None
        self._findings.note(NoteKind.ASSUMED, sheet.place(), note)
        return mark
