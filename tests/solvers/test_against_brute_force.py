import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pftbench import Instance, evaluate, solve
from pftbench.problem.compiler import compile_problem
from pftbench.problem.reachability import stranded_flow
from pftbench_solvers.engines.kernels.costing import costed
from pftbench_solvers.engines.kernels.legs import cost_of, starting_legs
from pftbench_solvers.engines.local_search.search import Search
from pftbench_solvers.engines.local_search.settings import FIRM
from support import brute_force, every_plan, instances, objectives, renamed

EXACT = [
    ("milp", {}),
    ("milp", {"formulation": "plain"}),
    ("hybrid", {}),
    ("hybrid", {"direct_below": 0}),
    ("exhaustive", {}),
]
HEURISTIC = ["classical", "ga", "ga-paper"]


@pytest.mark.no_cover
@settings(max_examples=100)
@given(instances(), objectives)
def test_exact_solvers_prove_the_brute_force_answer_and_ga_finds_it(instance, objective):
    optimum = brute_force(instance, objective)
    for solver, parameters in EXACT:
        result = solve(instance, solver, objective=objective, parameters=parameters)
        if optimum is None:
            assert result.status == "infeasible", (solver, parameters)
        else:
            assert (result.status, result.cost) == ("optimal", pytest.approx(optimum, abs=1e-9)), (solver, parameters)
    result = solve(instance, "ga", objective=objective, iterations=6)
    assert result.valid == (optimum is not None)
    assert optimum is None or result.cost == pytest.approx(optimum)


@pytest.mark.parametrize("solver", HEURISTIC)
@settings(max_examples=40)
@given(instances(), objectives)
def test_heuristics_give_whole_plans_at_the_evaluators_cost(solver, instance, objective):
    result = solve(instance, solver, objective=objective, iterations=2)
    if result.status == "infeasible":
        assert brute_force(instance) is None
    else:
        evaluation = evaluate(instance, result.plan, objective)
        assert evaluation.complete and (evaluation.cost, evaluation.valid) == (result.cost, result.valid)


@settings(max_examples=60)
@given(instances(), objectives, st.randoms(use_true_random=False))
def test_solvers_own_arithmetic_agrees_with_the_evaluator(instance, objective, random):
    problem = compile_problem(instance, objective)
    search = Search(problem, np.random.default_rng(0), lambda: None, lambda found: None, bundled=False)
    for plan in random.choices(list(every_plan(instance)), k=8):
        legs, evaluation = problem.legs_of(plan), evaluate(instance, plan)
        # The problem has no legs for a forbidden destination, or for sorting at a station that is no yard.
        if starting_legs(problem, legs) is None:
            assert not evaluation.valid
        else:
            evaluation = evaluate(instance, problem.plan(legs), objective)
            assert cost_of(problem, legs) == pytest.approx(evaluation.cost)
            assert costed(problem, legs).is_valid == evaluation.valid
            if stranded_flow(problem) is not None:
                continue
            search.load(search.coding.genes_of(legs), FIRM)
            individual = search.loaded()
            # The search cannot hold a plan that breaks the merge rule or a cap, and takes a similar one.
            if evaluation.valid or not (problem.merge_by_destination or problem.is_capped.any()):
                assert individual.legs.tolist() == sorted(legs)
            evaluation = evaluate(instance, problem.plan(individual.legs), objective)
            assert (individual.cost, individual.is_valid) == (pytest.approx(evaluation.cost), evaluation.valid)


@pytest.mark.no_cover
@pytest.mark.parametrize("solver", ["milp", *HEURISTIC])
@settings(max_examples=25)
@given(instances(), st.randoms(use_true_random=False))
def test_reordering_and_renaming_change_nothing(solver, instance, random):
    data = instance.to_dict()
    for table in ("stations", "sections", "flows", "destinations"):
        random.shuffle(data.get(table, []))
    before, after = (solve(each, solver, iterations=2) for each in (instance, Instance(**data)))
    assert (before.status, before.plan) == (after.status, after.plan)
    # Names break ties between routes, so these keep their order.
    names = dict(zip("ABCDEF", ["1", "Zeta", "a b", "Ї", "ґ", "站"], strict=True))
    other = solve(renamed(data, names), solver, iterations=2)
    assert (before.status, before.cost) == (other.status, other.cost)


@settings(max_examples=40)
@given(instances(), st.permutations("ABCDEF"))
def test_any_renaming_keeps_the_optimum_where_routes_do_not_tie(instance, names):
    data = instance.to_dict()
    for k, section in enumerate(data["sections"]):
        section["length_km"] += 2.0**-k
    before = solve(Instance(**data), "milp")
    after = solve(renamed(data, dict(zip("ABCDEF", names, strict=True))), "milp")
    assert (before.status, before.cost) == (after.status, pytest.approx(after.cost))
