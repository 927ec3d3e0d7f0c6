import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pftbench import Instance, Run, evaluate, load_plan, solve
from pftbench_solvers.ga_paper import PaperParameters
from pftbench_solvers.ga_paper.encoding import encode, region_sizes
from pftbench_solvers.ga_paper.evolution import PaperEvolution
from pftbench_solvers.ga_paper.fitness import score
from pftbench_solvers.ga_paper.mutation import mutate
from support import brute_force, every_plan, instances, objectives


@given(instances(), objectives, st.integers(0, 99))
def test_every_chromosome_is_a_complete_plan_at_its_fitness(instance, objective, seed):
    if instance.destinations and brute_force(instance) is None:
        return
    ga = PaperEvolution(Run(instance, objective, seed), PaperParameters())
    sizes = region_sizes(ga.layout)
    population = np.hstack([ga.rng.integers(1, sizes + 1, (6, len(sizes))), ga.rng.random((6, len(ga.decided)))])
    mutate(ga.layout, population[3:], 5.0, 0.7, ga.random)
    cost, excess = np.zeros((2, 6))
    score(ga.layout, ga.arrays, population, cost, excess)
    for genes, own_cost, own_excess in zip(population, cost, excess, strict=True):
        evaluation = evaluate(instance, ga.decode(genes), objective)
        assert ((genes[: len(sizes)] >= 1) & (genes[: len(sizes)] <= sizes)).all()
        broken = {violation.kind for violation in evaluation.violations} - {"max_resortings"}  # It ignores those.
        assert evaluation.complete and (not broken) == (own_excess == 0)
        assert not evaluation.valid or own_cost == pytest.approx(evaluation.cost)


@pytest.mark.no_cover
@given(instances())
def test_encoding_then_decoding_never_costs_more(instance):
    data = instance.to_dict()
    instance = Instance(**data | {"rules": data.get("rules", {}) | {"max_routes": 1}})
    valid = [(plan, e.cost) for plan in list(every_plan(instance))[:60] if (e := evaluate(instance, plan)).valid]
    for plan, cost in valid:
        assert evaluate(instance, round_trip(instance, plan)).cost <= cost + 1e-9


def round_trip(instance, plan):
    ga = PaperEvolution(Run(instance), PaperParameters())
    return ga.decode(encode(ga.problem, ga.layout, plan).astype(np.int32))


def test_the_published_plans_survive_encoding(butko):
    for name, cost in (("butko2017-table1", 6528), ("butko2017-table2", 6328)):
        assert evaluate(butko, round_trip(butko, load_plan(name))).cost == cost


@pytest.mark.no_cover
def test_reaches_the_papers_result(butko):
    assert sum(solve(butko, "ga-paper", seed=seed, iterations=200).cost == 6328 for seed in range(30)) >= 29


def test_evolved_parameters_near_the_stochastic_optimum(butko):
    data = butko.to_dict() | {"train_length": 60}
    for station, sd in zip(data["stations"], (0.5, 1.0, 2.0, 1.5), strict=False):
        station["accumulation_sd"] = sd
    instance = Instance(**data)
    optimum = solve(instance, "milp", objective="stochastic").cost
    result = solve(instance, "ga-paper", objective="stochastic", iterations=600)
    assert optimum <= result.cost + 1e-6 <= optimum * 1.001 < 6328
    assert all(destination.accumulation_hours for destination in result.plan.destinations)
