"""Both ends in one cell, as in "A–B" or "1020-1060". A hyphen may also be part of a name."""

import re
from collections.abc import Iterable

from pftbench.io.tables.parsing.stations import StationNames, as_code
from pftbench.io.tables.sheet import Cell
from pftbench.io.tables.words.text import text_of
from pftbench.model.fields import Pair

MAX_PAIR_LENGTH = 200
# From the marks that surely part two names to those that may stand inside one.
_MARKS = tuple(map(re.compile, (r"<?[-=]+>|[→⇒↔>]", r"\s[-–—−]+\s", r"[–—−－~～至]+|--", r"\s-|-\s", r"[-‐‑]")))
# These are too common to show a pair, unless both sides are known stations.
_WEAK_MARKS = re.compile(r"\sto\s|[/_;,]")


def possible_ends(cell: Cell) -> list[Pair]:
    """The ways to cut a cell in two at the surest kind of mark that it has."""
    if not isinstance(cell, str) or len(cell) > MAX_PAIR_LENGTH:
        return []
    text = text_of(cell)
    for mark in _MARKS:
        if cuts := _cuts(text, mark):
            return cuts
    return []


def possible_end_names(cells: Iterable[Cell]) -> list[str]:
    """Each side of each way to cut these cells."""
    return [end for cell in cells for cut in possible_ends(cell) for end in cut]


def known_ends(cell: Cell, stations: StationNames) -> list[Pair]:
    """The ways to read a cell as two known stations."""
    if not isinstance(cell, str) or len(cell) > MAX_PAIR_LENGTH:
        return []
    for mark in (*_MARKS, _WEAK_MARKS):
        pairs = []
        for before, after in _cuts(text_of(cell), mark):
            first = stations.find(before)
            last = stations.find(after)
            if first and last and (first, last) not in pairs:
                pairs.append((first, last))
        if pairs:
            return pairs
    return []


def names_in_pairs(cells: Iterable[Cell], known: Iterable[str] = ()) -> list[str]:
    """The stations that such cells name, where no table lists them.

    A cell with several hyphens is cut where that leaves most names that are known from other cells.
    """
    seen = {as_code(name) for name in known}
    names: list[str] = []
    waiting = sorted(filter(None, map(possible_ends, cells)), key=len)
    while waiting:
        unsettled = []
        for cuts in waiting:
            if ends := _best_cut(cuts, seen):
                names += ends
                seen.update(map(as_code, ends))
            else:
                unsettled.append(cuts)
        if len(unsettled) == len(waiting):
            break
        # Turning round settles a chain in two passes, whichever way it is listed.
        waiting = unsettled[::-1]
    return names


def _best_cut(cuts: list[Pair], seen: set[str]) -> Pair | None:
    """The one with most ends that were seen before; None if several tie."""
    counts = [sum(as_code(end) in seen for end in cut) for cut in cuts]
    best = max(counts)
    return cuts[counts.index(best)] if counts.count(best) == 1 else None


def _cuts(text: str, mark: re.Pattern[str]) -> list[Pair]:
    cuts = []
    for found in mark.finditer(text):
        before = text[: found.start()].strip()
        after = text[found.end() :].strip()
        if before and after:
            cuts.append((before, after))
    return cuts
