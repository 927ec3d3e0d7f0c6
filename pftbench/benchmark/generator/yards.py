"""Where the yards lie, what their work costs, and which of them are joined by a line."""

import math
from dataclasses import dataclass
from itertools import combinations, pairwise
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import Delaunay

from pftbench.benchmark.generator.recipe import Recipe

# Ranges from which values are drawn evenly.
ACCUMULATION_HOURS = (8.5, 11.5)
ACCUMULATION_SD = (0.6, 2.2)
PROCESSING_HOURS = (2.5, 6.5)
SPEED_KMH = (36, 55)
SPACING_ON_A_LINE_KM = (70, 200)
LENGTH_OVER_STRAIGHT_DISTANCE = (1.05, 1.25)

# A tree or a network has its yards in the cells of a grid, at most one in each, so that no two lie close together.
CELL_KM = 120
CELLS_PER_YARD = 1.6
SQUARED_COLUMNS_PER_YARD = 2.2  # Above CELLS_PER_YARD, so the grid is wider than it is high.
PLACE_IN_A_CELL = (0.15, 0.85)
LINES_PER_YARD = 1.4

# A station, section or flow as it stands in an instance's JSON.
RowData = dict[str, Any]
# The numbers of two yards, the lower one first.
Edge = tuple[int, int]


@dataclass(frozen=True)
class YardNetwork:
    """The yards, their unrounded coordinates in km, and the lines between them."""

    yards: list[RowData]
    points: np.ndarray
    lines: list[RowData]

    @property
    def names(self) -> list[str]:
        return [yard["id"] for yard in self.yards]


def draw_yard_network(recipe: Recipe, rng: np.random.Generator) -> YardNetwork:
    count = recipe.yard_count
    if recipe.kind == "line":
        points = _points_on_a_line(count, rng)
        edges = list(pairwise(range(count)))
    else:
        points = _points_in_a_grid(count, rng)
        edges = _edges_between_neighbours(points, rng, with_cycles=recipe.kind == "network")
    yards = _draw_yards(recipe, points, rng)
    lines = []
    for start, end in edges:
        straight_km = math.dist(points[start], points[end])
        length_km = round(straight_km * rng.uniform(*LENGTH_OVER_STRAIGHT_DISTANCE) + 1, 3)
        # Running time is the same in every plan unless a flow has a choice of routes.
        speed_kmh = int(rng.integers(*SPEED_KMH)) if recipe.routes > 1 else None
        ends = {"from": yards[start]["id"], "to": yards[end]["id"]}
        lines.append({**ends, "length_km": length_km, "speed_kmh": speed_kmh})
    return YardNetwork(yards, points, lines)


def _draw_yards(recipe: Recipe, points: np.ndarray, rng: np.random.Generator) -> list[RowData]:
    letter = "Y" if recipe.yards else "S"
    digits = len(str(len(points)))
    # Drawn even if unused, so that `risk` changes nothing else in the instance.
    deviations = rng.uniform(*ACCUMULATION_SD, len(points)).round(1)
    return [
        {
            "id": f"{letter}{index + 1:0{digits}}",
            "accumulation_hours": round(rng.uniform(*ACCUMULATION_HOURS), 1),
            "processing_hours": round(rng.uniform(*PROCESSING_HOURS), 1),
            "accumulation_sd": deviations[index] if recipe.risk else None,
            "x": round(x),
            "y": round(y),
        }
        for index, (x, y) in enumerate(points)
    ]


def _points_on_a_line(count: int, rng: np.random.Generator) -> np.ndarray:
    x = np.cumsum(rng.uniform(*SPACING_ON_A_LINE_KM, count))
    return np.column_stack([x, np.zeros(count)])


def _points_in_a_grid(count: int, rng: np.random.Generator) -> np.ndarray:
    columns = math.ceil(math.sqrt(SQUARED_COLUMNS_PER_YARD * count))
    rows = math.ceil(CELLS_PER_YARD * count / columns)
    cells = np.sort(rng.choice(columns * rows, count, replace=False))
    corners = np.column_stack([cells % columns, cells // columns])
    return CELL_KM * (corners + rng.uniform(*PLACE_IN_A_CELL, (count, 2)))


def _edges_between_neighbours(points: np.ndarray, rng: np.random.Generator, with_cycles: bool) -> list[Edge]:
    """The minimum spanning tree and, `with_cycles`, further edges, among which short ones are favoured."""
    coordinates = points.tolist()
    distances = {(a, b): math.dist(coordinates[a], coordinates[b]) for a, b in _neighbours(points)}
    edges = _spanning_tree(distances, len(points))
    if with_cycles:
        candidates = sorted(distances.keys() - edges)
        perturbed = [distances[edge] * rng.uniform(1, 2) for edge in candidates]
        wanted = round(LINES_PER_YARD * len(points)) - len(edges)
        shortest = np.argsort(perturbed, kind="stable")[:wanted]
        edges.update(candidates[index] for index in shortest)
    return sorted(edges)


def _neighbours(points: np.ndarray) -> list[Edge]:
    """The edges of the Delaunay triangulation: none crosses another, and they include the minimum spanning tree."""
    if len(points) <= 3:
        return list(combinations(range(len(points)), 2))
    edges: set[Edge] = set()
    for triangle in Delaunay(points).simplices.tolist():
        edges.update(combinations(sorted(triangle), 2))
    return sorted(edges)


def _spanning_tree(distances: dict[Edge, float], count: int) -> set[Edge]:
    starts, ends = np.array(list(distances), dtype=np.int32).T
    graph = csr_array((list(distances.values()), (starts, ends)), shape=(count, count))
    tree = np.transpose(minimum_spanning_tree(graph).nonzero()).tolist()
    return {(min(edge), max(edge)) for edge in tree}
