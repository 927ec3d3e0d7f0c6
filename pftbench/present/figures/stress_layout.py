"""Places a network's stations so that their distances on paper follow those by rail.

Pivot MDS (Brandes and Pich, 2007) gives a first layout, and sparse stress majorisation (Ortmann and others, 2016)
refines it. Both measure distances from a few pivot stations only, so they scale to a national network.

A point is the complex number x + iy here, whose `abs` is its length.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

# Larger networks get fewer pivots, to keep the table of distances to this size.
MAX_DISTANCES = 600_000
MIN_PIVOTS = 12
MAX_PIVOTS = 150
STRESS_ROUNDS = 60
# Each round takes a point only part of the way to its target, because all points move at once.
KEPT_SHARE = 0.2
# The deviation of a random nudge, in median sections.
JITTER = 0.05
MIN_DISTANCE = 1e-9

# A row (x, y) times this is the point x + iy.
_TO_COMPLEX = np.array([1, 1j])


def stress_layout(graph: csr_array) -> np.ndarray:
    """A row (x, y) for each station. `graph` is a symmetric matrix of the sections' lengths, and is connected."""
    pivots, distances = _choose_pivots(graph)
    points = _pivot_mds(pivots, distances)
    # Stations at equal distances from all pivots would stay on top of each other for good.
    points += np.random.default_rng(0).normal(0, JITTER, (len(points), 2)) @ _TO_COMPLEX
    points = _reduce_stress(points, graph, pivots, distances)
    x = points.real
    if x[0] > x.mean():
        x = -x  # The first station goes to the left, where a line is read from.
    return np.column_stack([x, points.imag])


def _choose_pivots(graph: csr_array) -> tuple[list[int], np.ndarray]:
    """Stations each as far as can be from those before, and a column of all stations' distances for each."""
    station_count = graph.shape[0]
    pivot_count = min(station_count, MAX_PIVOTS, max(MIN_PIVOTS, MAX_DISTANCES // station_count))
    pivots = []
    columns = []
    to_nearest_pivot = np.full(station_count, np.inf)
    for _ in range(pivot_count):
        pivot = int(to_nearest_pivot.argmax())
        distances = dijkstra(graph, indices=pivot)
        pivots.append(pivot)
        columns.append(distances)
        to_nearest_pivot = np.minimum(to_nearest_pivot, distances)
    return pivots, np.column_stack(columns)


def _pivot_mds(pivots: list[int], distances: np.ndarray) -> np.ndarray:
    """Projects the doubly centred squares of the distances on their two main axes."""
    squares = distances**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    eigenvectors = np.linalg.eigh(centred.T @ centred).eigenvectors
    main_axes = eigenvectors[:, [-1, -2]]  # The largest eigenvalues come last.
    points = centred @ main_axes @ _TO_COMPLEX
    drawn_distances = abs(points[:, None] - points[pivots])
    return points * (distances.mean() / drawn_distances.mean())


def _reduce_stress(points: np.ndarray, graph: csr_array, pivots: list[int], distances: np.ndarray) -> np.ndarray:
    """Each pivot and each neighbour wants a station at its true distance. The station moves to the weighted mean.

    A weight is 1 / distance². A pivot's is multiplied by the count of the stations nearest to it, for which it stands.
    """
    squares = distances**2
    stations_per_pivot = np.bincount(distances.argmin(axis=1), minlength=len(pivots))
    pivot_weights = np.divide(stations_per_pivot, squares, out=np.zeros_like(squares), where=squares > 0)
    sections = graph.tocoo()
    section_weights = sections.data**-2
    total_weights = pivot_weights.sum(axis=1) + np.bincount(sections.row, section_weights)
    for _ in range(STRESS_ROUNDS):
        wanted_by_pivots = _at_distance(points[:, None], points[pivots], distances)
        wanted_by_neighbours = _at_distance(points[sections.row], points[sections.col], sections.data)
        weighted_sums = (pivot_weights * wanted_by_pivots).sum(axis=1)
        np.add.at(weighted_sums, sections.row, section_weights * wanted_by_neighbours)
        points = KEPT_SHARE * points + (1 - KEPT_SHARE) * weighted_sums / total_weights
    return points


def _at_distance(points: np.ndarray, others: np.ndarray, distances: np.ndarray) -> np.ndarray:
    """Where each point would be at the right distance from the other, in its present direction."""
    offsets = points - others
    return others + offsets * (distances / np.maximum(abs(offsets), MIN_DISTANCE))
