"""The rules that would allow a route which a flow may not take."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from pftbench.model.fields import Pair, Route
from pftbench.model.network import Network
from pftbench.model.routing import OutOfStepsError, Router

# A route that comes later in the model's order is better given as the flow's own.
MAX_RANK = 20
# For all routes of one plan together: a few seconds.
MAX_SEARCH_STEPS = 5_000_000
DETOUR_DECIMALS = 2


@dataclass(frozen=True)
class RouteRank:
    """The least `max_routes` and `max_detour` that allow a route."""

    max_routes: int
    max_detour: float


def route_ranks(network: Network, travelled: Mapping[Pair, Route]) -> dict[Pair, RouteRank]:
    """For each flow whose route is loop-free and among the first ones between its ends, unless it has its own."""
    with_own_route = {flow.pair for flow in network.instance.flows if flow.route} if travelled else set()
    ranker = _Ranker(network)
    ranks = {}
    for flow in sorted(travelled.keys() - with_own_route, key=lambda flow: flow[::-1]):
        try:
            rank = ranker.rank_of(travelled[flow])
        except OutOfStepsError:
            break
        if rank:
            ranks[flow] = rank
    return ranks


class _Ranker:
    def __init__(self, network: Network) -> None:
        self._network = network

    @cached_property
    def _lengths(self) -> dict[Pair, float]:
        return self._network.lengths()

    @cached_property
    def _router(self) -> Router:
        router = Router(self._lengths)
        router.max_steps = MAX_SEARCH_STEPS
        return router

    def rank_of(self, route: Route) -> RouteRank | None:
        if not self._network.can_run(route):
            return None
        [shortest] = self._router.routes(route[0], route[-1], count=1, detour=1)
        scale = 10**DETOUR_DECIMALS
        detour = math.ceil(round(scale * self._length(route) / self._length(shortest), 9)) / scale
        routes = self._router.routes(route[0], route[-1], MAX_RANK, detour)
        return RouteRank(routes.index(route) + 1, detour) if route in routes else None

    def _length(self, route: Route) -> float:
        return sum(self._lengths[pair] for pair in pairwise(route))
