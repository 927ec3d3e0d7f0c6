"""A cell of final stations: names, ranges of codes, "X and beyond" and "the rest"."""

import re
from dataclasses import dataclass, field
from functools import cache, cached_property

from pftbench.io.tables.findings import FaultKind, NoteKind
from pftbench.io.tables.parsing.stations import as_code
from pftbench.io.tables.plan.stamps import NO_STOPS
from pftbench.io.tables.sheet import Cell, Place, Unreadable
from pftbench.io.tables.values.cells import CellReader
from pftbench.io.tables.words import book_rules
from pftbench.io.tables.words.book_rules import CodeRange
from pftbench.io.tables.words.text import is_dash, loose, split, text_of

# What may stand between the items of a cell, the surest first. Any but a semicolon may also be part of an item.
_SEMICOLONS = r"[;；]"
_AND = r"\s(?:and|&|і|й|та|и)\s(?!beyond|onward|further|дал)|[和与]"
_SEPARATORS = (r"[;；\n]", r"[;；,，、\n]", r"[;；,，、]", rf"[;；,，、\n]|{_AND}")
_NAME_AND_CODE = re.compile(r"(?P<name>.+?) ?[ (（](?P<code>[0-9]+)[)）]?|(?P<code_first>[0-9]+) (?P<name_last>.+)")
_CODE = re.compile(r"(?P<prefix>[^\W\d_]*)(?P<digits>[0-9]{1,18})")


@dataclass
class Finals:
    """`named` includes the stations of ranges. `has_rules` tells a plan book from a list of today's final stations."""

    named: list[str] = field(default_factory=list)
    beyond: list[str] = field(default_factory=list)
    excepted: "Finals | None" = None
    takes_rest: bool = False
    has_rules: bool = False


class FinalsReader:
    """A station's name goes before a rule that reads the same, except where such names are known to be `quoted`."""

    def __init__(self, cells: CellReader, quoted: bool = False) -> None:
        self._cells = cells
        self._findings = cells.findings
        self._quoted = quoted
        self.station = cache(self._find_station)

    def read(self, cell: Cell, place: Place) -> Finals:
        finals = Finals()
        if isinstance(cell, Unreadable):
            self._cells.refuse_station(cell, place)
        elif cell is not None and (self._is_name(text_of(cell)) or not (is_dash(cell) or cell in NO_STOPS)):
            for rules, exceptions in self._parts_of(cell):
                self._add_part(finals, rules, exceptions, place)
        return finals

    def _parts_of(self, cell: Cell) -> list[tuple[Cell, str]]:
        """Each with what is excepted from it. An exception runs to the next semicolon."""
        if not isinstance(cell, str) or not book_rules.split_exceptions(cell)[1]:
            return [(cell, "")]
        if all(map(self.is_understood, self.items_of(cell))):  # The word is part of a name.
            return [(cell, "")]
        return [book_rules.split_exceptions(part) for part in split(cell, _SEMICOLONS)]

    def _add_part(self, finals: Finals, rules: Cell, exceptions: str, place: Place) -> None:
        for item in self.items_of(rules):
            self._add(finals, item, place)
        if exceptions:
            finals.excepted = finals.excepted or Finals()
            finals.has_rules = True
            for item in self.items_of(exceptions):
                self._add(finals.excepted, item, place)
            finals.named = [station for station in finals.named if station not in finals.excepted.named]

    def items_of(self, cell: Cell) -> list[str]:
        """By the first separators that leave the largest share of items understood."""
        text = cell if isinstance(cell, str) else text_of(cell)
        if self._is_name(text):
            return [text]
        best: list[str] = []
        best_share = -1.0
        for separator in _SEPARATORS:
            items = _with_beyond_joined(split(text, separator))
            share = sum(map(self.is_understood, items)) / max(1, len(items))
            if share == 1:
                return items
            if share >= best_share:
                best = items
                best_share = share
        return best

    def is_understood(self, item: str) -> bool:
        if self._is_name(item) or self._cells.stations.resembles(item):
            return True
        if (name := book_rules.station_before_beyond(item)) is not None:
            return bool(self.station(name))
        return book_rules.is_rule(item)

    def mentions_station(self, item: str) -> bool:
        """Whether any of its words is one, as in "Oak and Elm" or "A→B"."""
        if any(self.station(word) for word in re.findall(r"[^\W_]+", item) if not word.isdecimal()):
            return True
        # Chinese has no spaces, and a name has at least two characters.
        starts = (run[:length] for run in re.findall(r"[\u3400-\u9fff]+", item) for length in range(2, len(run)))
        return any(map(self.station, starts))

    def _is_name(self, item: str) -> bool:
        if self._quoted and not item.endswith('"') and book_rules.is_rule(item):
            return False
        return self.station(item) is not None

    def _find_station(self, text: str) -> str | None:
        stations = self._cells.stations
        if found := stations.find(text) or stations.find(book_rules.without_word_for_station(text)):
            return found
        both = _NAME_AND_CODE.fullmatch(text_of(text))
        coded = stations.find(both["code"] or both["code_first"]) if both else None
        return coded if both and coded == stations.find(both["name"] or both["name_last"]) else None

    def _add(self, finals: Finals, item: str, place: Place) -> None:
        if self._is_name(item):
            finals.named.append(self.station(item) or item)
        elif not book_rules.is_rule(item) and self.station(name := book_rules.station_beyond_without_and(item)):
            text = (
                f'"{item}" may or may not include {name}. Write "{name} and beyond", and if its own cars go '
                "otherwise, name it in the row that takes them."
            )
            self._findings.fault(FaultKind.AMBIGUOUS, place, text)
        elif item.endswith('"') or not book_rules.is_rule(item):
            self._cells.refuse_station(item, place)
        else:
            finals.has_rules = True
            self._add_rule(finals, item, place)

    def _add_rule(self, finals: Finals, item: str, place: Place) -> None:
        name = book_rules.station_before_beyond(item)
        if codes := book_rules.code_range(item):
            finals.named += self._stations_in(codes, item, place)
        elif name is None:
            finals.takes_rest = True
        elif station := self.station(name):
            finals.beyond.append(station)
        elif name:
            self._cells.refuse_station(name, place)
        else:
            self._findings.fault(FaultKind.MISSING, place, f'"{item}" follows no station. Name one before it.')

    @cached_property
    def _codes(self) -> list[tuple[str, str, str]]:
        """For each station that has a code: its letters, its digits, and the station's id."""
        stations = self._cells.stations
        found = []
        coded = {station for station in stations.ids if _CODE.fullmatch(as_code(station))}
        further = {alias: station for alias, station in stations.aliases.items() if station not in coded}
        for written, station in ({station: station for station in stations.ids} | further).items():
            if code := _CODE.fullmatch(loose(written)) or _CODE.fullmatch(as_code(written)):
                found.append((code["prefix"], code["digits"], station))
        return found

    def _stations_in(self, codes: CodeRange, item: str, place: Place) -> list[str]:
        alike = [(digits, station) for prefix, digits, station in self._codes if prefix == codes.prefix]
        within = [station for digits, station in alike if codes.first <= int(digits) <= codes.last]
        # Books often give only the first digits of the codes. Nothing in a cell says whether this one does.
        longer = [station for digits, station in alike if _starts_within(digits, codes) and station not in within]
        if codes.first > codes.last:
            text = f'the range "{item}" ends below its start. Write both codes in full, the lower one first.'
        elif not alike:
            text = f'"{item}" reads as a range of codes, but no station has such a code. Name the stations.'
        elif longer and not within:
            text = f'the range "{item}" has fewer digits than the code of {longer[0]}. Write its codes in full.'
        elif not within and all(len(digits) < len(str(codes.first)) for digits, _station in alike):
            text = f'the range "{item}" has more digits than any code. Write its codes as the stations have them.'
        else:
            if not within:
                self._findings.note(NoteKind.ASSUMED, place, f'Warning: no station has a code in the range "{item}".')
            return within
        self._findings.fault(FaultKind.BAD_VALUE, place, text)
        return []


def _starts_within(digits: str, codes: CodeRange) -> bool:
    return len(digits) > codes.digits and codes.first <= int(digits[: codes.digits]) <= codes.last


def _with_beyond_joined(items: list[str]) -> list[str]:
    """A comma or a line break before "and beyond" does not end the item."""
    joined: list[str] = []
    for item in items:
        if joined and book_rules.station_before_beyond(item) == "":
            joined[-1] += f" {item}"
        else:
            joined.append(item)
    return joined
