"""The sheets of xlsx, xls and ods files."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import repeat
from pathlib import Path
from typing import Any, NamedTuple

from pftbench.errors import InputError
from pftbench.io.storage.text import read_bytes
from pftbench.io.tables.formats.grid import DATE, MAX_CELLS, RawSheets, grid_of
from pftbench.io.tables.formats.markup import markup_sheets
from pftbench.io.tables.sheet import Sheet, Unreadable

MAX_UNPACKED_BYTES = 500 * 2**20
MAX_ODS_COLUMNS = 16_384
MAX_REASON_LENGTH = 120
_UNSAVED = Unreadable("holds a formula without a saved result. Open the workbook in a spreadsheet and save it.")
_ERROR_OR_UNSAVED = re.compile(
    rb'<(\w+:)?c [^>]*t="e"[^>]*>'
    rb'|<(\w+:)?c (?![^>]*t="str")[^>]*><(\w+:)?f\b[^<]*(</(\w+:)?f>)?(<(\w+:)?v ?/>|<v></v>)?</(\w+:)?c>'
)


def read_workbook(path: Path) -> list[Sheet]:
    data = read_bytes(path)
    if not data:
        raise InputError("is empty. Check that it was saved.", path)
    reasons = []
    for reader in _readers(data):
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                sheets = [Sheet(path.name, title, grid_of(path, rows)) for title, rows in reader(data)]
            if sheets:
                return sheets
        except InputError as error:
            raise InputError(error.faults, path) from None
        except Exception as error:  # Each library has its own ways to fail on a damaged file.
            reasons.append(str(error)[:MAX_REASON_LENGTH])
    reason = reasons[0] if reasons else "no sheets"
    advice = "Open it in a spreadsheet, remove any password, and save it as .xlsx."
    raise InputError(f"is not a workbook that can be read ({reason}). {advice}", path)


def _readers(data: bytes) -> list[Callable[[bytes], RawSheets]]:
    """Those to try, in order. The content decides, because programs often give a workbook the wrong ending."""
    if zipfile.is_zipfile(io.BytesIO(data)):
        return [_zipped_sheets, _exported_xlsx_sheets]
    if re.match(rb"[^!-~]*<", data[:100]):
        return [markup_sheets]
    return [_xls_sheets]


def _zipped_sheets(data: bytes) -> RawSheets:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(f"unpacks past the limit of {MAX_UNPACKED_BYTES >> 20} MB. Delete what is not data.")
        if "content.xml" in archive.namelist():
            return _ods_sheets(data)
        return _xlsx_sheets(_open_xlsx(data, archive))


def _open_xlsx(data: bytes, archive: zipfile.ZipFile) -> list[Any]:
    """The workbook with its saved values and, if it has formulas, once more with those."""
    from openpyxl import load_workbook

    parts = (archive.read(name) for name in archive.namelist() if name.startswith("xl/worksheets/"))
    has_formulas = any(re.search(rb"<(\w+:)?f[ >]", part) for part in parts)
    saved = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    books = [saved]
    if has_formulas:
        books.append(load_workbook(io.BytesIO(data), read_only=True, data_only=False))

    # openpyxl passes over a sheet whose part it cannot find.
    if "xl/workbook.xml" in archive.namelist():
        listed = re.findall(rb"<(?:\w+:)?sheet ", archive.read("xl/workbook.xml"))
        if len(listed) > len(saved.sheetnames):
            raise ValueError("a sheet is missing")
    return books


def _xlsx_sheets(books: list[Any]) -> RawSheets:
    for views in zip(*(book.worksheets for book in books), strict=True):
        for view in views:
            view.reset_dimensions()  # Some programs write a wrong size.
        rows = zip(*(view.iter_rows() for view in views), strict=True)
        yield views[0].title, (map(_xlsx_value, *row_in_each_view) for row_in_each_view in rows)


def _xlsx_value(saved: Any, written: Any = None) -> Any:
    if saved.value is None:
        is_formula = written is not None and written.data_type == "f"
        # The type "str" marks a formula whose saved result is empty text.
        return _UNSAVED if is_formula and saved.data_type != "str" else None
    if saved.data_type == "e":
        return Unreadable(f"holds the error {saved.value}. Mend its formula.")
    if type(saved.value) is int and re.fullmatch("00+", saved.number_format or ""):
        return str(saved.value).zfill(len(saved.number_format))  # A station code, as it is shown.
    return saved.value


def _exported_xlsx_sheets(data: bytes) -> RawSheets:
    """Calamine forgives what exporters get wrong. It comes second, since it reads errors as blanks and 0400 as 400."""
    from python_calamine import CalamineWorkbook

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for name in archive.namelist():
            if "sheet" in name.lower():
                _check_for_calamine(archive.read(name))
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for name in book.sheet_names:
        yield name, book.get_sheet_by_name(name).to_python(skip_empty_area=False)


def _check_for_calamine(sheet_xml: bytes) -> None:
    from openpyxl.utils import column_index_from_string

    if lost := _ERROR_OR_UNSAVED.search(sheet_xml):
        address = re.search(rb' r="(\w+)"', lost[0])
        where = f"cell {address[1].decode()}" if address else "a cell"
        raise InputError(f"{where} of a sheet holds an error, or a formula without a saved result. Retype it.")
    # Calamine sets aside the whole rectangle that the filled cells span.
    filled = re.findall(rb'c r="([A-Z]{1,3})(\d+)"[^>/]*>', sheet_xml)
    columns = {letters for letters, _ in filled}
    width = max((column_index_from_string(letters.decode()) for letters in columns), default=0)
    height = max((int(row) for _, row in filled), default=0)
    if width * height > MAX_CELLS:
        raise InputError(f"has a sheet past the limit of {MAX_CELLS} cells. Delete what is not data.")


def _xls_sheets(data: bytes) -> RawSheets:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True)

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            with suppress(OverflowError, ValueError):
                return xlrd.xldate_as_datetime(cell.value, book.datemode)
            return DATE
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return Unreadable("holds an error. Mend its formula.")
        return cell.value

    for sheet in book.sheets():
        yield sheet.name, (map(value, row) for row in sheet.get_rows())


class _Repeated(NamedTuple):
    """An ods file writes equal rows or cells that follow one another just once."""

    item: Any
    times: int


def _ods_sheets(data: bytes) -> RawSheets:
    from odf import opendocument, table

    book = opendocument.load(io.BytesIO(data))
    for sheet in book.spreadsheet.getElementsByType(table.Table):
        rows = []
        for row in sheet.getElementsByType(table.TableRow):
            rows.append(_Repeated(_ods_row(row), int(row.getAttribute("numberrowsrepeated") or 1)))
        yield sheet.getAttribute("name"), _spelt_out(rows)


def _ods_row(row: Any) -> list[Any]:
    from odf.teletype import extractText

    cells = []
    for cell in row.childNodes:
        if getattr(cell, "tagName", "").endswith("table-cell"):
            lines = [extractText(node) for node in cell.childNodes if getattr(node, "tagName", "") == "text:p"]
            value = _ods_value(cell, "\n".join(lines))
            times = int(cell.getAttribute("numbercolumnsrepeated") or 1)
            cells.append(_Repeated(value, min(times, MAX_ODS_COLUMNS)))
    return list(_spelt_out(cells))


def _ods_value(cell: Any, shown: str) -> Any:
    kind = cell.getAttribute("valuetype")
    if cell.getAttribute("formula") and shown.startswith(("#", "Err:")):
        return Unreadable(f"holds the error {shown}. Mend its formula.")
    if kind in ("float", "percentage", "currency"):
        is_code = re.fullmatch(r"0\d+", shown)
        return shown if is_code else float(cell.getAttribute("value"))
    if kind == "date":
        with suppress(ValueError):
            return datetime.date.fromisoformat(str(cell.getAttribute("datevalue"))[: len("YYYY-MM-DD")])
    if kind in ("date", "time"):
        return DATE
    return shown or None


def _spelt_out(items: list[_Repeated]) -> Iterator[Any]:
    """Without the repeats of nothing that pad a sheet to its full size."""
    while items and items[-1].item in (None, []):
        items.pop()
    for item, times in items:
        # One more than the limit is enough for the sheet to be refused.
        yield from repeat(item, max(0, min(times, MAX_CELLS + 1)))
