"""The cells as a person sees them: without what is hidden or struck through, and without footnote marks."""

from collections.abc import Iterable

from pftbench.common.phrase import Phrase
from pftbench.io.tables.findings import NoteKind, ReadingFindings
from pftbench.io.tables.formats.grid import MAX_CELLS, too_many_cells
from pftbench.io.tables.formats.reading import FileCells
from pftbench.io.tables.sheet import Cell, Place, Position, Sheet, drop_trailing_blanks
from pftbench.io.tables.words.footnotes import MAY_HAVE_MARK, footnote_key, mark_key, split_off_mark
from pftbench.io.tables.words.text import question_key, shortened

STAMP = "pftbench-instance/1"
ROWS_SEARCHED_FOR_STAMP = 3
MAX_PLACES_SHOWN = 8


def as_seen(cells: FileCells, findings: ReadingFindings) -> FileCells:
    """Changes the sheets, and gives those that still have cells. Hidden columns stay, as they may hold the codes."""
    is_stamped = has_stamp(cells)
    for sheet in cells.sheets:
        sheet.is_stamped = is_stamped
        hidden_rows = _rows_to_leave_out(sheet, findings)
        _resolve_merged_ranges(sheet, hidden_rows, cells)
        _leave_out(sheet, [(row, column) for row in hidden_rows for column in sheet.filled(row)])
        _leave_out_struck(sheet, findings)
        if not is_stamped:
            _take_off_marks(sheet)
    findings.account.sheets += cells.sheets
    return FileCells(cells.path, [sheet for sheet in cells.sheets if any(sheet.rows)])


def has_stamp(cells: FileCells) -> bool:
    """Whether pftbench wrote the file."""
    return any(STAMP in row for sheet in cells.sheets for row in sheet.rows[:ROWS_SEARCHED_FOR_STAMP])


def ask_about_hidden(sheet: Sheet, text: str, findings: ReadingFindings) -> str | None:
    """Gives "skip" or "read". `as_seen` takes the answer into account, and leaves the rows out until there is one."""
    key = hidden_rows_key(sheet)
    if key in findings.asked:
        return findings.answers.get(key)
    readings = {"skip": Phrase("What is hidden is left out."), "read": Phrase("What is hidden counts.")}
    rows = [Place(sheet.file, sheet.title, row) for row in sorted(sheet.appearance.hidden_rows)]
    columns = [Place(sheet.file, sheet.title, column=column) for column in sorted(sheet.appearance.hidden_columns)]
    return findings.ask(key, Place(sheet.file, sheet.title), text, readings, rows + columns)


def hidden_rows_key(sheet: Sheet) -> str:
    return question_key("hidden", sheet.title)


def _rows_to_leave_out(sheet: Sheet, findings: ReadingFindings) -> set[int]:
    appearance = sheet.appearance
    appearance.hidden_rows = {row for row in appearance.hidden_rows if row < len(sheet.rows) and sheet.rows[row]}
    if not appearance.hidden_rows:
        return set()
    if findings.answers.get(hidden_rows_key(sheet)) == "read":
        return set()
    return appearance.hidden_rows


def _resolve_merged_ranges(sheet: Sheet, hidden_rows: set[int], cells: FileCells) -> None:
    """A range shows the value of its first cell, even if that row is hidden, and never what its other cells hold."""
    appearance = sheet.appearance
    width = max(map(len, sheet.rows))
    for merged in appearance.merged:
        rows = range(merged.top, min(merged.bottom + 1, len(sheet.rows)))
        columns = range(merged.left, min(merged.right + 1, width))
        if not rows or sheet.cell(merged.top, merged.left) is None:
            continue
        if len(appearance.holders) + len(rows) * len(columns) > MAX_CELLS:
            raise too_many_cells(cells.path)
        first = (merged.top, merged.left)
        holder = (next((row for row in rows if row not in hidden_rows), merged.top), merged.left)
        value = sheet.cell(*first)
        for position in ((row, column) for row in rows for column in columns):
            appearance.holders[position] = holder
            _put(sheet, position, value if position == holder else None)
            if first in appearance.struck:
                appearance.struck.add(position)
            else:
                appearance.struck.discard(position)


def _put(sheet: Sheet, position: Position, cell: Cell) -> None:
    row, column = position
    cells = sheet.rows[row]
    if column >= len(cells):
        if cell is None:
            return
        cells += [None] * (column + 1 - len(cells))
    cells[column] = cell
    drop_trailing_blanks(cells)


def _leave_out(sheet: Sheet, positions: Iterable[Position]) -> None:
    for position in positions:
        sheet.appearance.left_out[position] = sheet.cell(*position)
        _put(sheet, position, None)


def _leave_out_struck(sheet: Sheet, findings: ReadingFindings) -> None:
    struck = sorted(position for position in sheet.appearance.struck if sheet.cell(*position) is not None)
    if not struck:
        return
    _leave_out(sheet, struck)
    addresses = shortened([sheet.place(*position).address for position in struck], MAX_PLACES_SHOWN)
    text = Phrase("what is struck through was left out: {cells}.", cells=addresses)
    findings.note(NoteKind.SKIPPED, sheet.place(), text)


def _take_off_marks(sheet: Sheet) -> None:
    """Only those that have a footnote on the sheet, since a name may end in a sign too."""
    marked = []
    for row, cells in enumerate(sheet.rows):
        for column, cell in enumerate(cells):
            if isinstance(cell, str) and MAY_HAVE_MARK.search(cell):
                marked.append((row, column))
    if not marked:
        return
    footnotes = {footnote_key(cells) for cells in sheet.rows}
    for position in marked:
        text, mark = split_off_mark(str(sheet.cell(*position)))
        if mark and mark_key(mark) in footnotes:
            sheet.appearance.marks[position] = mark
            _put(sheet, position, text)
