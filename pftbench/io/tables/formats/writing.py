"""Tables written as a workbook or a folder of delimited files. Text is always stored as text."""

import csv
import io
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from pftbench.common.table import Table, as_text
from pftbench.errors import InputError
from pftbench.io.storage.atomic import write_atomically
from pftbench.io.tables.formats.printing import PrintLayout, lay_out_pages

# What the formats can hold.
XLS_ROWS = 65_536
XLSX_ROWS = 1_048_576
CELL_LETTERS = 32_767
# Excel shows longer text as #### in a cell that is formatted as text.
MAX_LETTERS_FORMATTED_AS_TEXT = 254
# A column is as wide as the longest of its first cells, and a margin.
ROWS_MEASURED = 300
COLUMN_MARGIN = 3
MAX_COLUMN_WIDTH = 70

# The comments on headers, by table and column.
Notes = Mapping[tuple[str, str], str]
# A table's header and rows, as they are stored.
StoredRows = list[list[Any]]


def is_workbook(path: Path) -> bool:
    return path.suffix.lower() in (".xlsx", ".ods", ".xls")


def write_tables(
    tables: Sequence[Table],
    path: Path,
    notes: Notes | None = None,
    delimiter: str = ",",
    layouts: Mapping[str, PrintLayout] | None = None,
) -> None:
    """Each table's caption names its sheet or file. Only an xlsx file takes the `notes`, and `layouts` by caption."""
    if is_workbook(path):
        write_atomically(path, _workbook_bytes(tables, path, notes or {}, layouts or {}))
        return
    ending = "csv" if delimiter == "," else "tsv"
    for table in tables:
        write_atomically(path / f"{table.caption.lower()}.{ending}", _delimited_bytes(table, delimiter))


def split_to_fit(table: Table, path: Path) -> list[Table]:
    """As many sheets as this kind of workbook needs for the rows, each with the header: "Trips", "Trips 2"."""
    max_rows = XLS_ROWS if path.suffix.lower() == ".xls" else XLSX_ROWS
    size = max_rows - 1
    parts = []
    for count, start in enumerate(range(0, max(1, len(table.rows)), size), 1):
        stop = start + size
        caption = table.caption if count == 1 else f"{table.caption} {count}"
        marked = [row - start for row in table.marked if start <= row < stop]
        parts.append(replace(table, caption=caption, rows=table.rows[start:stop], marked=marked))
    return parts


def _stored(cell: Any) -> Any:
    if isinstance(cell, list):
        return ", ".join(cell)
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, str):
        return re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", " ", cell)  # XML cannot hold these.
    return cell


def _delimited_bytes(table: Table, delimiter: str) -> bytes:
    buffer = io.StringIO()
    writer = csv.writer(buffer, delimiter=delimiter)
    for row in (table.columns, *table.rows):
        writer.writerow(map(_delimited_cell, row))
    text = buffer.getvalue()
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def _delimited_cell(cell: Any) -> Any:
    if not isinstance(cell, float):
        return as_text(_stored(cell))
    text = repr(cell).removesuffix(".0")
    # With a fourth decimal, 83.545 cannot be taken for a grouped 83,545.
    return text + "0" if re.fullmatch(r"-?\d{1,3}\.\d{3}", text) else text


def _workbook_bytes(tables: Sequence[Table], path: Path, notes: Notes, layouts: Mapping[str, PrintLayout]) -> bytes:
    by_title = {table.caption: table for table in tables}
    sheets = {title: _stored_rows(table, path) for title, table in by_title.items()}
    suffix = path.suffix.lower()
    if suffix == ".xlsx":
        book = _xlsx_book(sheets, by_title, notes)
        for title, layout in layouts.items():
            lay_out_pages(book[title], layout)
    elif suffix == ".ods":
        book = _ods_book(sheets)
    elif max(map(len, sheets.values())) <= XLS_ROWS:
        book = _xls_book(sheets)
    else:
        raise InputError(f"an xls sheet holds only {XLS_ROWS} rows. Write .xlsx instead.", path)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _stored_rows(table: Table, path: Path) -> StoredRows:
    rows = [list(map(_stored, row)) for row in (table.columns, *table.rows)]
    if any(isinstance(cell, str) and len(cell) > CELL_LETTERS for row in rows for cell in row):
        raise InputError(f"a cell would hold more than {CELL_LETTERS} letters. Write JSON or CSV instead.", path)
    return rows


def _xlsx_book(sheets: dict[str, StoredRows], tables: dict[str, Table], notes: Notes) -> Any:
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        _fill_xlsx_sheet(sheet, rows, tables[title])
        _style_xlsx_columns(sheet, rows, title, notes)
        sheet.freeze_panes = "A2"
        sheet.print_title_rows = "1:1"
        sheet.page_setup.orientation = "landscape"
        sheet.page_setup.fitToHeight = 0  # One page wide, and as many long as it takes.
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
    return book


def _fill_xlsx_sheet(sheet: Any, rows: StoredRows, table: Table) -> None:
    from openpyxl.styles import Alignment, Font

    wrapped = Alignment(wrap_text=True, vertical="top")
    red = Font(name="Calibri", size=11, color="B44A00", bold=True)
    headers = rows[0]
    # The sheet's rows count from 1, and the header is the first.
    marked = {row + 2 for row in table.marked}
    for row_number, row in enumerate(rows, 1):
        for column, value in enumerate(row):
            if value is None or value == "":
                continue
            show = table.formats.get(headers[column]) if row_number > 1 else None
            cell = sheet.cell(row_number, column + 1, value if show else _without_loss(value))
            if isinstance(cell.value, str):
                cell.data_type = "s"
                cell.number_format = "@" if len(cell.value) <= MAX_LETTERS_FORMATTED_AS_TEXT else "General"
                cell.alignment = wrapped
            elif show:
                cell.number_format = _number_format(show)
            if row_number in marked:
                cell.font = red


def _without_loss(value: Any) -> Any:
    """openpyxl writes 16 digits, so a number that needs 17 is kept as text."""
    if isinstance(value, float) and float(f"{value:.16g}") != value:
        return repr(value)
    return value


def _number_format(show: Callable[[float], str]) -> str:
    return "0.0%" if show(0).endswith("%") else "#,##0.0"


def _style_xlsx_columns(sheet: Any, rows: StoredRows, title: str, notes: Notes) -> None:
    from openpyxl.comments import Comment
    from openpyxl.styles import Font, PatternFill

    columns = zip(*rows[:ROWS_MEASURED], strict=True)
    for header, values in zip(sheet[1], columns, strict=False):
        header.font = Font(name="Calibri", size=11, color="FFFFFF", bold=True)
        header.fill = PatternFill("solid", fgColor="1F4E79")
        width = COLUMN_MARGIN + max(map(_shown_length, values))
        sheet.column_dimensions[header.column_letter].width = min(MAX_COLUMN_WIDTH, width)
        if note := notes.get((title, header.value)):
            header.comment = Comment(note, "pftbench", height=110, width=320)


def _shown_length(value: Any) -> int:
    return len(f"{value:.1f}" if isinstance(value, float) else str(value or ""))


def _ods_book(sheets: dict[str, StoredRows]) -> Any:
    from odf import opendocument, table, teletype, text

    def cell_of(value: Any) -> Any:
        if value is None:
            return table.TableCell()
        if isinstance(value, int | float):
            cell = table.TableCell(valuetype="float", value=repr(value))
        else:
            cell = table.TableCell(valuetype="string")
        paragraph = text.P()
        cell.addElement(paragraph)
        teletype.addTextToElement(paragraph, str(value))
        return cell

    book = opendocument.OpenDocumentSpreadsheet()
    for title, rows in sheets.items():
        sheet = table.Table(name=title)
        book.spreadsheet.addElement(sheet)
        for values in rows:
            row = table.TableRow()
            sheet.addElement(row)
            for value in values:
                row.addElement(cell_of(value))
    return book


def _xls_book(sheets: dict[str, StoredRows]) -> Any:
    import xlwt

    book = xlwt.Workbook()
    for title, rows in sheets.items():
        sheet = book.add_sheet(title)
        for row, values in enumerate(rows):
            for column, value in enumerate(values):
                sheet.write(row, column, value)
    return book
