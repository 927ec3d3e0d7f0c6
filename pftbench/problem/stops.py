"""Cut the routes into segments at their stops."""

from collections.abc import Callable, Sequence, Set
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pftbench.model.fields import Route, ends_of, stop_positions
from pftbench.problem.arrays import Ints, Routes

ROUTES_BETWEEN_CHECKPOINTS = 5_000
NO_SEGMENT = -1


@dataclass(frozen=True)
class Segments:
    """The distinct ways from a stop to the next. The last ones are `void`: each is the whole of one void route."""

    routes: list[Route]
    void: np.ndarray


def lay_out_routes(
    choices: Sequence[tuple[Route, ...]],
    may_be_empty: Sequence[Route],
    inner_stops: Set[str],
    wayside: Set[str],
    index: dict[str, int],
    checkpoint: Callable[[], None],
) -> tuple[Routes, Segments]:
    """`choices` are each flow's routes. A further flow for each route that `may_be_empty` has that and a void one."""
    choices = [*choices, *((route, ends_of(route)) for route in may_be_empty)]
    whole = [route for routes in choices for route in routes]
    void_routes = range(len(whole) - 2 * len(may_be_empty) + 1, len(whole), 2)

    segments_met: dict[Route, int] = {}
    stops_on_route = []
    position = []
    station = []
    segment = []
    for k, route in enumerate(whole):
        if k % ROUTES_BETWEEN_CHECKPOINTS == 0:
            checkpoint()
        stops = stop_positions(route, inner_stops)
        stops_on_route.append(len(stops))
        position += stops
        station += [index[route[stop]] for stop in stops]
        if k in void_routes:
            segment.append(NO_SEGMENT)  # Void segments are numbered below, after all real ones.
        else:
            for first, last in pairwise(stops):
                segment.append(segments_met.setdefault(route[first : last + 1], len(segments_met)))
        segment.append(NO_SEGMENT)

    ordered, renumbered = _in_fixed_order(segments_met, wayside)
    stop_segment = renumbered[segment]
    stop_counts = np.array(stops_on_route, dtype=np.int64)
    first_stop = _offsets(stop_counts)
    stop_segment[first_stop[list(void_routes)]] = len(ordered) + np.arange(len(may_be_empty))
    route_counts = np.array([len(routes) for routes in choices], dtype=np.int64)
    routes = Routes(
        first=_offsets(route_counts),
        flow=np.repeat(np.arange(len(choices)), route_counts),
        first_stop=first_stop,
        first_leg=_offsets(stop_counts * (stop_counts - 1) // 2),
        stop_station=np.array(station, dtype=np.int32),
        stop_position=np.array(position, dtype=np.int32),
        stop_segment=stop_segment,
        whole=tuple(whole),
    )
    segments = [*ordered, *(whole[k] for k in void_routes)]
    is_void = np.arange(len(segments)) >= len(ordered)
    return routes, Segments(segments, is_void)


def _in_fixed_order(segments_met: dict[Route, int], wayside: Set[str]) -> tuple[list[Route], Ints]:
    """The segments in order, and each one's new number by its old one. NO_SEGMENT keeps its number.

    Solvers break ties by these numbers, so they must not depend on which flow met a segment first, or on the names of
    wayside stations.
    """

    def order(segment: Route) -> tuple[list[str], Route]:
        return [name for name in segment if name not in wayside], segment

    ordered = sorted(segments_met, key=order)
    # The one extra entry is the last, which the index NO_SEGMENT picks.
    renumbered = np.full(len(ordered) + 1, NO_SEGMENT, dtype=np.int32)
    renumbered[[segments_met[segment] for segment in ordered]] = np.arange(len(ordered))
    return ordered, renumbered


def _offsets(sizes: Ints) -> Ints:
    return np.concatenate(([0], np.cumsum(sizes))).astype(np.int64)
