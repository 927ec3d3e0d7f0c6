"""Seeded synthetic instances that are feasible by construction."""

import math
from typing import Any

import numpy as np

from pftbench.benchmark.generator.flows import draw_flows, flow_count
from pftbench.benchmark.generator.geography import with_small_stations, yard_map
from pftbench.benchmark.generator.recipe import Recipe
from pftbench.benchmark.generator.witness import TRAIN_LENGTH, add_limits, witness_plan
from pftbench.common.progress import report_progress
from pftbench.errors import InputError
from pftbench.model.fields import validated
from pftbench.model.instance import Instance

__all__ = ["Recipe", "generate", "witness_plan"]


def generate(kind: str = "network", stations: int = 20, **settings: Any) -> Instance:
    """A synthetic line, tree or network. The same settings give the same instance.

    Settings: `yards` (how many of the stations sort cars and have flows; all by default), `flows` (how many pairs
    have traffic; by default all, or with `yards` up to 25,000), `traffic` (cars a day from the average yard),
    `tightness` (0 for no limits, up to 1 for limits that a known plan just meets), `routes`, `min_cars`, `merge`,
    `risk` (give each yard an accumulation_sd), `seed` and `name`.
    """
    recipe = validated(Recipe, {"kind": kind, "stations": stations, **settings}, "generator settings")
    if recipe.yard_count > recipe.stations:
        raise InputError(f"{recipe.yards} yards are more than the {recipe.stations} stations. Ask for more stations.")
    flow_count(recipe)
    try:
        return _instance(recipe)
    except InputError as error:
        cure = "When generating, ask for fewer flows (--flows), yards (--yards) or routes (--routes)."
        raise InputError(f"{error} {cure}") from None


def _instance(recipe: Recipe) -> Instance:
    report_progress("Laying out the network")
    rng = np.random.default_rng(recipe.seed)
    count, letter = recipe.yard_count, "Y" if recipe.yards else "S"
    names = [f"{letter}{k + 1:0{len(str(count))}}" for k in range(count)]
    points, edges = yard_map(recipe, rng)
    yards = [
        {
            "id": name,
            "accumulation_hours": round(rng.uniform(8.5, 11.5), 1),
            "processing_hours": round(rng.uniform(2.5, 6.5), 1),
            "accumulation_sd": sd if recipe.risk else None,
            "x": round(x),
            "y": round(y),
        }
        for name, (x, y), sd in zip(names, points, rng.uniform(0.6, 2.2, count).round(1), strict=True)
    ]
    lines = [
        {
            "from": names[a],
            "to": names[b],
            "length_km": round(math.dist(points[a], points[b]) * rng.uniform(1.05, 1.25) + 1, 3),
            "speed_kmh": int(rng.integers(36, 55)) if recipe.routes > 1 else None,
        }
        for a, b in edges
    ]
    stations, sections = with_small_stations(recipe, yards, lines, rng) if recipe.yards else (yards, lines)
    merge = "by_destination" if recipe.merge else "free"
    data = {
        "name": recipe.name or recipe.default_name,
        "source": recipe.source,
        "train_length": TRAIN_LENGTH,
        "rules": {"max_routes": recipe.routes, "merge": merge, "min_cars": recipe.min_cars},
        "stations": stations,
        "sections": sections,
        "flows": draw_flows(recipe, names, points, sections, rng),
    }
    if recipe.tightness:
        add_limits(yards, sections, validated(Instance, data), recipe)
    return validated(Instance, data)
