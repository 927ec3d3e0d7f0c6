"""The sheets of an xlsx file, with their appearance."""

import io
import re
import zipfile
from collections.abc import Iterator
from functools import cache
from typing import Any

from pftbench.common.phrase import Phrase
from pftbench.errors import InputError
from pftbench.io.tables.formats.grid import MAX_CELLS, MAX_SHEET_COLUMNS, RawSheets
from pftbench.io.tables.formats.styles import TextRun, TextStyle, as_formatted, seen_text
from pftbench.io.tables.sheet import Appearance, CellRange, Position, Unreadable

_UNSAVED = Unreadable(Phrase("holds a formula without a saved result. Open the workbook in a spreadsheet and save it."))
_ERROR_OR_UNSAVED = re.compile(
    rb'<(\w+:)?c [^>]*t="e"[^>]*>'
    rb'|<(\w+:)?c (?![^>]*t="str")[^>]*><(\w+:)?f\b[^<]*(</(\w+:)?f>)?(<(\w+:)?v ?/>|<v></v>)?</(\w+:)?c>'
)
_CHANGES_WHAT_IS_SEEN = re.compile(
    rb'<(\w+:)?(row|col) [^>]*hidden="(1|true)"|<(\w+:)?strike( val="(1|true)")? ?/>|val="superscript"'
)
_TRUE = ("1", "true")


def xlsx_sheets(data: bytes) -> RawSheets:
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, rich_text=True)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # openpyxl passes over a sheet whose part it cannot find.
        if "xl/workbook.xml" in archive.namelist():
            listed = re.findall(rb"<(?:\w+:)?sheet ", archive.read("xl/workbook.xml"))
            if len(listed) > len(book.sheetnames):
                raise ValueError("a sheet is missing")
        for sheet in book.worksheets:
            appearance = Appearance(is_hidden=sheet.sheet_state != "visible", comments=_comments(sheet, archive))
            yield sheet.title, _XlsxRows(sheet, appearance).read(), appearance


class _XlsxRows:
    """openpyxl's streaming sheets hide merged ranges, hidden rows and rich text, so we call their parser ourselves."""

    def __init__(self, sheet: Any, appearance: Appearance) -> None:
        self._sheet = sheet
        self._appearance = appearance
        self._style = cache(self._look_up_style)

    def read(self) -> Iterator[list[Any]]:
        with self._sheet._get_source() as source:
            parser = self._parser(source)
            rows_read = 0
            for number, cells in parser.parse():
                size = parser.row_dimensions.pop(str(number), {})
                if size.get("hidden") in _TRUE or size.get("ht") == "0":
                    self._appearance.hidden_rows.add(number - 1)
                if number <= rows_read:
                    raise ValueError("the rows are out of order")
                yield from ([] for _ in range(rows_read + 1, number))
                rows_read = number
                yield self._row(number - 1, cells)
        self._note_ranges(parser)

    def _parser(self, source: Any) -> Any:
        from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

        class SavedValueParser(WorkSheetParser):
            def parse_cell(self, element: Any) -> dict[str, Any]:
                cell = super().parse_cell(element)
                # The type "str" marks a formula whose saved result is empty text.
                if cell["value"] is None and cell["data_type"] != "str" and element.find(FORMULA_TAG) is not None:
                    cell["value"] = _UNSAVED
                elif cell["value"] is not None and cell["data_type"] == "e":
                    cell["value"] = Unreadable(
                        Phrase("holds the error {error}. Mend its formula.", error=cell["value"])
                    )
                return cell

        book = self._sheet.parent
        return SavedValueParser(
            source,
            self._sheet._shared_strings,
            data_only=True,
            epoch=book.epoch,
            date_formats=book._date_formats,
            timedelta_formats=book._timedelta_formats,
            rich_text=True,
        )

    def _row(self, row: int, cells: list[dict[str, Any]]) -> list[Any]:
        filled = [cell for cell in cells if cell["value"] is not None]
        values: list[Any] = [None] * max((cell["column"] for cell in filled), default=0)
        for cell in filled:
            column = cell["column"] - 1
            values[column] = self._seen(cell["value"], cell["style_id"], (row, column))
        return values

    def _seen(self, value: Any, style_id: int, position: Position) -> Any:
        style, number_format = self._style(style_id)
        is_struck = style.is_struck
        if isinstance(value, list):
            value, is_struck = seen_text([_text_run(part, style) for part in value])
        if is_struck:
            self._appearance.struck.add(position)
        return value if number_format == "General" else as_formatted(value, number_format)

    def _look_up_style(self, style_id: int) -> tuple[TextStyle, str]:
        from openpyxl.cell.read_only import ReadOnlyCell

        styled = ReadOnlyCell(self._sheet, 1, 1, None, style_id=style_id or 0)
        try:
            return _text_style(styled.font), styled.number_format
        except IndexError:  # Some exporters write no styles.
            return TextStyle(), "General"

    def _note_ranges(self, parser: Any) -> None:
        appearance = self._appearance
        for merged in parser.merged_cells.mergeCell if parser.merged_cells else ():
            left, top, right, bottom = merged.bounds
            appearance.merged.append(CellRange(top - 1, left - 1, bottom - 1, right - 1))
        for size in parser.column_dimensions.values():
            if size.get("hidden") in _TRUE or size.get("width") == "0":
                last = min(int(size.get("max", size["min"])), MAX_SHEET_COLUMNS)
                appearance.hidden_columns.update(range(int(size["min"]) - 1, last))
        # The filter of an Excel table is kept with that table.
        appearance.is_filtered = hasattr(parser, "auto_filter") or bool(parser.tables)


def _text_style(font: Any) -> TextStyle:
    return TextStyle(is_struck=bool(font.strike), is_raised=font.vertAlign == "superscript")


def _text_run(part: Any, cell_style: TextStyle) -> TextRun:
    if isinstance(part, str):
        return TextRun(part, cell_style)
    return TextRun(part.text, _text_style(part.font))


def _comments(sheet: Any, archive: zipfile.ZipFile) -> dict[Position, str]:
    from openpyxl.comments.comment_sheet import CommentSheet
    from openpyxl.packaging.relationship import get_dependents, get_rels_path
    from openpyxl.utils import coordinate_to_tuple
    from openpyxl.xml.constants import COMMENTS_NS
    from openpyxl.xml.functions import fromstring

    relations = get_rels_path(sheet._worksheet_path)
    if relations not in archive.namelist():
        return {}
    comments = {}
    for relation in get_dependents(archive, relations).find(COMMENTS_NS):
        for address, comment in CommentSheet.from_tree(fromstring(archive.read(relation.target))).comments:
            row, column = coordinate_to_tuple(address)
            comments[row - 1, column - 1] = comment.text
    return comments


def exported_xlsx_sheets(data: bytes) -> RawSheets:
    """Calamine forgives what exporters get wrong. It comes second, since it sees values alone, and no errors."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for name in archive.namelist():
            if name.lower().endswith(".xml"):
                _check_for_calamine(archive.read(name), is_sheet="sheet" in name.lower())
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for listed in book.sheets_metadata:
        sheet = book.get_sheet_by_name(listed.name)
        merged = [CellRange(*first, *last) for first, last in sheet.merged_cell_ranges or ()]
        appearance = Appearance(is_hidden=listed.visible != SheetVisibleEnum.Visible, merged=merged)
        yield listed.name, sheet.to_python(skip_empty_area=False), appearance


def _check_for_calamine(xml: bytes, is_sheet: bool) -> None:
    from openpyxl.utils import column_index_from_string

    if _CHANGES_WHAT_IS_SEEN.search(xml):
        problem = "has hidden, struck or raised text, which cannot be told from the rest in a file with such faults."
        raise InputError(f"{problem} Open it in a spreadsheet and save it again.")
    if not is_sheet:
        return
    if lost := _ERROR_OR_UNSAVED.search(xml):
        address = re.search(rb' r="(\w+)"', lost[0])
        where = f"cell {address[1].decode()}" if address else "a cell"
        raise InputError(f"{where} of a sheet holds an error, or a formula without a saved result. Retype it.")
    # Calamine sets aside the whole rectangle that the filled cells span.
    filled = re.findall(rb'c r="([A-Z]{1,3})(\d+)"[^>/]*>', xml)
    columns = {letters for letters, _ in filled}
    width = max((column_index_from_string(letters.decode()) for letters in columns), default=0)
    height = max((int(row) for _, row in filled), default=0)
    if width * height > MAX_CELLS:
        raise InputError(f"has a sheet past the limit of {MAX_CELLS} cells. Delete what is not data.")
