"""Each instance of the suite with its features and its best known values, for people and for programs."""

from typing import Any

from pftbench.benchmark.known.stored import read_table
from pftbench.benchmark.suite.catalogue import SUITE, suite_entries
from pftbench.common.table import Table
from pftbench.io.bundled import suite_folder

_TITLES = {
    "name": "Instance",
    "set": "Set",
    "stations": "Stations",
    "flows": "Flows",
    "legs": "Legs",
    "tightness": "Tightness",
    "time_limit": "Seconds",
    "best_known": "Best known",
    "bound": "Bound",
    "class": "Class",
}


def suite_facts() -> list[dict[str, Any]]:
    """The values are those of the deterministic objective."""
    bests = {row.instance: row for row in read_table(suite_folder()) if row.objective == "deterministic"}
    facts = []
    for entry in suite_entries():
        best = bests[entry.name]
        known = {"best_known": best.cost, "bound": best.bound, "class": best.difficulty, "found_by": best.found_by}
        facts.append(entry.model_dump() | known)
    return facts


def suite_table(facts: list[dict[str, Any]]) -> Table:
    rows = []
    for instance in facts:
        shown = instance | {"set": "test, quick" if instance["quick"] else instance["purpose"]}
        rows.append([shown[field] for field in _TITLES])
    return Table(f"The instances of {SUITE}", list(_TITLES.values()), rows)
