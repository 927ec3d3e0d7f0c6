"""The sheets of an ods file, with their appearance."""

import datetime
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

from odf import opendocument, style, table
from odf.namespaces import OFFICENS, STYLENS, TABLENS, TEXTNS
from odf.teletype import extractText

from pftbench.common.phrase import Phrase
from pftbench.io.tables.formats.grid import DATE, MAX_CELLS, MAX_SHEET_COLUMNS, RawSheets
from pftbench.io.tables.formats.styles import TextRun, TextStyle, seen_text
from pftbench.io.tables.sheet import Appearance, CellRange, FormattedNumber, Unreadable

MAX_STYLE_DEPTH = 10
_HIDDEN = ("collapse", "filter")
_DURATION = re.compile(r"PT(\d+)H(\d+)M(\d+)(?:\.\d+)?S")


def ods_sheets(data: bytes) -> RawSheets:
    book = opendocument.load(io.BytesIO(data))
    styles = _OdsStyles(book)
    for sheet in book.spreadsheet.getElementsByType(table.Table):
        appearance = Appearance(is_hidden=styles.hides_sheet(_attribute(sheet, "style-name")))
        yield sheet.getAttribute("name"), _OdsRows(sheet, styles, appearance).read(), appearance


def _attribute(element: Any, name: str, namespace: str = TABLENS) -> str:
    return str(element.attributes.get((namespace, name), ""))


def _count(element: Any, name: str) -> int:
    return max(0, int(_attribute(element, name) or 1))


def _children(element: Any, *tags: str) -> list[Any]:
    return [child for child in element.childNodes if getattr(child, "tagName", "") in tags]


class _OdsStyles:
    def __init__(self, book: Any) -> None:
        defined = [*book.styles.getElementsByType(style.Style), *book.automaticstyles.getElementsByType(style.Style)]
        self._by_name = {_attribute(each, "name", STYLENS): each for each in defined}
        self._scaled_formats = {
            _attribute(number.parentNode, "name", STYLENS)
            for holder in (book.styles, book.automaticstyles)
            for number_format in _children(holder, "number:number-style")
            for number in _children(number_format, "number:number")
            if float(number.getAttribute("displayfactor") or 1) > 1
        }
        self._property = cache(self._look_up)

    def text_style(self, name: str, around: TextStyle) -> TextStyle:
        """What a style does not say is as in the text `around`."""
        line = self._property(name, "text-line-through-style")
        position = self._property(name, "text-position")
        is_struck = line != "none" if line else around.is_struck
        is_raised = bool(re.match(r"super|[1-9]", position)) if position else around.is_raised
        return TextStyle(is_struck, is_raised)

    def hides_sheet(self, name: str) -> bool:
        return self._property(name, "display", TABLENS) == "false"

    def shows_thousands(self, name: str) -> bool:
        return self._property(name, "data-style-name") in self._scaled_formats

    def _look_up(self, name: str, attribute: str, namespace: str = STYLENS) -> str:
        """In the style, or else in those that it inherits from."""
        for _ in range(MAX_STYLE_DEPTH):
            defined = self._by_name.get(name)
            if defined is None:
                break
            for element in (defined, *_children(defined, "style:text-properties", "style:table-properties")):
                if value := _attribute(element, attribute, namespace):
                    return value
            name = _attribute(defined, "parent-style-name", STYLENS)
        return ""


class _OdsCell(NamedTuple):
    """A filled cell."""

    column: int
    value: Any
    is_struck: bool
    element: Any


class _OdsRows:
    """An ods file writes equal rows or cells that follow one another just once, and pads a sheet to its full size."""

    def __init__(self, sheet: Any, styles: _OdsStyles, appearance: Appearance) -> None:
        self._sheet = sheet
        self._styles = styles
        self._appearance = appearance
        self._column_styles: list[str] = []
        for column in sheet.getElementsByType(table.TableColumn):
            first = len(self._column_styles)
            times = min(_count(column, "number-columns-repeated"), MAX_SHEET_COLUMNS - first)
            self._column_styles += [_attribute(column, "default-cell-style-name")] * times
            if _attribute(column, "visibility") in _HIDDEN:
                appearance.hidden_columns.update(range(first, first + times))

    def read(self) -> Iterator[list[Any]]:
        row = 0
        rows_given = 0
        for element in self._sheet.getElementsByType(table.TableRow):
            # One more than the limit is enough for the sheet to be refused.
            times = min(_count(element, "number-rows-repeated"), MAX_CELLS + 1)
            if cells := self._filled_cells(element):
                yield from ([] for _ in range(rows_given, row))
                for each in range(row, row + times):
                    yield self._row(each, cells, _attribute(element, "visibility"))
                rows_given = row + times
            row += times

    def _row(self, row: int, cells: list[_OdsCell], visibility: str) -> list[Any]:
        appearance = self._appearance
        if visibility in _HIDDEN:
            appearance.hidden_rows.add(row)
            appearance.is_filtered |= visibility == "filter"
        values: list[Any] = [None] * (cells[-1].column + 1)
        for cell in cells:
            values[cell.column] = cell.value
            if cell.is_struck:
                appearance.struck.add((row, cell.column))
            bottom = row + _count(cell.element, "number-rows-spanned") - 1
            right = cell.column + _count(cell.element, "number-columns-spanned") - 1
            if bottom > row or right > cell.column:
                appearance.merged.append(CellRange(row, cell.column, bottom, right))
            for comment in _children(cell.element, "office:annotation"):
                appearance.comments[row, cell.column] = "\n".join(map(extractText, _children(comment, "text:p")))
        return values

    def _filled_cells(self, row: Any) -> list[_OdsCell]:
        cells = []
        column = 0
        for element in _children(row, "table:table-cell", "table:covered-table-cell"):
            times = min(_count(element, "number-columns-repeated"), MAX_SHEET_COLUMNS - column)
            if element.childNodes or _attribute(element, "value-type", OFFICENS):
                read = (self._cell(element, row, each) for each in range(column, column + times))
                cells += [cell for cell in read if cell.value is not None]
            column += times
        return cells

    def _cell(self, element: Any, row: Any, column: int) -> _OdsCell:
        name = _attribute(element, "style-name") or _attribute(row, "default-cell-style-name")
        if not name and column < len(self._column_styles):
            name = self._column_styles[column]
        cell_style = self._styles.text_style(name, TextStyle())
        runs = []
        for paragraph in _children(element, "text:p"):
            runs += [*self._text_runs(paragraph, cell_style), TextRun("\n", TextStyle())]
        shown, is_struck = seen_text(runs[:-1])
        value = _value(element, shown, is_scaled=self._styles.shows_thousands(name))
        return _OdsCell(column, value, is_struck if shown else cell_style.is_struck, element)

    def _text_runs(self, element: Any, around: TextStyle) -> Iterator[TextRun]:
        if not _children(element, "text:span"):
            yield TextRun(extractText(element), around)
            return
        for child in element.childNodes:
            tag = getattr(child, "tagName", "")
            if tag == "text:span":
                own = self._styles.text_style(_attribute(child, "style-name", TEXTNS), around)
                yield from self._text_runs(child, own)
            elif tag in ("text:s", "text:tab", "text:line-break"):
                yield TextRun("\n" if tag == "text:line-break" else " ", around)
            else:
                yield TextRun(str(child), around)


def _value(cell: Any, shown: str, is_scaled: bool) -> Any:
    kind = _attribute(cell, "value-type", OFFICENS)
    if _attribute(cell, "formula") and shown.startswith(("#", "Err:")):
        return Unreadable(Phrase("holds the error {error}. Mend its formula.", error=shown))
    if kind in ("float", "percentage", "currency"):
        return _number(float(_attribute(cell, "value", OFFICENS)), shown, is_scaled)
    if kind == "date":
        with suppress(ValueError):
            return datetime.date.fromisoformat(_attribute(cell, "date-value", OFFICENS)[: len("YYYY-MM-DD")])
    if kind == "time" and (duration := _DURATION.fullmatch(_attribute(cell, "time-value", OFFICENS))):
        hours, minutes, seconds = map(int, duration.groups())
        return datetime.timedelta(hours=hours, minutes=minutes, seconds=seconds)
    if kind in ("date", "time"):
        return DATE
    return shown or None


def _number(value: float, shown: str, is_scaled: bool) -> Any:
    if re.fullmatch(r"0\d+", shown):
        return shown  # A station code.
    after_digits = re.search(r"\d([^\d]*([^\W\d]|%)[^\d]*)$", shown)
    unit = after_digits[1].strip(" .") if after_digits else ""
    return FormattedNumber(value, unit, is_scaled) if unit or is_scaled else value
