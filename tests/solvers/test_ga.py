import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pygad
import pytest

from pftbench import generate, load, solve
from pftbench_solvers.engines.genetic.parameters import GeneticParameters
from pftbench_solvers.engines.genetic.selection import fitness_of
from pftbench_solvers.engines.genetic.settings import EpochGrowth
from pftbench_solvers.engines.genetic.sizing import timed_size
from pftbench_solvers.engines.local_search.search import Search


def test_the_same_seed_and_iterations_give_the_same_run():
    instance = load("synthetic-network-12-rules")
    first, again, other = (solve(instance, "ga", iterations=1, seed=s, parameters={"sweeps": 2}) for s in (1, 1, 2))
    assert first.plan == again.plan
    assert [found.cost for found in first.trace] != [found.cost for found in other.trace]


def test_generations_run_through_pygad(butko, monkeypatch):
    calls = []
    original = pygad.GA.run_crossover
    monkeypatch.setattr(pygad.GA, "run_crossover", lambda ga: (calls.append(ga), original(ga)))
    assert solve(butko, "ga", iterations=4).details["generations"] == len(calls) == 4


def test_ga_loads_no_lp_solver():
    probe = (
        "import sys, pftbench; pftbench.solve(pftbench.load('butko2017'), 'ga', iterations=1);"
        "print({'highspy', 'pyomo', 'scipy.optimize'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", probe], text=True).strip() == "set()"


@pytest.mark.parametrize("solver", ["ga", "hybrid"])
@pytest.mark.parametrize("population", [1, 2, 11])
def test_a_population_that_the_user_sets_is_bred(solver, population, monkeypatch):
    sizes = set()
    original = pygad.GA.run_crossover
    monkeypatch.setattr(pygad.GA, "run_crossover", lambda ga: (sizes.add(len(ga.population)), original(ga)))
    instance = generate("network", 14, tightness=0.9)
    result = solve(instance, solver, iterations=1, parameters={"population": population, "sweeps": 2})
    assert sizes == {population} and result.effective_parameters["population"] == population


@pytest.mark.parametrize("population", [0, 2, 8, 50])
@pytest.mark.parametrize("affordable_sweeps", [500, 2_000, 100_000])
def test_a_short_time_costs_children_and_neither_generations_nor_the_population(population, affordable_sweeps):
    parameters = GeneticParameters(population=population)
    size = timed_size(parameters, EpochGrowth(), epoch=9, seconds=affordable_sweeps / 40, sweep_seconds=1 / 40)
    assert size.generations >= 20 and 1 <= size.children <= size.population
    assert size.population == population or (population == 0 and size.population >= 3)


def test_epochs_grow_and_the_last_takes_all_the_time():
    sizes = [
        timed_size(GeneticParameters(), EpochGrowth(), epoch, seconds=60, sweep_seconds=1e-3) for epoch in range(3)
    ]
    sweeps = [size.budget.iterations for size in sizes]
    assert sweeps[0] < sweeps[1] < 0.1 * 60_000 and sweeps[2] > 0.5 * 60_000


def test_the_pure_genetic_algorithm_never_anneals_and_still_evolves(monkeypatch):
    monkeypatch.setattr(Search, "sweep", lambda *_: pytest.fail("a sweep"))
    instance = generate("network", 10, tightness=0.5)
    short, long = (solve(instance, "ga", iterations=count, parameters={"sweeps": 0}) for count in (1, 30))
    assert long.details["generations"] == 30 and long.valid
    assert not short.valid or long.cost < short.cost


def test_hybrid_takes_the_pure_genetic_algorithm_too():
    result = solve(generate("network", 14, tightness=0.9), "hybrid", iterations=2, parameters={"sweeps": 0})
    assert result.details["generations"] == 2 and result.bound <= result.cost


def test_near_copies_of_a_fitter_plan_rank_last():
    formed = np.array([[1, 1, 1, 1, 0, 0], [1, 1, 1, 1, 1, 0], [0, 0, 1, 1, 1, 1]], dtype=bool)
    population = [SimpleNamespace(formed=row) for row in formed]
    costs = np.array([10.0, 11.0, 50.0])
    assert np.argsort(-fitness_of(population, costs, spacing=0.0)).tolist() == [0, 1, 2]
    assert np.argsort(-fitness_of(population, costs, spacing=0.2)).tolist() == [0, 2, 1]


def test_patience_ends_a_run_that_no_longer_gains(butko):
    result = solve(butko, "ga", iterations=1000, parameters={"patience": 30, "population": 2, "sweeps": 1})
    assert (result.stop_reason, result.cost) == ("no_gain", 6328) and 30 <= result.details["generations"] < 100
