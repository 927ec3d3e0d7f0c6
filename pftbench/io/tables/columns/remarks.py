"""The titles, notes and comments around a table. What they say is read with the table's values."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import Enum, auto

from pftbench.common.phrase import Phrase
from pftbench.io.tables.findings import ReadingFindings
from pftbench.io.tables.parsing.numbers import looks_numeric
from pftbench.io.tables.sheet import Place, Sheet
from pftbench.io.tables.words.footnotes import footnote_key, mark_key
from pftbench.io.tables.words.sentences import sentences_of
from pftbench.io.tables.words.text import question_key, text_of

MAX_REMARKS = 300
# A line such as "Date: | 2025 | Form | 4" has few figures. A row with more is no remark.
MAX_FIGURES_IN_REMARK = 2


class RemarkScope(Enum):
    TITLE = auto()  # Above the table, or its name.
    NOTE = auto()  # Under it or beside it.
    CELLS = auto()  # On some of its cells only.
    ELSEWHERE = auto()  # By another table, or on a sheet of notes.


@dataclass(frozen=True)
class Remark:
    """One sentence."""

    text: str
    place: Place
    scope: RemarkScope
    # The cells that it is on. A title's or a note's are headers.
    cells: tuple[Place, ...] = ()

    @property
    def is_title(self) -> bool:
        return self.scope in (RemarkScope.TITLE, RemarkScope.ELSEWHERE)


def remarks_in(text: str, place: Place, scope: RemarkScope, cells: tuple[Place, ...] = ()) -> list[Remark]:
    return [Remark(sentence, place, scope, cells) for sentence in sentences_of(text)]


def ask_to_ignore(remark: Remark, findings: ReadingFindings) -> bool:
    """For one that pftbench cannot apply. Gives whether the user has answered."""
    text = Phrase('"{text}" may change the data, and was not applied. If it does, change the cells.', text=remark.text)
    readings = {"ignore": Phrase("The tables are right as they stand.")}
    return bool(findings.ask(question_key("note", remark.text), remark.place, text, readings, remark.cells))


def rows_of_text(sheet: Sheet, rows: Iterable[int]) -> list[int]:
    """Those that have words, and hardly any figures."""
    found = []
    for row in rows:
        figures = [looks_numeric(cell) for cell in sheet.filled(row).values()]
        if not all(figures) and sum(figures) <= MAX_FIGURES_IN_REMARK:
            found.append(row)
        if len(found) == MAX_REMARKS:
            break
    return found


def remarks_in_row(sheet: Sheet, row: int, scope: RemarkScope) -> list[Remark]:
    """Its cells are read together, since "Unit:" may stand beside "cars a week"."""
    cells = sheet.filled(row)
    texts = [cell if isinstance(cell, str) else text_of(cell) for cell in cells.values()]
    return remarks_in(" ".join(texts), sheet.place(row, min(cells)), scope)


def remarks_around(table: Sheet, header_row: int, first_row: int) -> list[Remark]:
    """The nearest first. `first_row` is the first below the header."""
    remarks = []
    for row in rows_of_text(table, reversed(range(header_row))):
        remarks += _row_or_footnote(table, row, table, first_row, RemarkScope.TITLE)
    for part in table.surroundings:
        for row in rows_of_text(part, part.rows_from(0)):
            remarks += _row_or_footnote(part, row, table, first_row, RemarkScope.NOTE)
    return remarks + list(_comments(table, first_row))


def row_as_remarks(table: Sheet, row: int, first_row: int, scope: RemarkScope) -> list[Remark]:
    """For a row of text among the table's own."""
    return _row_or_footnote(table, row, table, first_row, scope)


def _row_or_footnote(sheet: Sheet, row: int, table: Sheet, first_row: int, scope: RemarkScope) -> list[Remark]:
    key = footnote_key(sheet.rows[row])
    marked = [position for position, mark in table.appearance.marks.items() if key and mark_key(mark) == key]
    remarks = remarks_in_row(sheet, row, scope)
    if not marked:
        return remarks
    cells = tuple(Place(table.file, table.title, *position) for position in marked)
    is_on_header = any(_row_in(table, position) < first_row for position in marked)
    scope = RemarkScope.TITLE if is_on_header else RemarkScope.CELLS
    return [Remark(remark.text, remark.place, scope, cells) for remark in remarks]


def _comments(table: Sheet, first_row: int) -> Iterator[Remark]:
    if table.is_stamped:  # pftbench's own comments describe the fields.
        return
    width = max(map(len, table.rows)) if table.appearance.comments else 0
    for position, text in list(table.appearance.comments.items())[:MAX_REMARKS]:
        place = Place(table.file, table.title, *position)
        row = _row_in(table, position)
        is_inside = table.is_transposed or 0 <= position[1] - table.left < width
        if 0 <= row < len(table.rows) and is_inside and position not in table.appearance.left_out:
            scope = RemarkScope.NOTE if row < first_row else RemarkScope.CELLS
            yield from remarks_in(text, place, scope, (place,))


def _row_in(table: Sheet, position: tuple[int, int]) -> int:
    row, column = position
    return column - table.left if table.is_transposed else row - table.top
