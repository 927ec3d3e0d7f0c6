"""A workbook with its appearance, written as xlsx, ods or xls."""

from dataclasses import dataclass, field

import openpyxl
import xlwt
from odf import opendocument, style, table, text
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.comments import Comment
from openpyxl.styles import Font


@dataclass(frozen=True)
class Styled:
    """`raised` follows the value as a superscript, and `unit` follows it through the number format."""

    value: object
    struck: bool = False
    raised: str = ""
    unit: str = ""
    comment: str = ""


@dataclass
class Page:
    """Each merged range is its first row, first column, last row and last column."""

    title: str
    rows: list = field(default_factory=list)
    merged: list = field(default_factory=list)
    hidden_rows: set = field(default_factory=set)
    hidden_columns: set = field(default_factory=set)
    filtered: bool = False
    hidden: bool = False

    def add(self, other, left=0):
        """Put another page's rows under these."""
        top = len(self.rows)
        self.rows += [[None] * left + list(row) for row in other.rows]
        self.merged += [(a + top, b + left, c + top, d + left) for a, b, c, d in other.merged]
        self.hidden_rows |= {row + top for row in other.hidden_rows}
        self.hidden_columns |= {column + left for column in other.hidden_columns}
        self.filtered |= other.filtered
        return self

    def cells(self):
        for row, cells in enumerate(self.rows):
            for column, cell in enumerate(cells):
                if cell is not None:
                    yield row, column, cell if isinstance(cell, Styled) else Styled(cell)


def save_book(pages, path):
    {".xlsx": _save_xlsx, ".ods": _save_ods, ".xls": _save_xls}[path.suffix](pages, path)
    return path


def _save_xlsx(pages, path):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for page in pages:
        sheet = book.create_sheet(page.title)
        sheet.sheet_state = "hidden" if page.hidden else "visible"
        for row, column, cell in page.cells():
            target = sheet.cell(row + 1, column + 1, cell.value)
            if cell.raised:
                raised = TextBlock(InlineFont(vertAlign="superscript"), cell.raised)
                target.value = CellRichText(str(cell.value), raised)
            if cell.struck:
                target.font = Font(strike=True)
            if cell.unit:
                target.number_format = f'General" {cell.unit}"'
            if cell.comment:
                target.comment = Comment(cell.comment, "")
        for top, left, bottom, right in page.merged:
            sheet.merge_cells(start_row=top + 1, start_column=left + 1, end_row=bottom + 1, end_column=right + 1)
        for row in page.hidden_rows:
            sheet.row_dimensions[row + 1].hidden = True
        for column in page.hidden_columns:
            sheet.column_dimensions[openpyxl.utils.get_column_letter(column + 1)].hidden = True
        if page.filtered:
            sheet.auto_filter.ref = sheet.dimensions
    book.save(path)


def _save_ods(pages, path):
    book = opendocument.OpenDocumentSpreadsheet()
    for name, family, properties in (
        ("struck", "table-cell", style.TextProperties(textlinethroughstyle="solid")),
        ("raised", "text", style.TextProperties(textposition="super 58%")),
        ("hidden", "table", style.TableProperties(display="false")),
    ):
        defined = style.Style(name=name, family=family)
        defined.addElement(properties)
        book.automaticstyles.addElement(defined)
    for page in pages:
        book.spreadsheet.addElement(_ods_table(page))
    book.save(str(path))


def _ods_table(page):
    sheet = table.Table(name=page.title, **({"stylename": "hidden"} if page.hidden else {}))
    width = max(map(len, page.rows))
    for column in range(width):
        sheet.addElement(table.TableColumn(visibility="collapse" if column in page.hidden_columns else "visible"))
    cells = {(row, column): cell for row, column, cell in page.cells()}
    spans = {(top, left): (bottom - top + 1, right - left + 1) for top, left, bottom, right in page.merged}
    covered = {(r, c) for a, b, y, z in page.merged for r in range(a, y + 1) for c in range(b, z + 1)} - set(spans)
    for row in range(len(page.rows)):
        hiding = "filter" if page.filtered else "collapse"
        element = table.TableRow(visibility=hiding if row in page.hidden_rows else "visible")
        for column in range(width):
            if (row, column) in covered:
                element.addElement(table.CoveredTableCell())
            else:
                element.addElement(_ods_cell(cells.get((row, column)), *spans.get((row, column), (1, 1))))
        sheet.addElement(element)
    return sheet


def _ods_cell(cell, height, width):
    if cell is None:
        return table.TableCell()
    is_number = not isinstance(cell.value, str) and not cell.raised
    attributes = {"valuetype": "float", "value": cell.value} if is_number else {"valuetype": "string"}
    if cell.struck:
        attributes["stylename"] = "struck"
    element = table.TableCell(numberrowsspanned=height, numbercolumnsspanned=width, **attributes)
    for line in f"{cell.value} {cell.unit}".rstrip().split("\n"):
        paragraph = text.P(text=line)
        element.addElement(paragraph)
    if cell.raised:
        paragraph.addElement(text.Span(stylename="raised", text=cell.raised))
    return element


def _save_xls(pages, path):
    """xlwt writes no filters, so their rows are merely hidden."""
    book = xlwt.Workbook()
    for page in pages:
        sheet = book.add_sheet(page.title, cell_overwrite_ok=True)
        sheet.visibility = int(page.hidden)
        for top, left, bottom, right in page.merged:
            sheet.merge(top, bottom, left, right)
        for row, column, cell in page.cells():
            if cell.raised:
                sheet.write_rich_text(
                    row, column, [str(cell.value), (cell.raised, xlwt.easyfont("escapement superscript"))]
                )
            else:
                number_format = f'General" {cell.unit}"' if cell.unit else "General"
                sheet.write(row, column, cell.value, xlwt.easyxf(f"font: struck_out {int(cell.struck)}", number_format))
        for row in page.hidden_rows:
            sheet.row(row).hidden = True
        for column in page.hidden_columns:
            sheet.col(column).hidden = True
    book.save(str(path))
