"""An xlsx sheet that prints as pages to hang on a wall."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

# What Excel allows of page breaks in a sheet, and of letters in a header or a footer.
MAX_PAGES_OF_SHEET = 1_000
MAX_MARGIN_LETTERS = 240
# The sheet's rows count from 1, and the header is the first.
FIRST_ROW = 2


@dataclass(frozen=True)
class PrintLayout:
    """A page starts at each of these rows of the table, whose first cell is its title.

    Only the columns that have a width are printed.
    """

    page_starts: Sequence[int]
    column_widths: Sequence[float]
    header: str
    footer: str


def lay_out_pages(sheet: Any, layout: PrintLayout) -> None:
    from openpyxl.styles import Alignment, Border, Font, Side
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.pagebreak import Break

    printed = len(layout.column_widths)
    for column, width in enumerate(layout.column_widths, 1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    sheet.print_area = f"A1:{get_column_letter(printed)}{sheet.max_row}"
    sheet.print_options.gridLines = True
    sheet.page_setup.paperSize = sheet.PAPERSIZE_A4
    sheet.oddHeader.left.text = _for_margin(layout.header)
    sheet.oddFooter.left.text = _for_margin(layout.footer)
    sheet.oddFooter.left.size = 8

    repeated_title = Font(name="Calibri", size=9, color="7B8794")
    bold = Font(name="Calibri", size=12, bold=True)
    at_top = Alignment(vertical="top")
    for row in sheet.iter_rows(min_row=FIRST_ROW):
        row[0].font = repeated_title
        row[1].font = bold
        for position, cell in enumerate(row):
            # Wrapping a cell outside the page would still make its row high.
            if position >= printed or not isinstance(cell.value, str):
                cell.alignment = at_top

    title = Font(name="Calibri", size=16, bold=True)
    ruled = Border(top=Side("medium"))
    for start in layout.page_starts:
        sheet.cell(FIRST_ROW + start, 1).font = title
        for column in range(1, printed + 1):
            sheet.cell(FIRST_ROW + start, column).border = ruled
        if start:
            sheet.row_breaks.append(Break(id=FIRST_ROW + start - 1))


def _for_margin(text: str) -> str:
    """There, & begins a code."""
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return printable.replace("&", "＆")[:MAX_MARGIN_LETTERS]
