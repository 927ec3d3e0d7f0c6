"""What a plan's workbook records of itself, so that a reader can tell what was edited since.

Stamps are known by their values, since their labels are in the workbook's language. Nothing here comes from the
catalogues: a stored workbook must still open after a translation changes.
"""

import hashlib
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from pftbench import __version__
from pftbench.common.table import Table
from pftbench.io.tables.sheet import Sheet
from pftbench.io.tables.words.text import text_of
from pftbench.model.plan import Plan

WORKBOOK_FORMAT = "pftbench-plan-workbook/1"
CODE_HEADERS = (["Station", "Code"], ["Станція", "Код"], ["Станция", "Код"])
CARS_HEADERS = ("Cars", "Вагонів", "Вагонов")
NO_STOPS = ("(none)", "(немає)", "(нет)")
VERSION_STAMP = f"pftbench {__version__}"
_SHEET_STAMP = re.compile(r"(.+) #(\d+)-[0-9a-f]{12}")
_ORDER_SHEETS = {"Changes": "Order", "Зміни": "Розпорядження", "Изменения": "Распоряжение"}
_FORM, _DROP = ("Form", "Ввести"), ("Drop", "Скасувати", "Отменить")


def fingerprint(plan: Plan) -> str:
    """Shows later which of the two editable sheets is still as it was written."""
    rides = sorted((destination.route, sorted(destination.flows)) for destination in plan.destinations)
    return "#" + hashlib.sha256(json.dumps(rides).encode()).hexdigest()[:16]


def stamps_of(sheets: Iterable[Sheet]) -> set[str]:
    return {text_of(row[1]) for sheet in sheets for row in sheet.rows if len(row) == 2}


def leaves_routes_blank(stamps: set[str]) -> bool:
    """Version 0.1.0 did so for the route that was then the shortest. It is known by stamping no version."""
    has_fingerprint = any(re.fullmatch("#[0-9a-f]{16}", stamp) for stamp in stamps)
    return has_fingerprint and not any(re.fullmatch(r"pftbench \d\S*", stamp) for stamp in stamps)


def sheet_stamp(table: Table) -> str:
    """For a sheet that is not read back, but looks as if it could be edited."""
    return _sheet_stamp(table.caption, len(table.columns), [table.columns, *table.rows])


def edited_order_sheets(sheets: Sequence[Sheet], stamps: set[str], written: Plan | None) -> Iterator[Sheet]:
    """`written` is the plan as the workbook was written, where that is known."""
    by_title = {sheet.title: sheet for sheet in sheets}
    stamped = [match for stamp in sorted(stamps) if (match := _SHEET_STAMP.fullmatch(stamp))]
    for match in stamped:
        sheet = by_title.get(match[1])
        if sheet and _sheet_stamp(sheet.title, int(match[2]), sheet.rows) != match[0]:
            yield sheet
    for changes, order in _ORDER_SHEETS.items() if WORKBOOK_FORMAT in stamps and not stamped else ():
        if changes in by_title and order in by_title and _contradicts(by_title[changes], by_title[order], written):
            yield by_title[changes]


def written_codes(sheets: Iterable[Sheet]) -> dict[str, str]:
    """The id of each station that the workbook shows by its name."""
    listing = [sheet for sheet in sheets if sheet.rows[0] in CODE_HEADERS]
    return {text_of(row[0]): text_of(row[1]) for sheet in listing for row in sheet.rows[1:] if len(row) > 1}


def _sheet_stamp(title: str, width: int, rows: Iterable[Sequence[Any]]) -> str:
    """The same after sorting, saving in another program, or adding a title, a signature or a column of remarks."""
    lines = [[_as_saved(cell) for cell in [*row, *[None] * width][:width]] for row in rows]
    content = json.dumps(sorted(line for line in lines if any(line[1:])))
    return f"{title} #{width}-{hashlib.sha256(content.encode()).hexdigest()[:12]}"


def _as_saved(cell: Any) -> str:
    text = text_of(", ".join(cell) if isinstance(cell, list) else cell)
    try:
        # Programs keep 15 digits or more. The first rounding removes that difference, so the second cannot tip.
        return f"{float(f'{float(text):.12g}') + 0.0:.6g}"
    except ValueError:
        # In an xlsx file, _x0041_ may come back as the letter that it stands for.
        return re.sub("_x([0-9A-Fa-f]{4})_", lambda escape: chr(int(escape[1], 16)), text)


def _contradicts(changes: Sheet, order: Sheet, written: Plan | None) -> bool:
    """An order of version 0.1.0 has no stamp, but its first sentence counts the changes."""
    counts = re.findall(r"\d+", text_of(order.cell(1, 0)) if len(order.rows) > 1 else "")
    listed = [(text_of(row[0]), text_of(row[1])) for row in changes.rows if len(row) > 1]
    formed = [name for action, name in listed if action in _FORM]
    dropped = [name for action, name in listed if action in _DROP]
    if len(counts) == 4 and [int(count) for count in counts[:2]] != [len(formed), len(dropped)]:
        return True
    if written is None:
        return False
    ends = tuple(text_of(f"{d.route[0]}–{d.route[-1]}") + " " for d in written.destinations)
    return not all(f"{name} ".startswith(ends) for name in formed)
