"""Where the yards lie, which of them are joined, and the small stations between and beside them."""

import math
from itertools import combinations, pairwise
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import Delaunay

from pftbench.benchmark.generator.recipe import Recipe

SECTIONS_PER_STATION = 1.4
# The share of the small stations that lie on dead-end branches, and the most stations and km of one branch.
BRANCH_SHARE = 0.25
MAX_BRANCH_STATIONS = 12
MAX_BRANCH_KM = 40

Row = dict[str, Any]


def yard_map(recipe: Recipe, rng: np.random.Generator) -> tuple[np.ndarray, list[tuple[int, int]]]:
    """The yards' coordinates, and the pairs that a line joins."""
    count = recipe.yard_count
    if recipe.kind == "line":
        return np.c_[np.cumsum(rng.uniform(70, 200, count)), np.zeros(count)], list(pairwise(range(count)))
    # One yard in each of some cells of a grid, so that no two sit on top of each other.
    columns = math.ceil(math.sqrt(2.2 * count))
    cells = np.sort(rng.choice(columns * math.ceil(1.6 * count / columns), count, replace=False))
    points = 120 * (np.c_[cells % columns, cells // columns] + rng.uniform(0.15, 0.85, (count, 2)))
    triangles = Delaunay(points).simplices.tolist() if count > 3 else [range(count)]
    near = sorted({edge for triangle in triangles for edge in combinations(sorted(triangle), 2)})
    at = points.tolist()
    distance = {(a, b): math.dist(at[a], at[b]) for a, b in near}
    graph = csr_array((list(distance.values()), tuple(np.array(near, dtype=np.int32).T)), shape=(count, count))
    edges = {(min(edge), max(edge)) for edge in np.transpose(minimum_spanning_tree(graph).nonzero()).tolist()}
    if recipe.kind == "network":
        spare = sorted(set(near) - edges)
        order = np.argsort([distance[edge] * rng.uniform(1, 2) for edge in spare], kind="stable")
        edges |= {spare[k] for k in order[: round(SECTIONS_PER_STATION * count) - len(edges)]}
    return points, sorted(edges)


def with_small_stations(
    recipe: Recipe, yards: list[Row], lines: list[Row], rng: np.random.Generator
) -> tuple[list[Row], list[Row]]:
    """All stations and sections, once the lines are cut up by small stations and given dead-end branches."""
    stations, sections = list(yards), []
    at = {yard["id"]: complex(yard["x"], yard["y"]) for yard in yards}

    def new_station(point: complex) -> str:
        name = f"S{len(stations) - len(yards) + 1:0{len(str(recipe.stations))}}"
        stations.append({"id": name, "resort_cars": 0, "x": round(point.real, 3), "y": round(point.imag, 3)})
        at[name] = point
        return name

    def lay(line: Row, end_point: complex, inner: int) -> None:
        """A line, with `inner` new stations at uneven distances along it."""
        gaps = rng.uniform(0.5, 1.5, inner + 1)
        shares, start = gaps / gaps.sum(), at[line["from"]]
        passed = [new_station(start + (end_point - start) * share) for share in shares.cumsum()[:-1].tolist()]
        for (a, b), share in zip(pairwise([line["from"], *passed, line["to"]]), shares.tolist(), strict=True):
            sections.append({**line, "from": a, "to": b, "length_km": round(share * line["length_km"], 5)})

    small = recipe.stations - len(yards)
    on_lines = small if recipe.kind == "line" else small - int(BRANCH_SHARE * small)
    lengths = np.array([line["length_km"] for line in lines])
    for line, inner in zip(lines, rng.multinomial(on_lines, lengths / lengths.sum()).tolist(), strict=True):
        lay(line, at[line["to"]], inner)

    main_sections, spacing = len(sections), float(lengths.sum()) / len(sections)
    while left := recipe.stations - len(stations):
        stem, size = sections[rng.integers(main_sections)], min(left, int(rng.integers(MAX_BRANCH_STATIONS)) + 1)
        length, angle = min(MAX_BRANCH_KM, size * spacing), rng.uniform(0, math.tau)
        end_point = at[stem["from"]] + length * complex(math.cos(angle), math.sin(angle))
        lay({**stem, "to": new_station(end_point), "length_km": length}, end_point, size - 1)
    return stations, sections
