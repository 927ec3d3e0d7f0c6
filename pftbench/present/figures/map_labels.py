"""Where station names stand on a printed map. Each is nearest to its own station, or else is left out."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Self

import numpy as np

from pftbench.model.fields import Pair
from pftbench.present.figures.text import text_height, text_width, wrapped

# Up to this many stations, all may be named, in the larger type.
FEW_NAMES = 40
# In points.
LARGE_SIZE = 8.0
SMALL_SIZE = 7.0
AREA_PER_NAME = 4500.0
MAX_NAME_WIDTH = 90.0
NAME_PADDING = 0.8
GAP_TO_STATION = 3.0
DISTANCE_TOLERANCE = 1e-6
# Any other station is this many times as far from a name as its own, or else a line ties the name to its own.
CLEAR_RATIO = 1.5
# The best first: above, below, right, left, then the corners.
SIDES = np.array([(0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1)])
DIRECTIONS = SIDES / np.hypot(*SIDES.T)[:, None]
# A side is clear of a section if the cosine of the angle between them is no more than this.
CLEAR_COSINE = 0.3


@dataclass(frozen=True)
class MapLabel:
    """`leader` is the line from the station to a name that could be taken for a neighbour's."""

    text: str
    centre: np.ndarray
    size: float
    bold: bool
    alignment: str
    leader: np.ndarray | None


@dataclass(frozen=True)
class _Boxes:
    """One rectangle, or several in the rows of both arrays."""

    centre: np.ndarray
    half_size: np.ndarray

    def with_box(self, box: Self) -> "_Boxes":
        return _Boxes(np.vstack([self.centre, box.centre]), np.vstack([self.half_size, box.half_size]))

    def overlap(self, box: Self) -> bool:
        overlaps_by_axis = abs(box.centre - self.centre) < box.half_size + self.half_size
        return bool(overlaps_by_axis.all(axis=1).any())

    def distance_to(self, points: np.ndarray) -> np.ndarray:
        beyond_edges = np.maximum(0, abs(points - self.centre) - self.half_size)
        return np.hypot(*beyond_edges.T)


def place_labels(
    names: dict[str, str],
    *,
    stressed: set[str],
    positions: dict[str, np.ndarray],
    radii: dict[str, float],
    sections: list[Pair],
    map_size: tuple[float, float],
) -> list[MapLabel]:
    """`names` are by station, and earlier ones choose first. Only a `stressed` name may cover another station."""
    width, height = map_size
    max_labels = max(len(stressed), width * height / AREA_PER_NAME, FEW_NAMES)
    size = LARGE_SIZE if len(names) <= FEW_NAMES else SMALL_SIZE
    placer = _LabelPlacer({station: radii[station] for station in names}, positions, sections, map_size)
    labels: list[MapLabel] = []
    for station, name in names.items():
        if len(labels) >= max_labels:
            break
        label = placer.place(station, name, size, stressed=station in stressed)
        if label:
            labels.append(label)
    return labels


class _LabelPlacer:
    """Places one name after another. `radii` has the stations that are marked, and `positions` has all."""

    def __init__(
        self,
        radii: dict[str, float],
        positions: dict[str, np.ndarray],
        sections: list[Pair],
        map_size: tuple[float, float],
    ) -> None:
        self._radii = radii
        self._positions = positions
        self._map_size = map_size
        self._neighbours = defaultdict(list)
        for first, second in sections:
            self._neighbours[first].append(second)
            self._neighbours[second].append(first)
        self._row_of_mark = {station: row for row, station in enumerate(radii)}
        self._marks = _Boxes(
            centre=np.array([positions[station] for station in radii]),
            half_size=np.array([(radius, radius) for radius in radii.values()]),
        )
        self._placed_names = _Boxes(centre=np.empty((0, 2)), half_size=np.empty((0, 2)))

    def place(self, station: str, name: str, size: float, *, stressed: bool) -> MapLabel | None:
        text = wrapped(name, MAX_NAME_WIDTH, size, bold=stressed, break_words=False)
        half_size = np.array([text_width(text, size, bold=stressed), text_height(text, size)]) / 2 + NAME_PADDING
        own = self._positions[station]
        others = np.delete(self._marks.centre, self._row_of_mark[station], axis=0)

        # Each list keeps the better boxes of the one before.
        inside = [box for box in self._boxes_around(station, half_size) if self._is_inside(box)]
        free = [box for box in inside if not self._placed_names.overlap(box)]
        nearest = [box for box in free if _is_nearest(own, others, box)]
        clear = [box for box in nearest if not self._marks.overlap(box)]
        unmistakable = [box for box in clear if _is_unmistakable(own, others, box)]
        if unmistakable:
            box = unmistakable[0]
        elif clear:
            box = clear[0]
        elif nearest and stressed:
            box = nearest[0]
        else:
            return None

        self._placed_names = self._placed_names.with_box(box)
        leader = None if unmistakable else _leader(own, box)
        return MapLabel(text, box.centre, size, bold=stressed, alignment=_alignment(own, box), leader=leader)

    def _boxes_around(self, station: str, half_size: np.ndarray) -> list[_Boxes]:
        """One on each side, those farthest from the station's own sections first."""
        own = self._positions[station]
        crowding = np.full(len(SIDES), CLEAR_COSINE)
        for neighbour in self._neighbours[station]:
            section = self._positions[neighbour] - own
            length = np.hypot(*section)
            if length > 0:
                crowding = np.maximum(crowding, DIRECTIONS @ section / length)
        order = np.argsort(crowding, kind="stable")
        reach = self._radii[station] + GAP_TO_STATION
        centres = own + DIRECTIONS[order] * reach + SIDES[order] * half_size
        return [_Boxes(centre, half_size) for centre in centres]

    def _is_inside(self, box: _Boxes) -> bool:
        return bool((box.centre >= box.half_size).all() and (box.centre + box.half_size <= self._map_size).all())


def _is_nearest(own: np.ndarray, others: np.ndarray, box: _Boxes, ratio: float = 1) -> bool:
    """Whether the other stations are at least `ratio` times as far from this box as its own."""
    return bool((ratio * box.distance_to(own) <= box.distance_to(others) + DISTANCE_TOLERANCE).all())


def _is_unmistakable(own: np.ndarray, others: np.ndarray, box: _Boxes) -> bool:
    """The eye goes by a name's middle as well as by its edge."""
    middle = _Boxes(box.centre, half_size=np.zeros(2))
    return _is_nearest(own, others, box, CLEAR_RATIO) and _is_nearest(own, others, middle)


def _leader(station: np.ndarray, box: _Boxes) -> np.ndarray:
    nearest_point = np.clip(station, box.centre - box.half_size, box.centre + box.half_size)
    return np.array([station, nearest_point])


def _alignment(station: np.ndarray, box: _Boxes) -> str:
    """Every line of a wrapped name starts or ends beside its station."""
    if np.isclose(box.centre[0], station[0]):
        return "center"
    return "left" if box.centre[0] > station[0] else "right"
