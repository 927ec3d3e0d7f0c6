"""Which candidates start, end, call or run where: what the rows of limits are written with."""

from collections import defaultdict
from collections.abc import Iterable, Set
from functools import cached_property
from itertools import pairwise

import numpy as np

from pftbench.model.fields import Pair, Route, ends_of
from pftbench.problem.arrays import Candidates, Ints, Routes, ranges
from pftbench.problem.stops import Segments

NO_ITEMS: Ints = np.zeros(0, np.int64)


class Incidence:
    """Places are given by name. Void candidates are in no answer."""

    def __init__(
        self, index: dict[str, int], inner_stops: Set[str], routes: Routes, segments: Segments, candidates: Candidates
    ) -> None:
        self.index = index
        self.candidates = candidates
        self._inner_stops = inner_stops
        self._routes = routes
        self._segments = segments
        self.every: Ints = np.flatnonzero(~candidates.void)

    def starting_at(self, name: str) -> Ints:
        return self._by_origin[self.index[name]] if name in self.index else NO_ITEMS

    def ending_at(self, name: str) -> Ints:
        return self._by_end[self.index[name]] if name in self.index else NO_ITEMS

    def calling_at(self, name: str) -> Ints:
        """Those that start, pass or end there."""
        return self._over_segments(self._segments_at.get((name,), ()))

    def running_over(self, section: Pair) -> Ints:
        return self._over_segments(self._segments_at.get(section, ()))

    def with_routes(self, routes: Iterable[Route]) -> Ints:
        """The candidates of those of these routes that have one."""
        wanted = set(routes)
        found = []
        for origin, end in set(map(ends_of, wanted)):
            for candidate in np.intersect1d(self.starting_at(origin), self.ending_at(end)).tolist():
                route = self._routes.stretch_from(
                    self.candidates.first_stop[candidate], self.candidates.span[candidate]
                )
                if route in wanted:
                    found.append(candidate)
        return np.array(sorted(found), dtype=np.int64)

    def resorting_station(self, name: str) -> Ints:
        """The station's number, or nothing if no route stops there on its way."""
        return np.array([self.index[name]]) if name in self._inner_stops else NO_ITEMS

    def _over_segments(self, segments: Iterable[int]) -> Ints:
        return np.unique(np.concatenate([NO_ITEMS, *(self._by_segment[segment] for segment in segments)]))

    @cached_property
    def _by_origin(self) -> list[Ints]:
        return _grouped(self.every, self.candidates.origin[self.every], len(self.index))

    @cached_property
    def _by_end(self) -> list[Ints]:
        return _grouped(self.every, self.candidates.end[self.every], len(self.index))

    @cached_property
    def _by_segment(self) -> list[Ints]:
        span = self.candidates.span[self.every]
        segment = self._routes.stop_segment[ranges(self.candidates.first_stop[self.every], span)]
        return _grouped(np.repeat(self.every.astype(np.int32), span), segment, len(self._segments.routes))

    @cached_property
    def _segments_at(self) -> dict[Route, list[int]]:
        """By station and by section."""
        found: dict[Route, list[int]] = defaultdict(list)
        for segment, route in enumerate(self._segments.routes):
            for name in route:
                found[(name,)].append(segment)
            for section in pairwise(route):
                found[section].append(segment)
        return found


def _grouped(items: Ints, group_of_item: Ints, group_count: int) -> list[Ints]:
    """The items of each group, in their given order."""
    in_groups = items[np.argsort(group_of_item, kind="stable")]
    group_ends = np.cumsum(np.bincount(group_of_item, minlength=group_count))
    return np.split(in_groups, group_ends[:-1])
