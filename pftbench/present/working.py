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
    listed = details.get("best_plans", [])
    if len(listed) < 2:
        return None
    formed = [{tuple(d["route"]) for d in entry["plan"]["destinations"]} for entry in listed]
    sorted_at = [
        {(tuple(pair), d["route"][-1]) for d in entry["plan"]["destinations"] for pair in d.get("flows", ())}
        for entry in listed
    ]
    polygon = instance.polygon
    rows = [
        [
            rank + 1,
            entry["cost"],
            [destination_name(instance, route) for route in sorted(formed[rank]) if not polygon.is_local(route)],
            sorted({polygon.labels.ends(pair) for pair, _ in sorted_at[rank] ^ sorted_at[0]}) or None,
        ]
        for rank, entry in enumerate(listed)
    ]
    caption = "The best plans" + ("" if details.get("enumeration_finished") else " found before the run stopped")
    return Table(caption, ["Rank", "Cost", "Through destinations", "Flows sorted otherwise than in the best"], rows)
