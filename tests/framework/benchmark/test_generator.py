from itertools import permutations

import networkx as nx
import pytest

from pftbench import InputError, evaluate, generate
from pftbench.benchmark.campaign.keys import instance_hash
from pftbench.benchmark.generator import feasible_plan
from pftbench.present.figures.line_diagram import polygon_graph


@pytest.mark.parametrize("kind", ["line", "tree", "network"])
@pytest.mark.parametrize("stations", [2, 3, 4, 17])
@pytest.mark.parametrize("settings", [{"tightness": 1}, {"tightness": 1, "routes": 3, "merge": True, "flows": 9}])
def test_generated_instances_are_feasible(kind, stations, settings):
    instance = generate(kind, stations, seed=stations, **settings)
    evaluation = evaluate(instance, feasible_plan(instance))
    assert evaluation.loads and evaluation.valid and instance.synthetic
    assert kind == "network" or nx.is_tree(polygon_graph(instance))


def test_the_seed_decides():
    assert generate(seed=1) == generate(seed=1)
    assert generate(seed=1).flows != generate(seed=2).flows


@pytest.mark.parametrize("kind", ["line", "tree", "network"])
@pytest.mark.parametrize(("stations", "yards"), [(2, 2), (9, 2), (300, 14)])
@pytest.mark.parametrize("settings", [{}, {"tightness": 1, "routes": 3, "merge": True, "min_cars": 150, "risk": True}])
def test_whole_networks_are_feasible_and_sort_only_at_yards(kind, stations, yards, settings):
    instance = generate(kind, stations, yards=yards, **settings)
    costed = {station.id for station in instance.stations if station.accumulation_hours or station.processing_hours}
    assert (len(instance.stations), len(costed)) == (stations, yards)
    assert instance.polygon.yards <= costed
    assert set(instance.polygon.cars) == set(permutations(costed, 2))
    graph = polygon_graph(instance)
    assert nx.is_connected(graph) and (kind == "network" or nx.is_tree(graph))
    assert evaluate(instance, feasible_plan(instance)).valid


def test_the_feasible_plan_keeps_a_minimum_volume_that_binds():
    instance = generate("network", 20, min_cars=200)
    violations = evaluate(instance, feasible_plan(generate("network", 20))).violations
    assert {violation.kind for violation in violations} == {"min_cars"}
    assert evaluate(instance, feasible_plan(instance)).valid


def test_settings_are_recorded_only_where_used():
    plain = generate("line", 5)
    whole = generate("line", 5, yards=3, min_cars=20)
    assert (plain.name, whole.name) == ("synthetic-line-5", "synthetic-line-5-y3-min20")
    assert plain.source.endswith("seed=0)") and whole.source.endswith("seed=0, yards=3, min_cars=20.0)")


@pytest.mark.parametrize(("settings", "words"), [({"stations": 2900}, "--flows"), ({"yards": 21}, "more stations")])
def test_impossible_settings_are_refused(settings, words):
    with pytest.raises(InputError, match=words):
        generate(**settings)


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"kind": "line", "stations": 6, "tightness": 0.5}, "b43f0ee29dc499aee3dfe14b"),
        ({"kind": "tree", "stations": 9, "risk": True, "seed": 1}, "a5e201a6f182bb59648563fa"),
        ({"stations": 60, "yards": 8, "routes": 2, "tightness": 0.8, "seed": 2}, "f419872299ac29c3e001fefc"),
    ],
)
def test_a_seed_gives_the_instance_that_it_has_always_given(settings, expected):
    assert instance_hash(generate(**settings)) == expected
