"""The chains of a plan that is only a list of destinations: each flow takes its cheapest."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from pftbench.common.progress import report_progress
from pftbench.model.fields import Pair, Route, ends_of
from pftbench.model.polygon import Polygon

# Hours that differ by less are equal.
_HOURS_DECIMALS = 9


class _ChainOnward(NamedTuple):
    """The better sorts first. Ties go the same way for all flows to one final station, as the merge rule asks."""

    barred_resortings: int
    hours: float
    leg_count: int
    legs: tuple[Route, ...]


_ARRIVED = _ChainOnward(0, 0.0, 0, ())


def cheapest_chains(polygon: Polygon, destinations: Iterable[Route]) -> dict[Pair, tuple[Route, ...]]:
    """Along each flow's allowed routes. A flow without any chain is left out.

    A chain that re-sorts the flow too often, or where it cannot be re-sorted, is taken only if there is no other.
    """
    finder = _ChainFinder(polygon, destinations)
    found = {}
    for done, (flow, routes) in enumerate(sorted(polygon.routes.items())):
        report_progress("Finding the cheapest chains", done, len(polygon.routes))
        cap = polygon.max_resortings.get(flow)
        chains = [chain for route in routes for chain in finder.chains_along(route, by_leg_count=cap is not None)]
        within_cap = [chain for chain in chains if cap is None or chain.leg_count <= cap + 1]
        if chains:
            found[flow] = min(within_cap or chains).legs
    return found


class _ChainFinder:
    def __init__(self, polygon: Polygon, destinations: Iterable[Route]) -> None:
        self._polygon = polygon
        self._hours = {route: polygon.hours_per_car(route) for route in destinations if polygon.can_run(route)}
        self._by_ends: dict[Pair, list[Route]] = defaultdict(list)
        for route in self._hours:
            self._by_ends[ends_of(route)].append(route)
        self._origins = {route[0] for route in self._hours}

    def chains_along(self, route: Route, by_leg_count: bool) -> list[_ChainOnward]:
        """The best chain, or the best with each number of legs, by dynamic programming from the route's end."""
        onward = {len(route) - 1: [_ARRIVED]}
        for first in reversed(range(len(route) - 1)):
            if route[first] not in self._origins:
                continue
            best: dict[int, _ChainOnward] = {}
            for chain in self._extended(route, first, onward):
                kind = chain.leg_count if by_leg_count else 0
                best[kind] = min(chain, best.get(kind, chain))
            onward[first] = list(best.values())
        return onward.get(0, [])

    def _extended(self, route: Route, first: int, onward: dict[int, list[_ChainOnward]]) -> Iterator[_ChainOnward]:
        """Each destination from this position along the route, followed by each chain from its end."""
        for last, chains in onward.items():
            for leg in self._by_ends.get((route[first], route[last]), ()):
                if leg == route[first : last + 1]:
                    yield from (self._before(leg, chain) for chain in chains)

    def _before(self, leg: Route, chain: _ChainOnward) -> _ChainOnward:
        hours = self._hours[leg] + chain.hours
        barred = chain.barred_resortings
        if chain.legs:
            processing_hours = self._polygon.stations[leg[-1]].processing_hours
            hours += processing_hours or 0.0
            if processing_hours is None or not self._polygon.can_resort(leg[-1]):
                barred += 1
        return _ChainOnward(barred, round(hours, _HOURS_DECIMALS), chain.leg_count + 1, (leg, *chain.legs))
