"""Loop-free routes in the model's order: by length, then fewer sections, then station ids.

Graph libraries break ties between equal paths by insertion order, which the model forbids.
"""

from heapq import heapify, heappop, heappush
from itertools import pairwise

from pftbench.model.fields import Pair, Route

# Length as compared, number of stations, the stations, exact length.
Ranked = tuple[float, int, Route, float]


def _ranked(route: Route, length: float) -> Ranked:
    return round(length, 6), len(route), route, length


class Router:
    def __init__(self, lengths: dict[Pair, float]) -> None:
        self._lengths = lengths
        self._onward: dict[str, list[tuple[str, float]]] = {}
        self._backward: dict[str, list[tuple[str, float]]] = {}
        for (origin, end), length in sorted(lengths.items()):
            self._onward.setdefault(origin, []).append((end, length))
            self._backward.setdefault(end, []).append((origin, length))
        self._tree_final = ""
        self._tree: dict[str, Ranked] = {}

    def routes(self, origin: str, final: str, most: int, detour: float) -> tuple[Route, ...]:
        """The first routes, by Yen's method. Asking final by final reuses the shortest-route tree."""
        if final != self._tree_final:
            self._tree_final, self._tree = final, self._shortest_routes_to(final)
        if origin not in self._tree:
            return ()
        found = [self._tree[origin][2]]
        longest = round(self._tree[origin][3] * detour, 6)
        waiting: list[Ranked] = []
        while len(found) < most:
            last = found[-1]
            for size in range(1, len(last)):
                root = last[:size]
                taken = {route[size] for route in found if route[:size] == root}
                branch = self._best_branch(root, taken, longest)
                if branch and all(branch[2] != other[2] for other in waiting):
                    heappush(waiting, branch)
            if not waiting:
                break
            found.append(heappop(waiting)[2])
        return tuple(found)

    def _shortest_routes_to(self, final: str) -> dict[str, Ranked]:
        tree: dict[str, Ranked] = {}
        heap = [_ranked((final,), 0.0)]
        while heap:
            _, _, route, length = entry = heappop(heap)
            if route[0] not in tree:
                tree[route[0]] = entry
                for station, step in self._backward.get(route[0], ()):
                    if station not in tree:
                        heappush(heap, _ranked((station, *route), length + step))
        return tree

    def _best_branch(self, root: Route, taken: set[str], longest: float) -> Ranked | None:
        """The first route that begins with `root` and then avoids `taken`, by A* along the tree."""
        settled = set(root)
        heap = self._extensions(root, sum(self._lengths[pair] for pair in pairwise(root)), settled | taken)
        heapify(heap)
        while heap and heap[0][0] <= longest:
            _, _, start, length = heappop(heap)
            if start[-1] in settled:
                continue
            settled.add(start[-1])
            _, _, rest, rest_length = self._tree[start[-1]]
            if set(start[:-1]).isdisjoint(rest):
                return _ranked(start[:-1] + rest, length + rest_length)
            for entry in self._extensions(start, length, settled):
                heappush(heap, entry)
        return None

    def _extensions(self, start: Route, length: float, barred: set[str]) -> list[Ranked]:
        entries = []
        for station, step in self._onward.get(start[-1], ()):
            if station not in barred and (rest := self._tree.get(station)):
                least = round(length + step + rest[3], 6)
                entries.append((least, len(start) + rest[1], (*start, station), length + step))
        return entries
