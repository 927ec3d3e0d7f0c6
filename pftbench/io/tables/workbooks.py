"""The sheets of xlsx, xls and ods files."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from pftbench.errors import InputError
from pftbench.io.storage.text import read_bytes
from pftbench.io.tables.grid import DATE, MAX_CELLS, Rows, grid_of
from pftbench.io.tables.markup import markup_tables
from pftbench.io.tables.sheet import Sheet, Unreadable

MAX_UNPACKED_BYTES = 500 * 2**20
_UNSAVED = Unreadable("holds a formula without a saved result. Open the workbook in a spreadsheet and save it.")
_ERROR_OR_UNSAVED = re.compile(
    rb'<(\w+:)?c [^>]*t="e"[^>]*>'
    rb'|<(\w+:)?c (?![^>]*t="str")[^>]*><(\w+:)?f\b[^<]*(</(\w+:)?f>)?(<(\w+:)?v ?/>|<v></v>)?</(\w+:)?c>'
)


def read_workbook(path: Path) -> list[Sheet]:
    if not (data := read_bytes(path)):
        raise InputError("is empty. Check that it was saved.", path)
    reasons = []
    for reader in _readers(data):
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                if sheets := [Sheet(path.name, title, grid_of(path, rows)) for title, rows in reader(data)]:
                    return sheets
        except InputError as error:
            raise InputError(error.faults, path) from None
        except Exception as error:  # Each library has its own ways to fail on a damaged file.
            reasons.append(str(error)[:120])
    cure = "Open it in a spreadsheet, remove any password, and save it as .xlsx."
    raise InputError(f"is not a workbook that can be read ({next(iter(reasons), 'no sheets')}). {cure}", path)


def _readers(data: bytes) -> list[Callable[[bytes], Iterator[tuple[str, Rows]]]]:
    """The content decides, because programs often give a workbook the wrong ending."""
    if zipfile.is_zipfile(io.BytesIO(data)):
        return [_zipped, _exported_xlsx]
    return [markup_tables if re.match(rb"[^!-~]*<", data[:100]) else _xls]


def _zipped(data: bytes) -> Iterator[tuple[str, Rows]]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(f"unpacks past the limit of {MAX_UNPACKED_BYTES >> 20} MB. Delete what is not data.")
        return _ods(data) if "content.xml" in archive.namelist() else _xlsx(data, archive)


def _exported_xlsx(data: bytes) -> Iterator[tuple[str, Rows]]:
    """Calamine forgives what exporters get wrong. It comes second, since it reads errors as blanks and 0400 as 400."""
    from openpyxl.utils import column_index_from_string
    from python_calamine import CalamineWorkbook

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for part in (archive.read(name) for name in archive.namelist() if "sheet" in name.lower()):
            if lost := _ERROR_OR_UNSAVED.search(part):
                address = re.search(rb' r="(\w+)"', lost[0])
                where = f"cell {address[1].decode()}" if address else "a cell"
                raise InputError(f"{where} of a sheet holds an error, or a formula without a saved result. Retype it.")
            # Calamine sets aside the whole rectangle that the filled cells span.
            filled = re.findall(rb'c r="([A-Z]{1,3})(\d+)"[^>/]*>', part)
            width = max((column_index_from_string(c.decode()) for c in {c for c, _ in filled}), default=0)
            if width * max((int(row) for _, row in filled), default=0) > MAX_CELLS:
                raise InputError(f"has a sheet past the limit of {MAX_CELLS} cells. Delete what is not data.")
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for name in book.sheet_names:
        yield name, book.get_sheet_by_name(name).to_python(skip_empty_area=False)


def _xlsx(data: bytes, archive: zipfile.ZipFile) -> Iterator[tuple[str, Rows]]:
    from openpyxl import load_workbook

    parts = (archive.read(name) for name in archive.namelist() if name.startswith("xl/worksheets/"))
    has_formulas = any(re.search(rb"<(\w+:)?f[ >]", part) for part in parts)
    books = [
        load_workbook(io.BytesIO(data), read_only=True, data_only=only) for only in [True, False][: 1 + has_formulas]
    ]

    # openpyxl passes over a sheet whose part it cannot find.
    listed = [archive.read(name) for name in archive.namelist() if name == "xl/workbook.xml"]
    if any(len(re.findall(rb"<(?:\w+:)?sheet ", part)) > len(books[0].sheetnames) for part in listed):
        raise ValueError("a sheet is missing")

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

    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True)

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            with suppress(OverflowError, ValueError):
                return xlrd.xldate_as_datetime(cell.value, book.datemode)
            return DATE
        return Unreadable("holds an error. Mend its formula.") if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    for sheet in book.sheets():
        yield sheet.name, (map(value, row) for row in sheet.get_rows())


def _ods(data: bytes) -> Iterator[tuple[str, Rows]]:
    from odf import opendocument, table, teletype

    def value(cell: Any) -> Any:
        kind = cell.getAttribute("valuetype")
        text = "\n".join(teletype.extractText(p) for p in cell.childNodes if getattr(p, "tagName", "") == "text:p")
        if cell.getAttribute("formula") and text.startswith(("#", "Err:")):
            return Unreadable(f"holds the error {text}. Mend its formula.")
        if kind in ("float", "percentage", "currency"):
            return text if re.fullmatch(r"0\d+", text) else float(cell.getAttribute("value"))
        if kind == "date":
            with suppress(ValueError):
                return datetime.date.fromisoformat(str(cell.getAttribute("datevalue"))[:10])
        return DATE if kind in ("date", "time") else text or None

    def repeated(items: list[tuple[Any, int]]) -> Iterator[Any]:
        """Sheets are padded to their full size with repeats of nothing."""
        while items and items[-1][0] in (None, []):
            items.pop()
        return (item for item, count in items for _ in range(min(count, MAX_CELLS + 1)))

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
