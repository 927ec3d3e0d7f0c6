"""Find the tables on a sheet: one under another, or side by side.

Blank rows and columns also occur inside a table, so the sheet is cut only where what follows has a header of its own.
"""

import re
from collections.abc import Mapping
from dataclasses import replace

from pftbench.io.tables.header_rows import TOP_ROWS, first_kind, kind_of_header
from pftbench.io.tables.headers import meaning_of
from pftbench.io.tables.listing import SAMPLE_ROWS
from pftbench.io.tables.numbers import looks_numeric
from pftbench.io.tables.pairs import possible_ends
from pftbench.io.tables.sheet import Cell, Sheet, column_letters
from pftbench.io.tables.table_names import kind_by_name
from pftbench.io.tables.words.text import is_dash, is_remark, is_total, loose, text_of

MAX_CUTS_TRIED = 300
MAX_DEPTH = 4


def find_tables(sheet: Sheet, own_names: Mapping[str, str]) -> list[Sheet]:
    tables = _cut(sheet, own_names, MAX_DEPTH)
    if len(tables) == 1:
        return [sheet]
    for table in tables:
        row = table.filled_rows(1)[0]
        table.anchor = f"{column_letters(table.left + min(table.filled(row)))}{table.top + row + 1}"
    return tables


def captions(table: Sheet) -> list[str]:
    """The lone cells above a table, the nearest first."""
    found: list[str] = []
    for row in table.filled_rows(TOP_ROWS):
        if len(cells := table.filled(row)) > 1:
            return found[::-1]
        found += map(text_of, cells.values())
    return found[:1]


def _cut(sheet: Sheet, own_names: Mapping[str, str], depth: int) -> list[Sheet]:
    parts = _side_by_side(sheet, own_names)
    if len(parts) == 1:
        parts = _stacked(sheet, own_names)
    if len(parts) == 1 or not depth:
        return parts
    return [table for part in parts for table in _cut(part, own_names, depth - 1)]


def _side_by_side(sheet: Sheet, own_names: Mapping[str, str]) -> list[Sheet]:
    used = {column for row in sheet.rows for column, cell in enumerate(row) if cell is not None}
    for start in [column for column in sorted(used)[2:] if column - 1 not in used][:TOP_ROWS]:
        left, right = _columns(sheet, 0, start), _columns(sheet, start, max(used) + 1)
        on_left, on_right = first_kind(left, own_names), first_kind(right, own_names)
        if len(right.filled_rows(2)) < 2 and on_right != "settings":
            continue
        shared = _names_in(left) & _names_in(right)
        # With a key column on each side, "Station | cm | | Code | Tek" is still one table unless the names come again.
        has_own_key = on_right and not (on_right == "stations" and on_left in ("", "stations"))
        is_wide = any(len(right.filled(row)) > 1 for row in right.filled_rows(TOP_ROWS))
        if has_own_key or (on_left and len(shared) > 1 and (is_wide or on_left == "stations")):
            return [left, right]
    return [sheet]


def _columns(sheet: Sheet, start: int, stop: int) -> Sheet:
    rows = [row[start:stop] for row in sheet.rows]
    for row in rows:
        while row and row[-1] is None:
            row.pop()
    return replace(sheet, rows=rows, left=sheet.left + start)


def _names_in(sheet: Sheet) -> set[str]:
    cells = [cell for row in sheet.filled_rows(SAMPLE_ROWS)[1:] for cell in sheet.rows[row] if _is_text(cell)]
    return {loose(text) for cell in cells for text in (text_of(cell), *sum(possible_ends(cell), ()))}


def _is_text(cell: Cell) -> bool:
    return isinstance(cell, str) and not looks_numeric(cell) and not is_dash(cell)


def _stacked(sheet: Sheet, own_names: Mapping[str, str]) -> list[Sheet]:
    """`kind` and `header` are those of the table that is being passed, and `last` is its latest row."""
    starts, kind, header, last, wide_rows, tried = [0], "", list[Cell](), -1, 0, 0
    for row in range(len(sheet.rows)):
        cells = sheet.filled(row)
        if len(cells) < 2 and not (cells and _heads_pairs(sheet, row, own_names)):
            continue
        apart = last < row - 1
        if tried < MAX_CUTS_TRIED and (apart or (not kind and wide_rows < TOP_ROWS) or _figures_stop(sheet, row)):
            tried += 1
            new = kind_of_header(sheet, row, own_names) if len(cells) > 1 else "links"
            if not new and kind and apart and _is_unknown_table(sheet, row, last, kind):
                new = "unknown"
            if new and not _continues(sheet, row, new, kind, header):
                # A few cells above the first header are its title, not a table.
                if kind or (wide_rows > 1 and apart and new != "settings"):
                    starts.append(_start_of(sheet, last, row))
                kind, header = new, sheet.rows[row]
        last, wide_rows = row, wide_rows + (not text_of(next(iter(cells.values()))).endswith(":"))
    stops = [*starts[1:], len(sheet.rows)]
    return [replace(sheet, rows=sheet.rows[a:b], top=sheet.top + a) for a, b in zip(starts, stops, strict=True)]


def _figures_stop(sheet: Sheet, row: int) -> bool:
    """Whether the row has words, or nothing but words, where the row above has figures."""
    cells = sheet.filled(row)
    words = [column for column, cell in cells.items() if _is_text(cell)]
    above = sheet.filled(row - 1) if row else {}
    return any(looks_numeric(above.get(column)) for column in (above if len(words) == len(cells) else words))


def _continues(sheet: Sheet, row: int, new: str, kind: str, header: list[Cell]) -> bool:
    """A list's header may be repeated on each page, and a row of any table may look like a setting."""
    if new == "settings":
        return kind == "settings" or bool(kind and sheet.rows[row - 1] and not _has_caption(sheet, row))
    return new in (kind, "unknown") and new != "matrix" and sheet.rows[row] == header


def _heads_pairs(sheet: Sheet, row: int, own_names: Mapping[str, str]) -> bool:
    """A lone header or caption, after a gap, over a single column of "A–B" cells."""
    if row == 0 or sheet.rows[row - 1] or row + 1 == len(sheet.rows) or len(sheet.filled(row + 1)) != 1:
        return False
    [label], [below] = sheet.filled(row).values(), sheet.filled(row + 1).values()
    meaning = meaning_of(text_of(label), "sections", own_names)
    named = kind_by_name(text_of(label)) == "sections" or (meaning is not None and meaning.field == "pair")
    return named and bool(possible_ends(below))


def _has_caption(sheet: Sheet, row: int) -> bool:
    return any(kind_by_name(text_of(cell)) == "settings" for cell in sheet.filled(row - 1).values())


def _is_unknown_table(sheet: Sheet, row: int, last: int, kind: str) -> bool:
    """Words where the table above has figures, with rows under them; or any row under a caption that names a table."""
    cells, above = sheet.filled(row), sheet.filled(last)
    first = next(iter(cells.values()))
    if is_total(first) or is_remark(first) or not sheet.filled_rows(1, row + 1):
        return False
    titles = [text_of(cell) for r in range(last + 1, row) for cell in sheet.filled(r).values()]
    if kind != "links" and any(kind_by_name(title) in ("sections", "distances") for title in titles):
        return True
    if kind == "settings":
        return len(cells) > 2 or not any(map(looks_numeric, cells.values()))
    # "n/a" or "12 km" among figures is a value.
    words = [c for c, cell in cells.items() if _is_text(cell) and not re.search(r"\d|^n/?a$|^н/д$", loose(str(cell)))]
    no_figures = not any(map(looks_numeric, cells.values()))
    return no_figures and (cells.keys().isdisjoint(above) or any(looks_numeric(above.get(c)) for c in words))


def _start_of(sheet: Sheet, last: int, header: int) -> int:
    """Lone cells belong to the table above up to the first gap; with no gap, the last of them is a caption."""
    gap = next((row for row in range(last + 1, header) if not sheet.rows[row]), None)
    return max(last + 1, header - 1) if gap is None else gap
