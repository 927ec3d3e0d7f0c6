import pytest

from pftbench import load, solve

OPTIMA = {
    "butko2017": 6328,
    "course-project-6": 5244,
    "textbook-example-11-3": 1040,
    "textbook-example-11-5": 1380,
    "textbook-example-11-6": 2360,
}


@pytest.mark.parametrize(
    ("solver", "status"),
    [("classical", "feasible"), ("ga", "feasible"), ("milp", "optimal"), ("exhaustive", "optimal")],
)
@pytest.mark.parametrize("name", OPTIMA)
def test_published_optima(name, solver, status):
    result = solve(load(name), solver, iterations=3)
    assert (result.status, result.cost) == (status, OPTIMA[name])


def test_classical_working_shows_the_three_published_savings(cli):
    out = cli("solve", "course-project-6", "--solver", "classical", "--explain")[1]
    assert "Fix В–Н, saving 290 × 13.6 − 700 = 3244" in out
    assert "Fix Б–Д, saving 230 × 13.4 − 680 = 2402" in out
    assert "Fix А–В, saving 300 × 6.2 − 700 = 1160" in out
    assert "Sufficient condition for А–Г against А–В: 100 × (13 − 6.2) = 680 < 700, not met." in out
