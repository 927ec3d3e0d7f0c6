"""Where stations stand in a drawing: at their coordinates, or else so that distances follow the sections' lengths."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, depth_first_order, laplacian
from scipy.sparse.linalg import spsolve

from pftbench.model.instance import Instance
from pftbench.present.figures.stress_layout import stress_layout

# No section is drawn shorter than this share of the median one.
SHORTEST_SHARE = 0.3
# Parts of a network that no section joins stand this many mean sections apart.
GAP_BETWEEN_PARTS = 2
MAX_STATIONS_IN_ONE_ROW = 8
# Between the rows of a line that runs back and forth, in the distances between its stations.
ROW_SPACING = 1.4

KM_PER_DEGREE = 111.2
MAX_LONGITUDE = 180
MAX_LATITUDE = 85
# The distance as the crow flies, as a share of that by rail, lies between these on a real network.
MIN_DIRECTNESS = 0.6
MAX_DIRECTNESS = 1.05


def station_positions(instance: Instance) -> dict[str, np.ndarray]:
    """Each station's (x, y). A single line runs straight, or back and forth if long, whatever its coordinates."""
    stations = sorted(instance.stations, key=lambda station: station.id)
    ids = [station.id for station in stations]
    graph = _section_graph(instance, ids)
    given = np.array([(station.x, station.y) for station in stations], dtype=float)
    is_given = ~np.isnan(given).any(axis=1)
    is_yard = np.array([station in instance.polygon.yards for station in ids])
    # Coordinates serve if every yard has them, and not all are the same.
    coordinates_serve = is_given[is_yard].all() and len(np.unique(given[is_given], axis=0)) > 1

    if _is_single_line(graph):
        points = _winding_line(graph)
    elif coordinates_serve:
        points = given if is_given.all() else _interpolated(_connected(graph), given, is_given)
        points = points * (_longitude_scale(instance, given[is_given]), 1.0)
    else:
        points = stress_layout(_connected(graph))
    return dict(zip(ids, points, strict=True))


def _section_graph(instance: Instance, ids: list[str]) -> csr_array:
    """A symmetric matrix of the sections' lengths, in medians."""
    index = {station: number for number, station in enumerate(ids)}
    origins = np.array([index[section.origin] for section in instance.sections], dtype=np.int32)
    ends = np.array([index[section.to] for section in instance.sections], dtype=np.int32)
    lengths = np.array([section.length_km or 1.0 for section in instance.sections])
    lengths = np.maximum(lengths / np.median(lengths), SHORTEST_SHARE)
    graph = csr_array((lengths, (origins, ends)), shape=(len(ids), len(ids)))
    return graph.maximum(graph.T).tocsr()


def _degrees(graph: csr_array) -> np.ndarray:
    """How many neighbours each station has."""
    return np.diff(graph.indptr)


def _is_single_line(graph: csr_array) -> bool:
    part_count, _ = connected_components(graph, directed=False)
    degrees = _degrees(graph)
    return part_count == 1 and degrees.max() <= 2 and degrees.min() == 1


def _connected(graph: csr_array) -> csr_array:
    """With a link from the largest part of the network to each other part, so that all distances are finite."""
    _, part_of_station = connected_components(graph, directed=False)
    _, first_stations = np.unique(part_of_station, return_index=True)
    first_stations = first_stations.astype(np.int32)
    largest_part = np.bincount(part_of_station).argmax()
    origins = np.delete(first_stations, largest_part)
    ends = np.full_like(origins, first_stations[largest_part])
    lengths = np.full(len(origins), GAP_BETWEEN_PARTS * graph.data.mean())
    links = csr_array((lengths, (origins, ends)), shape=graph.shape)
    return (graph + links + links.T).tocsr()


def _winding_line(graph: csr_array) -> np.ndarray:
    terminus = int(_degrees(graph).argmin())
    place_on_line = np.argsort(depth_first_order(graph, terminus, return_predecessors=False))
    count = len(place_on_line)
    # A long line gets about twice as many columns as rows.
    row_length = count if count <= MAX_STATIONS_IN_ONE_ROW else int(np.ceil(np.sqrt(2 * count)))
    row, place_in_row = np.divmod(place_on_line, row_length)
    runs_back = row % 2 == 1
    column = np.where(runs_back, row_length - 1 - place_in_row, place_in_row)
    return np.column_stack([column, -ROW_SPACING * row])


def _interpolated(graph: csr_array, given: np.ndarray, is_given: np.ndarray) -> np.ndarray:
    """Each station without coordinates goes to the mean of its neighbours, the nearer weighing more.

    That is one linear equation for each such station: its row of the weighted Laplacian, times all points, is 0.
    """
    weights = graph.copy()
    weights.data = 1 / weights.data
    is_missing = ~is_given
    equations = csr_array(laplacian(weights))[is_missing]
    right_side = -(equations[:, is_given] @ given[is_given])
    points = given.copy()
    points[is_missing] = spsolve(equations[:, is_missing].tocsc(), right_side)
    return points


def _longitude_scale(instance: Instance, given: np.ndarray) -> float:
    """The length of a degree of longitude in degrees of latitude, if x and y are those; otherwise 1.

    They are taken for degrees if the sections' lengths then agree with the distances as the crow flies.
    """
    if (abs(given) > (MAX_LONGITUDE, MAX_LATITUDE)).any():
        return 1.0
    placed = {
        station.id: np.array([station.x, station.y])
        for station in instance.stations
        if station.x is not None and station.y is not None
    }
    measured = [section for section in instance.sections if section.length_km and placed.keys() >= set(section.pair)]
    if not measured:
        return 1.0
    mean_latitude = given[:, 1].mean()
    scale = float(np.cos(np.radians(mean_latitude)))
    dx, dy = np.array([placed[section.origin] - placed[section.to] for section in measured]).T
    direct_km = KM_PER_DEGREE * np.hypot(dx * scale, dy)
    directness = np.median(direct_km / [section.length_km for section in measured])
    return scale if MIN_DIRECTNESS < directness < MAX_DIRECTNESS else 1.0
