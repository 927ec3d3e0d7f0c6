"""Classes of instances, by which a report tells where a solver is strong."""

from collections import defaultdict

import networkx as nx

from pftbench.benchmark.known.stored import stored_bests
from pftbench.benchmark.statistics.comparison import Case
from pftbench.model.instance import Instance
from pftbench.model.limits import limit_kind
from pftbench.solving.features import features_of

# Only yards offer a choice, so they are the size of the search.
MAX_YARDS_SMALL = 30
MAX_YARDS_MEDIUM = 100
_SIZES = (
    f"up to {MAX_YARDS_SMALL} yards",
    f"{MAX_YARDS_SMALL + 1} to {MAX_YARDS_MEDIUM} yards",
    f"over {MAX_YARDS_MEDIUM} yards",
)
# In the order of a report. A class is a noun phrase, to follow "on".
CLASSES = {
    "size": _SIZES,
    "limits": ("no limits", "moderate limits", "tight limits", "limits"),
    "shape": ("lines", "trees", "meshes"),
    "difficulty": ("easy instances", "hard instances", "open instances"),
}


def instances_by_class(cases: list[Case]) -> dict[str, dict[str, list[str]]]:
    """For each aspect in which the cases differ, the names of those in each class."""
    members: dict[str, list[str]] = defaultdict(list)
    # Only the suite says how tight its limits are, and how hard its instances.
    all_in_suite = all(case.suite_entry for case in cases)
    for case in cases:
        for label in _classes_of(case, all_in_suite):
            members[label].append(case.name)
    by_aspect = {}
    for aspect, labels in CLASSES.items():
        present = {label: members[label] for label in labels if members[label]}
        if len(present) > 1:
            by_aspect[aspect] = present
    return by_aspect


def _classes_of(case: Case, all_in_suite: bool) -> list[str]:
    instance = case.instance
    labels = [_size_of(instance), _shape_of(instance)]
    entry = case.suite_entry
    if entry and all_in_suite:
        labels.append("no limits" if entry.limits == "none" else f"{entry.limits} limits")
        stored = [row for row in stored_bests(entry.content) if row.objective == "deterministic"]
        labels += [f"{row.difficulty} instances" for row in stored]
    else:
        has_limits = any(limit_kind(feature) for feature in features_of(instance, case.objective))
        labels.append("limits" if has_limits else "no limits")
    return labels


def _size_of(instance: Instance) -> str:
    small, medium, large = _SIZES
    yards = len(instance.polygon.yards)
    if yards <= MAX_YARDS_SMALL:
        return small
    return medium if yards <= MAX_YARDS_MEDIUM else large


def _shape_of(instance: Instance) -> str:
    graph = nx.Graph(section.pair for section in instance.sections)
    if not nx.is_forest(graph):
        return "meshes"
    return "lines" if max(degree for _station, degree in graph.degree) <= 2 else "trees"
