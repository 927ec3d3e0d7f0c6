import random
from fractions import Fraction
from itertools import combinations, pairwise, permutations

import networkx as nx
import pytest

from pftbench import InputError, Instance
from pftbench.common.progress import listening
from pftbench.model import route_listing, route_tree
from pftbench.model.routing import Router
from support import line

# No sum of the last kind falls halfway between two millionths, where floating point would decide the rounding.
LENGTHS = {
    "equal": [1],
    "tied": [0.1, 0.2, 0.3, 1 / 3, 1],
    "far apart": [1e-6, 2e-6, 1, 1000],
    "within the resolution": [1, 1.0000002, 1.0000004, 0.9999996, 2, 2.0000006, 1.9999998],
}


def first_of_all_simple_paths(lengths, origin, final, count, detour):
    paths = map(tuple, nx.all_simple_paths(nx.DiGraph(list(lengths)), origin, final))
    length = {path: sum(Fraction(lengths[pair]) for pair in pairwise(path)) for path in paths}
    ordered = sorted(length, key=lambda path: (round(length[path], 6), len(path), path))
    longest = round(min(length.values(), default=0) * detour, 6)
    return [path for path in ordered if round(length[path], 6) <= longest][:count]


@pytest.mark.no_cover
@pytest.mark.parametrize("kind", LENGTHS)
@pytest.mark.parametrize("sections_without_scipy", [0, 1000])
def test_routes_are_the_first_of_all_simple_paths(kind, sections_without_scipy, monkeypatch, networks=20):
    monkeypatch.setattr(route_tree, "MAX_SECTIONS_WITHOUT_SCIPY", sections_without_scipy)
    rng = random.Random(f"{kind} {sections_without_scipy}")
    for _ in range(networks):
        lengths = {}
        for a, b in rng.sample(list(permutations(["A", "B", "a", "10", "9", "Я", "É"], 2)), rng.randint(5, 16)):
            lengths[a, b] = rng.choice(LENGTHS[kind])
            if rng.random() < 0.7:
                lengths[b, a] = lengths[a, b]
        router, count, detour = Router(lengths), rng.choice([1, 3, 30]), rng.choice([1, 2, 10_000])
        for final, origin in permutations(sorted({name for pair in lengths for name in pair}), 2):
            expected = first_of_all_simple_paths(lengths, origin, final, count, detour)
            assert list(router.routes(origin, final, count, detour)) == expected


def complete_network(size, **rules):
    names = [f"S{k}" for k in range(size)]
    return Instance(
        rules=rules,
        stations=[{"id": name, "accumulation_car_hours": 500, "processing_hours": 4} for name in names],
        sections=[{"from": a, "to": b} for a, b in combinations(names, 2)],
        flows=[{"from": a, "to": b, "cars": 10} for a, b in permutations(names, 2)],
    )


def test_a_large_max_routes_is_refused_only_where_there_are_that_many():
    assert len(complete_network(4, max_routes=5000, max_detour=100).polygon.routes["S0", "S1"]) == 5
    with pytest.raises(InputError, match=r"more than 1000 allowed routes.*max_routes"):
        complete_network(14, max_routes=5000, max_detour=100)


def test_a_long_search_is_refused_early_and_shows_progress(monkeypatch):
    monkeypatch.setattr(route_listing, "MAX_SEARCH_STEPS", 100_000)
    reports = []
    with listening(lambda *report: reports.append(report)), pytest.raises(InputError, match="100000 steps"):
        complete_network(14, max_routes=50, max_detour=100)
    activity, done, total = reports[-1]
    assert (activity, total) == ("Listing routes", 182) and done < 10


def test_long_routes_are_refused(monkeypatch):
    monkeypatch.setattr(route_listing, "MAX_STATIONS_ON_ROUTES", 9)
    with pytest.raises(InputError, match="more than 9 stations in all"):
        line()


def test_only_ends_and_yards_count_for_legs():
    polygon = line({"AD": 1, "BD": 1}, station={"B": {"resort_cars": 0}}).polygon
    assert (polygon.yards, polygon.legs, polygon.legs_at_every_station) == (set("ACD"), 3 + 3, 6 + 3)
