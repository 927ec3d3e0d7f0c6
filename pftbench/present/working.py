"""A solver's working, as it records it in `details["working"]`, and its list of best plans."""

from collections.abc import Mapping
from typing import Any

from pftbench.common.phrase import translated
from pftbench.common.table import Table
from pftbench.model.instance import Instance
from pftbench.wording.names import destination_name


def step_table(step: Mapping[str, Any]) -> Table:
    """In the current language."""
    rows = [list(map(translated, row)) for row in step.get("rows", [])]
    return Table(translated(step["title"]), list(map(translated, step.get("columns", []))), rows)


def best_plans_table(instance: Instance, details: Mapping[str, Any]) -> Table | None:
    ranking = details.get("best_plans", [])
    if len(ranking) < 2:
        return None
    polygon = instance.polygon
    sorted_in_best = _sortings(ranking[0]["plan"])
    rows = []
    for rank, entry in enumerate(ranking, start=1):
        routes = {tuple(destination["route"]) for destination in entry["plan"]["destinations"]}
        through = [destination_name(instance, route) for route in sorted(routes) if not polygon.is_local(route)]
        differing = {polygon.labels.ends(flow) for flow, _station in _sortings(entry["plan"]) ^ sorted_in_best}
        rows.append([rank, entry["cost"], through, sorted(differing) or None])
    caption = "The best plans"
    if not details.get("enumeration_finished"):
        caption += " found before the run stopped"
    return Table(caption, ["Rank", "Cost", "Through destinations", "Flows sorted otherwise than in the best"], rows)


def _sortings(plan: Mapping[str, Any]) -> set[tuple[tuple[str, ...], str]]:
    """Each flow of a plan in its JSON form, with each station at which it leaves a destination."""
    found = set()
    for destination in plan["destinations"]:
        for flow in destination.get("flows", ()):
            found.add((tuple(flow), destination["route"][-1]))
    return found
