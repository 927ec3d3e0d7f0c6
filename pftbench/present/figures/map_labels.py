"""Where station names stand on a printed map. Each is nearest to its own station, or else is left out."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from pftbench.model.fields import Pair
from pftbench.present.figures.text import LINE_HEIGHT, text_width, wrapped

# In points.
AREA_PER_NAME = 4500.0
MAX_NAME_WIDTH = 90.0
GAP = 3.0
# Any other station is this many times as far from a name as its own, or else a line ties the name to its own.
CLEAR_RATIO = 1.5
SIDES = np.array([(0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1)])
DIRECTIONS = SIDES / np.hypot(*SIDES.T)[:, None]


@dataclass(frozen=True)
class Label:
    """`leader` is the line from the station to a name that could be taken for a neighbour's."""

    text: str
    centre: np.ndarray
    size: float
    bold: bool
    alignment: str
    leader: np.ndarray | None


def place_labels(
    names: dict[str, str],
    stressed: set[str],
    at: dict[str, np.ndarray],
    radii: dict[str, float],
    sections: list[Pair],
    sheet: tuple[float, float],
) -> list[Label]:
    """`names` are by station, and earlier ones choose first. Only a `stressed` name may cover another station."""
    size = 8.0 if len(names) <= 40 else 7.0
    neighbours = defaultdict(list)
    for a, b in sections:
        neighbours[a].append(b)
        neighbours[b].append(a)
    stations = np.array([(*at[name], radii[name], radii[name]) for name in names])
    taken = np.empty((0, 4))
    labels: list[Label] = []
    for index, name in enumerate(names):
        if len(labels) >= max(len(stressed), sheet[0] * sheet[1] / AREA_PER_NAME, 40):
            break
        bold = name in stressed
        text = wrapped(names[name], MAX_NAME_WIDTH, size, bold, break_words=False)
        half = np.array([text_width(text, size, bold), (text.count("\n") + 1) * size * LINE_HEIGHT]) / 2 + 0.8
        sides = _clearest_first([at[other] - at[name] for other in neighbours[name]])
        spots = at[name] + DIRECTIONS[sides] * (radii[name] + GAP) + SIDES[sides] * half
        inside = [spot for spot in spots if (spot >= half).all() and (spot + half <= sheet).all()]
        free = [spot for spot in inside if not _covers(spot, half, taken)]
        others = np.delete(stations[:, :2], index, axis=0)
        free = [spot for spot in free if _is_nearest(at[name], others, spot, half)]
        clear = [spot for spot in free if not _covers(spot, half, stations)]
        plain = [spot for spot in clear if _is_unmistakable(at[name], others, spot, half)]
        if choices := plain or clear or (free if bold else []):
            centre = choices[0]
            leader = None if plain else np.array([at[name], np.clip(at[name], centre - half, centre + half)])
            labels.append(Label(text, centre, size, bold, _towards(at[name], centre), leader))
            taken = np.vstack([taken, (*centre, *half)])
    return labels


def _towards(station: np.ndarray, centre: np.ndarray) -> str:
    """Every line of a wrapped name starts or ends beside its station."""
    if np.isclose(centre[0], station[0]):
        return "center"
    return "left" if centre[0] > station[0] else "right"


def _clearest_first(tracks: list[np.ndarray]) -> np.ndarray:
    """The sides of a station, those farthest from its sections first."""
    nearness = np.full(len(SIDES), 0.3)
    for track in tracks:
        nearness = np.maximum(nearness, DIRECTIONS @ track / (np.hypot(*track) or 1))
    return np.argsort(nearness, kind="stable")


def _is_nearest(own: np.ndarray, others: np.ndarray, centre: np.ndarray, half: np.ndarray, ratio: float = 1) -> bool:
    """Whether the other stations are at least `ratio` times as far from this box as its own."""

    def distance(points: np.ndarray) -> np.ndarray:
        return np.hypot(*np.maximum(0, abs(points - centre) - half).T)

    return bool((ratio * distance(own) <= distance(others) + 1e-6).all())


def _is_unmistakable(own: np.ndarray, others: np.ndarray, centre: np.ndarray, half: np.ndarray) -> bool:
    """The eye goes by a name's middle as well as by its edge."""
    return _is_nearest(own, others, centre, half, CLEAR_RATIO) and _is_nearest(own, others, centre, np.zeros(2))


def _covers(centre: np.ndarray, half: np.ndarray, boxes: np.ndarray) -> bool:
    """Each box is its centre and half its width and height."""
    return bool((abs(centre - boxes[:, :2]) < half + boxes[:, 2:]).all(axis=1).any())
