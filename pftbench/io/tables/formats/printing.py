"""An xlsx sheet that prints as pages to hang on a wall."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any
from unicodedata import east_asian_width

# What Excel allows of page breaks in a sheet, and of letters in a header or a footer.
MAX_PAGES_OF_SHEET = 1_000
MAX_MARGIN_LETTERS = 240
# The sheet's rows count from 1, and the header is the first.
FIRST_ROW = 2
# In points. A column's width counts the digits of the default size.
DEFAULT_SIZE = 11
TEXT_SIZE = 14
TITLE_SIZE = 20
LINE_SPACING = 1.35
MAX_ROW_HEIGHT = 409
# Letters are wider than digits, the more so in bold.
LETTER_WIDTH = 1.2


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
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.pagebreak import Break

    for column, width in enumerate(layout.column_widths, 1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    sheet.print_area = f"A1:{get_column_letter(len(layout.column_widths))}{sheet.max_row}"
    sheet.print_options.gridLines = True
    sheet.page_setup.paperSize = sheet.PAPERSIZE_A4
    sheet.oddHeader.left.text = _for_margin(layout.header)
    sheet.oddFooter.left.text = _for_margin(layout.footer)
    for start in layout.page_starts[1:]:
        sheet.row_breaks.append(Break(id=FIRST_ROW + start - 1))
    _style_rows(sheet, layout)


def _style_rows(sheet: Any, layout: PrintLayout) -> None:
    from openpyxl.styles import Alignment, Font

    title = Font(name="Calibri", size=TITLE_SIZE, bold=True)
    repeated_title = Font(name="Calibri", size=DEFAULT_SIZE, color="7B8794")
    bold = Font(name="Calibri", size=TEXT_SIZE, bold=True)
    plain = Font(name="Calibri", size=TEXT_SIZE)
    centred = Alignment(vertical="center", wrap_text=True)
    unwrapped = Alignment(vertical="center")
    title_rows = {FIRST_ROW + start for start in layout.page_starts}
    printed = len(layout.column_widths)
    for number, row in enumerate(sheet.iter_rows(), 1):
        fonts = [title if number in title_rows else repeated_title, bold, *[plain] * printed]
        heights = []
        for cell, font, width in zip(row, fonts, layout.column_widths, strict=False):
            cell.alignment = centred
            if number >= FIRST_ROW:
                cell.font = font
            heights.append(_height_of(cell.value, width, font.size if number >= FIRST_ROW else DEFAULT_SIZE))
        for cell in row[printed:]:
            cell.alignment = unwrapped
        # Not every program fits the rows to their text when it opens a file.
        sheet.row_dimensions[number].height = min(MAX_ROW_HEIGHT, max(heights))


def _height_of(value: object, width: float, size: float) -> float:
    letters = max(1, int(width * DEFAULT_SIZE / size / LETTER_WIDTH))
    # A Chinese character takes the room of two letters.
    text = "".join(letter * 2 if east_asian_width(letter) in ("W", "F") else letter for letter in str(value))
    lines = len(textwrap.wrap(text, letters)) if isinstance(value, str) else 1
    return max(1, lines) * size * LINE_SPACING


def _for_margin(text: str) -> str:
    """There, & begins a code."""
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return printable.replace("&", "＆")[:MAX_MARGIN_LETTERS]
