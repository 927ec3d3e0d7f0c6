"""Cut the routes into segments at their stops."""

from collections.abc import Callable, Sequence, Set
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pftbench.model.fields import Route
from pftbench.problem.arrays import Ints, Routes

ROUTES_BETWEEN_CHECKPOINTS = 5_000


@dataclass(frozen=True)
class Segments:
    """The distinct ways from a stop to the next. The last ones are `void`: each is the whole of one void route."""

    routes: list[Route]
    void: np.ndarray


def lay_out_routes(
    choices: Sequence[tuple[Route, ...]],
    optional: Sequence[Route],
    inner_stops: Set[str],
    wayside: Set[str],
    index: dict[str, int],
    checkpoint: Callable[[], None],
) -> tuple[Routes, Segments]:
    """`choices` are each flow's routes. Each `optional` route becomes a further flow's, beside a void one."""
    choices = [*choices, *((route, (route[0], route[-1])) for route in optional)]
    whole = [route for routes in choices for route in routes]
    void_routes = range(len(whole) - 2 * len(optional) + 1, len(whole), 2)
    numbers: dict[Route, int] = {}
    sizes, position, station, segment = [], [], [], []
    for k, route in enumerate(whole):
        if k % ROUTES_BETWEEN_CHECKPOINTS == 0:
            checkpoint()
        stops = [0, *(p for p in range(1, len(route) - 1) if route[p] in inner_stops), len(route) - 1]
        sizes.append(len(stops))
        position += stops
        station += [index[route[p]] for p in stops]
        if k in void_routes:
            segment += [-1, -1]
        else:
            segment += [*(numbers.setdefault(route[a : b + 1], len(numbers)) for a, b in pairwise(stops)), -1]

    # Solvers break ties by these numbers, so they must not depend on which flow met a segment first, or on the names
    # of wayside stations. The last rank serves index -1.
    ordered = sorted(numbers, key=lambda way: ([name for name in way if name not in wayside], way))
    rank = np.full(len(ordered) + 1, -1, dtype=np.int32)
    rank[[numbers[route] for route in ordered]] = np.arange(len(ordered))
    stop_segment, stop_counts = rank[segment], np.array(sizes, dtype=np.int64)
    first_stop = _offsets(stop_counts)
    stop_segment[first_stop[list(void_routes)]] = len(ordered) + np.arange(len(optional))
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
    return routes, Segments(segments, np.arange(len(segments)) >= len(ordered))


def _offsets(sizes: Ints) -> Ints:
    return np.concatenate(([0], np.cumsum(sizes))).astype(np.int64)
