"""Which sheet is which table."""

import re
from collections.abc import Callable, Mapping
from pathlib import PurePath

from pftbench.errors import InputError, nearest_hint
from pftbench.spreadsheets.sheet import Findings, Sheet
from pftbench.spreadsheets.text import skeleton
from pftbench.spreadsheets.vocabulary import TABLES

SHORTEST_PREFIX = 4


def _names(sheet: Sheet) -> list[str]:
    return [name for name in (sheet.title, PurePath(sheet.file).stem) if name]


def _role_by_name(name: str) -> tuple[str, bool] | None:
    """The table that a name suggests, and whether the name says nothing else."""
    words = [skeleton(word) for word in re.findall(r"[^\W\d_]+", name)]
    for role, stems in TABLES.items():
        for stem in map(skeleton, stems.split("|")):
            if any(word == stem or (len(stem) >= SHORTEST_PREFIX and word.startswith(stem)) for word in words):
                return role, name.isalpha()
    return None


class Roles:
    def __init__(self, sheets: list[Sheet], chosen: Mapping[str, str], findings: Findings) -> None:
        self._findings, self._unused, self._chosen = findings, list(sheets), {}
        for role, name in chosen.items():
            matches = [s for s in sheets if skeleton(name) in map(skeleton, [s.file, *_names(s)])]
            if role not in TABLES or len(matches) != 1:
                hint = (
                    nearest_hint(role, TABLES)
                    if role not in TABLES
                    else nearest_hint(name, [n for s in sheets for n in _names(s)])
                )
                raise InputError(f'--table "{role}={name}" should name a table and exactly one sheet or file.{hint}')
            self._chosen[role] = matches[0]
        self._unused = [sheet for sheet in sheets if sheet not in self._chosen.values()]
        files = [sheet.file for sheet in sheets]
        self._named = {
            # A file's name speaks for its sheet only if it has just the one.
            sheet: next(
                filter(None, map(_role_by_name, _names(sheet)[: 2 if files.count(sheet.file) == 1 else 1])), ("", False)
            )
            for sheet in sheets
        }

    def take(self, role: str, fits: Callable[[Sheet], object], by_content: bool = True) -> Sheet | None:
        """The sheet named for a table, or else the only unnamed one whose content fits."""
        if role in self._chosen:
            return self._chosen[role]
        named = [sheet for sheet in self._unused if self._named[sheet][0] == role]
        found = [sheet for sheet in named if fits(sheet)]
        if not found and by_content:
            found = [sheet for sheet in self._unused if not self._named[sheet][0] and fits(sheet)]
            if len(found) == 1:
                self._findings.note(found[0].place(), f"was taken for the {role}, by its content.")
        found = found or [sheet for sheet in named if self._named[sheet][1]]
        found = [sheet for sheet in found if self._named[sheet] == (role, True)] or found
        if len(found) > 1:
            cure = f'Remove or rename one, or convert with --table "{role}=NAME".'
            self._findings.fault(found[0].place(), f"this and {found[1].place()} could both be the {role}. {cure}")
        self._unused = [sheet for sheet in self._unused if sheet not in found]
        return found[0] if found else None

    def report_unused(self) -> None:
        for sheet in self._unused:
            if self._named[sheet][0] != "notes":
                self._findings.note(sheet.place(), "was not used.")
