"""Loop-free routes in the model's order: by length to 1e-6, then fewer sections, then station ids.

Graph libraries break ties between equal paths by insertion order, which the model forbids. So only distances come
from one. Further routes come from Yen's method in Lawler's form: the routes not yet listed are split into branches,
and a branch is searched only once its lower bound is the least of all.
"""

import math
from collections.abc import Iterator
from heapq import heapify, heappop, heappush
from itertools import islice, pairwise
from typing import NamedTuple

from pftbench.model.fields import Pair, Route
from pftbench.model.route_tree import DECIMALS, NOISE, RESOLUTION, RouteTree, SectionGraph

# A step of search is about a microsecond of work. These are the steps that each part of the work counts as.
STEPS_PER_EXTENSION = 3
SECTIONS_PER_STEP = 8
STATIONS_COPIED_PER_STEP = 100

# A route, or its start, by the numbers of its stations.
StationPath = tuple[int, ...]


class OutOfStepsError(Exception):
    """The router has taken more steps than it was allowed."""


class _PartialRoute(NamedTuple):
    """A label of the search. Its first three fields sort no later than those of any route that completes it."""

    rounded_length: float
    stations: float
    path: StationPath
    length_so_far: float


class _RouteBranch(NamedTuple):
    """The routes that share their first `fixed` stations with `first` and then go on to none of `taken`."""

    first: _PartialRoute  # The branch's first route once it is searched, and a lower bound until then.
    fixed: int
    taken: frozenset[int]
    searched: bool


class Router:
    """Asking final station by final station reuses the tree of shortest routes."""

    def __init__(self, lengths: dict[Pair, float]) -> None:
        self._graph = SectionGraph(lengths)
        self._tree = RouteTree(-1, [], [], [], {})
        self.steps_per_tree = len(lengths) // SECTIONS_PER_STEP
        self.steps = 0
        self.max_steps = math.inf

    def routes(self, origin: str, final: str, count: int, detour: float) -> tuple[Route, ...]:
        """The first `count` routes that are no longer than `detour` times the shortest."""
        numbers = self._graph.numbers
        names = self._graph.names
        if origin not in numbers or final not in numbers:
            return ()
        if numbers[final] != self._tree.final:
            self._tree = self._graph.tree_to(numbers[final])
            self._spend(self.steps_per_tree)
        if self._tree.distance[numbers[origin]] == math.inf:
            return ()
        paths = islice(self._paths(numbers[origin], detour), count)
        return tuple(tuple([names[station] for station in path]) for path in paths)

    def _paths(self, origin: int, detour: float) -> Iterator[StationPath]:
        """Every route from the origin in the model's order, up to the detour."""
        path = self._first_path(origin)
        longest = round(self._tree.distance[origin] * detour, DECIMALS)
        fixed = 1
        taken: frozenset[int] = frozenset()
        waiting: list[_RouteBranch] = []
        while True:
            yield path
            for branch in self._branches(path, fixed, taken, longest):
                heappush(waiting, branch)
            while waiting and not waiting[0].searched:
                bound, fixed, taken, _ = heappop(waiting)
                if found := self._search(bound.path[:fixed], taken, longest):
                    heappush(waiting, _RouteBranch(found, fixed, taken, searched=True))
            if not waiting:
                return
            first, fixed, taken, _ = heappop(waiting)
            path = first.path

    def _first_path(self, origin: int) -> StationPath:
        """The tree's own route is the first, unless some of its steps are only near-shortest."""
        if self._tree.excess and (found := self._search((origin,), frozenset(), math.inf)):
            return found.path
        rest = self._along_tree(origin, blocked=set()) or ()
        return origin, *rest

    def _branches(self, path: StationPath, fixed: int, taken: frozenset[int], longest: float) -> Iterator[_RouteBranch]:
        """What is left of a branch once `path` is listed, split by the station at which a route leaves `path`."""
        onward = self._graph.onward
        length = 0.0
        barred: set[int] = set()
        self._spend(len(path))
        for size, (station, following) in enumerate(pairwise(path), 1):
            barred.add(station)
            if size >= fixed and any(other != following and other not in barred for other in onward[station]):
                avoided = frozenset({following})
                if size == fixed:
                    avoided |= taken
                if labels := self._extensions(path[:size], length, barred, avoided, longest):
                    yield _RouteBranch(min(labels), size, avoided, searched=False)
            length += onward[station][following]

    def _search(self, root: StationPath, taken: frozenset[int], longest: float) -> _PartialRoute | None:
        """The first route that begins with `root` and then goes on to none of `taken`, by A* along the tree."""
        barred = set(root)
        self._spend(len(root) // SECTIONS_PER_STEP)
        length = sum(self._graph.onward[station][following] for station, following in pairwise(root))
        heap = self._extensions(root, length, barred, taken, longest)
        heapify(heap)
        blocked = set(root)  # The stations from which the tree leads into the root.
        expanded: dict[int, list[_PartialRoute]] = {}
        while heap:
            label = heappop(heap)
            station = label.path[-1]
            if any(_dominates(other, label) for other in expanded.get(station, ())):
                continue
            expanded.setdefault(station, []).append(label)
            rest = self._along_tree(station, blocked)
            if rest is None:
                blocked.add(station)
            elif route := self._completed(label, rest):
                return route
            for extension in self._extensions(label.path, label.length_so_far, barred, frozenset(), longest):
                heappush(heap, extension)
        return None

    def _completed(self, label: _PartialRoute, rest: StationPath) -> _PartialRoute | None:
        """The whole route, if it has no loop and meets the label's bound, so that no other comes before it."""
        tree = self._tree
        station = label.path[-1]
        path = label.path + rest
        length = label.length_so_far + tree.distance[station]
        if tree.excess:
            length += sum(tree.excess.get(other, 0.0) for other in (station, *rest))
        if round(length, DECIMALS) == label.rounded_length and len(set(path)) == len(path):
            return _PartialRoute(label.rounded_length, label.stations, path, length)
        return None

    def _along_tree(self, station: int, blocked: set[int]) -> StationPath | None:
        """The stations after this one on the way to the final, unless one of them is blocked."""
        successor = self._tree.successor
        final = self._tree.final
        rest = []
        while station != final and station not in blocked:
            station = successor[station]
            rest.append(station)
        self._spend(1 + len(rest) // SECTIONS_PER_STEP)
        return tuple(rest) if station == final else None

    def _extensions(
        self, path: StationPath, length: float, barred: set[int], taken: frozenset[int], longest: float
    ) -> list[_PartialRoute]:
        """The path and one more section, in each way that could still become a route of at most `longest`."""
        tree = self._tree
        onward = self._graph.onward[path[-1]]
        labels = []
        self._spend(len(onward) * (STEPS_PER_EXTENSION + len(path) // STATIONS_COPIED_PER_STEP))
        for station, step in onward.items():
            if station in barred or station in taken or tree.distance[station] == math.inf:
                continue
            # With no loop through this section, the only way on to the final is back over it.
            if tree.successor[station] == path[-1] and station in self._graph.on_branches:
                continue
            # A route that rounds to this length goes on by a near-shortest route, so has no fewer sections.
            least = round(length + step + tree.distance[station], DECIMALS)
            if least <= longest:
                fewest_stations = len(path) + 1 + tree.sections[station]
                labels.append(_PartialRoute(least, fewest_stations, (*path, station), length + step))
        return labels

    def _spend(self, steps: int) -> None:
        self.steps += steps
        if self.steps > self.max_steps:
            raise OutOfStepsError


def _dominates(first: _PartialRoute, second: _PartialRoute) -> bool:
    """Of two ways to one station, whether the first sorts earlier however the route goes on.

    Should that close a loop, the route without the loop sorts earlier still.
    """
    saving = second.length_so_far - first.length_so_far
    if saving > RESOLUTION:
        return True
    is_no_longer = saving >= -NOISE * first.length_so_far
    return is_no_longer and (len(first.path), first.path) <= (len(second.path), second.path)
