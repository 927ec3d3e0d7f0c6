"""Workbooks and delimited text as sheets."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from pftbench.errors import InputError
from pftbench.files.text import read_bytes, read_text
from pftbench.spreadsheets.sheet import Cell, Sheet, Unreadable

WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
DELIMITED = (".csv", ".tsv", ".tab", ".txt")
MOST_CELLS = 12_000_000
MOST_FILES = 200
MOST_UNPACKED_BYTES = 500 * 2**20
_DATE = Unreadable("holds a date or time, which a spreadsheet can make of 4.5. Format it as a number and retype it.")
_UNSAVED = Unreadable("holds a formula without a saved result. Open the workbook in a spreadsheet and save it.")
Rows = Iterable[Iterable[Any]]


def read_sheets(path: Path, notes: list[str], encoding: str | None = None) -> list[Sheet]:
    """Every sheet of a file, or of a folder's files."""
    files = [path]
    if path.is_dir():
        # Spreadsheets leave lock files that start with ~$ or a dot.
        files = sorted(f for f in path.iterdir() if f.suffix.lower() in WORKBOOKS + DELIMITED and f.name[0] not in "~.")
        if not 0 < len(files) <= MOST_FILES:
            cure = f"Give a folder with just the tables of one instance, in up to {MOST_FILES} files."
            raise InputError(f"holds {len(files)} workbooks or CSV files. {cure}", path)
    sheets = []
    for file in files:
        is_workbook = file.suffix.lower() in WORKBOOKS
        sheets += _workbook(file) if is_workbook else [_delimited(file, read_text(file, notes, encoding))]
    notes += [f"{sheet.file} is empty." for sheet in sheets if sheet.delimiter and not any(sheet.rows)]
    return [sheet for sheet in sheets if any(sheet.rows)]


def _grid(path: Path, rows: Rows) -> list[list[Cell]]:
    grid, cells = [], 0
    for raw in rows:
        row = [_cell(value) for value in raw]
        cells += len(row) + 1
        if cells > MOST_CELLS:
            raise _too_many_cells(path)
        while row and row[-1] is None:
            row.pop()
        grid.append(row)
    return grid


def _too_many_cells(path: Path) -> InputError:
    return InputError(
        f"has a table of more than {MOST_CELLS} cells, which is past the limit. Delete what is not data.", path
    )


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return value if value.strip("\ufeff\u200b \t\r\n\u00a0") else None
    return _DATE if isinstance(value, datetime.date | datetime.time | datetime.timedelta) else value


def _delimited(path: Path, text: str) -> Sheet:
    if declared := re.match(r'"?sep=(.)"?\r?(?=\n)', text):
        text = text[declared.end() :]
    delimiter = declared[1] if declared else max("\t;,|", key=lambda mark: _regularity(text[:200_000], mark))
    if text.count(delimiter) + text.count("\n") > MOST_CELLS:
        raise _too_many_cells(path)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = _grid(path, ([_without_text_mark(cell) for cell in row] for row in reader))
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


def _workbook(path: Path) -> list[Sheet]:
    if not (data := read_bytes(path)):
        raise InputError("is empty. Check that it was saved.", path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            # The content decides, because programs often give a workbook the wrong ending.
            if not zipfile.is_zipfile(io.BytesIO(data)):
                tables = _xls(data)
            else:
                with zipfile.ZipFile(io.BytesIO(data)) as archive:
                    if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED_BYTES:
                        raise InputError(
                            f"unpacks past the limit of {MOST_UNPACKED_BYTES >> 20} MB. Delete what is not data.",
                            path,
                        )
                    tables = _ods(data) if "content.xml" in archive.namelist() else _xlsx(data, archive)
            return [Sheet(path.name, title, _grid(path, rows)) for title, rows in tables]
    except InputError:
        raise
    except Exception as error:  # Each library has its own ways to fail on a damaged file.
        cure = "Open it in a spreadsheet, remove any password, and save it as .xlsx."
        raise InputError(f"is not a workbook that can be read ({str(error)[:120]}). {cure}", path) from None


def _xlsx(data: bytes, archive: zipfile.ZipFile) -> Iterator[tuple[str, Rows]]:
    from openpyxl import load_workbook

    parts = (archive.read(name) for name in archive.namelist() if name.startswith("xl/worksheets/"))
    has_formulas = any(re.search(rb"<(\w+:)?f[ >]", part) for part in parts)
    books = [
        load_workbook(io.BytesIO(data), read_only=True, data_only=only) for only in [True, False][: 1 + has_formulas]
    ]

    def value(saved: Any, written: Any = None) -> Any:
        if saved.value is None:
            return _UNSAVED if written and written.data_type == "f" and saved.data_type != "str" else None
        if saved.data_type == "e":
            return Unreadable(f"holds the error {saved.value}. Mend its formula.")
        if type(saved.value) is int and re.fullmatch("00+", saved.number_format or ""):
            return str(saved.value).zfill(len(saved.number_format))  # A station code, as it is shown.
        return saved.value

    def rows(views: tuple[Any, ...]) -> Rows:
        return (map(value, *row) for row in zip(*(view.iter_rows() for view in views), strict=True))

    def tables() -> Iterator[tuple[str, Rows]]:
        for views in zip(*(book.worksheets for book in books), strict=True):
            for view in views:
                view.reset_dimensions()  # Some programs write a wrong size.
            yield views[0].title, rows(views)

    return tables()


def _xls(data: bytes) -> Iterator[tuple[str, Rows]]:
    import xlrd

    special = {xlrd.XL_CELL_DATE: _DATE, xlrd.XL_CELL_ERROR: Unreadable("holds an error. Mend its formula.")}
    for sheet in xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True).sheets():
        yield sheet.name, ([special.get(cell.ctype, cell.value) for cell in row] for row in sheet.get_rows())


def _ods(data: bytes) -> Iterator[tuple[str, Rows]]:
    from odf import opendocument, table, teletype

    def value(cell: Any) -> Any:
        kind = cell.getAttribute("valuetype")
        text = "\n".join(teletype.extractText(p) for p in cell.childNodes if getattr(p, "tagName", "") == "text:p")
        if cell.getAttribute("formula") and text.startswith(("#", "Err:")):
            return Unreadable(f"holds the error {text}. Mend its formula.")
        if kind in ("float", "percentage", "currency"):
            return text if re.fullmatch(r"0\d+", text) else float(cell.getAttribute("value"))
        return _DATE if kind in ("date", "time") else text or None

    def repeated(items: list[tuple[Any, int]]) -> Iterator[Any]:
        """Sheets are padded to their full size with repeats of nothing."""
        while items and items[-1][0] in (None, []):
            items.pop()
        return (item for item, count in items for _ in range(min(count, MOST_CELLS + 1)))

    def cells(row: Any) -> list[Any]:
        found = [c for c in row.childNodes if getattr(c, "tagName", "").endswith("table-cell")]
        return list(
            repeated([(value(c), min(16_384, int(c.getAttribute("numbercolumnsrepeated") or 1))) for c in found])
        )

    for sheet in opendocument.load(io.BytesIO(data)).spreadsheet.getElementsByType(table.Table):
        rows = sheet.getElementsByType(table.TableRow)
        yield (
            sheet.getAttribute("name"),
            repeated([(cells(r), int(r.getAttribute("numberrowsrepeated") or 1)) for r in rows]),
        )
