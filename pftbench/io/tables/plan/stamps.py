"""What a plan's workbook records of itself, so that a reader can tell what was edited since.

Stamps are known by their values, since their labels are in the workbook's language. Nothing here comes from the
catalogues: a stored workbook must still open after a translation changes.
"""

import hashlib
import json
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from pftbench import __version__
from pftbench.common.table import Table
from pftbench.io.tables.sheet import Sheet
from pftbench.io.tables.words.text import text_of
from pftbench.model.fields import Pair
from pftbench.model.plan import Plan

WORKBOOK_FORMAT = "pftbench-plan-workbook/1"
BOOK_FORMAT = "pftbench-book/1"
VERSION_STAMP = f"pftbench {__version__}"
CODE_HEADERS = (["Station", "Code"], ["Станція", "Код"], ["Станция", "Код"])
CARS_HEADERS = ("Cars", "Вагонів", "Вагонов")
PRINTED_ROUTE_HEADERS = ("Yards passed", "Технічні станції на шляху", "Технические станции на пути")
NO_STOPS = ("(none)", "(немає)", "(нет)")

# How many hexadecimal digits of a hash each kind of stamp keeps.
FINGERPRINT_DIGITS = 16
SHEET_STAMP_DIGITS = 12
_FINGERPRINT = re.compile(f"#[0-9a-f]{{{FINGERPRINT_DIGITS}}}")
_SHEET_STAMP = re.compile(rf"(?P<title>.+) #(?P<width>\d+)-[0-9a-f]{{{SHEET_STAMP_DIGITS}}}")
_ANY_VERSION = re.compile(r"pftbench \d\S*")
_ANY_FORMAT = re.compile(r"pftbench-(plan-workbook|book)/\S+")
_CLOSED_STAMP = "#closed "

# The words of an order of version 0.1.0: the title of its first sheet by that of its changes, and its two actions.
_ORDER_SHEETS = {"Changes": "Order", "Зміни": "Розпорядження", "Изменения": "Распоряжение"}
_FORM = ("Form", "Ввести")
_DROP = ("Drop", "Скасувати", "Отменить")
# Its first sentence has this many numbers, and starts with the destinations formed and dropped.
_NUMBERS_IN_ORDER = 4


@dataclass(frozen=True)
class Provenance:
    """Whether pftbench wrote a workbook as a plan or as a book, and for a book, the sections that were closed then."""

    is_own_plan: bool = False
    is_own_book: bool = False
    closed_sections: frozenset[Pair] | None = None

    @property
    def is_own(self) -> bool:
        return self.is_own_plan or self.is_own_book


def provenance_of(stamps: set[str]) -> Provenance:
    if BOOK_FORMAT not in stamps:
        return Provenance(is_own_plan=WORKBOOK_FORMAT in stamps)
    closed = set()
    for stamp in stamps:
        if stamp.startswith(_CLOSED_STAMP):
            with suppress(ValueError, TypeError):  # Edited beyond recognition.
                origin, end = json.loads(stamp.removeprefix(_CLOSED_STAMP))
                closed.add((str(origin), str(end)))
    return Provenance(is_own_book=True, closed_sections=frozenset(closed))


def closed_stamp(direction: Pair) -> str:
    """In ASCII and without spaces in the names, so that tidying the cell cannot change it."""
    names = [json.dumps(name).replace(" ", "\\u0020").replace("_x", "\\u005fx") for name in direction]
    return f"{_CLOSED_STAMP}[{', '.join(names)}]"


def fingerprint(plan: Plan) -> str:
    """Shows later which of the two editable sheets is still as it was written."""
    rides = sorted((destination.route, sorted(destination.flows)) for destination in plan.destinations)
    return f"#{_hashed(rides)[:FINGERPRINT_DIGITS]}"


def sheet_stamp(table: Table) -> str:
    """For a sheet that is not read back, but looks as if it could be edited."""
    return _sheet_stamp(table.caption, len(table.columns), [table.columns, *table.rows])


def stamps_of(sheets: Iterable[Sheet]) -> set[str]:
    """Every value that stands alone beside a label."""
    return {text_of(row[1]) for sheet in sheets for row in sheet.rows if len(row) == 2}


def other_format(stamps: set[str]) -> str | None:
    """The workbook's format, if it is not one that this version reads."""
    return min(filter(_ANY_FORMAT.fullmatch, stamps - {WORKBOOK_FORMAT, BOOK_FORMAT}), default=None)


def leaves_routes_blank(stamps: set[str]) -> bool:
    """Version 0.1.0 did so for the route that was then the shortest. It is known by stamping no version."""
    return any(map(_FINGERPRINT.fullmatch, stamps)) and not any(map(_ANY_VERSION.fullmatch, stamps))


def written_codes(sheets: Iterable[Sheet]) -> dict[str, str]:
    """The id of each station that the workbook shows by its name."""
    codes: dict[str, str] = {}
    for sheet in sheets:
        if sheet.rows[0] in CODE_HEADERS:
            codes.update(_first_two_cells(sheet.rows[1:]))
    return codes


def without_order_sheets(sheets: Iterable[Sheet], stamps: set[str]) -> list[Sheet]:
    """An order's lists of changes may look like a plan."""
    titles = {match["title"] for match in map(_SHEET_STAMP.fullmatch, stamps) if match}
    return [sheet for sheet in sheets if sheet.title not in titles]


def edited_order_sheets(sheets: Sequence[Sheet], stamps: set[str], written: Plan | None) -> list[Sheet]:
    """`written` is the plan as the workbook was written, where that is known."""
    by_title = {sheet.title: sheet for sheet in sheets}
    sheet_stamps = [match for match in map(_SHEET_STAMP.fullmatch, sorted(stamps)) if match]
    edited = []
    for stamp in sheet_stamps:
        sheet = by_title.get(stamp["title"])
        if sheet and _sheet_stamp(sheet.title, int(stamp["width"]), sheet.rows) != stamp.string:
            edited.append(sheet)
    if WORKBOOK_FORMAT in stamps and not sheet_stamps:
        for changes, order in _ORDER_SHEETS.items():
            if changes in by_title and order in by_title and _contradicts(by_title[changes], by_title[order], written):
                edited.append(by_title[changes])
    return edited


def _hashed(content: object) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()


def _sheet_stamp(title: str, width: int, rows: Iterable[Sequence[Any]]) -> str:
    """The same after sorting, saving in another program, or adding a title, a signature or a column of remarks."""
    lines = []
    for row in rows:
        line = [_as_saved(cell) for cell in row[:width]]
        line += [""] * (width - len(line))
        if any(line[1:]):
            lines.append(line)
    return f"{title} #{width}-{_hashed(sorted(lines))[:SHEET_STAMP_DIGITS]}"


def _as_saved(cell: Any) -> str:
    text = text_of(", ".join(cell) if isinstance(cell, list) else cell)
    try:
        figure = float(text)
    except ValueError:
        # In an xlsx file, _x0041_ may come back as the letter that it stands for.
        return re.sub("_x([0-9A-Fa-f]{4})_", lambda escape: chr(int(escape[1], 16)), text)
    # Programs keep 15 digits or more. The first rounding removes that difference, so the second cannot tip.
    figure = float(f"{figure:.12g}")
    return "0" if figure == 0 else f"{figure:.6g}"


def _first_two_cells(rows: Iterable[Sequence[Any]]) -> list[tuple[str, str]]:
    return [(text_of(row[0]), text_of(row[1])) for row in rows if len(row) > 1]


def _contradicts(changes: Sheet, order: Sheet, written: Plan | None) -> bool:
    """An order of version 0.1.0 has no stamp, but its first sentence counts the changes."""
    sentence = text_of(order.cell(1, 0)) if len(order.rows) > 1 else ""
    counts = [int(count) for count in re.findall(r"\d+", sentence)]
    listed = _first_two_cells(changes.rows)
    formed = [name for action, name in listed if action in _FORM]
    dropped = [name for action, name in listed if action in _DROP]
    if len(counts) == _NUMBERS_IN_ORDER and counts[:2] != [len(formed), len(dropped)]:
        return True
    if written is None:
        return False
    # A destination's name starts with its ends.
    routes = [destination.route for destination in written.destinations]
    starts = tuple(text_of(f"{route[0]}–{route[-1]}") + " " for route in routes)
    return not all(f"{name} ".startswith(starts) for name in formed)
