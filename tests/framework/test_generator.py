import networkx as nx
import pytest

from pftbench import evaluate, generate
from pftbench.figures.line_diagram import polygon_graph
from pftbench.generator import witness_plan


@pytest.mark.parametrize("kind", ["line", "tree", "network"])
@pytest.mark.parametrize("stations", [2, 3, 4, 17])
@pytest.mark.parametrize("settings", [{"tightness": 1}, {"tightness": 1, "routes": 3, "merge": True, "flows": 9}])
def test_generated_instances_are_feasible(kind, stations, settings):
    instance = generate(kind, stations, seed=stations, **settings)
    evaluation = evaluate(instance, witness_plan(instance))
    assert evaluation.loads and evaluation.valid and instance.synthetic
    assert kind == "network" or nx.is_tree(polygon_graph(instance))


def test_the_seed_decides():
    assert generate(seed=1) == generate(seed=1)
    assert generate(seed=1).flows != generate(seed=2).flows
