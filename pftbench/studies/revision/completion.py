"""A first plan for the search: the plan in force, with a chain for each flow that lacks one."""

from collections import defaultdict
from collections.abc import Container, Mapping
from typing import NamedTuple

from pftbench.model.fields import Pair, Route, ends_of, stop_positions
from pftbench.model.plan import Destination, Plan
from pftbench.model.polygon import Polygon
from pftbench.studies.revision.in_force import PlanInForce


class _RankedChain(NamedTuple):
    """The better of two chains sorts first."""

    merge_breaches: int
    new_destinations: int
    leg_count: int
    legs: list[Route]


def completed(polygon: Polygon, in_force: PlanInForce) -> Plan | None:
    """It may break limits. None if forbidden destinations leave some flow no chain within its cap."""
    if not in_force.flows_without_chain:
        return in_force.plan
    lacking = set(in_force.flows_without_chain)
    carried: dict[Route, list[Pair]] = {}
    # By a station and a final station, the destination in which such cars leave.
    leaving: dict[Pair, Route] = {}
    for destination in in_force.plan.destinations:
        carried[destination.route] = [flow for flow in destination.flows if flow not in lacking]
        for _origin, final in carried[destination.route]:
            leaving[destination.route[0], final] = destination.route

    must_leave_in = leaving if polygon.instance.rules.merge == "by_destination" else {}
    for flow in in_force.flows_without_chain:
        chains = [_best_chain(polygon, route, carried, must_leave_in) for route in polygon.routes[flow]]
        best = min(filter(None, chains), default=None)
        if best is None:
            return None
        for leg in best.legs:
            carried.setdefault(leg, []).append(flow)
            leaving.setdefault((leg[0], flow[1]), leg)
    return Plan(destinations=tuple(Destination(route=route, flows=tuple(flows)) for route, flows in carried.items()))


def _best_chain(
    polygon: Polygon, route: Route, formed: Container[Route], must_leave_in: Mapping[Pair, Route]
) -> _RankedChain | None:
    """A shortest path over the route's stops, taken in their order. Under a cap, each count of legs has its own."""
    stops = stop_positions(route, polygon.yards)
    final = route[-1]
    cap = polygon.max_resortings.get(ends_of(route))
    chains_to: dict[int, list[_RankedChain]] = defaultdict(list)
    chains_to[0].append(_RankedChain(0, 0, 0, []))
    for k, first in enumerate(stops[:-1]):
        for so_far in _worth_extending(chains_to[first], cap):
            for last in stops[k + 1 :]:
                leg = route[first : last + 1]
                if polygon.is_forbidden(ends_of(leg)):
                    continue
                breaks_merge = must_leave_in.get((leg[0], final), leg) != leg
                longer = _RankedChain(
                    merge_breaches=so_far.merge_breaches + int(breaks_merge),
                    new_destinations=so_far.new_destinations + int(leg not in formed),
                    leg_count=so_far.leg_count + 1,
                    legs=[*so_far.legs, leg],
                )
                chains_to[last].append(longer)
    return min(chains_to[stops[-1]], default=None)


def _worth_extending(chains: list[_RankedChain], cap: int | None) -> list[_RankedChain]:
    """Of those to one stop. One more leg re-sorts the cars as often as a chain has legs so far."""
    if cap is None:
        return sorted(chains)[:1]
    worst_first = sorted(chains, reverse=True)
    best_by_legs = {chain.leg_count: chain for chain in worst_first if chain.leg_count <= cap}
    return list(best_by_legs.values())
