import subprocess
import sys

import numpy as np
import pygad
import pytest

from pftbench import generate, load, solve
from pftbench.problem.compiler import compile_problem
from pftbench_solvers.engines.local_search.search import Search
from pftbench_solvers.engines.local_search.settings import Penalties

NO_PENALTIES = Penalties(quadratic=0.0, weight=0.0)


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


@pytest.mark.parametrize("settings", [{}, {"routes": 3}])
def test_incremental_gains_match_fresh_ones(settings):
    problem = compile_problem(generate("network", 14, **settings))
    search = Search(problem, np.random.default_rng(0), checkpoint=lambda: None, on_better=lambda plan: None)
    search.load(search.blank(), NO_PENALTIES)
    search.sweep(np.full((20, 3), 0.4))
    gains = search.state.prices["gain"].copy()
    cost = search.state.totals["cost"][0]
    search.load(search.state.genes.copy(), NO_PENALTIES)
    assert gains == pytest.approx(search.state.prices["gain"], abs=1e-4)
    assert cost == pytest.approx(search.state.totals["cost"][0])


def test_a_search_stopped_at_once_has_a_plan_even_if_it_breaks_limits():
    problem = compile_problem(generate("network", 14, tightness=1))
    found = []
    search = Search(problem, np.random.default_rng(0), checkpoint=lambda: None, on_better=found.append)
    search.load(search.blank(), NO_PENALTIES)
    assert len(found) == 1 and found[0].excess > 0
