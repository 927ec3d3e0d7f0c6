"""The flows between the yards."""

import numpy as np

from pftbench.benchmark.generator.geography import Row
from pftbench.benchmark.generator.recipe import Recipe
from pftbench.errors import InputError
from pftbench.model.route_listing import MAX_LEGS, MAX_ROUTES, MAX_STATIONS_ON_ROUTES, RouteCount, list_routes

# Unless told otherwise, a whole network gets at most so many flows, and fills about this share of a limit on size.
MAX_DEFAULT_FLOWS = 25_000
SHARE_OF_LIMITS = 0.25
SAMPLED_ROUTES = 20
# From so many flows on, their size is checked before the instance is built, which takes far longer.
MANY_FLOWS = 50_000


def flow_count(recipe: Recipe) -> int:
    """How many flows are asked for. Too many are refused here, before any work."""
    pairs = recipe.yard_count * (recipe.yard_count - 1)
    default = min(MAX_DEFAULT_FLOWS, MAX_ROUTES // recipe.routes) if recipe.yards else pairs
    count = min(pairs, recipe.flows or default)
    if count * recipe.routes > MAX_ROUTES:
        raise InputError(
            f"{count} flows times max_routes {recipe.routes} is past the limit of {MAX_ROUTES}. "
            "Ask for fewer flows (--flows), yards (--yards) or routes (--routes)."
        )
    return count


def draw_flows(
    recipe: Recipe, names: list[str], points: np.ndarray, sections: list[Row], rng: np.random.Generator
) -> list[Row]:
    """A gravity model: large yards exchange more cars, and distant ones fewer."""
    count = flow_count(recipe)
    if recipe.yards and not recipe.flows:
        sample = _count_routes(names, sections, *_pairs(len(names), SAMPLED_ROUTES, rng))
        fitting = min(MAX_LEGS / sample.legs, MAX_STATIONS_ON_ROUTES / sample.stations) * sample.routes
        count = min(count, max(1, int(SHARE_OF_LIMITS * fitting / recipe.routes)))
    mass = rng.lognormal(0, 0.7, len(names))
    origin, final = _pairs(len(names), count, rng)
    if count >= MANY_FLOWS:
        _count_routes(names, sections, origin, final)
    distance = np.linalg.norm(points[origin] - points[final], axis=1)
    pull = mass[origin] * mass[final] * rng.lognormal(0, 0.5, len(origin)) / np.sqrt(distance + 100)
    cars = np.maximum(1, np.rint(pull * recipe.traffic * len(names) / pull.sum())).astype(int)
    rows = zip(origin.tolist(), final.tolist(), cars.tolist(), strict=True)
    return [{"from": names[a], "to": names[b], "cars": amount} for a, b, amount in rows]


def _pairs(yards: int, count: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Origins and finals of `count` different pairs, or of all if there are no more."""
    pairs = yards * (yards - 1)
    chosen = np.sort(rng.choice(pairs, count, replace=False)) if count < pairs else np.arange(pairs)
    origin, other = np.divmod(chosen, yards - 1)
    return origin, other + (other >= origin)


def _count_routes(names: list[str], sections: list[Row], origin: np.ndarray, final: np.ndarray) -> RouteCount:
    """The size of these pairs' shortest routes. Counting refuses them once they pass a limit."""
    lengths = {(s[a], s[b]): s["length_km"] for s in sections for a, b in (("from", "to"), ("to", "from"))}
    pairs = ((names[a], names[b]) for a, b in zip(origin.tolist(), final.tolist(), strict=True))
    count = RouteCount(frozenset(names))
    for _, routes in list_routes(lengths, pairs):
        count.add(routes)
    return count
