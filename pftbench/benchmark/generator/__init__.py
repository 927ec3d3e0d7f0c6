"""Seeded synthetic instances that are feasible by construction.

All steps draw from one random generator. The order of the draws is therefore part of every published instance:
changing it changes what each seed gives, and suite-1 with it.
"""

from typing import Any

import numpy as np

from pftbench.benchmark.generator.feasibility import TRAIN_LENGTH, add_limits, feasible_plan
from pftbench.benchmark.generator.flows import draw_flows, flow_count
from pftbench.benchmark.generator.recipe import Recipe
from pftbench.benchmark.generator.small_stations import with_small_stations
from pftbench.benchmark.generator.yards import draw_yard_network
from pftbench.common.progress import report_progress
from pftbench.errors import InputError
from pftbench.model.fields import validated
from pftbench.model.instance import Instance

__all__ = ["Recipe", "draw_without_limits", "feasible_plan", "generate"]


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
    flow_count(recipe)  # Refuses too many flows before any work is done.
    try:
        return _draw_instance(recipe)
    except InputError as error:
        advice = "When generating, ask for fewer flows (--flows), yards (--yards) or routes (--routes)."
        raise InputError(f"{error} {advice}") from None


def _draw_instance(recipe: Recipe) -> Instance:
    data = draw_without_limits(recipe, np.random.default_rng(recipe.seed))
    if recipe.tightness:
        without_limits = validated(Instance, data)
        yards = data["stations"][: recipe.yard_count]
        add_limits(yards, data["sections"], without_limits, recipe)
    return validated(Instance, data)


def draw_without_limits(recipe: Recipe, rng: np.random.Generator) -> dict[str, Any]:
    """An instance as it stands in JSON, with the yards first among its stations."""
    report_progress("Laying out the network")
    network = draw_yard_network(recipe, rng)
    if recipe.yards:
        stations, sections = with_small_stations(recipe, network, rng)
    else:
        stations = network.yards
        sections = network.lines
    merge = "by_destination" if recipe.merge else "free"
    return {
        "name": recipe.name or recipe.default_name,
        "source": recipe.source,
        "train_length": TRAIN_LENGTH,
        "rules": {"max_routes": recipe.routes, "merge": merge, "min_cars": recipe.min_cars},
        "stations": stations,
        "sections": sections,
        "flows": draw_flows(recipe, network, sections, rng),
    }
