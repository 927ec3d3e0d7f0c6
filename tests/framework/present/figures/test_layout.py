import math
from itertools import pairwise

import numpy as np
import pytest

from pftbench import Instance, evaluate, generate
from pftbench.benchmark.generator import feasible_plan
from pftbench.present.figures.destination_grid import destination_grid
from pftbench.present.figures.layout import station_positions
from pftbench.present.figures.network_map import network_map


def without_coordinates(instance, but=()):
    data = instance.to_dict()
    for station in data["stations"]:
        if station["id"] not in but:
            del station["x"], station["y"]
    return Instance(**data)


@pytest.mark.parametrize("stations", [15, 500])
def test_a_layout_from_lengths_keeps_the_distances_by_rail(stations):
    instance = generate("network", stations, yards=15)
    at, polygon = station_positions(without_coordinates(instance)), instance.polygon
    drawn = [math.dist(at[a], at[b]) for a, b in polygon.routes]
    by_rail = [sum(polygon.sections[pair].length_km for pair in pairwise(r)) for (r,) in polygon.routes.values()]
    assert np.corrcoef(drawn, by_rail)[0, 1] > 0.9


def test_small_stations_without_coordinates_lie_between_the_yards():
    instance = generate("network", 60, yards=5)
    at = station_positions(without_coordinates(instance, but=instance.polygon.yards))
    yards = np.array([(s.x, s.y) for s in instance.stations[:5]])
    assert (np.array([at[s.id] for s in instance.stations[:5]]) == yards).all()
    assert all((yards.min(axis=0) - 1e-6 <= p).all() and (p <= yards.max(axis=0) + 1e-6).all() for p in at.values())


@pytest.mark.parametrize("sections", ["AB", "AB CD", "AB BC CA", "AB AC AD", "AB BC CD"])
def test_every_station_gets_a_place_of_its_own(sections):
    rows = [{"from": a, "to": b} for a, b in sections.split()]
    at = station_positions(Instance(stations=[{"id": name} for name in "ABCD"], sections=rows, flows=[]))
    assert min(math.dist(at[a], at[b]) for a in at for b in at if a < b) > 0.5


def test_figures_of_a_whole_network_name_only_its_yards():
    instance = generate("network", 300, yards=8)
    evaluation = evaluate(instance, feasible_plan(instance))
    on_map = {text.get_text() for text in network_map(instance, evaluation).axes[0].texts}
    in_grid = {text.get_text() for text in destination_grid(instance, evaluation).axes[0].get_xticklabels()}
    assert on_map & set(instance.polygon.stations) == in_grid == instance.polygon.yards
