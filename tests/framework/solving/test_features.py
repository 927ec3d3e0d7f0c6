import json

import pytest

from pftbench import Instance, revise, solve
from pftbench.solving import features
from pftbench.solving.features import FEATURE_WORDS, LIMITS, declared_ignored, declared_kept, features_of
from pftbench.solving.interface import find_solver
from support import line, plan_of, ring_data

BUILT_IN = ["anneal", "classical", "exhaustive", "ga", "ga-paper", "hybrid", "milp", "tabular", "vlsn"]
LOCAL_TRAINS = plan_of(AB="AC AD", BC="AC AD BD", CD="AD BD")
USING = {
    "processing_trains": line(station={"B": {"processing_trains": 99}}),
    "station_throughput": line(station={"B": {"throughput_trains": 99}}),
    "resort_cars": line(station={"B": {"resort_cars": 999}}),
    "sort_tracks": line(station={"B": {"sort_tracks": 9}}),
    "merge": line(rules={"merge": "by_destination"}),
    "min_cars": line(destinations=[{"from": "A", "to": "D", "min_cars": 5}]),
    "required": line(destinations=[{"from": "A", "to": "B", "status": "required"}]),
    "forbidden": line(destinations=[{"from": "A", "to": "D", "status": "forbidden"}]),
}


def local_trains(**members):
    def offer(self, run, parameters):
        run.offer(LOCAL_TRAINS)

    return type("LocalTrains", (), {"solve": offer, **members})()


@pytest.mark.parametrize("feature", USING)
def test_a_declaring_solver_keeps_ignores_or_declines(feature):
    instance = USING[feature]
    assert features_of(instance, "deterministic") == [feature]
    kept = solve(instance, local_trains(keeps={feature}))
    assert (kept.status, kept.message) == ("feasible", "")
    ignored = solve(instance, local_trains(ignores={feature}))
    assert ignored.status == "feasible" and ignored.message.startswith("The solver ignores ")
    declined = solve(instance, local_trains(keeps={"routes"}))
    assert (declined.status, declined.declined) == ("no_plan", True)
    assert FEATURE_WORDS.get(feature, feature) in declined.message


@pytest.mark.parametrize("feature", USING)
def test_a_solver_that_declares_nothing_takes_everything(feature):
    for solver in (local_trains(), local_trains(keeps_any_row=True)):
        result = solve(USING[feature], solver)
        assert (result.status, result.message) == ("feasible", "")


@pytest.mark.parametrize("members", [{"keeps": {LIMITS}}, {"keeps": set(), "keeps_any_row": True}])
def test_one_name_stands_for_every_kind_of_limit_but_for_no_rule(members):
    assert solve(USING["sort_tracks"], local_trains(**members)).valid
    assert solve(USING["merge"], local_trains(**members)).declined


def test_what_changes_nothing_is_no_feature():
    idle = line(station={"B": {"resort_cars": 0, "cars_per_track": 100, "accumulation_sd": 1}}, rules={"max_routes": 3})
    assert features_of(idle, "deterministic") == []
    assert features_of(idle, "stochastic") == ["stochastic"]
    assert features_of(line(), "stochastic") == []
    assert "routes" in features_of(Instance(**ring_data(), rules={"max_routes": 2, "max_detour": 2}), "deterministic")
    whole_tracks = line(station={"B": {"sort_tracks": 9, "cars_per_track": 100}})
    assert features_of(whole_tracks, "deterministic") == ["sort_tracks", "whole_tracks"]


def test_no_solver_may_ignore_a_budget_of_changes():
    assert revise(line(), LOCAL_TRAINS, 1, local_trains(ignores={"changes"})).result.declined
    assert revise(line(), LOCAL_TRAINS, 1, local_trains(keeps={"changes"})).result.valid


@pytest.mark.parametrize("name", BUILT_IN)
def test_each_built_in_solver_says_what_it_does_with_each_feature(name):
    solver = find_solver(name)
    kept = declared_kept(solver)
    ignored = declared_ignored(solver)
    assert kept.isdisjoint(ignored)
    assert kept | ignored | {"changes"} == set(FEATURE_WORDS)


def test_a_feature_that_is_added_later_is_declined(monkeypatch):
    monkeypatch.setattr(features, "features_of", lambda instance, objective: ["merge", "a later rule"])
    assert solve(line(), "classical").declined and solve(line(), "exhaustive").declined


def test_the_classical_method_says_what_it_ignores(cli):
    instance = line(station={"B": {"sort_tracks": 9}}, rules={"merge": "by_destination"})
    assert solve(instance, "classical").message == "The solver ignores sort_tracks limits and the merge rule."
    assert solve(line(), "classical").message == ""
    (listed,) = json.loads(cli("solvers", "classical", "--json")[1])["solvers"]
    assert "merge" in listed["ignores"] and "required" in listed["keeps"]
    assert "It ignores limits, caps on re-sorting, the merge rule" in cli("solvers", "classical")[1]
