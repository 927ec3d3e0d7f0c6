"""The HTML pages and Excel 2003 XML that reporting systems export under the ending .xls."""

import re
from collections.abc import Iterator
from html.parser import HTMLParser
from typing import Any

from pftbench.errors import InputError
from pftbench.io.tables.grid import DATE, MAX_CELLS, Rows


def markup_tables(data: bytes) -> Iterator[tuple[str, Rows]]:
    declared = re.search(rb"""(?:charset|encoding)=["']?([\w-]+)""", data[:2000])
    encoding = "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else declared[1].decode() if declared else "utf-8"
    parser = _Tables()
    parser.feed(data.decode(encoding))
    return iter(parser.tables)


class _Tables(HTMLParser):
    """The two formats nest alike: a table, its rows and their cells."""

    def __init__(self) -> None:
        super().__init__()
        self.tables: list[tuple[str, list[list[Any]]]] = []
        self._title, self._text, self._type, self._cells = "", list[str](), "", 0
        self._column: int | None = None
        # For each column under a tall cell, the last row that the cell covers.
        self._covered: dict[int, int] = {}

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag, given = tag.split(":")[-1], {name.split(":")[-1]: value or "" for name, value in attrs}
        if tag in ("table", "tr", "row", "td", "th", "cell", "comment"):
            self._end_cell()
        if tag == "worksheet":
            self._title = given.get("name", "")
        elif tag == "table":
            self.tables.append((self._title or f"Table {len(self.tables) + 1}", []))
            self._covered = {}
        elif tag in ("tr", "row"):
            rows = self.tables[-1][1]
            rows += [[] for _ in range(self._counted(max(1, int(given.get("index", 0)) - len(rows))))]
        elif tag in ("td", "th", "cell"):
            self._start_cell(given)
        elif tag == "data":
            self._type = given.get("type", "")
        elif tag == "br":
            self._text.append("\n")

    def handle_endtag(self, tag: str) -> None:
        if tag.split(":")[-1] in ("td", "th", "cell", "tr", "table"):
            self._end_cell()

    def handle_data(self, data: str) -> None:
        self._text.append(data)

    def _start_cell(self, given: dict[str, str]) -> None:
        rows = self.tables[-1][1]
        column = max(len(rows[-1]), int(given.get("index", 0)) - 1)
        while self._covered.get(column, 0) >= len(rows):
            column += 1
        width = int(given.get("colspan", 1)) + int(given.get("mergeacross", 0))
        height = int(given.get("rowspan", 1)) + int(given.get("mergedown", 0))
        rows[-1] += [None] * self._counted(column + width - len(rows[-1]))
        self._covered |= dict.fromkeys(range(column, column + width), len(rows) + height - 1)
        self._column, self._text, self._type = column, [], ""

    def _end_cell(self) -> None:
        if self._column is not None:
            text = "".join(self._text).strip()
            value = float(text) if self._type == "Number" else DATE if self._type == "DateTime" else text
            self.tables[-1][1][-1][self._column] = value
        self._column = None

    def _counted(self, cells: int) -> int:
        self._cells += cells
        if self._cells > MAX_CELLS:
            raise InputError(f"has more than {MAX_CELLS} cells, which is past the limit. Delete what is not data.")
        return cells
