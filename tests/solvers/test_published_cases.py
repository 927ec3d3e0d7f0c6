import pytest

from pftbench import load, solve

OPTIMA = {
    "butko2017": 6328,
    "course-project-6": 5244,
    "textbook-example-11-3": 1040,
    "textbook-example-11-5": 1380,
    "textbook-example-11-6": 2360,
}


@pytest.mark.parametrize(("solver", "status"), [("classical", "feasible"), ("ga", "feasible"), ("milp", "optimal")])
@pytest.mark.parametrize("name", OPTIMA)
def test_published_optima(name, solver, status):
    result = solve(load(name), solver, iterations=3)
    assert (result.status, result.cost) == (status, OPTIMA[name])
