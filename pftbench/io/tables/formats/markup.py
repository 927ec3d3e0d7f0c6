"""The HTML pages and Excel 2003 XML that reporting systems export under the ending .xls."""

import codecs
import re
from html.parser import HTMLParser
from typing import Any

from pftbench.errors import InputError
from pftbench.io.tables.formats.grid import DATE, MAX_CELLS, RawSheets
from pftbench.io.tables.formats.styles import TextRun, TextStyle, seen_text
from pftbench.io.tables.sheet import Appearance, CellRange

# An encoding is declared within this many bytes of the start.
HEAD_BYTES = 2000
_ROW_TAGS = ("tr", "row")
_CELL_TAGS = ("td", "th", "cell")
_STRIKING_TAGS = ("s", "del", "strike")
_BREAKING_TAGS = ("br", "p", "div")


def markup_sheets(data: bytes) -> RawSheets:
    parser = _MarkupParser()
    parser.feed(data.decode(_encoding(data)))
    return iter(parser.tables)


def _encoding(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if declared := re.search(rb"""(?:charset|encoding)=["']?([\w-]+)""", data[:HEAD_BYTES]):
        return declared[1].decode()
    return "utf-8"


def _without_namespace(name: str) -> str:
    return name.split(":")[-1]


class _MarkupParser(HTMLParser):
    """The two formats nest alike: a table, its rows and their cells."""

    def __init__(self) -> None:
        super().__init__()
        self.tables: list[tuple[str, list[list[Any]], Appearance]] = []
        self._title = ""
        self._cell_count = 0
        # The cell that is open: its column, the pieces of its text, and the type that Excel gives it.
        self._column: int | None = None
        self._text: list[TextRun] = []
        self._style = TextStyle()
        self._type = ""
        # For each column under a tall cell, the last row that the cell covers.
        self._covered: dict[int, int] = {}
        # Excel's styles that strike text through, the one being defined, and whether the open row is struck.
        self._struck_styles: set[str] = set()
        self._style_id = ""
        self._row_is_struck = False

    @property
    def _rows(self) -> list[list[Any]]:
        _title, rows, _appearance = self.tables[-1]
        return rows

    @property
    def _appearance(self) -> Appearance:
        _title, _rows, appearance = self.tables[-1]
        return appearance

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = _without_namespace(tag)
        attributes = {_without_namespace(name): value or "" for name, value in attrs}
        if tag in ("table", "comment", *_ROW_TAGS, *_CELL_TAGS):
            self._end_cell()
        if tag == "worksheet":
            self._title = attributes.get("name", "")
        elif tag == "table":
            self.tables.append((self._title or f"Table {len(self.tables) + 1}", [], Appearance()))
            self._covered = {}
        elif tag in _ROW_TAGS:
            self._start_row(attributes)
        elif tag in _CELL_TAGS:
            self._start_cell(attributes)
        elif tag == "data":
            self._type = attributes.get("type", "")
        elif tag in _BREAKING_TAGS:
            self._text.append(TextRun("\n", TextStyle()))
        elif tag == "style":
            self._style_id = attributes.get("id", "")
        elif tag == "font" and attributes.get("strikethrough") == "1":
            self._struck_styles.add(self._style_id)
        else:
            self._switch_style(tag, on=True)

    def handle_endtag(self, tag: str) -> None:
        if _without_namespace(tag) in ("table", "tr", *_CELL_TAGS):
            self._end_cell()
        self._switch_style(_without_namespace(tag), on=False)

    def handle_data(self, data: str) -> None:
        self._text.append(TextRun(data, self._style))

    def _switch_style(self, tag: str, on: bool) -> None:
        if tag in _STRIKING_TAGS:
            self._style = self._style._replace(is_struck=on)
        elif tag == "sup":
            self._style = self._style._replace(is_raised=on)

    def _strikes(self, attributes: dict[str, str]) -> bool:
        return "line-through" in attributes.get("style", "") or attributes.get("styleid") in self._struck_styles

    def _start_row(self, attributes: dict[str, str]) -> None:
        """Excel leaves out empty rows, and gives the next one its number as `index`. It does the same with cells."""
        rows = self._rows
        added = max(1, int(attributes.get("index", 0)) - len(rows))
        self._count_cells(added)
        rows.extend([] for _ in range(added))
        self._row_is_struck = self._strikes(attributes)
        if attributes.get("hidden", "0") != "0" or re.search(r"display: *none", attributes.get("style", "")):
            self._appearance.hidden_rows.add(len(rows) - 1)

    def _start_cell(self, attributes: dict[str, str]) -> None:
        rows = self._rows
        column = max(len(rows[-1]), int(attributes.get("index", 0)) - 1)
        while self._covered.get(column, 0) >= len(rows):
            column += 1
        width = int(attributes.get("colspan", 1)) + int(attributes.get("mergeacross", 0))
        height = int(attributes.get("rowspan", 1)) + int(attributes.get("mergedown", 0))
        added = column + width - len(rows[-1])
        self._count_cells(added)
        rows[-1] += [None] * added
        self._covered |= dict.fromkeys(range(column, column + width), len(rows) + height - 1)
        if width > 1 or height > 1:
            row = len(rows) - 1
            self._appearance.merged.append(CellRange(row, column, row + height - 1, column + width - 1))
        self._column = column
        self._text = []
        self._style = TextStyle(is_struck=self._row_is_struck or self._strikes(attributes))
        self._type = ""

    def _end_cell(self) -> None:
        if self._column is not None:
            text, is_struck = seen_text(self._text)
            self._rows[-1][self._column] = self._value(text.strip())
            if is_struck:
                self._appearance.struck.add((len(self._rows) - 1, self._column))
        self._column = None

    def _value(self, text: str) -> Any:
        if self._type == "Number":
            return float(text)
        if self._type == "DateTime":
            return DATE
        return text

    def _count_cells(self, added: int) -> None:
        self._cell_count += added
        if self._cell_count > MAX_CELLS:
            raise InputError(f"has more than {MAX_CELLS} cells, which is past the limit. Delete what is not data.")
