"""The lines of destinations on a printed map: side by side where they share a section, and ending in arrowheads."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from pftbench.model.fields import Pair, Route

# In points.
LINE_SPACING = 2.8
# A station nearer than this to the last corner makes no corner of its own, or the line would jitter.
MIN_STEP = 6.0
# A line leaves its section a little before a station, to bend smoothly to its place on the next one.
BEND_LENGTH = 6.0
MAX_BEND_SHARE = 0.4
HEAD_LENGTH = 8
HEAD_HALF_WIDTH = 3.4


def route_paths(routes: Sequence[Route], positions: dict[str, np.ndarray]) -> list[np.ndarray]:
    """Each route's corners. Where a section is used both ways, lines keep to the right."""
    line_counts: Counter[Pair] = Counter()
    for route in routes:
        line_counts.update(pairwise(route))
    placed_counts: Counter[Pair] = Counter()
    paths = []
    for route in routes:
        offsets = []
        for origin, end in pairwise(route):
            oncoming = line_counts[end, origin]
            place_from_left = oncoming + placed_counts[origin, end]
            middle_place = (line_counts[origin, end] + oncoming - 1) / 2
            offsets.append((place_from_left - middle_place) * LINE_SPACING)
            placed_counts[origin, end] += 1
        paths.append(_shifted_path(route, offsets, positions))
    return paths


def arrowhead(path: np.ndarray, setback: float) -> np.ndarray:
    """A triangle whose tip stops `setback` short of the path's end."""
    end = path[-1]
    far_enough = [point for point in path if np.hypot(*(point - end)) > setback + MIN_STEP]
    behind = far_enough[-1] if far_enough else path[0]
    backward = (behind - end) / _length(behind - end)
    base = (setback + HEAD_LENGTH) * backward
    half_width = HEAD_HALF_WIDTH * _turned_right(backward)
    return end + np.array([setback * backward, base + half_width, base - half_width])


def _shifted_path(route: Route, offsets: list[float], positions: dict[str, np.ndarray]) -> np.ndarray:
    """`offsets` say for each section how far to the right of it the line runs."""
    path: list[np.ndarray] = []
    start = positions[route[0]]
    for station, offset in zip(route[1:], offsets, strict=True):
        step = positions[station] - start
        length = _length(step)
        is_last = station == route[-1]
        if length < MIN_STEP and not is_last:
            continue
        shift = offset * _turned_right(step) / length
        bend_share = min(MAX_BEND_SHARE, BEND_LENGTH / length)
        first_share = bend_share if path else 0
        last_share = 1 if is_last else 1 - bend_share
        path.append(start + first_share * step + shift)
        path.append(start + last_share * step + shift)
        start = positions[station]
    return np.array(path)


def _length(vector: np.ndarray) -> float:
    """Never 0, so that it can divide: two stations may stand on one spot."""
    length = float(np.hypot(*vector))
    return length if length > 0 else 1.0


def _turned_right(vector: np.ndarray) -> np.ndarray:
    x, y = vector
    return np.array([y, -x])
