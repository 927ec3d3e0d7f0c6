"""Delimited text as a sheet, whichever the delimiter."""

import csv
import io
import re
from collections import Counter
from pathlib import Path

from pftbench.errors import InputError
from pftbench.io.tables.formats.grid import MAX_CELLS, grid_of, too_many_cells
from pftbench.io.tables.sheet import Sheet

DELIMITERS = "\t;,|"
SAMPLE_LETTERS = 200_000
# Commas also stand in numbers and units, so the lines that they split count less. They still win where nothing splits.
COMMA_WEIGHT = 0.7
COMMA_BONUS = 0.1
_MARKDOWN_FENCE = re.compile(r"(?m)^[ \t]*(```|~~~)[`~]*[\w ]*[,;\t]*(?=\r?$)")
_DECLARED_DELIMITER = re.compile(r'"?sep=(.)"?\r?(?=\n)')
_HEADER_WITH_COMMAS = re.compile(r"[^\W\d][\w ]*(,[^\W\d][\w ]*)+\r?\n")
_MARKED_AS_TEXT = re.compile(r"'[ ']*[=+\-@\t\r]")


def read_delimited(path: Path, text: str) -> Sheet:
    # Text copied from a chat or a manual keeps its Markdown fences. Their lines stay, so that rows keep their numbers.
    text = _MARKDOWN_FENCE.sub("", text)
    if declared := _DECLARED_DELIMITER.match(text):
        delimiter = declared[1]
        text = text[declared.end() :]
    else:
        delimiter = _delimiter_of(text[:SAMPLE_LETTERS])
    if text.count(delimiter) + text.count("\n") > MAX_CELLS:
        raise too_many_cells(path)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = grid_of(path, (map(_without_text_mark, row) for row in reader))
    except csv.Error as error:
        raise InputError(f"line {reader.line_num} cannot be read ({error}). Check its quotes.", path) from None
    return Sheet(path.name, "", rows, delimiter)


def _delimiter_of(text: str) -> str:
    """Under a header such as "from,to,cars", a semicolon is part of a name, even if every row has one."""
    if _HEADER_WITH_COMMAS.match(text) and len(_widths(text, ",").keys() - {0}) == 1:
        return ","
    return max(DELIMITERS, key=lambda candidate: _regularity(text, candidate))


def _widths(text: str, delimiter: str) -> Counter[int]:
    """How many lines have each number of cells."""
    try:
        return Counter(len(row) for row in csv.reader(io.StringIO(text, newline=""), delimiter=delimiter))
    except csv.Error:
        return Counter()


def _regularity(text: str, delimiter: str) -> float:
    """How many lines this delimiter splits. Those that it splits into the commonest number of cells count twice."""
    widths = _widths(text, delimiter)
    if not widths:
        return 0
    split_lines = [count for width, count in widths.items() if width > 1]
    regularity = max(split_lines, default=0) + sum(split_lines)
    if delimiter == ",":
        return regularity * COMMA_WEIGHT + COMMA_BONUS
    return regularity


def _without_text_mark(cell: str) -> str:
    """Undo what keeps a spreadsheet from running text: a leading apostrophe, or ="text"."""
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    if _MARKED_AS_TEXT.match(cell):
        return cell[1:]
    return cell
