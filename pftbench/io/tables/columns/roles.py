"""Which table is which: one assignment for all roles together, and a refusal wherever it would be a guess."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from pathlib import Path

from pftbench.common.phrase import Phrase
from pftbench.io.tables.columns.context import add_remarks
from pftbench.io.tables.columns.parts import ask_which_table, is_put_aside, join_parts, note_parts, role_in_words
from pftbench.io.tables.columns.scores import EDGE, LIKELY, SURE, fit, score
from pftbench.io.tables.columns.survey import Naming, SurveyedTable, names_two_stations, survey
from pftbench.io.tables.detect.finding import ROLES, ROLES_IN_PARTS, FoundTables
from pftbench.io.tables.findings import NoteKind, ReadingFindings
from pftbench.io.tables.parsing.stations import StationNames

# The assignment tries this many tables for each role.
MAX_CANDIDATES = 4
# A table that can be read as the flows or the stations is needed there more than in any other role.
NEED = {"flows": 10, "stations": 3}
# The score of a table that the user chose outweighs all others. That of one with nothing but its name is the least.
CHOSEN = 100
ONLY_NAMED = 0.25
# Of its score, what a hidden table or last year's keeps beside one that fits the role as well.
PUT_ASIDE_SHARE = 0.05

# The candidates for one role, and their scores.
Scores = dict[SurveyedTable, float]


@dataclass(frozen=True)
class UnderstoodTables:
    """The result of stage 3. Each table knows what its columns give."""

    found: FoundTables
    by_role: Mapping[str, SurveyedTable]
    # For each role, its table and any further parts of that.
    parts: Mapping[str, list[SurveyedTable]]
    # Tables that add to that of their role, such as the stations' limits in a table apart.
    more_stations: list[SurveyedTable]
    more_settings: list[SurveyedTable]
    unused: list[SurveyedTable]
    # Those that could have a role, and of which the user has been told or asked already.
    settled: list[SurveyedTable]
    # Every name that may be a station.
    possible_stations: StationNames

    @property
    def path(self) -> Path:
        return self.found.path

    @property
    def used(self) -> list[SurveyedTable]:
        return [*(table for parts in self.parts.values() for table in parts), *self.more_stations, *self.more_settings]

    @property
    def is_as_written(self) -> bool:
        """Whether pftbench wrote these tables from an instance, and not as a template, which has notes."""
        is_stamped = any(table.sheet.is_stamped for table in self.used)
        return is_stamped and not any(table.kind == "notes" for table in self.unused)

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

    parts = {role: [table] for role, table in by_role.items()}
    settled = []
    for role in [role for role in ROLES_IN_PARTS if role in by_role]:
        peers = _peers(by_role[role], role, unused, found)
        if role in found.in_parts:
            parts[role] += peers
        else:
            # Flows that another file replaces are not worth a question.
            is_replaced = role == "flows" and found.options.flows and not found.is_flow_file
            joined = join_parts(
                role, by_role[role], peers, possible_stations, ReadingFindings() if is_replaced else findings
            )
            parts[role] = joined.used
            settled += joined.settled
        unused = [table for table in unused if table not in peers]
        parts[role].sort(key=tables.index)
        by_role[role] = parts[role][0]

    for role, table in by_role.items():
        if rival := _rival(table, role, unused, scores[role]):
            ask_which_table(role, table, rival, findings)
            unused.remove(rival)
            settled.append(rival)
        elif len(parts[role]) > 1:
            note_parts(role, parts[role], findings)
        elif table.kind != role and role not in found.chosen:
            text = Phrase("was taken for {role}, by its content.", role=role_in_words(role))
            findings.note(NoteKind.ASSUMED, table.sheet.place(), text)
    add_remarks(parts, more_stations=more_stations, more_settings=more_settings, unused=unused)
    return UnderstoodTables(found, by_role, parts, more_stations, more_settings, unused, settled, possible_stations)


def _peers(main: SurveyedTable, role: str, unused: list[SurveyedTable], found: FoundTables) -> list[SurveyedTable]:
    """The unused tables that can be read in the same role, and that nothing names as something else."""
    readable = [table for table in unused if fit(table, role) and fit(main, role)]
    if role in found.chosen:
        return [table for table in readable if table.sheet in found.chosen[role]]
    candidates = [table for table in readable if table.kind not in ("notes", "other", "distances")]
    if role == "flows":
        return candidates
    if role == "stations":
        return [table for table in candidates if _station_fields(table) & _station_fields(main)]
    listing = main.links.get("sections")
    if listing is None or main.kind == "distances":
        return []
    lists = [
        table for table in candidates if "sections" in table.links and not table.links["sections"].unused_columns()
    ]
    return [table for table in lists if table.kind == role or table.links[role].fields == listing.fields]


def _candidates(tables: list[SurveyedTable], role: str, found: FoundTables, stations: StationNames) -> Scores:
    if role in found.chosen:
        return {table: CHOSEN + fit(table, role) for table in tables if table.sheet in found.chosen[role]}
    # A whole sheet chosen for one role leaves its other tables free.
    taken = [sheets[0] for sheets in found.chosen.values() if len(sheets) == 1]
    scores = {table: _candidacy(table, role, stations) for table in tables if table.sheet not in taken}
    scores = {table: value for table, value in scores.items() if value > 0}
    aside = [table for table in scores if len(scores) > 1 and is_put_aside(table, stations)]
    best_fit = max((fit(table, role) for table in scores if table not in aside), default=0)
    for table in aside:
        if best_fit >= (LIKELY if role == "flows" else fit(table, role)):
            scores[table] *= PUT_ASIDE_SHARE
    return scores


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
        if rival not in scores or scores[rival] <= PUT_ASIDE_SHARE * (scores.get(table, 0) + SURE):
            continue
        named_alike = rival.named(role) == table.named(role) >= Naming.CAPTION and fit(rival, role)
        if named_alike or scores[rival] >= scores.get(table, CHOSEN):
            return rival
    return None
