"""A linear limit that no solver has seen takes a row and a load, and nothing in any solver."""

import random
from itertools import combinations

import numpy as np
import pytest

from pftbench import Destination, Instance, Plan, evaluate, solve
from pftbench.problem.limit_rows import RowLoad, Terms
from support import declare_polygon_limit, every_plan, line_data

THROUGH = [tuple("ABC"), tuple("BCD"), tuple("ABCD")]
EXACT = [("milp", {}), ("milp", {"formulation": "plain"}), ("hybrid", {"direct_below": 0}), ("exhaustive", {})]


def add_limit(monkeypatch, capacity, formed, ridden=None, resorted=None):
    ridden, resorted = ridden or {}, resorted or {}

    def make_row(incidence, place):
        def terms(find, coefficients):
            found = [(item, value) for key, value in coefficients.items() for item in find(key)]
            return Terms(np.array([item for item, _ in found], dtype=int), [value for _, value in found])

        def candidates(route):
            return incidence.with_routes([route])

        on_stations = terms(incidence.resorting_station, resorted)
        return RowLoad(terms(candidates, ridden), on_stations, terms(candidates, formed))

    def load(polygon, d):
        on_cars = ridden.get(d.route, 0) * d.cars + resorted.get(d.route[-1], 0) * d.resorted_cars
        return {(): formed.get(d.route, 0) + on_cars}

    declare_polygon_limit(monkeypatch, "new", capacity, load, make_row)


def optimum_with_empty_destinations(instance):
    costs = []
    for plan in every_plan(instance):
        unformed = [Destination(route=r) for r in THROUGH if r not in {d.route for d in plan.destinations}]
        for empty in (chosen for count in range(4) for chosen in combinations(unformed, count)):
            evaluation = evaluate(instance, Plan(destinations=[*plan.destinations, *empty]))
            costs += [evaluation.cost] * evaluation.valid
    return min(costs, default=None)


def assert_all_solvers_keep_the_row(instance):
    instance = instance.model_copy()  # An instance remembers the limits that it had when it was first used.
    optimum = optimum_with_empty_destinations(instance)
    for solver, parameters in EXACT:
        result = solve(instance, solver, parameters=parameters)
        expected = ("infeasible", None) if optimum is None else ("optimal", pytest.approx(optimum))
        assert (result.status, result.cost) == expected, solver
    for solver in ("ga", "anneal", "vlsn"):
        assert solve(instance, solver, iterations=3).valid == (optimum is not None), solver
    assert solve(instance, "ga-paper", iterations=3).evaluation.complete
    return optimum


def test_at_most_one_destination_of_a_set(monkeypatch):
    instance = Instance(**line_data({"AC": 300, "AD": 250, "BD": 280, "AB": 10, "BC": 10, "CD": 10}))
    free = solve(instance, "milp").cost
    add_limit(monkeypatch, 1, dict.fromkeys(THROUGH, 1))
    assert assert_all_solvers_keep_the_row(instance) > free


def test_a_reward_can_make_a_plan_form_an_empty_destination(monkeypatch):
    # Passing B and C is dear, so no car wants the destination that the row asks for.
    instance = Instance(**line_data({"AD": 100, "AB": 1, "BC": 1, "CD": 1}, {"B": {"transit_hours": 9}}))
    add_limit(monkeypatch, -1, {tuple("ABC"): -1})
    assert_all_solvers_keep_the_row(instance)
    assert Destination(route=tuple("ABC")) in solve(instance, "ga", iterations=2).plan.destinations


@pytest.mark.no_cover
@pytest.mark.parametrize("seed", range(30))
def test_any_mix_of_coefficients(monkeypatch, seed):
    rng = random.Random(seed)
    flows = {pair: rng.choice([5, 80, 300]) for pair in ("AC", "AD", "BD", "BC")}
    stations = {name: {"transit_hours": rng.choice([0, 6]), "sort_tracks": 3, "cars_per_track": 350} for name in "ABC"}
    rules = {"merge": rng.choice(["free", "by_destination"]), "min_cars": rng.choice([0, 0, 100])}
    add_limit(
        monkeypatch,
        capacity=rng.choice([-1, 0, 1, 2.5]),
        formed={route: rng.choice([-2, -1, 1, 2]) for route in THROUGH} | {tuple("AB"): rng.choice([-1, 1])},
        ridden={rng.choice(THROUGH): 0.004},
        resorted={rng.choice("BC"): 0.005},
    )
    assert_all_solvers_keep_the_row(Instance(**line_data(flows, stations, rules=rules)))
