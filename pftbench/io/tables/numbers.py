"""Numbers as people type them. Whether 1,234 has a fraction is settled by evidence, or not at all."""

import math
import re
from collections.abc import Iterable
from functools import cache

from pftbench.io.tables.quantities import UNSTATED, Quantity, quantity_in_title
from pftbench.io.tables.sheet import Cell, Findings, Sheet, Unreadable
from pftbench.io.tables.units import MEASURES, unit_of
from pftbench.io.tables.words.limits import LIMIT_FIELDS
from pftbench.io.tables.words.text import is_dash, loose

MARKS = {"point": ".", "comma": ","}
_OTHER = {".": ",", ",": "."}
_NOT_GIVEN = re.compile(r"n/?a|none|null|nan|н/д|немає|нет")
_UNLIMITED = re.compile(r"∞|inf|unlimited|no limit|без обмежень|без ограничений")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")


def _read(text: str, mark: str) -> float | None:
    """With `mark` as the decimal mark. Grouping must be in threes, and goes with no exponent."""
    if "e" in text and _OTHER[mark] in text:
        return None
    whole = rf"\d+|[1-9]\d{{0,2}}(?P<group>[ '{_OTHER[mark]}])\d{{3}}((?P=group)\d{{3}})*"
    if not re.fullmatch(rf"[+-]?(({whole})([{mark}]\d*)?|[{mark}]\d+)(e[+-]?\d+)?", text):
        return None
    return float(re.sub(rf"[ '{_OTHER[mark]}]", "", text).replace(mark, "."))


def looks_numeric(cell: Cell) -> bool:
    if isinstance(cell, str):
        if cell.isdecimal() or not re.search(r"\d", cell):
            return cell.isdecimal()
        return any(_read(loose(cell), mark) is not None for mark in ".,")
    return isinstance(cell, int | float)


def _marks_shown(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks without which some cell would be no number."""
    texts = {loose(cell) for cell in cells if isinstance(cell, str) and len(cell) < 30 and re.search(r"\d[.,]\d", cell)}
    return {
        mark for text in texts for mark in ".," if _read(text, mark) is not None and _read(text, _OTHER[mark]) is None
    }


def _own_unit(cell: Cell, field: str) -> tuple[str, float | None]:
    """A cell's text without a unit that suits the field, and that unit's factor."""
    if not isinstance(cell, str):
        return str(cell), None
    text = loose(cell).removeprefix("'")
    if suffixed := re.fullmatch(r"(.*\d) ?([^\d.,]\D*)", text):
        unit = ("share", 0.01) if suffixed[2] == "%" else unit_of(suffixed[2])
        if unit and unit[0] in MEASURES.get(field, ("share",) * (field == "accumulation_reach")):
            return suffixed[1], unit[1]
    return text, None


def _converted(value: float, factor: float) -> float:
    return value if factor == 1 else float(f"{value * factor:.12g}")


def own_quantity(cell: Cell) -> Quantity:
    """What a flow's cell says of itself, as "120 cars a day" does."""
    if not isinstance(cell, str) or _own_unit(cell, "cars")[1] is None:
        return UNSTATED
    unit = re.sub(r"^.*\d", "", cell)
    return Quantity(quantity_in_title(unit).measure, quantity_in_title(f"cars {unit}").days)


class Numbers:
    def __init__(self, sheets: list[Sheet], findings: Findings, decimal: str | None = None) -> None:
        self._sheets, self._findings, self._given = sheets, findings, MARKS.get(decimal or "")
        self._in_sheet, self._column = cache(self._marks_in_sheet), cache(self._column_evidence)

    def read(self, sheet: Sheet, row: int, column: int, field: str, factor: float = 1.0) -> float | None:
        """None for a blank or a dash, and for a fault, which is recorded.

        `factor` turns the header's unit into the model's. A cell that names its own unit is in that one instead.
        """
        cell = sheet.cell(row, column)
        if cell is None or (isinstance(cell, str) and not cell.isdigit() and is_dash(cell)):
            return None
        try:
            value = self._value(cell, sheet, row, column, field)
            if value is not None:
                value = _converted(value, _own_unit(cell, field)[1] or factor)
        except ValueError as reason:
            self._findings.fault(sheet.place(row, column), str(reason))
            return None
        if value is not None and (not math.isfinite(value) or (value < 0 and field not in ("x", "y"))):
            self._findings.fault(sheet.place(row, column), f"{field} cannot be {cell}. Give a number from 0 up.")
            return None
        return value

    def _value(self, cell: Cell, sheet: Sheet, row: int, column: int, field: str) -> float | None:
        if isinstance(cell, Unreadable):
            raise ValueError(cell.reason)
        if isinstance(cell, int | float) and not isinstance(cell, bool):
            return float(cell)
        text = _own_unit(cell, field)[0]
        if text.isascii() and text.isdigit():
            return float(text)
        if _UNLIMITED.fullmatch(text) and field in LIMIT_FIELDS:
            return None
        if _NOT_GIVEN.fullmatch(text) and field != "cars":
            self._findings.note(sheet.place(), f'"{cell}" under {field} was read as not given.')
            return None
        readings = {mark: value for mark in ".," if (value := _read(text, mark)) is not None}
        if not readings:
            raise ValueError(f'"{cell}" is not a number, which {field} must be. Retype it, or leave it blank.')
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        mark = self._given or self._decimal_mark(sheet, row, column, "." if "." in text else ",")
        if mark is None:
            low, high = sorted(readings.values())
            cure = "Write it without grouping or with a fourth decimal, or convert with --decimal comma or point."
            raise ValueError(f'"{cell}" could be {low:g} or {high:g}. {cure}')
        return readings[mark]

    def _decimal_mark(self, sheet: Sheet, row: int, column: int, used: str) -> str | None:
        in_column, has_whole_numbers = self._column(sheet, column)
        if nearby := in_column or self._in_sheet(sheet):
            return next(iter(nearby)) if len(nearby) == 1 else None
        if sheet.delimiter == "," and used == ".":
            return "."
        elsewhere = set().union(*map(self._in_sheet, self._sheets))
        if elsewhere == {used}:
            mark, reading = used, "the decimal mark, as in the other tables"
        elif has_whole_numbers and used not in elsewhere and (elsewhere or sheet.delimiter == used):
            mark, reading = _OTHER[used], "grouping thousands, among whole numbers"
        else:
            return None
        self._findings.note(sheet.place(), f'"{used}" before three digits was read as {reading}.')
        return mark

    def _marks_in_sheet(self, sheet: Sheet) -> set[str]:
        return _marks_shown(cell for row in sheet.rows for cell in row)

    def _column_evidence(self, sheet: Sheet, column: int) -> tuple[set[str], bool]:
        cells = [sheet.cell(row, column) for row in range(len(sheet.rows))]
        whole = sum(not isinstance(cell, str | None) or str(cell).strip().isdigit() for cell in cells)
        either = sum(isinstance(cell, str) and _EITHER.fullmatch(cell.strip()) is not None for cell in cells)
        return _marks_shown(cells), whole >= either
