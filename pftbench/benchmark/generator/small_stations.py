"""The small stations of a whole network, which sort no cars: on the lines between yards, and on dead-end branches."""

import math
from itertools import pairwise

import numpy as np

from pftbench.benchmark.generator.recipe import Recipe
from pftbench.benchmark.generator.yards import RowData, YardNetwork

SHARE_ON_BRANCHES = 0.25
MAX_BRANCH_STATIONS = 12
MAX_BRANCH_KM = 40
# The range of a section's length, relative to the others on its line.
RELATIVE_SECTION_LENGTH = (0.5, 1.5)


def with_small_stations(
    recipe: Recipe, network: YardNetwork, rng: np.random.Generator
) -> tuple[list[RowData], list[RowData]]:
    """All stations and all sections, once small stations have brought the network to the size asked for."""
    small_stations = recipe.stations - len(network.yards)
    on_branches = 0 if recipe.kind == "line" else int(SHARE_ON_BRANCHES * small_stations)
    builder = _NetworkBuilder(network.yards, recipe.stations, rng)

    lengths = np.array([line["length_km"] for line in network.lines])
    stations_by_line = rng.multinomial(small_stations - on_branches, lengths / lengths.sum()).tolist()
    for line, inner_stations in zip(network.lines, stations_by_line, strict=True):
        builder.add_line(line, inner_stations)

    main_sections = list(builder.sections)
    mean_section_km = float(lengths.sum()) / len(main_sections)
    while on_branches:
        beside = main_sections[rng.integers(len(main_sections))]
        size = min(on_branches, int(rng.integers(MAX_BRANCH_STATIONS)) + 1)
        builder.add_branch(beside, size, length_km=min(MAX_BRANCH_KM, size * mean_section_km))
        on_branches -= size
    return builder.stations, builder.sections


class _NetworkBuilder:
    """The stations and sections laid so far. A point on the map is the complex number x + iy."""

    def __init__(self, yards: list[RowData], final_size: int, rng: np.random.Generator) -> None:
        self.stations = list(yards)
        self.sections: list[RowData] = []
        self._points = {yard["id"]: complex(yard["x"], yard["y"]) for yard in yards}
        self._yard_count = len(yards)
        self._digits = len(str(final_size))
        self._rng = rng

    def add_line(self, line: RowData, inner_stations: int) -> None:
        """Lay a line as sections, with so many new stations at uneven distances along it."""
        gaps = self._rng.uniform(*RELATIVE_SECTION_LENGTH, inner_stations + 1)
        shares = gaps / gaps.sum()
        start = self._points[line["from"]]
        end = self._points[line["to"]]
        names = [line["from"]]
        for share_so_far in shares.cumsum()[:-1].tolist():
            names.append(self._add_station(start + (end - start) * share_so_far))
        names.append(line["to"])
        for (first, second), share in zip(pairwise(names), shares.tolist(), strict=True):
            length_km = round(share * line["length_km"], 5)
            self.sections.append({**line, "from": first, "to": second, "length_km": length_km})

    def add_branch(self, beside: RowData, size: int, length_km: float) -> None:
        """Lay a dead end of `size` new stations. It starts where the section `beside` does, and has its speed."""
        angle = self._rng.uniform(0, math.tau)
        direction = complex(math.cos(angle), math.sin(angle))
        terminus = self._add_station(self._points[beside["from"]] + length_km * direction)
        self.add_line({**beside, "to": terminus, "length_km": length_km}, size - 1)

    def _add_station(self, point: complex) -> str:
        number = len(self.stations) - self._yard_count + 1
        name = f"S{number:0{self._digits}}"
        self.stations.append({"id": name, "resort_cars": 0, "x": round(point.real, 3), "y": round(point.imag, 3)})
        self._points[name] = point
        return name
