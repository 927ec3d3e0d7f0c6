"""Tables written as a workbook or a folder of delimited files. Text is always stored as text."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from pftbench.common.table import Table, as_text
from pftbench.errors import InputError
from pftbench.io.storage.atomic import write_atomically

XLS_ROWS, XLSX_ROWS, CELL_LETTERS = 65_536, 1_048_576, 32_767
Notes = Mapping[tuple[str, str], str]


def is_workbook(path: Path) -> bool:
    return path.suffix.lower() in (".xlsx", ".ods", ".xls")


def write_tables(tables: Sequence[Table], path: Path, notes: Notes | None = None, delimiter: str = ",") -> None:
    """Each table's caption names its sheet or file. `notes` go on the headers of an xlsx, by table and column."""
    suffix = path.suffix.lower()
    if not is_workbook(path):
        for table in tables:
            name = f"{table.caption.lower()}.{'csv' if delimiter == ',' else 'tsv'}"
            write_atomically(path / name, _delimited(table, delimiter))
        return
    grids = {
        table.caption: [[_stored(cell) for cell in row] for row in (table.columns, *table.rows)] for table in tables
    }
    if any(
        isinstance(cell, str) and len(cell) > CELL_LETTERS for grid in grids.values() for row in grid for cell in row
    ):
        raise InputError(f"a cell would hold more than {CELL_LETTERS} letters. Write JSON or CSV instead.", path)
    if suffix == ".xls" and max(map(len, grids.values())) > XLS_ROWS:
        raise InputError(f"an xls sheet holds only {XLS_ROWS} rows. Write .xlsx instead.", path)
    buffer = io.BytesIO()
    if suffix == ".xlsx":
        _xlsx(grids, {table.caption: table for table in tables}, notes or {}).save(buffer)
    else:
        (_ods if suffix == ".ods" else _xls)(grids).save(buffer)
    write_atomically(path, buffer.getvalue())


def split_to_fit(table: Table, path: Path) -> list[Table]:
    """As many sheets as this kind of workbook needs for the rows, each with the header: "Trips", "Trips 2"."""
    size = (XLS_ROWS if path.suffix.lower() == ".xls" else XLSX_ROWS) - 1
    return [
        replace(
            table,
            caption=f"{table.caption} {k + 1}" if k else table.caption,
            rows=table.rows[start : start + size],
            marked=[row - start for row in table.marked if start <= row < start + size],
        )
        for k, start in enumerate(range(0, max(1, len(table.rows)), size))
    ]


def _stored(cell: Any) -> Any:
    if isinstance(cell, list):
        return ", ".join(cell)
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    return re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", " ", cell) if isinstance(cell, str) else cell


def _delimited(table: Table, delimiter: str) -> bytes:
    def written(cell: Any) -> Any:
        if isinstance(cell, float):
            text = repr(cell).removesuffix(".0")
            # With a fourth decimal, 83.545 cannot be taken for a grouped 83,545.
            return text + "0" if re.fullmatch(r"-?\d{1,3}\.\d{3}", text) else text
        return as_text(_stored(cell))

    buffer = io.StringIO()
    csv.writer(buffer, delimiter=delimiter).writerows(map(written, row) for row in (table.columns, *table.rows))
    return buffer.getvalue().encode("utf-8" if buffer.getvalue().isascii() else "utf-8-sig")


def _xlsx(grids: dict[str, list[list[Any]]], tables: dict[str, Table], notes: Notes) -> Any:
    from openpyxl import Workbook
    from openpyxl.comments import Comment
    from openpyxl.styles import Alignment, Font, PatternFill

    book = Workbook()
    book.remove(book.active)
    wrapped, red = Alignment(wrap_text=True, vertical="top"), Font(name="Calibri", size=11, color="B44A00", bold=True)
    white = Font(name="Calibri", size=11, color="FFFFFF", bold=True)
    for title, grid in grids.items():
        sheet, table = book.create_sheet(title), tables[title]
        marked = {row + 2 for row in table.marked}
        for r, row in enumerate(grid, 1):
            for c, value in enumerate(row, 1):
                if value is None or value == "":
                    continue
                shown = table.formats.get(grid[0][c - 1]) if r > 1 else None
                # The library writes 16 digits, so a number that needs 17 is kept as text.
                lossy = isinstance(value, float) and not shown and float(f"{value:.16g}") != value
                cell = sheet.cell(r, c, repr(value) if lossy else value)
                if isinstance(cell.value, str):
                    cell.data_type, cell.number_format, cell.alignment = (
                        "s",
                        "@" if len(cell.value) < 255 else "General",
                        wrapped,
                    )
                elif shown:
                    cell.number_format = "0.0%" if shown(0).endswith("%") else "#,##0.0"
                if r in marked:
                    cell.font = red
        for header, column in zip(sheet[1], zip(*grid[:300], strict=True), strict=False):
            header.font, header.fill = white, PatternFill("solid", fgColor="1F4E79")
            sheet.column_dimensions[header.column_letter].width = min(
                70, 3 + max(len(f"{v:.1f}" if isinstance(v, float) else str(v or "")) for v in column)
            )
            if note := notes.get((title, header.value)):
                header.comment = Comment(note, "pftbench", height=110, width=320)
        sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
    return book


def _ods(grids: dict[str, list[list[Any]]]) -> Any:
    from odf import opendocument, table, teletype, text

    book = opendocument.OpenDocumentSpreadsheet()
    for title, grid in grids.items():
        book.spreadsheet.addElement(sheet := table.Table(name=title))
        for row in grid:
            sheet.addElement(line := table.TableRow())
            for value in row:
                kind = (
                    {"valuetype": "float", "value": repr(value)}
                    if isinstance(value, int | float)
                    else {"valuetype": "string"}
                )
                line.addElement(cell := table.TableCell(**({} if value is None else kind)))
                if value is not None:
                    cell.addElement(paragraph := text.P())
                    teletype.addTextToElement(paragraph, str(value))
    return book


def _xls(grids: dict[str, list[list[Any]]]) -> Any:
    import xlwt

    book = xlwt.Workbook()
    for title, grid in grids.items():
        sheet = book.add_sheet(title)
        for r, row in enumerate(grid):
            for c, value in enumerate(row):
                sheet.write(r, c, value)
    return book
