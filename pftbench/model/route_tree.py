"""A network's sections by station number, and the tree of shortest routes to one final station."""

import math
from dataclasses import dataclass
from functools import cached_property
from heapq import heappop, heappush

import numpy as np

from pftbench.model.fields import Pair

DECIMALS = 6
RESOLUTION = 10.0**-DECIMALS
# The relative error that adding up lengths in floating point may leave.
NOISE = 1e-14
# Up to so many directed sections, all of a network's trees take less time than importing scipy.
MAX_SECTIONS_WITHOUT_SCIPY = 200


@dataclass(frozen=True)
class RouteTree:
    """Lists by station. A near-shortest route is one that is within RESOLUTION of the shortest at every step."""

    final: int
    distance: list[float]  # Of the shortest route; infinite where there is none.
    sections: list[float]  # The fewest on a near-shortest route.
    successor: list[int]  # On the near-shortest route with the fewest sections, then the first ids.
    excess: dict[int, float]  # What the step to the successor adds to the distance, where it is more than noise.


class SectionGraph:
    """Stations are numbered in the order of their ids, so numbers compare as ids do."""

    def __init__(self, lengths: dict[Pair, float]) -> None:
        self.names = sorted({name for pair in lengths for name in pair})
        self.numbers = {name: number for number, name in enumerate(self.names)}
        ends = np.array([self.numbers[name] for pair in lengths for name in pair], dtype=np.int32).reshape(-1, 2)
        order = np.lexsort((ends[:, 1], ends[:, 0]))
        self._origins = ends[order, 0]
        self._ends = ends[order, 1]
        self._lengths = np.array(list(lengths.values()), dtype=float)[order]

    @cached_property
    def onward(self) -> list[dict[int, float]]:
        """For each station, the length of the section to each of its neighbours."""
        onward: list[dict[int, float]] = [{} for _ in self.names]
        for origin, end, length in zip(
            self._origins.tolist(), self._ends.tolist(), self._lengths.tolist(), strict=True
        ):
            onward[origin][end] = length
        return onward

    @cached_property
    def on_branches(self) -> set[int]:
        """The stations that go when dead ends are removed one by one. None of their sections lies on a loop."""
        neighbours = [set(onward) for onward in self.onward]
        for origin, end in zip(self._origins.tolist(), self._ends.tolist(), strict=True):
            neighbours[end].add(origin)
        dead_ends = [station for station, others in enumerate(neighbours) if len(others) == 1]
        for station in dead_ends:
            for other in neighbours[station]:
                neighbours[other].discard(station)
                if len(neighbours[other]) == 1:
                    dead_ends.append(other)
        return set(dead_ends)

    def tree_to(self, final: int) -> RouteTree:
        origins = self._origins
        ends = self._ends
        distance = self._distances(final, origins, ends, self._lengths)
        with np.errstate(invalid="ignore"):
            excess = self._lengths + distance[ends] - distance[origins]
        noise = NOISE * distance[origins]
        # Two lengths that round alike differ by RESOLUTION at most, so no other section is on a tied route.
        near = np.flatnonzero(np.isfinite(excess) & (excess <= RESOLUTION + noise))
        sections = self._distances(final, origins[near], ends[near], np.ones(len(near)))
        steps = near[sections[origins[near]] == sections[ends[near]] + 1]
        steps = steps[np.diff(origins[steps], prepend=-1) != 0]  # Each station's first, in the order of ids.
        successor = np.full(len(self.names), -1)
        successor[origins[steps]] = ends[steps]
        longer = steps[excess[steps] > noise[steps]]
        by_station = dict(zip(origins[longer].tolist(), excess[longer].tolist(), strict=True))
        return RouteTree(final, distance.tolist(), sections.tolist(), successor.tolist(), by_station)

    def _distances(self, final: int, origins: np.ndarray, ends: np.ndarray, lengths: np.ndarray) -> np.ndarray:
        size = len(self.names)
        if len(self._lengths) > MAX_SECTIONS_WITHOUT_SCIPY:
            from scipy.sparse import csr_array
            from scipy.sparse.csgraph import dijkstra

            return dijkstra(csr_array((lengths, (ends, origins)), shape=(size, size)), indices=final)
        backward: list[list[tuple[int, float]]] = [[] for _ in range(size)]
        for origin, end, length in zip(origins.tolist(), ends.tolist(), lengths.tolist(), strict=True):
            backward[end].append((origin, length))
        distance = [math.inf] * size
        heap = [(0.0, final)]
        while heap:
            reached, station = heappop(heap)
            if distance[station] == math.inf:
                distance[station] = reached
                for origin, length in backward[station]:
                    heappush(heap, (reached + length, origin))
        return np.array(distance)
