"""A file's raw values as rows of cells, within the size limit."""

import datetime
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from pftbench.common.progress import report_progress
from pftbench.errors import InputError
from pftbench.io.tables.sheet import Cell, Unreadable

MAX_CELLS = 12_000_000
PROGRESS_ROWS = 2000
DATE = Unreadable("holds a date or time, which a spreadsheet can make of 4.5 or 1-10. Format the cell and retype it.")
Rows = Iterable[Iterable[Any]]


def grid_of(path: Path, rows: Rows) -> list[list[Cell]]:
    grid, cells = list[list[Cell]](), 0
    for raw in rows:
        row = [_cell(value) for value in raw]
        cells += len(row) + 1
        if len(grid) % PROGRESS_ROWS == PROGRESS_ROWS - 1:
            report_progress(f"Reading {path.name}", len(grid))
        if cells > MAX_CELLS:
            raise too_many_cells(path)
        while row and row[-1] is None:
            row.pop()
        grid.append(row)
    return grid


def too_many_cells(path: Path) -> InputError:
    return InputError(
        f"has a table of more than {MAX_CELLS} cells, which is past the limit. Delete what is not data.", path
    )


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return value if value.strip("\ufeff\u200b \t\r\n\u00a0") else None
    if isinstance(value, datetime.date):
        return Unreadable(DATE.reason, datetime.date(value.year, value.month, value.day))
    return DATE if isinstance(value, datetime.time | datetime.timedelta) else value
