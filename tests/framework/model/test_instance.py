import json

import jsonschema
import pytest

import pftbench
from pftbench.io.bundled import bundled_instances, bundled_plans
from support import line, line_data


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda d: d["flows"][0].update(to="Z"), ["flows[0].to", 'unknown station "Z"']),
        (lambda d: d["flows"][0].update(to="A"), ["flows[0]", "ends where it starts"]),
        (lambda d: d["flows"][1].update(cars=-1), ["flows[1].cars", "A→D", "-1"]),
        (lambda d: d["flows"][1].update(cars=float("nan")), ["flows[1].cars"]),
        (lambda d: d["flows"][1].update(cars=float("inf")), ["flows[1].cars"]),
        (lambda d: d["flows"][1].update(cars=True), ["flows[1].cars", "number"]),
        (lambda d: d["flows"].append(d["flows"][0]), ["flows[3]", "twice"]),
        (lambda d: d["flows"][0].update(route=["A", "D", "C"]), ["flows[0].route", 'visits "C" twice']),
        (lambda d: d["sections"].pop(), ["flows[1]", "cannot be reached"]),
        (lambda d: d["sections"].append({"from": "B", "to": "A"}), ["sections[3]", "twice"]),
        (lambda d: d["sections"][0].update(length_km=5), ["sections[1]", "length_km"]),
        (lambda d: d["sections"][0].update(speed_kmh=0), ["sections[0].speed_kmh", "above 0"]),
        (lambda d: d["stations"].append({"id": "A"}), ["stations[4]", "twice"]),
        (lambda d: d["stations"][1].pop("processing_hours"), ['"B"', "processing_hours"]),
        (lambda d: d["stations"][2].pop("accumulation_hours"), ['"C"', "accumulation"]),
        (lambda d: d["stations"][0].update(accumulation_car_hours=1), ['"A"', "both"]),
        (lambda d: d["stations"][0].update(resort_car=1), ["stations[0]", 'Did you mean "resort_cars"']),
        (lambda d: d["stations"][0].update(throughput_trains=3, passenger_trains=4), ["passenger_trains"]),
        (lambda d: d["stations"][0].update(id="A\x1b"), ["stations[0].id", "control"]),
        (lambda d: d.pop("train_length"), ["section A→B", "train length"]),
        (lambda d: d.update(rules={"merge": "all"}), ["rules.merge", "by_destination"]),
        (lambda d: d.update(rules={"accumulation_reach": -1}), ["rules.accumulation_reach", "0"]),
        (lambda d: d.update(format="pftbench-instance/9"), ["format", "upgrade"]),
        (lambda d: d.update(stations={"A": 1}), ["stations", "list"]),
    ],
)
def test_bad_instance_names_the_file_and_the_place(change, words, cli, tmp_path):
    data = line_data()
    change(data)
    (tmp_path / "bad.json").write_text(json.dumps(data))
    code, out, err = cli("solve", tmp_path / "bad.json")
    assert (code, out) == (2, "")
    assert [word for word in ["bad.json", *words] if word not in err] == []


def test_costs_that_no_plan_can_incur_are_not_needed():
    data = line_data({"AD": 100}, destinations=[{"from": "C", "to": "D", "status": "forbidden"}])
    data["stations"][1:] = [{"id": "B", "resort_cars": 0}, {"id": "C", "processing_hours": 1}, {"id": "D"}]
    assert pftbench.solve(pftbench.Instance(**data), "milp").cost == 500


def test_a_changed_copy_does_not_keep_the_old_routes():
    copy = line().model_copy(update={"flows": line({"AB": 5}).flows})
    assert list(copy.polygon.routes) == [("A", "B")]


@pytest.mark.no_cover
@pytest.mark.parametrize(
    ("name", "model", "files"),
    [("instance", pftbench.Instance, bundled_instances), ("plan", pftbench.Plan, bundled_plans)],
)
def test_shipped_schema_is_current_and_accepts_the_bundled_files(cli, name, model, files):
    schema = json.loads(cli("schema", name)[1])
    assert {key: value for key, value in schema.items() if key != "$schema"} == model.model_json_schema()
    for path in files().values():
        if path.stat().st_size < 50_000:
            jsonschema.validate(json.loads(path.read_text("utf-8")), schema)
