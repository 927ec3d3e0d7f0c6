"""The search's own bookkeeping, held against the evaluator and against a fresh start."""

import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from pftbench import Instance, evaluate, generate, solve
from pftbench.problem.compiler import compile_problem
from pftbench.problem.reachability import stranded_flow
from pftbench_solvers.engines.budget import Budget
from pftbench_solvers.engines.kernels.legs import is_unconstrained
from pftbench_solvers.engines.local_search import pacing
from pftbench_solvers.engines.local_search.annealer import Annealer
from pftbench_solvers.engines.local_search.search import Search
from pftbench_solvers.engines.local_search.settings import BREAKOUT_START, COLD, FIRM, HARD, HOT
from pftbench_solvers.engines.local_search.state import UNREACHABLE
from support import instances, line_data, objectives

STAGES = [HOT._replace(temperature=2.0), HOT, BREAKOUT_START, COLD, HARD]
NETWORKS = [{}, {"routes": 3, "tightness": 0.8}, {"routes": 2, "merge": True, "tightness": 1}, {"min_cars": 150}]


def search_on(problem, bundled, on_better=lambda plan: None):
    search = Search(problem, np.random.default_rng(0), lambda: None, on_better, bundled=bundled)
    search.load(search.coding.blank(), HOT)
    return search


def check_labels(state):
    """Each label that has a way names an open leg, and costs what that leg does."""
    for node in state.nodes[(state.tree["depth"] > 0) & (state.nodes["label"] < UNREACHABLE)]:
        target, candidate = node["cheapest_node"], node["cheapest_candidate"]
        assert (target, candidate) in state.open_legs[node["first_leg"] :][: node["open_count"]].tolist()
        way_on = state.priced_hours[candidate] + state.nodes["label"][target]
        assert node["label"] == pytest.approx(node["resorting"] + way_on)


def check_every_stage(instance, objective, bundled):
    problem = compile_problem(instance, objective)
    passed_on = []
    search = search_on(problem, bundled, passed_on.append)
    plans = [search.loaded()]
    for stage in STAGES:
        search.sweep([stage] * 3)
        check_labels(search.state)
        search.take_clusters_from(plans[-1])
        plans.append(search.loaded())
    for plan in plans + passed_on:
        evaluation = evaluate(instance, problem.plan(plan.legs), objective)
        assert evaluation.complete
        assert (plan.cost, plan.is_valid) == (pytest.approx(evaluation.cost, rel=1e-11, abs=1e-6), evaluation.valid)


@pytest.mark.no_cover
@settings(max_examples=100)
@given(instances(), objectives, st.booleans())
def test_after_any_moves_the_cost_and_validity_are_the_evaluators(instance, objective, bundled):
    assume(stranded_flow(compile_problem(instance, objective)) is None)
    check_every_stage(instance, objective, bundled)


@pytest.mark.parametrize("bundled", [False, True])
@pytest.mark.parametrize("recipe", NETWORKS)
def test_that_holds_on_networks_too(recipe, bundled):
    check_every_stage(generate("network", 16, **recipe), "deterministic", bundled)


@pytest.mark.parametrize("bundled", [False, True])
@pytest.mark.parametrize("recipe", NETWORKS)
def test_labels_and_loads_that_were_kept_up_to_date_match_fresh_ones(recipe, bundled):
    search = search_on(compile_problem(generate("network", 14, **recipe)), bundled)
    search.sweep([HOT] * 5)
    # Without a quadratic term or a weight, the labels' prices do not depend on the loads.
    search.sweep([HOT._replace(quadratic=0.0, weight=0.0, price_step=0.0)] * 10)
    labels = search.state.nodes["label"].copy()
    plan = search.loaded()
    search.load(plan.genes, HOT._replace(quadratic=0.0, weight=0.0))
    assert labels == pytest.approx(search.state.nodes["label"])
    assert plan.loads == pytest.approx(search.loaded().loads, abs=1e-7)


def test_a_search_stopped_at_once_has_a_plan_even_if_it_breaks_limits():
    found = []
    search_on(compile_problem(generate("network", 14, tightness=1)), bundled=True, on_better=found.append)
    assert len(found) == 1 and found[0].excess > 0


def test_crossover_takes_the_better_half_of_each_parent():
    """The two directions of a line share nothing, and each parent is good in one of them."""
    cars = {"AB": 1, "BC": 1, "CD": 1, "AD": 300, "DC": 1, "CB": 1, "BA": 1, "DA": 300}
    problem = compile_problem(Instance(**line_data(cars)))
    assert is_unconstrained(problem)
    search = search_on(problem, bundled=True)

    def plan_with(direct):
        flow = problem.flows.index(tuple(direct))
        route = problem.routes.first[flow]
        local = np.flatnonzero(problem.candidates.span[problem.leg_candidate] == 1)
        others = local[problem.locate(local)[0] != route]
        search.load(search.coding.genes_of(np.append(others, problem.leg_between(route, 0, 3))), FIRM)
        return search.loaded()

    donor = plan_with("AD")
    parent = plan_with("DA")
    search.take_clusters_from(donor)
    child = search.loaded()
    assert child.cost < min(parent.cost, donor.cost) and (child.formed == parent.formed | donor.formed).all()


@pytest.mark.no_cover
@settings(max_examples=60)
@given(st.lists(st.integers(1, 450), min_size=5, max_size=5), st.integers(1, 12))
def test_the_discount_on_nearly_empty_tracks_hides_no_overload(cars, tracks):
    """Every flow leaves A for a neighbour of its own, so A's destinations are fixed."""
    ends = "BCDEF"
    instance = Instance(
        train_length=50,
        stations=[{"id": "A", "accumulation_hours": 10, "sort_tracks": tracks, "cars_per_track": 100}]
        + [{"id": end} for end in ends],
        sections=[{"from": "A", "to": end} for end in ends],
        flows=[{"from": "A", "to": end, "cars": 100 * (n // 100) + 1} for end, n in zip(ends, cars, strict=True)],
    )
    needed = sum(n // 100 + 1 for n in cars)
    assert search_on(compile_problem(instance), bundled=False).loaded().is_valid == (needed <= tracks)


def test_flows_are_parted_where_no_plan_of_bundles_is_valid(monkeypatch):
    """B must re-sort the cars of A, and C has room for those or for B's own, but not for both."""
    stations = {"A": {"sort_tracks": 1}, "C": {"resort_cars": 40}}
    data = line_data({"AB": 1, "AD": 40, "BD": 100, "BC": 1, "CD": 1}, stations)
    data["destinations"] = [{"from": "B", "to": "D", "min_cars": 100}, {"from": "B", "to": "C", "min_cars": 30}]
    problem = compile_problem(Instance(**data))
    monkeypatch.setattr("pftbench_solvers.engines.local_search.annealer.is_small", lambda _: False)
    annealer = Annealer(problem, np.random.default_rng(0), lambda: None, lambda plan: None)
    annealer.first_plan()
    assert annealer.search.is_bundled and not annealer.search.has_valid_plan
    assert annealer.best.is_valid


@pytest.mark.parametrize("tightness", [0.3, 0.9, 1])
@pytest.mark.parametrize("recipe", [{}, {"merge": True}])
def test_the_first_plan_is_valid_under_tight_limits(tightness, recipe):
    problem = compile_problem(generate("network", 45, tightness=tightness, seed=7, **recipe), yards_only=True)
    annealer = Annealer(problem, np.random.default_rng(0), lambda: None, lambda plan: None)
    annealer.first_plan()
    assert annealer.best.is_valid and annealer.search.sweeps < 40


@pytest.mark.parametrize("solver", ["ga", "anneal"])
def test_a_run_with_no_time_to_anneal_again_polishes_its_best_plan(solver, monkeypatch):
    polished = []
    polish = Annealer.polish

    def polish_once(annealer, best):
        polish(annealer, best)
        polished.append(annealer.best.cost <= best.cost)
        raise KeyboardInterrupt

    monkeypatch.setattr(Annealer, "can_anneal_in", lambda *_: False)
    monkeypatch.setattr(Annealer, "polish", polish_once)
    parameters = {"sweeps": 1, "population": 2} if solver == "ga" else {"max_sweeps": 5}
    result = solve(generate("network", 10, tightness=0.5), solver, time_limit=600, parameters=parameters)
    assert polished == [True] and result.valid


def test_the_pacer_ends_on_time_although_each_step_has_an_overhead(monkeypatch):
    now = 0.0
    monkeypatch.setattr(pacing.time, "perf_counter", lambda: now)
    pacer = pacing.Pacer(steps=24, seconds=24.0, sweeps_per_step=math.inf)
    steps = 0
    while pacer.progress < 1:
        now += pacer.next_step().seconds + 0.6
        steps += 1
    assert steps == 24 and now == pytest.approx(24, abs=0.1)


def test_without_seconds_the_pacer_goes_by_its_steps_alone():
    pacer = pacing.Pacer(steps=4, seconds=math.inf, sweeps_per_step=7)
    assert [(pacer.next_step(), pacer.progress) for _ in range(2)] == [
        (Budget(iterations=7), 0.25),
        (Budget(iterations=7), 0.5),
    ]
