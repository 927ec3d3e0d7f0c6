"""A cell of flows, which may hold two numbers: loaded over empty cars, or cars there over cars back."""

from collections.abc import Iterable
from typing import NamedTuple

from pftbench.common.phrase import Phrase
from pftbench.io.tables.findings import NoteKind
from pftbench.io.tables.parsing.numbers import TwoFigures, two_figures
from pftbench.io.tables.sheet import Sheet
from pftbench.io.tables.values.cells import CellReader
from pftbench.io.tables.words.labels import Share, share_of
from pftbench.io.tables.words.text import is_dash, loose

_READINGS = {
    "add": Phrase("The two numbers are added up, as loaded and empty cars are."),
    "first": Phrase("The first number is the flow."),
    "second": Phrase("The second number is the flow."),
    "back": Phrase("The first number is the flow, and the second is the flow back."),
}


class Cars(NamedTuple):
    there: float | None
    back: float | None = None


class FlowFigures:
    """`texts` are the table's headers, titles and notes, which may say what two numbers are."""

    def __init__(self, sheet: Sheet, texts: Iterable[str], cells: CellReader) -> None:
        self._sheet = sheet
        self._texts = list(texts)
        self._cells = cells
        self._readings: dict[str, str | None] = {}

    def read(self, row: int, column: int) -> Cars:
        sheet = self._sheet
        cell = sheet.cell(row, column)
        two = two_figures(cell) if isinstance(cell, str) and not cell.isdecimal() else None
        if two is None:
            return Cars(self._cells.numbers.read(sheet, row, column, "cars"))
        if two.separator not in self._readings:
            self._readings[two.separator] = self._reading_of(two, row, column)
        first = self._part(two.first, row, column)
        second = self._part(two.second, row, column)
        match self._readings[two.separator]:
            case "add":
                return Cars(first + second)
            case "second":
                return Cars(second)
            case "back":
                return Cars(first, second)
        return Cars(first)

    def _part(self, text: str, row: int, column: int) -> float:
        return 0.0 if is_dash(text) else self._cells.numbers.parse(text, self._sheet, row, column, "cars") or 0.0

    def _reading_of(self, two: TwoFigures, row: int, column: int) -> str | None:
        findings = self._cells.findings
        place = self._sheet.place(row, column)
        said = {"add"} if two.separator == "+" else set(filter(None, map(_reading_said_by, self._texts)))
        if len(said) == 1 and "two-numbers" not in findings.answers:
            [reading] = said
            findings.note(NoteKind.CONVERTED, place, Phrase("holds two numbers. {reading}", reading=_READINGS[reading]))
            return reading
        cell = loose(str(self._sheet.cell(row, column)))
        text = Phrase('"{cell}" is two numbers, and the sheet does not say what they are.', cell=cell)
        return findings.ask("two-numbers", place, text, _READINGS)


def _reading_said_by(text: str) -> str:
    share = share_of(text)
    if Share.LOADED | Share.EMPTY in share and not share & (Share.ALL | Share.OF_WHICH):
        return "add"
    if Share.FORWARD | Share.RETURN in share:
        return "back"
    has_whole_and_part = share & (Share.ALL | Share.OF_WHICH) and share & (Share.EMPTY | Share.LOADED | Share.CARGO)
    if has_whole_and_part and any(
        sign in loose(text) for sign in ("/", "(", "дужк", "скобк", "bracket", "parenth", "括号")
    ):
        return "first"
    return ""
