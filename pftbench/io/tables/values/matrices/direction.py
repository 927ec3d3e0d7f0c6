"""Whether the rows of a matrix of flows are the origins or the destinations."""

import re
from collections.abc import Iterator

from pftbench.common.phrase import Phrase
from pftbench.io.tables.columns.matrices import MatrixAxis, StationMatrix
from pftbench.io.tables.columns.remarks import Remark
from pftbench.io.tables.findings import NoteKind, ReadingFindings
from pftbench.io.tables.sheet import Place
from pftbench.io.tables.words.directions import COLUMNS, FROM, ROWS, TO, axis_by_arrows, axis_of_origins, end_named
from pftbench.io.tables.words.headers import field_of
from pftbench.io.tables.words.text import loose, text_of

MAX_WORDS_IN_LABEL = 4
_READINGS = {
    ROWS: Phrase("Flows run from the station of the row to that of the column."),
    COLUMNS: Phrase("Flows run from the station of the column to that of the row."),
}
_OTHER_AXIS = {ROWS: COLUMNS, COLUMNS: ROWS}
# The axis that a cell gives for the origins, which is empty if it raises the matter and does not settle it.
Evidence = tuple[str, Place]


def origins_are_columns(
    matrix: StationMatrix, axes: tuple[MatrixAxis, MatrixAxis], remarks: list[list[Remark]], findings: ReadingFindings
) -> bool:
    """`remarks` are its own, and then those of its other parts, which count if nothing else speaks."""
    own, of_other_parts = remarks
    evidence = [*_in_corner(matrix), *_in_labels(matrix, *axes), *_in_remarks(own)]
    evidence = evidence or list(_in_remarks(of_other_parts))
    said = {axis for axis, _ in evidence if axis}
    if not evidence and "origins" not in findings.answers:
        return False
    places = [place for _, place in evidence] or [matrix.sheet.place()]
    if len(said) == 1 and "origins" not in findings.answers:
        if said == {COLUMNS}:
            text = Phrase("this says that flows run from the column's station to the row's.")
            findings.note(NoteKind.ASSUMED, next(place for axis, place in evidence if axis), text)
        return said == {COLUMNS}
    text = Phrase("it is not clear whether the rows or the columns of the matrix are the origins.")
    return findings.ask("origins", places[0], text, _READINGS, places) == COLUMNS


def _in_remarks(remarks: list[Remark]) -> Iterator[Evidence]:
    for remark in remarks:
        if (axis := axis_of_origins(remark.text)) is not None:
            yield axis, remark.place


def _in_corner(matrix: StationMatrix) -> Iterator[Evidence]:
    """In "To \\ From" the first word is for the rows. A lone word may head the column under it, or the row after it."""
    corner = matrix.corner
    place = matrix.sheet.place(matrix.header_row, matrix.label_column)
    for_rows, *for_columns = re.split(r"[\\/|╲]", loose(corner))
    if axis := axis_by_arrows(corner):
        yield axis, place
    elif for_columns and (_end_of(for_rows) or _end_of(for_columns[0])):
        is_usual = _end_of(for_rows) == FROM or (not _end_of(for_rows) and _end_of(for_columns[0]) == TO)
        yield (ROWS if is_usual else COLUMNS), place
    elif _end_of(corner) == TO:
        points_along = re.search("[→⇒►▶]|->", corner)
        yield (ROWS if points_along else ""), place


def _in_labels(matrix: StationMatrix, rows: MatrixAxis, columns: MatrixAxis) -> Iterator[Evidence]:
    """A word above the columns or beside the rows, and totals such as "Total sent"."""
    sheet = matrix.sheet
    label_row = matrix.header_row - 1
    of_rows = [(row, column) for row in list(rows.stations) for column in range(matrix.label_column)]
    of_rows += [(row, matrix.label_column) for row in rows.headers]
    of_rows += [(matrix.header_row, column) for column in (*range(matrix.label_column), *columns.totals)]
    of_columns = [(row, matrix.label_column) for row in rows.totals]
    above = sheet.filled(label_row) if label_row >= 0 else {}
    for column in above:
        if column > matrix.label_column:
            (of_rows if column in columns.totals else of_columns).append((label_row, column))
        elif len(above) > 1:
            of_rows.append((label_row, column))
    for axis, positions in ((ROWS, of_rows), (COLUMNS, of_columns)):
        for position in positions:
            if isinstance(cell := sheet.cell(*position), str) and (end := _end_of(text_of(cell))):
                yield (axis if end == FROM else _OTHER_AXIS[axis]), sheet.place(*position)


def _end_of(label: str) -> str:
    """A title such as "Flows for March" has a preposition too, so a longer text needs a word such as "origin"."""
    field = field_of(label.strip(" :→↓"), "flows", {})
    if field in (FROM, TO):
        return str(field)
    if len(label.split()) == 1 and len(label.strip()) < 3:
        return end_named(label)
    return end_named(label, by_preposition=False) if len(label.split()) <= MAX_WORDS_IN_LABEL else ""
