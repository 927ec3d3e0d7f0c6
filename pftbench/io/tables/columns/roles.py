"""Which table is which: one assignment for all roles together, and a refusal wherever it would be a guess."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from pathlib import Path

from pftbench.io.tables.columns.scores import EDGE, SURE, fit, score
from pftbench.io.tables.columns.survey import Naming, SurveyedTable, names_two_stations, survey
from pftbench.io.tables.detect.finding import ROLES, FoundTables
from pftbench.io.tables.findings import FaultKind, NoteKind, ReadingFindings
from pftbench.io.tables.parsing.stations import StationNames

# The assignment tries this many tables for each role.
MAX_CANDIDATES = 4
# A table that can be read as the flows or the stations is needed there more than in any other role.
NEED = {"flows": 10, "stations": 3}
# The score of a table that the user chose outweighs all others. That of one with nothing but its name is the least.
CHOSEN = 100
ONLY_NAMED = 0.25

# The candidates for one role, and their scores.
Scores = dict[SurveyedTable, float]


@dataclass(frozen=True)
class UnderstoodTables:
    """The result of stage 3. Each table knows what its columns give."""

    found: FoundTables
    by_role: Mapping[str, SurveyedTable]
    # Tables that add to that of their role, such as the stations' limits in a table apart.
    more_stations: list[SurveyedTable]
    more_settings: list[SurveyedTable]
    unused: list[SurveyedTable]
    # Every name that may be a station.
    possible_stations: StationNames

    @property
    def path(self) -> Path:
        return self.found.path

    def is_chosen(self, role: str) -> bool:
        """Whether the user said which table has this role, or that none has."""
        return role in self.found.chosen


def understand_columns(
    found: FoundTables, findings: ReadingFindings, stations: StationNames | None = None
) -> UnderstoodTables:
    """`stations` are those of the instance, where another file has given them."""
    tables, possible_stations = survey(found.tables, found.own_names, stations)
    scores = {role: _candidates(tables, role, found, possible_stations) for role in ROLES}
    by_role = _best_assignment(scores)

    unused = [table for table in tables if table not in by_role.values()]
    more_stations = _more_stations(by_role.get("stations"), _fitting(unused, "stations", scores))
    unused = [table for table in unused if table not in more_stations]
    more_settings = _more_settings(by_role.get("settings"), _fitting(unused, "settings", scores))
    unused = [table for table in unused if table not in more_settings]

    for role, table in by_role.items():
        if rival := _rival(table, role, unused, scores[role]):
            _refuse_rivals(table, rival, role, findings)
        elif table.kind != role and role not in found.chosen:
            findings.note(NoteKind.ASSUMED, table.sheet.place(), f"was taken for the {role}, by its content.")
    return UnderstoodTables(found, by_role, more_stations, more_settings, unused, possible_stations)


def _candidates(tables: list[SurveyedTable], role: str, found: FoundTables, stations: StationNames) -> Scores:
    if role in found.chosen:
        return {table: CHOSEN + fit(table, role) for table in tables if table.sheet in found.chosen[role]}
    # A whole sheet chosen for one role leaves its other tables free.
    taken = [sheets[0] for sheets in found.chosen.values() if len(sheets) == 1]
    scores = {table: _candidacy(table, role, stations) for table in tables if table.sheet not in taken}
    return {table: value for table, value in scores.items() if value > 0}


def _candidacy(table: SurveyedTable, role: str, stations: StationNames) -> float:
    need = NEED.get(role, 0)
    value = score(table, role)
    if value > 0:
        return value + need
    if table.named(role) < Naming.CAPTION or any(fit(table, other) >= SURE for other in ROLES):
        return 0
    # It is named for the role. It cannot be read as it stands, but no weaker candidate may take its place.
    if role in ("flows", "sections") and names_two_stations(table.sheet, stations):
        return SURE - EDGE + need
    if table.naming == Naming.EXACT or (role in ("stations", "settings") and table.naming == Naming.OWN):
        return ONLY_NAMED
    return 0


def _best_assignment(scores: dict[str, Scores]) -> dict[str, SurveyedTable]:
    """The one with the highest total score, among those that give no table two roles."""
    choices_by_role = []
    for role in ROLES:
        best_first = sorted(scores[role], key=scores[role].__getitem__, reverse=True)
        choices_by_role.append([*best_first[:MAX_CANDIDATES], None])

    assignments = []
    for choices in product(*choices_by_role):
        assignment = {role: table for role, table in zip(ROLES, choices, strict=True) if table}
        if len(set(assignment.values())) == len(assignment):
            assignments.append(assignment)
    return max(assignments, key=lambda assignment: sum(scores[role][table] for role, table in assignment.items()))


def _fitting(tables: list[SurveyedTable], role: str, scores: dict[str, Scores]) -> list[SurveyedTable]:
    return [table for table in tables if table in scores[role] and fit(table, role)]


def _more_stations(main: SurveyedTable | None, candidates: list[SurveyedTable]) -> list[SurveyedTable]:
    """Those that give only fields which no table before them gives."""
    if main is None:
        return []
    given = _station_fields(main)
    added = []
    for table in candidates:
        own = _station_fields(table)
        if own and own.isdisjoint(given):
            added.append(table)
            given |= own
    return added


def _station_fields(table: SurveyedTable) -> set[str]:
    return table.stations.listing.fields - {"id"} if table.stations else set()


def _more_settings(main: SurveyedTable | None, candidates: list[SurveyedTable]) -> list[SurveyedTable]:
    """Settings may be strewn among the tables of a sheet. A second sheet of them is a rival."""
    if main is None:
        return []
    return [table for table in candidates if table.sheet.anchor]


def _rival(table: SurveyedTable, role: str, unused: list[SurveyedTable], scores: Scores) -> SurveyedTable | None:
    """An unused table that has as good a claim to the role."""
    for rival in unused:
        if rival not in scores:
            continue
        named_alike = rival.named(role) == table.named(role) >= Naming.CAPTION and fit(rival, role)
        if named_alike or scores[rival] >= scores[table]:
            return rival
    return None


def _refuse_rivals(table: SurveyedTable, rival: SurveyedTable, role: str, findings: ReadingFindings) -> None:
    advice = f'Remove or rename one, or give --table "{role}={table.sheet.name}" or "{role}={rival.sheet.name}".'
    text = f"this and {rival.sheet.place()} could both be the {role}. {advice}"
    findings.refuse_table(FaultKind.AMBIGUOUS, table.sheet.place(), text)
