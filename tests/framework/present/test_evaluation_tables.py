from collections import defaultdict

from pftbench import evaluate, generate
from pftbench.benchmark.generator import feasible_plan
from pftbench.present import evaluation_tables as tables
from pftbench.wording.names import destination_name
from support import declare_polygon_limit, line, plan_of


def test_a_new_kind_of_limit_is_one_entry(monkeypatch):
    def load(polygon, destination):
        return {(): len(destination.route) > 2}

    declare_polygon_limit(monkeypatch, "through", 1, load, load_words="through destinations")
    assert evaluate(line(), plan_of(ABC="AC AD", BC="BD", CD="AD BD")).valid
    evaluation = evaluate(line(), plan_of(ABC="AC AD", CD="AD", BCD="BD"))
    assert [violation.kind for violation in evaluation.violations] == ["through"]
    assert tables.load_table(line(), evaluation).rows == [["the polygon", "through destinations", 2, 1, 2]]


def test_idle_small_stations_are_left_out():
    instance = generate("network", 200, yards=6, tightness=0.5)
    evaluation = evaluate(instance, feasible_plan(instance))
    assert {row[0] for row in tables.station_table(instance, evaluation).rows} == instance.polygon.yards
    assert len(tables.load_table(instance, evaluation).rows) == 2 * 6
    assert len(evaluation.stations) == 200 and len(evaluation.loads) == 194 + 2 * 6


def test_names_are_short_and_tell_routes_apart():
    instance = generate("network", 600, yards=12, routes=4)
    by_name = defaultdict(set)
    for routes in instance.polygon.routes.values():
        for route in routes:
            by_name[destination_name(instance, route)].add(route)
    assert all(len(routes) == 1 for routes in by_name.values())
    assert any(" via " in name for name in by_name) and max(map(len, by_name)) < 50
