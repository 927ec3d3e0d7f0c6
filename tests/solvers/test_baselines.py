"""anneal, vlsn and tabular."""

import numpy as np
import pytest
from hypothesis import given, settings

from pftbench import Instance, Run, evaluate, generate, load, load_plan, revise, solve
from pftbench_solvers.anneal import Annealing
from pftbench_solvers.engines.kernels.legs import legs_on
from pftbench_solvers.engines.local_search.search import Search
from pftbench_solvers.engines.local_search.settings import HARD
from pftbench_solvers.tabular import Tabular
from pftbench_solvers.tabular.formation import Formation
from pftbench_solvers.vlsn import VeryLargeNeighbourhood
from pftbench_solvers.vlsn.scratch import scratch_for
from pftbench_solvers.vlsn.yard import pass_over_yards
from support import brute_force, instances, line_data, objectives

SOLVERS = pytest.mark.parametrize("solver", [Annealing, VeryLargeNeighbourhood, Tabular])
SEARCHES = pytest.mark.parametrize("solver", [Annealing, VeryLargeNeighbourhood])


def values_of_f(result):
    return [step["F"] for step in result.details["working"] if "F" in step]


def lines_of(result):
    return "\n".join(line for step in result.details["working"] for line in step["lines"])


@SOLVERS
@settings(max_examples=30)
@given(instances(), objectives)
def test_a_valid_plan_is_found_wherever_there_is_one(solver, instance, objective):
    optimum, result = brute_force(instance, objective), solve(instance, solver(), objective=objective, iterations=4)
    assert result.valid == (optimum is not None)
    assert "incomplete" not in result.message
    if solver is Annealing and optimum is not None:
        assert result.cost == pytest.approx(optimum)


@SOLVERS
def test_limits_routes_and_the_merge_rule_are_kept_and_a_seed_repeats(solver):
    instance = generate("network", 9, routes=2, merge=True, tightness=0.8)
    once, again = (solve(instance, solver(), iterations=2, seed=3) for _ in range(2))
    assert once.valid and once.plan == again.plan


@SEARCHES
def test_a_start_is_improved_within_a_budget_of_changes(solver, butko):
    revision = revise(butko, load_plan("butko2017-table1"), solver=solver(), max_changes=1, iterations=2)
    assert (revision.result.cost, len(revision.changes)) == (6328, 1)


def test_tabular_declines_a_budget_of_changes(butko):
    revision = revise(butko, load_plan("butko2017-table1"), solver=Tabular(), max_changes=1)
    assert "cannot keep to a budget of changes" in revision.result.message


def test_anneal_reheats_until_its_sweeps_are_spent(butko):
    result = solve(butko, Annealing(), iterations=3, parameters={"sweeps": 10, "max_sweeps": 2})
    assert result.details["coolings"] == 15


def test_vlsn_rebuilds_one_yard_and_leaves_the_others():
    instance = Instance(**line_data({"AB": 1, "BC": 1, "CD": 1, "AC": 70, "AD": 60, "BD": 70}))
    run = Run(instance)
    problem = run.yard_problem
    search = Search(problem, run.rng, run.checkpoint, lambda plan: None, bundled=False)
    local_legs = legs_on(problem, problem.candidates.span == 1)

    def formed_after(yard):
        search.load(search.coding.genes_of(local_legs), HARD)
        pass_over_yards(search.state, scratch_for(search.state), np.array([problem.stations.index(yard)]), 0)
        return {"".join(problem.route_of(d)) for d in np.flatnonzero(search.state.candidates["riders"])}

    assert formed_after("A") == {"AB", "BC", "CD", "ABC"}
    assert formed_after("B") == {"AB", "BC", "CD", "BCD"}


@pytest.mark.parametrize(
    ("name", "first", "last", "cost"),
    [("textbook-example-11-5", 320, 360, 1380), ("textbook-example-11-6", 1095, 1465, 2360)],
)
def test_tabular_reaches_the_published_values(name, first, last, cost):
    result = solve(load(name), Tabular())
    assert (values_of_f(result)[0], values_of_f(result)[-1], result.cost) == (first, last, cost)


def test_tabular_shows_its_arithmetic():
    lines = lines_of(solve(load("textbook-example-11-6"), Tabular()))
    assert "A4–A1: 250 × 2.5 = 625 ≥ 600, so it keeps its own destination for good." in lines
    assert "A3–A0: 130 × 5 = 650 ≥ 550, so it gets its own destination for now." in lines
    assert "Open A4–A2 for A4–A0, A4–A2: 240 × 2.5 = 600 ≥ 600." in lines
    assert "A3–A0 rides A3–A2 + A2–A0 in place of A3–A0: 130 × (2 − 5) = -390." in lines


@pytest.mark.parametrize("kind", ["line", "tree", "network"])
def test_f_rises_and_mirrors_the_evaluators_cost(kind):
    instance = generate(kind, 10)
    result = solve(instance, Tabular())
    values, problem = values_of_f(result), Run(instance).yard_problem
    assert values == sorted(values) and values[0] < values[-1]
    local = Formation(problem, instance, lambda: None)
    local_cost = evaluate(instance, problem.plan(local.legs())).cost
    assert values[-1] + result.cost == pytest.approx(local.value() + local_cost, abs=1e-3)


@pytest.mark.parametrize(
    ("station", "cars", "words"),
    [("A2", 100, "The last earlier plan that keeps the limits has F = 320."), ("A2", 50, "No earlier plan keeps")],
)
def test_step_6_keeps_the_resorting_capacity_without_a_repair(station, cars, words):
    data = load("textbook-example-11-5").to_dict()
    next(row for row in data["stations"] if row["id"] == station)["resort_cars"] = cars
    instance = Instance(**data)
    result = solve(instance, Tabular(), parameters={"repair": False})
    assert words in lines_of(result)
    assert result.valid and result.cost == brute_force(instance)


def test_tabular_says_when_a_plan_is_not_its_own():
    instance = Instance(**line_data({"AB": 1, "AC": 400, "AD": 400}, {"A": {"sort_tracks": 2}}))
    result = solve(instance, Tabular())
    assert result.details["repaired"] and "no part of it" in lines_of(result)
    assert evaluate(instance, result.plan).valid
