"""Recognise a station wherever a table names it."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping

from pftbench.errors import nearest_hint
from pftbench.io.tables.sheet import Cell, Findings, Sheet, Unreadable
from pftbench.io.tables.words.text import loose, skeleton, split, text_of
from pftbench.model.labels import name_with_id
from pftbench.model.records import Station

ARROWS = r"→|->|>"
LISTS = r"[;\n]", r"[;,\n]"
_ROUTES = ARROWS, r"[;,]", r"\s[-–—]\s|[–—]", r"-", r"\s"
MAX_HINTS = 50
MAX_NAMES_FOR_HINTS = 2000


def as_code(name: str) -> str:
    """A spreadsheet drops a code's leading zeros, and an export may add .0 to it."""
    return code[1] if (code := re.fullmatch(r"0*(\d+)([.,]0+)?", name)) else loose(name)


class StationNames:
    """Case, spacing and leading zeros are forgiven. A letter of the wrong alphabet is pointed out.

    `names` are the ids. `aliases` are a station's other names, such as its code, and `own_names` the `name` of each
    id. Both count where no station has that id. A name that several stations share needs the id after it.
    """

    def __init__(
        self,
        names: Iterable[str],
        findings: Findings,
        aliases: Mapping[str, str] | None = None,
        own_names: Mapping[str, str | None] | None = None,
    ) -> None:
        self._aliases = {as_code(alias): name for alias, name in (aliases or {}).items()}
        self.names, self._findings = dict.fromkeys(names), findings
        self._own_names = {station: name for station, name in (own_names or {}).items() if name}
        self._by: dict[Callable[[str], str], dict[str, list[str]]] = {}
        for key in (loose, as_code, skeleton):
            self._by[key] = defaultdict(list)
            for name in self.names:
                self._by[key][key(name)].append(name)
        self._by_own_name: dict[str, list[str]] = defaultdict(list)
        for station, name in self._own_names.items():
            self._by_own_name[loose(name)].append(station)
            self._by_own_name[loose(name_with_id(name, station))].append(station)

    @classmethod
    def of(cls, stations: Iterable[Station], findings: Findings) -> "StationNames":
        own_names = {station.id: station.name for station in stations}
        return cls(own_names, findings, own_names=own_names)

    def unheard(self) -> "StationNames":
        """The same names for a first look, which reports nothing."""
        return StationNames(self.names, Findings([]), self._aliases, self._own_names)

    def find(self, cell: Cell) -> str | None:
        if (text := text_of(cell)) in self.names:
            return text
        matches = self._by[loose].get(loose(text)) or self._by[as_code].get(as_code(text))
        matches = matches or self._by_own_name.get(loose(text))
        if not matches:
            return self._aliases.get(as_code(text))
        return matches[0] if len(matches) == 1 else None

    def resembles(self, cell: Cell) -> bool:
        text = text_of(cell)
        if self.find(cell) or loose(text) in self._by_own_name:
            return True
        return bool(skeleton(text)) and skeleton(text) in self._by[skeleton]

    def read(self, sheet: Sheet, row: int, column: int, part: Cell = None) -> str | None:
        """The station in a cell, or in a part of it; None for a fault, which is recorded."""
        cell = sheet.cell(row, column) if part is None else part
        if (name := self.find(cell)) is None:
            self._findings.fault(sheet.place(row, column), self._why_unknown(cell))
        return name

    def read_many(self, sheet: Sheet, row: int, column: int, part: str | None = None, route: bool = False) -> list[str]:
        """A list or a route, split in the first way that gives only known stations."""
        cell = sheet.cell(row, column) if part is None else part
        if not route and (whole := self.find(cell)):
            return [whole]
        text = cell if isinstance(cell, str) else text_of(cell)
        splits = [split(text, separator) for separator in (_ROUTES if route else LISTS)]
        best = max(splits, key=lambda parts: sum(map(self.resembles, parts)) / max(1, len(parts)))
        return [name for each in best if (name := self.read(sheet, row, column, each))]

    def _why_unknown(self, cell: Cell) -> str:
        if isinstance(cell, Unreadable):
            return cell.reason
        if not (text := text_of(cell)):
            return "is blank, but should name a station. Fill it in."
        if namesakes := self._by_own_name.get(loose(text)):
            choices = " or ".join(f'"{name_with_id(text, station)}"' for station in namesakes)
            return f'{len(namesakes)} stations are named "{text}". Write {choices}, or the id alone.'
        alike = self._by[skeleton].get(skeleton(text), [])
        alike = alike or [name for name in self._own_names.values() if skeleton(name) == skeleton(text)][:1]
        if len(alike) > 1:
            return f'"{text}" could be {" or ".join(alike)}. Write it exactly as the stations do.'
        for own, theirs in zip(text, alike[0] if alike else "", strict=False):
            alphabets = [unicodedata.name(letter, "?").split()[0].capitalize() for letter in (own, theirs)]
            if sorted(alphabets) == ["Cyrillic", "Latin"]:
                return (
                    f'"{text}" has a {alphabets[0]} "{own}" where the station "{alike[0]}" has a {alphabets[1]} '
                    f'"{theirs}". Retype it in the same alphabet, or copy it from the stations.'
                )
        affordable = len(self._findings.faults) < MAX_HINTS * min(1, MAX_NAMES_FOR_HINTS / max(1, len(self.names)))
        hint = nearest_hint(text, alike or [*self.names, *self._own_names.values()]) if affordable else ""
        return f'unknown station "{text}".{hint} Add it to the stations or correct the name.'
