"""The destination that takes a car at any station for any final station, whether or not cars go there today."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cache
from typing import NamedTuple

from pftbench.model.fields import Pair, Route, ends_of
from pftbench.model.own_routes import own_routes
from pftbench.model.plan import LineWording, Plan, StandingRule
from pftbench.model.polygon import Polygon
from pftbench.sorting.first_routes import FirstRoutes, Segments

# Hours that differ by less are equal.
_HOURS_DECIMALS = 9


def routes_in_use(polygon: Polygon, plan: Plan) -> dict[Pair, set[Route]]:
    """For a station and a final station, the destinations in which today's cars leave. The merge rule allows one."""
    leaving: dict[Pair, set[Route]] = defaultdict(set)
    for destination in plan.destinations:
        for flow in destination.flows:
            if flow in polygon.cars:
                leaving[destination.route[0], flow[1]].add(destination.route)
    return dict(leaving)


def routes_by_rule(plan: Plan) -> dict[Pair, set[Route]]:
    """The same for all that the plan says: by its flows, with cars today or not, and else by its standing rules."""
    leaving: dict[Pair, set[Route]] = defaultdict(set)
    for destination in plan.destinations:
        for _origin, final in destination.flows:
            leaving[destination.route[0], final].add(destination.route)
    for rule in plan.standing_rules:
        for final in rule.finals:
            leaving.setdefault((rule.route[0], final), {rule.route})
    return dict(leaving)


def standing_routes(polygon: Polygon, plan: Plan) -> dict[Pair, Route]:
    """The one destination that the plan has for each pair of stations between which no cars leave today."""
    in_use = routes_in_use(polygon, plan)
    return {
        pair: min(routes)
        for pair, routes in routes_by_rule(plan).items()
        if pair not in in_use and pair[0] in polygon.stations and pair[1] in polygon.stations
    }


def as_standing_rules(
    routes: Mapping[Pair, Route], wordings: Mapping[Route, LineWording] | None = None
) -> tuple[StandingRule, ...]:
    """`routes` are by station and final station."""
    wordings = wordings or {}
    finals: dict[Route, list[str]] = {route: [] for route in wordings}
    for (_station, final), route in routes.items():
        finals.setdefault(route, []).append(final)
    return tuple(
        StandingRule.model_construct(route=route, finals=tuple(sorted(finals[route])), wording=wordings.get(route))
        for route in sorted(finals)
    )


class _Burden(NamedTuple):
    """What a chain asks of the railway, the gravest first."""

    forbidden: int = 0
    through_on_demand: int = 0
    on_demand: int = 0
    hours: float = 0.0
    legs: int = 0

    def plus(self, other: "_Burden") -> "_Burden":
        return _Burden(
            forbidden=self.forbidden + other.forbidden,
            through_on_demand=self.through_on_demand + other.through_on_demand,
            on_demand=self.on_demand + other.on_demand,
            hours=round(self.hours + other.hours, _HOURS_DECIMALS),
            legs=self.legs + other.legs,
        )


class _Way(NamedTuple):
    """The chain from a station to a final station: its first destination, and the whole route."""

    first_leg: Segments
    route: Segments
    burden: _Burden


_ARRIVED = _Way((), (), _Burden())


class SortingTable:
    """For a complete plan that keeps the merge rule. Its entries are worked out when they are first asked for.

    Where cars go today, the plan decides. Any other pair keeps its standing rule, if that leads along an allowed
    route. Otherwise it takes its cheapest chain of the plan's destinations, with as few more on demand as it needs.
    Each chain goes on as the cars from the next station do, so that a new flow keeps the merge rule too.
    """

    def __init__(self, polygon: Polygon, plan: Plan) -> None:
        self._polygon = polygon
        in_use = {pair: route for pair, (route,) in routes_in_use(polygon, plan).items()}
        self._standing = standing_routes(polygon, plan)
        # Wayside stations have no place in a book, unless the plan gives them one.
        stations = polygon.stations.keys() - polygon.wayside
        stations |= {station for pair in (*in_use, *self._standing) for station in pair}
        self.stations = sorted(stations)
        self.routes = FirstRoutes(polygon.lengths(), frozenset(stations))

        self._cut = cache(self.routes.cut)
        self._joined = cache(self.routes.joined)
        self._burden_of = cache(self._burden_of_leg)
        self._in_use = in_use
        self._formed = {self._cut(destination.route) for destination in plan.destinations}
        self._own_routes, _faults = own_routes(polygon, with_cars=False)
        self._caps = {flow.pair: flow.max_resortings for flow in polygon.instance.flows}
        # None also marks a way that is being worked out, and so cannot be part of itself.
        self._ways: dict[Pair, _Way | None] = {}

    def route_for(self, station: str, final: str) -> Route | None:
        """That of the destination which takes these cars; None if the final station cannot be reached."""
        if station == final or not self.routes.stops.issuperset((station, final)):
            return None
        # From the far end first, so that the recursion stays shallow on a long line.
        if (station, final) not in self._ways:
            for stop in reversed(self.routes.stops_between(station, final)[:-1]):
                if (stop, final) not in self._ways:
                    self._way(stop, final)
        way = self._way(station, final)
        return self._joined(way.first_leg) if way else None

    def exceeds_cap(self, station: str, final: str) -> bool:
        """Whether a flow between them would be re-sorted more often than it may."""
        way = self._way(station, final)
        return way is not None and self._is_too_long((station, final), way)

    def _is_too_long(self, pair: Pair, way: _Way) -> bool:
        cap = self._caps.get(pair)
        if cap is None:
            cap = self._polygon.instance.rules.max_resortings
        return cap is not None and way.burden.legs > cap + 1

    def _way(self, station: str, final: str) -> _Way | None:
        if station == final:
            return _ARRIVED
        pair = station, final
        if pair not in self._ways:
            self._ways[pair] = None
            if pair in self._in_use:
                self._ways[pair] = self._way_by(self._cut(self._in_use[pair]), final)
            else:
                self._ways[pair] = self._chosen_way(pair)
        return self._ways[pair]

    def _chosen_way(self, pair: Pair) -> _Way | None:
        allowed = self._allowed_routes(pair)
        standing = self._standing.get(pair)
        if standing and (way := next(self._ways_along(allowed, pair, among={self._cut(standing)}), None)):
            return way

        def rank(way: _Way) -> tuple[float, ...]:
            forbidden, through_on_demand, on_demand, hours, legs = way.burden
            return forbidden, through_on_demand, on_demand, self._is_too_long(pair, way), hours, legs

        best = min(self._ways_along(allowed, pair, among=self._formed), key=rank, default=None)
        if best and not best.burden.on_demand:
            return best
        return min(self._ways_along(allowed, pair, among=None), key=rank, default=None)

    def _allowed_routes(self, pair: Pair) -> list[Segments]:
        if pair in self._own_routes:
            return [self._cut(self._own_routes[pair])]
        rules = self._polygon.instance.rules
        return self.routes.allowed(*pair, rules.max_routes, rules.max_detour)

    def _ways_along(self, allowed: list[Segments], pair: Pair, among: set[Segments] | None) -> Iterator[_Way]:
        """Those that keep to an allowed route, and begin with one of these destinations, or else with any."""
        _station, final = pair
        for route in allowed:
            for length in range(len(route), 0, -1):
                leg = route[:length]
                if among is not None and leg not in among:
                    continue
                if length < len(route) and not self._polygon.can_resort(self.routes.end_of(leg[-1])):
                    continue
                way = self._way_by(leg, final)
                if way and way.route in allowed:
                    yield way

    def _way_by(self, leg: Segments, final: str) -> _Way | None:
        end = self.routes.end_of(leg[-1])
        onward = self._way(end, final)
        if onward is None:
            return None
        burden = self._burden_of(leg, is_resorted=end != final)
        return _Way(leg, leg + onward.route, burden.plus(onward.burden))

    def _burden_of_leg(self, leg: Segments, is_resorted: bool) -> _Burden:
        polygon = self._polygon
        route = self._joined(leg)
        hours = polygon.hours_per_car(route)
        if is_resorted:
            hours += polygon.stations[route[-1]].processing_hours or 0.0
        if leg in self._formed:
            return _Burden(hours=hours, legs=1)
        return _Burden(
            forbidden=int(polygon.is_forbidden(ends_of(route))),
            through_on_demand=int(any(map(polygon.can_resort, route[1:-1]))),
            on_demand=1,
            hours=hours,
            legs=1,
        )
