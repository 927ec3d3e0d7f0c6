"""A file's raw values as rows of cells, within the size limit."""

import datetime
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from pftbench.common.phrase import Phrase
from pftbench.common.progress import report_progress
from pftbench.errors import InputError
from pftbench.io.tables.sheet import Appearance, Cell, Unreadable, drop_trailing_blanks

MAX_CELLS = 12_000_000
MAX_SHEET_COLUMNS = 16_384
PROGRESS_ROWS = 2000
DATE = Unreadable(
    Phrase("holds a date or time, which a spreadsheet can make of 4.5 or 1-10. Format the cell and retype it.")
)
_BLANKS = "\ufeff\u200b \t\r\n\u00a0"

RawRows = Iterable[Iterable[Any]]
# Each sheet's title, its rows, and its appearance, which is complete once the rows have been read.
RawSheets = Iterator[tuple[str, RawRows, Appearance]]


def grid_of(path: Path, rows: RawRows) -> list[list[Cell]]:
    grid: list[list[Cell]] = []
    cell_count = 0
    for raw in rows:
        row = [_cell(value) for value in raw]
        cell_count += len(row) + 1  # Empty rows take memory too.
        if len(grid) % PROGRESS_ROWS == PROGRESS_ROWS - 1:
            report_progress(f"Reading {path.name}", len(grid))
        if cell_count > MAX_CELLS:
            raise too_many_cells(path)
        grid.append(drop_trailing_blanks(row))
    return grid


def too_many_cells(path: Path) -> InputError:
    return InputError(
        f"has a table of more than {MAX_CELLS} cells, which is past the limit. Delete what is not data.", path
    )


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return value if value.strip(_BLANKS) else None
    if isinstance(value, datetime.date):
        return Unreadable(DATE.reason, datetime.date(value.year, value.month, value.day))
    if isinstance(value, datetime.time):
        value = datetime.timedelta(hours=value.hour, minutes=value.minute, seconds=value.second)
    if isinstance(value, datetime.timedelta):
        return Unreadable(DATE.reason, hours=value / datetime.timedelta(hours=1))
    return value
