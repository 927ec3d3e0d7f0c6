"""The tables of one workbook or folder: `layout` finds them, `survey` and `scores` judge them, `roles` assigns them."""

from pathlib import Path
from typing import Any

from pftbench.io.tables.cells import Cells
from pftbench.io.tables.entries import read_entries
from pftbench.io.tables.layout import find_tables
from pftbench.io.tables.numbers import Numbers
from pftbench.io.tables.options import TableOptions
from pftbench.io.tables.places import Places
from pftbench.io.tables.reading import read_sheets
from pftbench.io.tables.refusals import why_missing, why_unreadable
from pftbench.io.tables.roles import UNUSED, Roles, chosen_sheets
from pftbench.io.tables.settings import read_own_names, read_settings
from pftbench.io.tables.sheet import Entry, Findings, Sheet
from pftbench.io.tables.stations import StationNames
from pftbench.io.tables.survey import survey
from pftbench.io.tables.table_names import kind_by_name


class TableSource:
    """`sound` turns false on a fault whose echoes every later check would report."""

    def __init__(
        self, path: Path, findings: Findings, options: TableOptions, stations: StationNames | None = None
    ) -> None:
        self.path, self.findings, self.options, self.places = path, findings, options, Places()
        sheets = read_sheets(path, findings.notes, options.encoding)
        named = [sheet for sheet in sheets if kind_by_name(sheet.title or Path(sheet.file).stem) == "columns"]
        if "columns" in options.tables:
            named = chosen_sheets(sheets, {"columns": options.tables["columns"]})["columns"]
        own_names = read_own_names(next(iter(named), None), options.columns, findings)
        parts = [part for sheet in sheets if sheet not in named[:1] for part in find_tables(sheet, own_names)]
        self.chosen = chosen_sheets(parts, {role: name for role, name in options.tables.items() if role != "columns"})
        left_out = [*self.chosen.pop(UNUSED, ()), *self.chosen.pop("notes", ())]
        if stations and len(parts) == 1:
            self.chosen.setdefault("flows", parts)
        kept = [part for part in parts if part not in left_out]
        self.tables, self.possible = survey(kept, own_names, stations and stations.unheard())
        self.roles = Roles(self.tables, self.chosen, self.possible, findings)
        numbers = Numbers(parts, findings, options.decimal)
        self.cells = Cells(findings, numbers, stations or StationNames((), findings), own_names)
        self.sound = self.roles.settled

    def refuse(self, place: str, text: str) -> None:
        self.findings.fault(place, text)
        self.sound = False

    def refuse_role(self, role: str) -> None:
        if table := self.roles.of.get(role):
            self.refuse(table.sheet.place(), why_unreadable(table, role, self.possible, self.cells.own_names))
        else:
            guessed = [t for r, t in self.roles.of.items() if r == "sections" != role and not t.named("sections")]
            others = self.roles.unused + guessed * (role == "flows")
            place = self.path.name if self.options.flows else ""
            self.refuse(place, why_missing(role, others, self.possible, self.cells.own_names))

    def settings(self) -> dict[str, Any]:
        stored: dict[str, Any] = {}
        for table in filter(None, [self.roles.of.get("settings"), *self.roles.more["settings"]]):
            for name, value in read_settings(table.sheet, self.cells, self.places.fixed).items():
                if stored.setdefault(name, value) != value:
                    self.findings.fault(table.sheet.place(), f'the setting "{name}" is given twice. Keep one.')
        return stored | self.given_settings()

    def given_settings(self) -> dict[str, Any]:
        given = Sheet("--setting", "", [[name, str(value)] for name, value in self.options.settings.items()], ",")
        return read_settings(given, self.cells, self.places.fixed, strict=True)

    def listed(self, role: str, cells: Cells | None = None) -> list[Entry]:
        if (table := self.roles.of.get(role)) is None and role != "flows":
            return []
        listing = table.links.get(role) if table else None
        if listing is None or (role == "flows" and "cars" not in listing.fields):
            self.refuse_role(role)
            return []
        entries, sound = read_entries(listing, cells or self.cells)
        self.sound &= sound
        return entries
