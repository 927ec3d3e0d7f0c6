"""Each reduction and fixing must keep an optimal plan."""

import random

import numpy as np
import pytest
from hypothesis import assume, given, settings
from scipy.sparse import csr_array

from pftbench import Run, evaluate, load, solve
from pftbench_solvers.engines.kernels.legs import flow_of_legs, usable_legs
from pftbench_solvers.engines.lagrangian.relaxation import Relaxation
from pftbench_solvers.engines.lagrangian.tree import Tree
from pftbench_solvers.engines.mip.formulation import Formulation
from pftbench_solvers.engines.mip.reductions import independent_parts, useful_legs
from support import CASES, brute_force, every_plan, instances, line, objectives, reference_cases


def valid_plans(instance, objective):
    """The problem, and the cost and legs of each valid plan, the cheapest first."""
    costs = []
    for plan in every_plan(instance):
        evaluation = evaluate(instance, plan, objective)
        if evaluation.valid:
            costs.append((evaluation.cost, plan))
    assume(costs)
    problem = Run(instance, objective).yard_problem
    return problem, [(cost, problem.legs_of(plan)) for cost, plan in sorted(costs, key=lambda item: item[0])[:20]]


@pytest.mark.parametrize(("path", "reference"), reference_cases("unusual"))
@pytest.mark.parametrize(("solver", "parameters"), [("milp", {}), ("hybrid", {}), ("hybrid", {"direct_below": 0})])
def test_unusual_values(path, reference, solver, parameters):
    result = solve(load(path), solver, parameters=parameters)
    assert (result.status, result.cost) == ("optimal", pytest.approx(reference["optimum"]))


@pytest.mark.no_cover
@settings(max_examples=150)
@given(instances(), objectives)
def test_no_reduction_fixing_cut_or_bound_is_refuted(instance, objective):
    """In one test, because listing every plan is most of the work."""
    problem, plans = valid_plans(instance, objective)
    useful_legs_hold_an_optimal_plan_and_parts_share_nothing(problem, plans)
    reduced_cost_fixing_keeps_every_plan_up_to_the_upper_bound(problem, plans)
    cuts_keep_every_valid_plan(problem, plans)
    every_bound_is_at_or_below_the_optimum(problem, plans[0][0])


def cuts_keep_every_valid_plan(problem, plans):
    formulation = Formulation(problem, usable_legs(problem), strong=True)
    matrix = formulation.builder.build()
    rows = csr_array((matrix.value, matrix.column, matrix.first_entry), (len(matrix.row_upper), len(matrix.cost)))
    for _, legs in plans:
        values = formulation.values_of(legs)
        assert (values <= matrix.upper).all()
        assert (matrix.row_lower - 1e-5 <= rows @ values).all() and (rows @ values <= matrix.row_upper + 1e-5).all()


def every_bound_is_at_or_below_the_optimum(problem, optimum):
    upper_bound = optimum * (1 + 1e-9) + 1e-9
    relaxation = Relaxation(problem, usable_legs(problem))
    for temperature in np.geomspace(0.3, 0.001, 120):
        assert relaxation.iterate(temperature) <= upper_bound
    assert relaxation.after_fixing(optimum).iterate(0.001) <= upper_bound
    # With a worse plan as its upper bound, the tree must not close the branch that holds the optimum.
    tree = Tree(relaxation, lambda: optimum * 1.05 + 1, lambda *_: None, lambda: None)
    while not tree.finished and tree.nodes < 100:
        tree.step()
    assert tree.bound <= upper_bound


def useful_legs_hold_an_optimal_plan_and_parts_share_nothing(problem, plans):
    useful = useful_legs(problem)
    assert min(cost for cost, legs in plans if np.isin(legs, useful).all()) == pytest.approx(plans[0][0])
    parts = independent_parts(problem, useful, min_legs=1)
    assert sorted(np.concatenate(parts)) == sorted(useful)
    for owners in (lambda part: flow_of_legs(problem, part), lambda part: problem.leg_candidate[part]):
        assert sum(len(set(owners(part))) for part in parts) == len(set(owners(useful)))


def reduced_cost_fixing_keeps_every_plan_up_to_the_upper_bound(problem, plans):
    plans = plans[:3]
    relaxation = Relaxation(problem, usable_legs(problem))
    for temperature in np.geomspace(0.3, 0.001, 60):
        relaxation.iterate(temperature)
    fixed = relaxation.after_fixing(plans[-1][0])
    for _, legs in plans:
        assert np.isin(legs, fixed.legs).all()
        assert set(np.flatnonzero(fixed.formed)) <= set(problem.leg_candidate[legs])


def test_a_childs_prices_stay_out_of_its_parent():
    problem = Run(load(CASES / "unusual" / "14-priced-limits.json")).yard_problem
    root = Relaxation(problem, usable_legs(problem))
    for temperature in np.geomspace(0.12, 0.0015, 100):
        root.iterate(temperature)
    before = [array.copy() for array in (root.arrays.stations, root.arrays.candidates, root.arrays.links)]
    children = [root.branch(candidate, False) for candidate in np.flatnonzero(root.undecided)]
    for child in 30 * children:
        child.iterate(0.02)
    assert any((child.arrays.stations["processing"] != before[0]["processing"]).any() for child in children)
    assert all(map(np.array_equal, before, (root.arrays.stations, root.arrays.candidates, root.arrays.links)))


def test_the_necessary_condition_keeps_the_optimum_where_transit_may_be_dearer():
    rng = random.Random(0)
    dropped = 0
    for _ in range(200):
        costs = {"accumulation_hours": (0, 5, 12, 30), "processing_hours": (0, 1, 10), "transit_hours": (0, 2, 6)}
        stations = {name: {field: rng.choice(values) for field, values in costs.items()} for name in "ABCD"}
        instance = line({pair: rng.choice([1, 100, 900]) for pair in rng.sample(["AC", "AD", "BD", "AB"], 3)}, stations)
        problem = Run(instance).yard_problem
        useful = useful_legs(problem)
        kept = [plan for plan in every_plan(instance) if np.isin(problem.legs_of(plan), useful).all()]
        assert min(evaluate(instance, plan).cost for plan in kept) == brute_force(instance)
        dropped += len(useful) < len(usable_legs(problem))
    assert dropped > 20
