import math
from dataclasses import replace

import numpy as np
import pytest

from pftbench import InputError, Run, generate, load, solve
from pftbench_solvers.engines.kernels.legs import usable_legs
from pftbench_solvers.engines.lagrangian import tree
from pftbench_solvers.engines.lagrangian.relaxation import Relaxation


@pytest.mark.parametrize(
    ("kind", "stations", "settings"), [("line", 13, {}), ("tree", 14, {"merge": True}), ("network", 12, {"routes": 3})]
)
@pytest.mark.parametrize("seed", [1, 2])
def test_branching_agrees_with_the_plain_milp(kind, stations, settings, seed):
    instance = generate(kind, stations, seed=seed, traffic=500, **settings)
    plain = solve(instance, "milp", parameters={"formulation": "plain"})
    for result in (solve(instance, "hybrid", threads=seed), solve(instance, "milp")):
        assert (result.status, result.cost) == ("optimal", pytest.approx(plain.cost))


def test_prices_lift_the_bound_above_the_optimum_without_limits():
    free = solve(generate("tree", 16), "hybrid")
    problem = Run(load("synthetic-tree-16-tight")).yard_problem
    relaxation = Relaxation(problem, usable_legs(problem))
    assert max(relaxation.iterate(temperature) for temperature in np.geomspace(0.1, 0.002, 400)) > free.cost * 1.001


def test_hybrid_stops_at_the_requested_gap():
    result = solve(load("mesh-40"), "hybrid", time_limit=600, parameters={"gap": 0.02})
    assert result.status == "feasible" and 0.001 < result.gap <= 0.02


def test_hybrid_repeats_under_an_iteration_budget_and_reports_no_restricted_bound():
    instance = generate("network", 50, tightness=0.5, flows=1900)
    quick = {"population": 2, "sweeps": 2}
    first, again = (solve(instance, "hybrid", iterations=1, threads=n, parameters=quick) for n in (1, 2))
    assert first.details["highs_solves"] and first.details["candidates_searched"]
    assert (first.plan, first.bound) == (again.plan, again.bound)
    assert first.valid and math.isfinite(first.bound) and first.bound < first.cost


def test_oversize_is_refused_with_advice():
    with pytest.raises(InputError, match="max_routes"):
        generate("line", 300)


def test_a_tree_without_memory_to_branch_keeps_its_gap(monkeypatch):
    monkeypatch.setattr(tree, "TREE", replace(tree.TREE, max_legs_in_dive=0))
    problem = Run(load("line-20")).yard_problem
    optimum = 87519.1
    root = Relaxation(problem, usable_legs(problem))
    for temperature in np.geomspace(0.12, 0.0015, 100):
        root.iterate(temperature)
    search = tree.Tree(root, lambda: 1.01 * optimum, lambda *_: None, lambda: None)
    while not search.finished:
        search.step()
    assert search.nodes < 50 and root.bound <= search.bound < optimum


def test_a_tree_that_goes_depth_first_to_save_memory_still_proves_the_optimum(monkeypatch):
    monkeypatch.setattr(tree, "TREE", replace(tree.TREE, max_legs_for_best_first=0))
    instance = generate("line", 13, seed=1, traffic=500)
    optimum = solve(instance, "milp").cost
    problem = Run(instance).yard_problem
    root = Relaxation(problem, usable_legs(problem))
    root.iterate(0.12)
    search = tree.Tree(root, lambda: 1.001 * optimum, lambda *_: None, lambda: None)
    while not search.finished:
        search.step()
    assert search.nodes > 2 and search.bound == pytest.approx(optimum, rel=1e-5)
