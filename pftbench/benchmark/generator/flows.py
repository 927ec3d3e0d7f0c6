"""The flows between the yards."""

import numpy as np

from pftbench.benchmark.generator.recipe import Recipe
from pftbench.benchmark.generator.yards import RowData, YardNetwork
from pftbench.errors import InputError
from pftbench.model.route_listing import MAX_LEGS, MAX_ROUTES, MAX_STATIONS_ON_ROUTES, RouteCount, list_routes

# Unless told otherwise, a whole network gets at most so many flows, and fills about this share of a limit on size.
MAX_DEFAULT_FLOWS = 25_000
SHARE_OF_LIMITS = 0.25
SAMPLED_ROUTES = 20
# From so many flows on, their size is checked before the instance is built, which takes far longer.
MANY_FLOWS = 50_000

# The gravity model: the log-normal spread of the yards' sizes and of single flows, and a distance that is added to
# every pair's so that close neighbours do not take all the traffic.
YARD_SIZE_SIGMA = 0.7
FLOW_SIGMA = 0.5
ADDED_DISTANCE_KM = 100


def flow_count(recipe: Recipe) -> int:
    """How many flows are asked for. Too many are refused."""
    count = recipe.yard_count * (recipe.yard_count - 1)
    if recipe.flows:
        count = min(count, recipe.flows)
    elif recipe.yards:
        count = min(count, MAX_DEFAULT_FLOWS, MAX_ROUTES // recipe.routes)
    if count * recipe.routes > MAX_ROUTES:
        raise InputError(
            f"{count} flows times max_routes {recipe.routes} is past the limit of {MAX_ROUTES}. "
            "Ask for fewer flows (--flows), yards (--yards) or routes (--routes)."
        )
    return count


def draw_flows(
    recipe: Recipe, network: YardNetwork, sections: list[RowData], rng: np.random.Generator
) -> list[RowData]:
    """A gravity model: large yards exchange more cars, and distant ones fewer."""
    names = network.names
    count = flow_count(recipe)
    if recipe.yards and not recipe.flows:
        count = min(count, _flows_that_fit(recipe, names, sections, rng))
    yard_sizes = rng.lognormal(0, YARD_SIZE_SIGMA, len(names))
    origins, finals = _draw_pairs(len(names), count, rng)
    if count >= MANY_FLOWS:
        _count_routes(names, sections, origins, finals)  # Refuses them if they pass a limit on size.

    distances = np.linalg.norm(network.points[origins] - network.points[finals], axis=1)
    noise = rng.lognormal(0, FLOW_SIGMA, len(origins))
    weights = yard_sizes[origins] * yard_sizes[finals] * noise / np.sqrt(distances + ADDED_DISTANCE_KM)
    unrounded = weights * recipe.traffic * len(names) / weights.sum()
    volumes = np.maximum(1, np.rint(unrounded)).astype(int)
    return [
        {"from": names[origin], "to": names[final], "cars": cars}
        for origin, final, cars in zip(origins.tolist(), finals.tolist(), volumes.tolist(), strict=True)
    ]


def _flows_that_fit(recipe: Recipe, names: list[str], sections: list[RowData], rng: np.random.Generator) -> int:
    """How many flows fill SHARE_OF_LIMITS of the nearest limit on size, judging by a sample of routes."""
    origins, finals = _draw_pairs(len(names), SAMPLED_ROUTES, rng)
    sample = _count_routes(names, sections, origins, finals)
    samples_at_limit = min(MAX_LEGS / sample.legs, MAX_STATIONS_ON_ROUTES / sample.stations)
    routes_at_limit = samples_at_limit * sample.routes
    return max(1, int(SHARE_OF_LIMITS * routes_at_limit / recipe.routes))


def _draw_pairs(yards: int, count: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """The origins and final stations of `count` different pairs of yards, or of all pairs if there are no more."""
    pairs = yards * (yards - 1)
    chosen = np.sort(rng.choice(pairs, count, replace=False)) if count < pairs else np.arange(pairs)
    # Pairs are numbered by their origin, and then by their final station among the yards other than the origin.
    origins, among_others = np.divmod(chosen, yards - 1)
    finals = np.where(among_others < origins, among_others, among_others + 1)
    return origins, finals


def _count_routes(names: list[str], sections: list[RowData], origins: np.ndarray, finals: np.ndarray) -> RouteCount:
    """The size of these pairs' shortest routes. Counting refuses them once they pass a limit."""
    lengths = {}
    for section in sections:
        lengths[section["from"], section["to"]] = section["length_km"]
        lengths[section["to"], section["from"]] = section["length_km"]
    pairs = ((names[origin], names[final]) for origin, final in zip(origins.tolist(), finals.tolist(), strict=True))
    count = RouteCount(frozenset(names))
    for _, routes in list_routes(lengths, pairs):
        count.add(routes)
    return count
