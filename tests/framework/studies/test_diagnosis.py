import json
from dataclasses import replace

import pytest
from hypothesis import assume, given, settings

import pftbench
from pftbench import Instance, diagnose, evaluate, solve
from pftbench.studies.suspicions import suspicions
from support import brute_force, instances, line, line_data


def narrow_section():
    data = line_data({"AC": 400, "BD": 230, "CB": 260})
    data["sections"][1] |= {"throughput_trains": 6, "passenger_trains": 2}
    return Instance(**data)


def test_the_advice_is_in_a_planners_words_and_gives_a_plan(cli, tmp_path):
    pftbench.save(narrow_section(), tmp_path / "a.json")
    advice = "section B→C needs 9 more trains a day"
    code, out, _ = cli("solve", tmp_path / "a.json")
    assert code == 1 and advice in out and "section C→B needs 2 more trains a day" in out
    cli("compare", tmp_path / "a.json", "--solver", "milp", "--out", tmp_path / "report")
    assert advice in (tmp_path / "report" / "index.html").read_text("utf-8")
    assert json.loads(cli("diagnose", tmp_path / "a.json", "--out", tmp_path / "b.xlsx", "--json")[1])["proved_least"]
    assert solve(pftbench.load(tmp_path / "b.xlsx")).status == "optimal"


@settings(max_examples=40)
@given(instances())
def test_the_advice_suffices_and_no_less_does(instance):
    assume(brute_force(instance) is None)
    found = diagnose(instance)
    assume(found.plan)
    assert found.proved_least or instance.rules.min_cars
    assert evaluate(found.applied_to(instance), found.plan).valid
    for need in (need for need in found.needs if need.kind != "min_cars" and found.proved_least):
        ends = {need.place[0], need.place[-1]}
        less = [
            replace(n, more=need.more - 1) if n.kind == need.kind and {n.place[0], n.place[-1]} == ends else n
            for n in found.needs
        ]
        assert brute_force(replace(found, needs=less).applied_to(instance)) is None


def test_says_when_no_limit_is_to_blame():
    assert diagnose(line()).needs == ()
    found = diagnose(line({"AB": 5}, destinations=[{"from": "A", "to": "B", "status": "forbidden"}]))
    assert found.plan is None and "Flow A→B has no chain" in found.message


def test_suspicious_values():
    assert suspicions(line()) == []
    assert "section B→C gets at least 12.6 freight trains" in suspicions(narrow_section())[0]
    (minutes,) = suspicions(line(station={"B": {"processing_hours": 240}}))
    assert "station B has processing_hours 240" in minutes


def test_a_small_certain_overload_is_written_with_enough_decimals():
    (warning,) = suspicions(line(station={"D": {"processing_trains": 2.59999}}))
    assert "at least 2.6 trains a day to break up in any plan but can take 2.59999." in warning


def test_a_minimum_volume_is_lowered_where_that_is_the_least_change():
    instance = line({"AC": 90}, {"B": {"resort_cars": 10}}, rules={"min_cars": 100})
    found = diagnose(instance)
    assert [str(need) for need in found.needs] == ["destination A→B→C needs a minimum volume lower by 10 cars a day"]
    assert found.proved_least and solve(found.applied_to(instance)).cost == 500


NO_DIRECT_TRAIN = {"destinations": [{"from": "A", "to": "C", "status": "forbidden"}]}


@pytest.mark.parametrize(
    ("station", "rules", "words"),
    [
        ({"A": {"sort_tracks": 0}}, {}, "station A needs 1 more sort track: its sort_tracks is 0"),
        ({"C": {"processing_trains": 0}}, {}, "its processing_trains is 0"),
        ({"B": {"throughput_trains": 2, "passenger_trains": 2}}, {}, "less any passenger_trains, is 0"),
        ({"B": {"resort_cars": 0}}, NO_DIRECT_TRAIN, "re-sort 100 more cars a day: its resort_cars is 0"),
        ({"B": {"resort_cars": 0, "processing_hours": None}}, NO_DIRECT_TRAIN, "its resort_cars is 0"),
        ({"B": {"sort_tracks": 0, "accumulation_hours": None}}, NO_DIRECT_TRAIN, "its sort_tracks is 0"),
        ({"A": {"sort_tracks": 1}, "B": {"resort_cars": 0}}, {}, "where resort_cars is 0: B."),
    ],
)
def test_a_limit_of_0_is_named(cli, tmp_path, station, rules, words):
    pftbench.save(line({"AB": 30, "AC": 100}, station, **rules), tmp_path / "a.json")
    for command in (["solve", "--solver", "milp"], ["diagnose"]):
        assert words in cli(*command, tmp_path / "a.json")[1]
