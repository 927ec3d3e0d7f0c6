"""Make instances of the kinds in limited.toml, from seeds that no solver was tuned on.

    python reports/performance/make_fresh.py out/fresh

Each limit is a random multiple of what a good plan without limits uses. The limits are drawn again until that plan
breaks them and another keeps them. A network for which some draws give no such limits is replaced by the next.
The search for a plan has a time limit, so another machine may draw other instances. The folder `fresh` keeps those that
were measured.
"""

import math
import sys
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np

import pftbench

FIRST_SEED = 7001
FIRST_MIN_FACTOR = 0.8
EASING = 0.15
DRAWS_FOR_A_NETWORK = 8
SEEDS_FOR_A_RECIPE = 100
MAX_FACTOR = 1.3
AMPLE = 10**6
ANY_GAP = 0.99
SECONDS_FOR_A_PLAN = 10
LEAST_LIMITS = {"resort_cars": 50, "sort_tracks": 3, "processing_trains": 1, "section_throughput": 1}


@dataclass(frozen=True)
class Recipe:
    shape: Literal["line", "tree", "network"]
    stations: int
    station_limits: tuple[str, ...] = ()
    limits_sections: bool = False
    merge: bool = False
    cars_per_track: float | None = None


RECIPES = {
    "line-12-resort": Recipe("line", 12, ("resort_cars",)),
    "line-14-tracks": Recipe("line", 14, ("sort_tracks",)),
    "tree-14-fill": Recipe("tree", 14, ("sort_tracks",), cars_per_track=200),
    "tree-16-resort-tracks": Recipe("tree", 16, ("resort_cars", "sort_tracks")),
    "tree-18-merge-resort": Recipe("tree", 18, ("resort_cars",), merge=True),
    "mesh-16-routes-sections": Recipe("network", 16, limits_sections=True),
    "mesh-18-routes-merge-sections-resort": Recipe("network", 18, ("resort_cars",), limits_sections=True, merge=True),
    "mesh-20-processing": Recipe("network", 20, ("processing_trains",)),
    "mesh-25-resort-tracks": Recipe("network", 25, ("resort_cars", "sort_tracks")),
    "mesh-30-merge-resort-tracks": Recipe("network", 30, ("resort_cars", "sort_tracks"), merge=True),
}


def with_ample_limits(recipe: Recipe, seed: int) -> dict[str, Any]:
    routes = 2 if recipe.limits_sections else 1
    data = pftbench.generate(recipe.shape, recipe.stations, routes=routes, merge=recipe.merge, seed=seed).to_dict()
    for station in data["stations"]:
        station.update(dict.fromkeys(recipe.station_limits, AMPLE), cars_per_track=recipe.cars_per_track)
    if recipe.limits_sections:
        for section in data["sections"]:
            section["throughput_trains"] = AMPLE
    return data


def draw_limits(
    data: dict[str, Any], unlimited: pftbench.Evaluation, min_factor: float, rng: np.random.Generator
) -> None:
    """A section's limit is drawn around the load of its busier direction."""
    uses: dict[tuple[str, tuple[str, ...]], float] = defaultdict(float)
    for load in unlimited.loads:
        key = (load.kind, tuple(sorted(load.place)))
        uses[key] = max(uses[key], load.load)
    stations = {station["id"]: station for station in data["stations"]}
    sections = {tuple(sorted((section["from"], section["to"]))): section for section in data["sections"]}
    for (kind, place), use in uses.items():
        limit = max(LEAST_LIMITS[kind], math.ceil(rng.uniform(min_factor, MAX_FACTOR) * use))
        if place in sections:
            sections[place]["throughput_trains"] = limit
        else:
            stations[place[0]][kind] = limit


def has_valid_plan(instance: pftbench.Instance) -> bool:
    """Either kind of solver may find it, so that the choice of instances favours neither."""
    by_milp = pftbench.solve(instance, "milp", time_limit=SECONDS_FOR_A_PLAN, parameters={"gap": ANY_GAP})
    if by_milp.status == "infeasible":
        return False
    return by_milp.valid or pftbench.solve(instance, "ga", time_limit=SECONDS_FOR_A_PLAN).valid


def draw_instance(name: str, recipe: Recipe, seed: int) -> pftbench.Instance | None:
    data = with_ample_limits(recipe, seed) | {"name": f"fresh-{name}"}
    ample = pftbench.Instance(**data)
    good_plan = pftbench.solve(ample, "hybrid", iterations=2).plan
    assert good_plan is not None
    unlimited = pftbench.evaluate(ample, good_plan)
    rng = np.random.default_rng(seed)
    min_factor = FIRST_MIN_FACTOR
    for _ in range(DRAWS_FOR_A_NETWORK):
        draw_limits(data, unlimited, min_factor, rng)
        instance = pftbench.Instance(**data)
        if pftbench.evaluate(instance, good_plan).valid:
            continue
        if has_valid_plan(instance):
            return instance
        min_factor += EASING * (1 - min_factor)
    return None


def make(name: str, recipe: Recipe, first_seed: int) -> pftbench.Instance:
    for seed in range(first_seed, first_seed + SEEDS_FOR_A_RECIPE):
        instance = draw_instance(name, recipe, seed)
        if instance is not None:
            return instance
    sys.exit(f"No network of the kind {name} has limits that bind and admit a plan.")


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for number, (name, recipe) in enumerate(RECIPES.items()):
        instance = make(name, recipe, FIRST_SEED + number * SEEDS_FOR_A_RECIPE)
        pftbench.save(instance, folder / f"{name}.json")
        print("Wrote", folder / f"{name}.json", flush=True)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
