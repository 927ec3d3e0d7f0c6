"""Recognise a station wherever a table names it."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping

from pftbench.common.phrase import Phrase
from pftbench.io.tables.findings import did_you_mean, one_of
from pftbench.io.tables.sheet import Cell, Unreadable
from pftbench.io.tables.words.text import loose, skeleton, split, text_of
from pftbench.model.labels import name_with_id
from pftbench.model.records import Station

# What may stand between the stations of a list, and of a route. The surest come first.
SEMICOLONS = r"[;\n]"
SEMICOLONS_OR_COMMAS = r"[;,\n]"
LIST_SEPARATORS = (SEMICOLONS, SEMICOLONS_OR_COMMAS)
ROUTE_SEPARATORS = (r"→|->|>", r"[;,]", r"\s[-–—]\s|[–—]", r"-", r"\s")
# Finding the nearest name reads every station's, so only the first faults get a hint, and fewer on a large polygon.
MAX_HINTS = 50
MAX_NAMES_FOR_ALL_HINTS = 2000
_ALPHABETS = {"Cyrillic": Phrase("Cyrillic"), "Latin": Phrase("Latin")}
_CODE = re.compile(r"0*(\d+)([.,]0+)?")


def as_code(name: str) -> str:
    """A spreadsheet drops a code's leading zeros, and an export may add .0 to it."""
    code = _CODE.fullmatch(name)
    return code[1] if code else loose(name)


class StationNames:
    """Case, spacing and leading zeros are forgiven. A letter of the wrong alphabet is pointed out.

    `aliases` give the id for a station's other names, such as its code, and `names` the `name` of each id. Both count
    where no station has that id. A name that several stations share needs the id after it.
    """

    def __init__(
        self,
        ids: Iterable[str] = (),
        *,
        aliases: Mapping[str, str] | None = None,
        names: Mapping[str, str | None] | None = None,
    ) -> None:
        self.ids = dict.fromkeys(ids)
        self.aliases = dict(aliases or {})
        self._aliases = {as_code(alias): station for alias, station in self.aliases.items()}
        self._names = {station: name for station, name in (names or {}).items() if name}
        self._by_loose_id = self._ids_by(loose)
        self._by_code = self._ids_by(as_code)
        self._by_skeleton = self._ids_by(skeleton)
        self._by_name: dict[str, list[str]] = {}
        for station, name in self._names.items():
            for written in (name, name_with_id(name, station)):
                self._by_name.setdefault(loose(written), []).append(station)

    @staticmethod
    def of(stations: Iterable[Station], aliases: Mapping[str, str] | None = None) -> "StationNames":
        names = {station.id: station.name for station in stations}
        return StationNames(names, aliases=aliases, names=names)

    def _ids_by(self, key: Callable[[str], str]) -> dict[str, list[str]]:
        grouped: dict[str, list[str]] = {}
        for station in self.ids:
            grouped.setdefault(key(station), []).append(station)
        return grouped

    def find(self, cell: Cell) -> str | None:
        """The id of the one station that the cell names."""
        text = text_of(cell)
        if text in self.ids:
            return text
        matches = (
            self._by_loose_id.get(loose(text)) or self._by_code.get(as_code(text)) or self._by_name.get(loose(text))
        )
        if not matches:
            return self._aliases.get(as_code(text))
        return matches[0] if len(matches) == 1 else None

    def resembles(self, cell: Cell) -> bool:
        """Whether the cell is meant to name a station, even if it does not single one out."""
        text = text_of(cell)
        if self.find(cell) or loose(text) in self._by_name:
            return True
        return bool(skeleton(text)) and skeleton(text) in self._by_skeleton

    def split_names(self, text: str, separators: Iterable[str]) -> list[str]:
        """By the first of the separators that leaves the largest share of known stations."""

        def share_known(parts: list[str]) -> float:
            return sum(map(self.resembles, parts)) / max(1, len(parts))

        return max((split(text, separator) for separator in separators), key=share_known)

    def why_unknown(self, cell: Cell, faults_so_far: int) -> str:
        """What to tell the user of a cell in which `find` finds no station."""
        if isinstance(cell, Unreadable):
            return cell.reason
        text = text_of(cell)
        if not text:
            return Phrase("is blank, but should name a station. Fill it in.")
        if namesakes := self._by_name.get(loose(text)):
            choices = one_of([f'"{name_with_id(text, station)}"' for station in namesakes])
            return Phrase(
                '{count} stations are named "{name}". Write {choices}, or the id alone.',
                count=len(namesakes),
                name=text,
                choices=choices,
            )
        alike = self._look_alikes(text)
        if len(alike) > 1:
            return Phrase(
                '"{name}" could be {choices}. Write it exactly as the stations do.', name=text, choices=one_of(alike)
            )
        if alike and (mix_up := _mixed_alphabets(text, alike[0])):
            return mix_up
        hint = ""
        if faults_so_far < MAX_HINTS * min(1, MAX_NAMES_FOR_ALL_HINTS / max(1, len(self.ids))):
            hint = did_you_mean(text, alike or [*self.ids, *self._names.values()])
        return Phrase(
            'unknown station "{name}".{hint} Add it to the stations or correct the name.', name=text, hint=hint
        )

    def _look_alikes(self, text: str) -> list[str]:
        """The ids that look like the text, or else the first name that does."""
        if ids := self._by_skeleton.get(skeleton(text)):
            return ids
        return [name for name in self._names.values() if skeleton(name) == skeleton(text)][:1]


def _mixed_alphabets(text: str, station: str) -> str:
    """Points out the first letter that is Latin in one of the two and Cyrillic in the other, if there is one."""
    for typed, right in zip(text, station, strict=False):
        if {_alphabet(typed), _alphabet(right)} == _ALPHABETS.keys():
            return Phrase(
                '"{name}" has a {alphabet} "{typed}" where the station "{station}" has a {other} "{right}". '
                "Retype it in the same alphabet, or copy it from the stations.",
                name=text,
                alphabet=_ALPHABETS[_alphabet(typed)],
                typed=typed,
                station=station,
                other=_ALPHABETS[_alphabet(right)],
                right=right,
            )
    return ""


def _alphabet(letter: str) -> str:
    return unicodedata.name(letter, "?").split()[0].capitalize()
