"""The sheets of an xls file, with their appearance."""

import io
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from pftbench.common.phrase import Phrase
from pftbench.io.tables.formats.grid import DATE, RawSheets
from pftbench.io.tables.formats.styles import TextRun, TextStyle, as_formatted, seen_text
from pftbench.io.tables.sheet import Appearance, CellRange, Unreadable

_SUPERSCRIPT = 1


def xls_sheets(data: bytes) -> RawSheets:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True, formatting_info=True)
    has_filter = any(name.builtin and name.name == "_FilterDatabase" for name in book.name_obj_list)
    for sheet in book.sheets():
        appearance = Appearance(
            is_hidden=bool(sheet.visibility),
            merged=[CellRange(top, left, below - 1, beyond - 1) for top, below, left, beyond in sheet.merged_cells],
            hidden_rows={row for row, size in sheet.rowinfo_map.items() if size.hidden},
            is_filtered=has_filter,
            hidden_columns={column for column, size in sheet.colinfo_map.items() if size.hidden},
            comments={position: note.text for position, note in sheet.cell_note_map.items()},
        )
        yield sheet.name, _rows(sheet, appearance), appearance


def _rows(sheet: Any, appearance: Appearance) -> Iterator[list[Any]]:
    for row in range(sheet.nrows):
        yield [_seen(sheet, row, column, appearance) for column in range(sheet.row_len(row))]


def _seen(sheet: Any, row: int, column: int, appearance: Appearance) -> Any:
    book = sheet.book
    cell = sheet.cell(row, column)
    if cell.value == "":
        return None
    cell_format = book.xf_list[cell.xf_index]
    value = _value(cell, book)
    is_struck = bool(book.font_list[cell_format.font_index].struck_out)
    if font_changes := sheet.rich_text_runlist_map.get((row, column)):
        value, is_struck = seen_text(_text_runs(value, [(0, cell_format.font_index), *font_changes], book))
    if is_struck:
        appearance.struck.add((row, column))
    number_format = book.format_map.get(cell_format.format_key)
    return as_formatted(value, number_format.format_str or "") if number_format else value


def _value(cell: Any, book: Any) -> Any:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_DATE:
        with suppress(OverflowError, ValueError):
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.time() if cell.value < 1 else moment
        return DATE
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return Unreadable(Phrase("holds an error. Mend its formula."))
    return cell.value


def _text_runs(text: str, font_changes: list[tuple[int, int]], book: Any) -> list[TextRun]:
    """Each change is the place in the text from which on a font holds."""
    stops = [start for start, _ in font_changes[1:]] + [len(text)]
    runs = []
    for (start, font_index), stop in zip(font_changes, stops, strict=True):
        font = book.font_list[font_index]
        runs.append(TextRun(text[start:stop], TextStyle(bool(font.struck_out), font.escapement == _SUPERSCRIPT)))
    return runs
