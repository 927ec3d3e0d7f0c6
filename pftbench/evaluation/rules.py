"""Whether a plan is a whole plan, and whether it keeps the instance's rules."""

from collections import defaultdict
from collections.abc import Container, Iterator
from dataclasses import replace
from itertools import pairwise

from pftbench.evaluation.records import DestinationCost
from pftbench.model import breaches
from pftbench.model.breaches import Breach
from pftbench.model.fields import Pair, Route, ends_of
from pftbench.model.plan import Destination, Plan
from pftbench.model.polygon import Polygon
from pftbench.model.route_rank import route_ranks
from pftbench.model.tolerance import TOLERANCE


def formed_destinations(polygon: Polygon, plan: Plan) -> tuple[list[Destination], list[Breach]]:
    """The destinations that can be costed, each with only its real flows, and what was wrong with the rest."""
    formed: dict[Route, Destination] = {}
    found: list[Breach] = []
    flows_without_cars = {flow.pair for flow in polygon.instance.flows if not flow.cars}
    for destination in sorted(plan.destinations, key=lambda destination: destination.route):
        route = destination.route
        if breach := _route_breach(polygon, route, formed):
            found.append(breach)
            continue
        flows: list[Pair] = []
        for flow in sorted(destination.flows):
            if flows and flows[-1] == flow:
                found.append(breaches.FlowListedTwice(route, flow))
            elif flow in polygon.cars:
                flows.append(flow)
            elif flow not in flows_without_cars:
                found.append(breaches.UnknownFlow(route, flow))
        # A local destination is formed only if it is used or required.
        if flows or not polygon.is_local(route) or polygon.serves_requirement(route):
            formed[route] = destination.model_copy(update={"flows": tuple(flows)})
    return list(formed.values()), found


def _route_breach(polygon: Polygon, route: Route, already_formed: Container[Route]) -> Breach | None:
    for station in route:
        if station not in polygon.stations:
            return breaches.UnknownStation(route, station)
    for section in pairwise(route):
        if section in polygon.closed_sections:
            return breaches.ClosedSection(route, section)
        if section not in polygon.sections:
            return breaches.MissingSection(route, section)
    if len(set(route)) < len(route):
        return breaches.StationVisitedTwice(route)
    if route in already_formed:
        return breaches.DestinationListedTwice(route)
    return None


def destinations_by_flow(formed: list[Destination]) -> dict[Pair, list[Route]]:
    """The destinations that carry each flow, in no particular order."""
    ridden: dict[Pair, list[Route]] = defaultdict(list)
    for destination in formed:
        for flow in destination.flows:
            ridden[flow].append(destination.route)
    return ridden


def rule_breaches(polygon: Polygon, formed: list[Destination]) -> Iterator[Breach]:
    ridden = destinations_by_flow(formed)
    by_flow = {flow: _chain_breach(polygon, flow, ridden[flow]) for flow in polygon.cars}
    yield from _with_route_ranks(polygon, by_flow)
    for flow, maximum in sorted(polygon.max_resortings.items()):
        yield from _resorting_breaches(flow, ridden[flow], maximum)

    routes = {destination.route for destination in formed}
    for route in sorted(routes):
        if polygon.is_forbidden(ends_of(route)):
            yield breaches.ForbiddenDestinationFormed(route)
    for ends, choices in polygon.required.items():
        if routes.isdisjoint(choices):
            yield breaches.RequiredDestinationMissing(ends, shortest_route=choices[0])

    if polygon.instance.rules.merge == "by_destination":
        yield from _merge_breaches(formed)


def _chain_breach(polygon: Polygon, flow: Pair, ridden: list[Route]) -> Breach | None:
    """The destinations that a flow rides must join up, with none left over, into one of its allowed routes."""
    if not ridden:
        return breaches.FlowNotCarried(flow)
    onward = {route[0]: route for route in ridden}
    if len(onward) < len(ridden):
        return breaches.FlowSplit(flow)
    origin, final = flow
    travelled: Route = (origin,)
    while travelled[-1] != final and travelled[-1] in onward:
        leg = onward.pop(travelled[-1])
        travelled += leg[1:]
    if travelled[-1] != final:
        return breaches.FlowLeftStanding(flow, station=travelled[-1])
    if onward:
        return breaches.FlowListedOffItsWay(flow, destination=min(onward.values()))
    if travelled not in polygon.routes[flow]:
        return breaches.RouteNotAllowed(flow, route=travelled)
    return None


def _with_route_ranks(polygon: Polygon, by_flow: dict[Pair, Breach | None]) -> Iterator[Breach]:
    off_route = {flow: found for flow, found in by_flow.items() if isinstance(found, breaches.RouteNotAllowed)}
    ranks = route_ranks(polygon, {flow: breach.route for flow, breach in off_route.items()})
    for flow, breach in by_flow.items():
        if flow in ranks:
            yield replace(off_route[flow], rank=ranks[flow])
        elif breach:
            yield breach


def _resorting_breaches(flow: Pair, ridden: list[Route], maximum: int) -> Iterator[Breach]:
    """A flow is re-sorted wherever it leaves in a destination, except at its origin."""
    origin, _final = flow
    stations = sorted({route[0] for route in ridden} - {origin})
    if len(stations) > maximum:
        yield breaches.TooManyResortings(flow, tuple(stations), maximum)


def _merge_breaches(formed: list[Destination]) -> Iterator[Breach]:
    leaving: dict[Pair, set[Route]] = defaultdict(set)
    for destination in formed:
        for _origin, final in destination.flows:
            leaving[destination.route[0], final].add(destination.route)
    for station_and_final, routes in sorted(leaving.items()):
        if len(routes) > 1:
            yield breaches.MergeRuleBroken(station_and_final, tuple(sorted(routes)))


def minimum_volume_breaches(polygon: Polygon, destination: DestinationCost) -> Iterator[Breach]:
    minimum = polygon.min_cars(destination.route)
    if destination.cars < minimum - TOLERANCE:
        yield breaches.BelowMinimumVolume(destination.route, destination.cars, minimum)
