"""Which table is which: one assignment for all roles together, and a refusal wherever it would be a guess."""

from collections.abc import Mapping
from itertools import product
from pathlib import PurePath

from pftbench.errors import InputError, nearest_hint
from pftbench.io.tables.refusals import limit_warning, names_two_stations
from pftbench.io.tables.scores import ROLES, SURE, fit, score
from pftbench.io.tables.sheet import Findings, Sheet
from pftbench.io.tables.stations import StationNames
from pftbench.io.tables.survey import CAPTION, EXACT_NAME, OWN_NAME, Table
from pftbench.io.tables.words.text import skeleton

MAX_CANDIDATES = 4
# A table that can be read as the flows or the stations is needed there more than in any other role.
NEED = {"flows": 10, "stations": 3}
NO_TABLE, UNUSED = "none", "unused"
_CHOICES = (*ROLES, "columns", "notes", UNUSED)


def chosen_sheets(sheets: list[Sheet], choices: Mapping[str, str]) -> dict[str, list[Sheet]]:
    """What `--table` names. That is several tables for a sheet that holds several, and none for "sections=none"."""

    def names(sheet: Sheet) -> list[str]:
        return [
            name for name in (sheet.name, sheet.place(), sheet.title, sheet.file, PurePath(sheet.file).stem) if name
        ]

    def called(name: str) -> list[Sheet]:
        return [sheet for sheet in sheets if skeleton(name) in map(skeleton, names(sheet))]

    chosen = {}
    for role, name in choices.items():
        option = f'--table "{role}={name}" should name a table and exactly one sheet or file.'
        if role not in _CHOICES:
            raise InputError(option + nearest_hint(role, _CHOICES))
        parts = [called(name)] if called(name) or role != UNUSED else [called(part) for part in name.split(",")]
        chosen[role] = [sheet for part in parts for sheet in part]
        if not chosen[role] and name == NO_TABLE:
            continue
        if not all(parts) or (role != UNUSED and len({(sheet.file, sheet.title) for sheet in chosen[role]}) > 1):
            raise InputError(option + nearest_hint(name, [sheet.name for sheet in sheets]))
    return chosen


class Roles:
    """`of` has each role's table. `more` has those that add to it, such as the stations' limits in a table apart."""

    def __init__(
        self, tables: list[Table], chosen: Mapping[str, list[Sheet]], stations: StationNames, findings: Findings
    ) -> None:
        self._findings, self._chosen, self._stations = findings, chosen, stations
        self._scores = {role: self._candidates(tables, role) for role in ROLES}
        self.of = self._best_assignment()
        self.unused = [table for table in tables if table not in self.of.values()]
        self.more = {role: self._additions(role) for role in ("stations", "settings")}
        self.settled = False not in [self._is_settled(role, table) for role, table in self.of.items()]

    def _candidates(self, tables: list[Table], role: str) -> dict[Table, float]:
        if role in self._chosen:
            return {table: 100 + fit(table, role) for table in tables if table.sheet in self._chosen[role]}
        # A whole sheet chosen for one role leaves its other tables free.
        taken = [sheets[0] for sheets in self._chosen.values() if len(sheets) == 1]
        scores = {}
        for table in (table for table in tables if table.sheet not in taken):
            if (value := score(table, role)) > 0:
                scores[table] = value + NEED.get(role, 0)
            elif table.named(role) >= CAPTION and not any(fit(table, other) >= SURE for other in ROLES):
                # It cannot be read as it stands, but no weaker candidate may take its place.
                if role in ("flows", "sections") and names_two_stations(table.sheet, self._stations):
                    scores[table] = SURE - 0.5 + NEED.get(role, 0)
                elif table.naming == EXACT_NAME or (role in ("stations", "settings") and table.naming == OWN_NAME):
                    scores[table] = 0.25
        return scores

    def _best_assignment(self) -> dict[str, Table]:
        def total(choice: tuple[Table | None, ...]) -> float:
            used = [table for table in choice if table]
            if len(set(used)) < len(used):
                return -1
            return sum(self._scores[role][table] for role, table in zip(ROLES, choice, strict=True) if table)

        best_first = [sorted(scores, key=scores.__getitem__, reverse=True) for scores in self._scores.values()]
        best = max(product(*([*tables[:MAX_CANDIDATES], None] for tables in best_first)), key=total)
        return {role: table for role, table in zip(ROLES, best, strict=True) if table}

    def _additions(self, role: str) -> list[Table]:
        main, added = self.of.get(role), list[Table]()
        fields = main.stations.listing.fields if main and main.stations else set()
        for table in (table for table in self.unused if main and table in self._scores[role] and fit(table, role)):
            own = table.stations.listing.fields - {"id"} if table.stations else set()
            if table.sheet.anchor if role == "settings" else own and own.isdisjoint(fields):
                added.append(table)
                fields = fields | own
        self.unused = [table for table in self.unused if table not in added]
        return added

    def _is_settled(self, role: str, table: Table) -> bool:
        scores = self._scores[role]
        for rival in (rival for rival in self.unused if rival in scores):
            named_alike = rival.named(role) == table.named(role) >= CAPTION and fit(rival, role)
            if named_alike or scores[rival] >= scores[table]:
                cure = (
                    f'Remove or rename one, or give --table "{role}={table.sheet.name}" or "{role}={rival.sheet.name}".'
                )
                self._findings.fault(
                    table.sheet.place(), f"this and {rival.sheet.place()} could both be the {role}. {cure}"
                )
                return False
        if table.kind != role and role not in self._chosen:
            self._findings.note(table.sheet.place(), f"was taken for the {role}, by its content.")
        return True

    def report_unused(self) -> None:
        for table in self.unused:
            if table.kind != "notes":
                self._findings.note(table.sheet.place(), "was not used." + self._warning(table))

    def _warning(self, table: Table) -> str:
        """A second table of flows may be last year's, but also the rest of this year's."""
        chosen = "flows" in self._chosen or table.sheet in self._chosen.get(UNUSED, ())
        if not chosen and "flows" in self.of and fit(table, "flows") >= SURE:
            return " Warning: it looks like more flows, and they are left out. If they count, put all in one table."
        return limit_warning(table.sheet)
