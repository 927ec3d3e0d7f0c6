"""Workbooks and delimited text as sheets."""

import csv
import io
import re
from collections import Counter
from pathlib import Path

from pftbench.errors import InputError
from pftbench.io.storage.inputs import note_input
from pftbench.io.storage.text import read_texts
from pftbench.io.tables.grid import MAX_CELLS, grid_of, too_many_cells
from pftbench.io.tables.sheet import Sheet
from pftbench.io.tables.workbooks import read_workbook

WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
DELIMITED = (".csv", ".tsv", ".tab", ".txt")
MAX_FILES = 200


def read_sheets(path: Path, notes: list[str], encoding: str | None = None) -> list[Sheet]:
    """Every sheet of a file, or of a folder's files."""
    files = [path]
    if path.is_dir():
        note_input(path)
        # Spreadsheets leave lock files that start with ~$ or a dot.
        files = sorted(f for f in path.iterdir() if f.suffix.lower() in WORKBOOKS + DELIMITED and f.name[0] not in "~.")
        if not 0 < len(files) <= MAX_FILES:
            cure = f"Give a folder with just the tables of one instance, in up to {MAX_FILES} files."
            raise InputError(f"holds {len(files)} workbooks or CSV files. {cure}", path)
    delimited = [file for file in files if file.suffix.lower() not in WORKBOOKS]
    texts = dict(zip(delimited, read_texts(delimited, notes, encoding), strict=True))
    sheets = []
    for file in files:
        sheets += [_delimited(file, texts[file])] if file in texts else read_workbook(file)
    notes += [f"{sheet.file} is empty." for sheet in sheets if sheet.delimiter and not any(sheet.rows)]
    return [sheet for sheet in sheets if any(sheet.rows)]


def _delimited(path: Path, text: str) -> Sheet:
    # Text copied from a chat or a manual keeps its Markdown fences. Their lines stay, so that rows keep their numbers.
    text = re.sub(r"(?m)^[ \t]*(```|~~~)[`~]*[\w ]*[,;\t]*(?=\r?$)", "", text)
    if declared := re.match(r'"?sep=(.)"?\r?(?=\n)', text):
        text = text[declared.end() :]
    delimiter = declared[1] if declared else max("\t;,|", key=lambda mark: _regularity(text[:200_000], mark))
    if text.count(delimiter) + text.count("\n") > MAX_CELLS:
        raise too_many_cells(path)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = grid_of(path, ([_without_text_mark(cell) for cell in row] for row in reader))
    except csv.Error as error:
        raise InputError(f"line {reader.line_num} cannot be read ({error}). Check its quotes.", path) from None
    return Sheet(path.name, "", rows, delimiter)


def _regularity(text: str, delimiter: str) -> float:
    """How many lines this delimiter splits alike. Commas count less: they also stand in numbers and units."""
    try:
        widths = Counter(len(row) for row in csv.reader(io.StringIO(text, newline=""), delimiter=delimiter))
    except csv.Error:
        return 0
    split = [count for width, count in widths.items() if width > 1]
    return (max(split, default=0) + sum(split)) * (0.7 if delimiter == "," else 1) + (delimiter == ",") / 10


def _without_text_mark(cell: str) -> str:
    """Undo what keeps a spreadsheet from running text: a leading apostrophe, or ="text"."""
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    return cell[1:] if re.match(r"'[ ']*[=+\-@\t\r]", cell) else cell
