"""The first route between any two of some stations, in a form that a national network can afford."""

from itertools import pairwise

from pftbench.model.fields import Pair, Route, stop_positions
from pftbench.model.route_tree import RouteTree, SectionGraph
from pftbench.model.routing import Router

# A route as the numbers of its segments, each of which runs from one stop to the next.
Segments = tuple[int, ...]


class FirstRoutes:
    """The `stops` are the stations that may be asked about. The others only lengthen the segments between them."""

    def __init__(self, lengths: dict[Pair, float], stops: frozenset[str]) -> None:
        self.stops = stops
        self._graph = SectionGraph(lengths)
        self._router = Router(lengths)
        self._numbers: dict[Route, int] = {}
        self._segments: list[Route] = []
        self._ends: list[str] = []
        self._by_final: dict[str, dict[str, Segments]] = {}

    def between(self, origin: str, final: str) -> Segments | None:
        """None if no route joins them."""
        if final not in self._by_final:
            self._by_final[final] = self._routes_to(final)
        return self._by_final[final].get(origin)

    def stops_between(self, origin: str, final: str) -> list[str]:
        """Both ends included, or none if no route joins them."""
        segments = self.between(origin, final)
        return [] if segments is None else [origin, *map(self._ends.__getitem__, segments)]

    def allowed(self, origin: str, final: str, max_routes: int, max_detour: float) -> list[Segments]:
        """The routes that a flow between them could take, in the model's order."""
        if max_routes > 1:
            return [self.cut(route) for route in self._router.routes(origin, final, max_routes, max_detour)]
        first = self.between(origin, final)
        return [] if first is None else [first]

    def cut(self, route: Route) -> Segments:
        positions = stop_positions(route, self.stops)
        return tuple(self._number_of(route[first : last + 1]) for first, last in pairwise(positions))

    def joined(self, segments: Segments) -> Route:
        route = self._segments[segments[0]]
        for segment in segments[1:]:
            route += self._segments[segment][1:]
        return route

    def end_of(self, segment: int) -> str:
        return self._ends[segment]

    def _number_of(self, segment: Route) -> int:
        number = self._numbers.setdefault(segment, len(self._segments))
        if number == len(self._segments):
            self._segments.append(segment)
            self._ends.append(segment[-1])
        return number

    def _routes_to(self, final: str) -> dict[str, Segments]:
        numbers = self._graph.numbers
        if final not in numbers:
            return {}
        tree = self._graph.tree_to(numbers[final])
        origins = [stop for stop in self.stops if stop in numbers and tree.successor[numbers[stop]] >= 0]
        # The nearest come first, so the rest of each route is known by the time that it is needed.
        origins.sort(key=lambda stop: (tree.sections[numbers[stop]], stop))
        routes: dict[str, Segments] = {final: ()}
        for origin in origins:
            if tree.excess:  # Lengths differ by less than they are rounded to, and the tree may not have the first.
                [route] = self._router.routes(origin, final, count=1, detour=1)
                routes[origin] = self.cut(route)
            else:
                segment = self._first_segment(tree, origin)
                routes[origin] = (self._number_of(segment), *routes[segment[-1]])
        return routes

    def _first_segment(self, tree: RouteTree, origin: str) -> Route:
        names = self._graph.names
        station = tree.successor[self._graph.numbers[origin]]
        segment = [origin, names[station]]
        while segment[-1] not in self.stops:
            station = tree.successor[station]
            segment.append(names[station])
        return tuple(segment)
