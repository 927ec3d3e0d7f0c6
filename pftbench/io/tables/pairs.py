"""Both ends in one cell, as in "A–B" or "1020-1060". A hyphen may also be part of a name."""

import re
from collections.abc import Iterable

from pftbench.io.tables.sheet import Cell, Findings, Sheet, Unreadable
from pftbench.io.tables.stations import StationNames, as_code
from pftbench.io.tables.words.text import text_of

MAX_PAIR_LENGTH = 200
# From the marks that surely part two names to those that may stand inside one.
_MARKS = tuple(
    re.compile(mark)
    for mark in (r"<?[-=]+>|[→⇒↔>]", r"\s[-–—−]+\s", r"[–—−－~～至]+|--", r"\s-|-\s", r"[-‐‑]", r"\sto\s|[/_;,]")
)
Ends = tuple[str, str]


def _cuts(text: str, mark: re.Pattern[str]) -> list[Ends]:
    cuts = [(text[: found.start()].strip(), text[found.end() :].strip()) for found in mark.finditer(text)]
    return [cut for cut in cuts if all(cut)]


def possible_ends(cell: Cell) -> list[Ends]:
    """The ways to cut a cell in two at the surest kind of mark that it has."""
    if not isinstance(cell, str) or len(cell) > MAX_PAIR_LENGTH:
        return []
    text = text_of(cell)
    return next(filter(None, (_cuts(text, mark) for mark in _MARKS[:-1])), [])


def known_ends(cell: Cell, stations: StationNames) -> list[Ends]:
    """The ways to read a cell as two known stations."""
    if not isinstance(cell, str) or len(cell) > MAX_PAIR_LENGTH:
        return []
    for mark in _MARKS:
        found = [(stations.find(one), stations.find(other)) for one, other in _cuts(text_of(cell), mark)]
        if ends := [(one, other) for one, other in found if one and other]:
            return list(dict.fromkeys(ends))
    return []


def read_pair(sheet: Sheet, row: int, column: int, stations: StationNames, findings: Findings) -> Ends | None:
    """None for a fault, which is recorded."""
    cell, place = sheet.cell(row, column), sheet.place(row, column)
    if len(ends := known_ends(cell, stations)) == 1:
        return ends[0]
    cuts = possible_ends(cell)
    half_known = [cut for cut in cuts if any(map(stations.find, cut))]
    if isinstance(cell, Unreadable):
        findings.fault(place, cell.reason)
    elif not ends and (len(cuts) == 1 or len(half_known) == 1):
        for end in (half_known or cuts)[0]:
            stations.read(sheet, row, column, end)
    else:
        problem = "can be read as more than one pair of stations" if ends or cuts else "is not a pair of stations"
        findings.fault(place, f'"{text_of(cell)}" {problem}. Write it as "A - B", with spaces around the dash.')
    return None


def names_in_pairs(cells: Iterable[Cell], known: Iterable[str] = ()) -> list[str]:
    """The stations that such cells name, where no table lists them.

    A cell with several hyphens is cut where that leaves most names that are known from other cells.
    """
    seen, names = {as_code(name) for name in known}, list[str]()
    waiting = sorted(filter(None, map(possible_ends, cells)), key=len)
    while waiting:
        unsettled = []
        for cuts in waiting:
            counts = [sum(as_code(end) in seen for end in cut) for cut in cuts]
            if counts.count(max(counts)) > 1:
                unsettled.append(cuts)
                continue
            names += (ends := cuts[counts.index(max(counts))])
            seen.update(map(as_code, ends))
        # Turning round settles a chain in two passes, whichever way it is listed.
        waiting = unsettled[::-1] if len(unsettled) < len(waiting) else []
    return names
