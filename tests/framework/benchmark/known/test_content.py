"""Best known values are found by content, so two different problems must never share a key."""

import copy

import pytest
from hypothesis import given, settings

import pftbench
from pftbench.benchmark.known.content import content_key
from pftbench.benchmark.known.stored import stored_knowledge
from pftbench.model.records import DestinationException, Flow, Rules, Section, Station
from support import instances, ring_data

LABELS = {"id", "name", "x", "y", "origin", "to"}
VALUES = {
    "closed": True,
    "one_way": True,
    "route": ["A", "B", "E", "C", "D"],
    "status": "forbidden",
    "merge": "by_destination",
    "local_trains": "free",
}
ROWS = {"stations": Station, "sections": Section, "flows": Flow, "destinations": DestinationException, "rules": Rules}


def key(data):
    return content_key(pftbench.Instance(**data))


@given(instances())
@settings(max_examples=25)
def test_labels_and_the_order_of_rows_do_not_count(instance):
    data = instance.to_dict() | {"name": "other", "source": "elsewhere", "car_hour_cost": 3}
    data["stations"] = [station | {"x": 1, "name": f"{station['id']} yard"} for station in data["stations"][::-1]]
    data["flows"] = data["flows"][::-1]
    for section in data["sections"]:
        if not section.get("one_way"):
            section["from"], section["to"] = section["to"], section["from"]
    assert key(data) == content_key(instance)


@pytest.mark.parametrize(
    ("table", "field"),
    [(table, field) for table, model in ROWS.items() for field in model.model_fields if field not in LABELS],
)
def test_every_other_field_counts(table, field):
    base = ring_data() | {"train_length": 50, "rules": {}, "destinations": [{"from": "A", "to": "C"}]}
    base["stations"][0] = {"id": "A", "accumulation_hours": 10, "throughput_trains": 99}
    base["sections"][0]["throughput_trains"] = 99
    data = copy.deepcopy(base)
    row = data[table] if table == "rules" else data[table][0]
    if field == "closed":  # The first section has no way round it.
        row = data[table][1]
    if field == "accumulation_car_hours":
        row.pop("accumulation_hours", None)
    row[field] = VALUES.get(field, 7)
    assert key(data) != key(base)


def test_a_flow_without_cars_does_not_count_but_the_train_length_does():
    data = ring_data()
    assert key(data | {"flows": [*data["flows"], {"from": "D", "to": "A", "cars": 0}]}) == key(data)
    assert key(data | {"train_length": 50}) != key(data)


def test_a_workbook_of_a_bundled_instance_has_its_best_known_values(butko, tmp_path):
    pftbench.save(butko, tmp_path / "mine.xlsx")
    instance = pftbench.load(tmp_path / "mine.xlsx")
    known = stored_knowledge(instance, content_key(instance), "deterministic")
    assert ([cost.cost for cost in known.costs], known.bound) == ([6328], 6328)


def test_a_stored_bound_holds_only_under_its_own_objective():
    instance = pftbench.load("s1-tree-12-risk")
    for objective in ("deterministic", "stochastic"):
        known = stored_knowledge(instance, content_key(instance), objective)
        assert known.bound == pytest.approx(min(cost.cost for cost in known.costs))
    # This one has deviations of c, and only deterministic values.
    instance = pftbench.load("synthetic-network-12-rules")
    known = stored_knowledge(instance, content_key(instance), "stochastic")
    assert known.bound is None and known.costs[0].cost < 148_980
