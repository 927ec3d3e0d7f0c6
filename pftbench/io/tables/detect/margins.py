"""The notes that stand beside a table, beyond an empty column."""

from dataclasses import replace

from pftbench.io.tables.parsing.numbers import looks_numeric
from pftbench.io.tables.sheet import Sheet, drop_trailing_blanks
from pftbench.io.tables.words.headers import field_of
from pftbench.io.tables.words.sentences import is_sentence
from pftbench.io.tables.words.text import text_of

MAX_MARGIN_ROWS = 12


def with_margin_apart(table: Sheet) -> Sheet:
    """So that a note in the header's row is not taken for a header, nor a figure in a note for a flow."""
    if table.is_stamped:
        return table
    wide_rows = [row for row in table.filled_rows(2 * MAX_MARGIN_ROWS) if len(table.filled(row)) > 1]
    used = sorted({column for row in wide_rows for column in table.filled(row)})
    after_gaps = [column for column in used[2:] if column - 1 not in used]
    for start in after_gaps:
        rows = [row for row, cells in enumerate(table.rows) if len(cells) > start - 1]
        is_sparse = len(rows) <= min(MAX_MARGIN_ROWS, len(wide_rows) - 2)
        if is_sparse and all(table.cell(row, start - 1) is None for row in rows) and _are_notes(table, rows, start):
            margin = replace(
                table, rows=[cells[start:] for cells in table.rows[: rows[-1] + 1]], left=table.left + start
            )
            inside = [drop_trailing_blanks(cells[:start]) if len(cells) > start else cells for cells in table.rows]
            return replace(table, rows=inside, margin=margin)
    return table


def _are_notes(table: Sheet, rows: list[int], start: int) -> bool:
    """Each starts with words. A short word over scattered others is the header of a column that few rows fill."""
    firsts = [next(cell for cell in table.rows[row][start:] if cell is not None) for row in rows]
    if any(not isinstance(cell, str) or looks_numeric(cell) for cell in firsts):
        return False
    heading = text_of(firsts[0])
    is_alone = sum(cell is not None for cell in table.rows[rows[0]][start:]) == 1
    if is_alone and any(field_of(heading, kind, {}) for kind in ("stations", "sections", "flows", "destinations")):
        return False
    has_gaps = rows != list(range(rows[0], rows[0] + len(rows)))
    return not (is_alone and has_gaps and not is_sentence(heading) and ":" not in heading)
