"""The HTML pages and Excel 2003 XML that reporting systems export under the ending .xls."""

import codecs
import re
from html.parser import HTMLParser
from typing import Any

from pftbench.errors import InputError
from pftbench.io.tables.formats.grid import DATE, MAX_CELLS, RawSheets

# An encoding is declared within this many bytes of the start.
HEAD_BYTES = 2000
_ROW_TAGS = ("tr", "row")
_CELL_TAGS = ("td", "th", "cell")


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
        self.tables: list[tuple[str, list[list[Any]]]] = []
        self._title = ""
        self._cell_count = 0
        # The cell that is open: its column, the pieces of its text, and the type that Excel gives it.
        self._column: int | None = None
        self._text: list[str] = []
        self._type = ""
        # For each column under a tall cell, the last row that the cell covers.
        self._covered: dict[int, int] = {}

    @property
    def _rows(self) -> list[list[Any]]:
        _title, rows = self.tables[-1]
        return rows

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = _without_namespace(tag)
        attributes = {_without_namespace(name): value or "" for name, value in attrs}
        if tag in ("table", "comment", *_ROW_TAGS, *_CELL_TAGS):
            self._end_cell()
        if tag == "worksheet":
            self._title = attributes.get("name", "")
        elif tag == "table":
            self.tables.append((self._title or f"Table {len(self.tables) + 1}", []))
            self._covered = {}
        elif tag in _ROW_TAGS:
            self._start_row(attributes)
        elif tag in _CELL_TAGS:
            self._start_cell(attributes)
        elif tag == "data":
            self._type = attributes.get("type", "")
        elif tag == "br":
            self._text.append("\n")

    def handle_endtag(self, tag: str) -> None:
        if _without_namespace(tag) in ("table", "tr", *_CELL_TAGS):
            self._end_cell()

    def handle_data(self, data: str) -> None:
        self._text.append(data)

    def _start_row(self, attributes: dict[str, str]) -> None:
        """Excel leaves out empty rows, and gives the next one its number as `index`. It does the same with cells."""
        rows = self._rows
        added = max(1, int(attributes.get("index", 0)) - len(rows))
        self._count_cells(added)
        rows.extend([] for _ in range(added))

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
        self._column = column
        self._text = []
        self._type = ""

    def _end_cell(self) -> None:
        if self._column is not None:
            self._rows[-1][self._column] = self._value()
        self._column = None

    def _value(self) -> Any:
        text = "".join(self._text).strip()
        if self._type == "Number":
            return float(text)
        if self._type == "DateTime":
            return DATE
        return text

    def _count_cells(self, added: int) -> None:
        self._cell_count += added
        if self._cell_count > MAX_CELLS:
            raise InputError(f"has more than {MAX_CELLS} cells, which is past the limit. Delete what is not data.")
