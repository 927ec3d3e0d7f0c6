"""Where stations stand in a drawing: at their coordinates, or else so that distances follow the sections' lengths."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, depth_first_order, dijkstra, laplacian
from scipy.sparse.linalg import spsolve

from pftbench.model.instance import Instance

# Distances are measured from a few pivot stations only. Larger networks get fewer, to keep to a table of this size.
MAX_DISTANCES = 600_000
MIN_PIVOTS, MAX_PIVOTS = 12, 150
STRESS_ROUNDS = 60
# No section is drawn shorter than this share of the median one.
SHORTEST_SHARE = 0.3
KM_PER_DEGREE = 111.2
MAX_STATIONS_IN_ONE_ROW = 8


def station_positions(instance: Instance) -> dict[str, np.ndarray]:
    """Each station's (x, y). A single line runs straight, or back and forth if long, whatever its coordinates."""
    stations = sorted(instance.stations, key=lambda station: station.id)
    graph = _graph(instance, [station.id for station in stations])
    given = np.array([(station.x, station.y) for station in stations], dtype=float)
    known = ~np.isnan(given).any(axis=1)
    degrees, parts = np.diff(graph.indptr), connected_components(graph, directed=False)[1]
    yards_known = all(known[k] for k, station in enumerate(stations) if station.id in instance.polygon.yards)
    if not parts.any() and degrees.max() <= 2 and degrees.min() == 1:
        points = _winding_line(graph, int(degrees.argmin()))
    elif yards_known and len(np.unique(given[known], axis=0)) > 1:
        points = given if known.all() else _interpolated(_joined(graph, parts), given, known)
        points = points * (_longitude_scale(instance, given[known]), 1.0)
    else:
        points = _from_lengths(_joined(graph, parts))
    return {station.id: point for station, point in zip(stations, points, strict=True)}


def _longitude_scale(instance: Instance, given: np.ndarray) -> float:
    """The length of a degree of longitude in degrees of latitude, if x and y are those; otherwise 1.

    They are taken for degrees if the sections' lengths then agree with the distances as the crow flies.
    """
    at = {s.id: (s.x, s.y) for s in instance.stations if s.x is not None and s.y is not None}
    measured = [s for s in instance.sections if s.length_km and s.origin in at and s.to in at]
    if not measured or (abs(given) > (180, 85)).any():
        return 1.0
    scale = float(np.cos(np.radians(given[:, 1].mean())))
    direct = KM_PER_DEGREE * np.hypot(
        *(np.array([np.subtract(at[s.origin], at[s.to]) for s in measured]) * (scale, 1)).T
    )
    return scale if 0.6 < np.median(direct / [s.length_km for s in measured]) < 1.05 else 1.0


def _graph(instance: Instance, names: list[str]) -> csr_array:
    number = {name: k for k, name in enumerate(names)}
    ends = np.array([(number[s.origin], number[s.to]) for s in instance.sections], dtype=np.int32)
    lengths = np.array([section.length_km or 1.0 for section in instance.sections])
    lengths = np.maximum(lengths / np.median(lengths), SHORTEST_SHARE)
    graph = csr_array((lengths, tuple(ends.T)), shape=(len(names), len(names)))
    return graph.maximum(graph.T).tocsr()


def _joined(graph: csr_array, parts: np.ndarray) -> csr_array:
    """With a link from the largest part of the network to each other part, so that all distances are finite."""
    firsts = np.unique(parts, return_index=True)[1].astype(np.int32)
    largest = np.bincount(parts).argmax()
    others = np.delete(firsts, largest)
    lengths = np.full(len(others), 2 * graph.data.mean())
    links = csr_array((lengths, (others, np.full_like(others, firsts[largest]))), shape=graph.shape)
    return (graph + links + links.T).tocsr()


def _winding_line(graph: csr_array, end: int) -> np.ndarray:
    place = np.argsort(depth_first_order(graph, end, return_predecessors=False))
    width = len(place) if len(place) <= MAX_STATIONS_IN_ONE_ROW else int(np.ceil(np.sqrt(2 * len(place))))
    row, column = np.divmod(place, width)
    return np.c_[np.where(row % 2, width - 1 - column, column), -1.4 * row]


def _interpolated(graph: csr_array, given: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Each station without coordinates goes to the mean of its neighbours, the nearer weighing more."""
    weights = graph.copy()
    weights.data = 1 / weights.data
    equations = csr_array(laplacian(weights))[~known]
    points = given.copy()
    points[~known] = spsolve(equations[:, ~known].tocsc(), -(equations[:, known] @ given[known]))
    return points


def _from_lengths(graph: csr_array) -> np.ndarray:
    """Pivot MDS (Brandes and Pich, 2007), refined by sparse stress majorisation (Ortmann and others, 2016)."""
    pivots, distances = _pivots(graph)
    squares = distances**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    axes = np.linalg.eigh(centred.T @ centred)[1][:, [-1, -2]]
    points = centred @ axes @ np.array([1, 1j])
    points *= distances.mean() / abs(points[:, None] - points[pivots]).mean()
    # Stations at equal distances from all pivots would stay on top of each other for good.
    points += np.random.default_rng(0).normal(0, 0.05, (len(points), 2)) @ np.array([1, 1j])

    # A pivot stands for all the stations nearest to it.
    stands_for = np.bincount(distances.argmin(axis=1), minlength=len(pivots))
    weights = np.divide(stands_for, squares, out=np.zeros_like(squares), where=squares > 0)
    sections = graph.tocoo()
    section_weights = sections.data**-2
    total = weights.sum(axis=1) + np.bincount(sections.row, section_weights)
    for _ in range(STRESS_ROUNDS):
        pull = (weights * _at_distance(points[:, None], points[pivots], distances)).sum(axis=1)
        wanted = _at_distance(points[sections.row], points[sections.col], sections.data)
        np.add.at(pull, sections.row, section_weights * wanted)
        points = 0.2 * points + 0.8 * pull / total
    # Mirrored so that the first station is on the left, where a line is read from.
    return np.c_[points.real * (1 if points[0].real <= points.real.mean() else -1), points.imag]


def _pivots(graph: csr_array) -> tuple[list[int], np.ndarray]:
    """Stations each as far as can be from those before, and a column of distances for each."""
    size = graph.shape[0]
    pivots, columns, nearest = [], [], np.full(size, np.inf)
    for _ in range(min(size, MAX_PIVOTS, max(MIN_PIVOTS, MAX_DISTANCES // size))):
        pivots.append(int(nearest.argmax()))
        columns.append(dijkstra(graph, indices=pivots[-1]))
        nearest = np.minimum(nearest, columns[-1])
    return pivots, np.column_stack(columns)


def _at_distance(points: np.ndarray, others: np.ndarray, distances: np.ndarray) -> np.ndarray:
    """Where each point would be at the right distance from the other, in its present direction."""
    offsets = points - others
    return others + offsets * (distances / np.maximum(abs(offsets), 1e-9))
