"""The clock of a run, why it stopped, and what a solver is told when it hands in nothing."""

import pytest

import pftbench
from pftbench.solving.interface import built_in_solvers, find_solver, parse_parameters

POOR = pftbench.load_plan("butko2017-table1")
GOOD = pftbench.load_plan("butko2017-table2")


@pytest.fixture
def clock(monkeypatch):
    """Stands still, unless the solver moves it."""

    class Clock:
        now = 0.0

        def sleep(self, seconds, then=None):
            self.now += seconds
            return then

    made = Clock()
    monkeypatch.setattr("pftbench.solving.run.time", type("Time", (), {"perf_counter": staticmethod(lambda: made.now)}))
    return made


def solved(butko, solve, warm_up=None, **options):
    members = {"solve": lambda self, run, parameters: solve(run)}
    if warm_up:
        members["warm_up"] = lambda self, run, parameters: warm_up(run)
    return pftbench.solve(butko, type("Mine", (), members)(), **{"time_limit": 10, **options})


def test_a_function_that_searches_when_it_is_called_is_timed(butko, clock):
    result = solved(butko, lambda run: run.offer(lambda: clock.sleep(30, then=GOOD)))
    assert result.trace[-1].seconds == 30


@pytest.mark.parametrize(("asks", "seconds"), [(True, 1), (False, 30)])
def test_a_waiting_function_keeps_its_time_only_if_it_is_called_by_the_limit(butko, clock, asks, seconds):
    def solve(run):
        run.offer(lambda: clock.sleep(1, then=POOR))  # So slow that the next offer has to wait.
        run.offer(lambda: GOOD)
        clock.sleep(9)
        if asks:
            assert run.should_stop()
        clock.sleep(20)

    assert [(point.seconds, point.cost) for point in solved(butko, solve).trace] == [(1, 6528), (seconds, 6328)]


def test_a_warm_up_that_hands_in_a_plan_is_on_the_clock(butko, clock):
    result = solved(butko, lambda run: None, warm_up=lambda run: run.offer(clock.sleep(30, then=GOOD)))
    assert (result.cost, result.seconds, result.setup_seconds) == (6328, 30, 0) and "warm_up" in result.message


def test_a_problem_compiled_in_the_warm_up_is_compiled_again_on_the_clock(butko):
    seen = []
    solved(butko, lambda run: seen.append(run.problem), warm_up=lambda run: seen.append(run.problem))
    assert seen[0] is not seen[1]


@pytest.mark.parametrize("name", sorted(built_in_solvers()))
def test_no_built_in_warm_up_can_search(name):
    """Reports do not flag their warm-ups. That is fair only while those never read the flows."""
    instance = pftbench.load("line-12-resort")
    run = pftbench.Run(instance, time_limit=1)
    polygon = instance.polygon
    del polygon.cars, polygon.routes
    object.__setattr__(instance, "flows", None)
    solver = find_solver(name)
    if hasattr(solver, "warm_up"):
        solver.warm_up(run, parse_parameters(name, solver, {}))
    with pytest.raises(AttributeError):
        _ = run.yard_problem


def yields(run):
    yield GOOD


@pytest.mark.parametrize(
    ("solve", "hint"),
    [
        (lambda run: GOOD, "returned a plan"),
        (lambda run: run.offer(POOR) or GOOD, "returned a plan"),
        (lambda run: GOOD.to_dict(), "had offered no plan"),
        (yields, "uses yield"),
    ],
)
def test_a_solver_that_does_not_offer_its_plan_is_told_how(butko, solve, hint):
    message = solved(butko, solve).message
    assert hint in message and "run.offer(plan)" in message


def test_returning_the_plan_that_was_offered_is_harmless(butko):
    assert solved(butko, lambda run: run.offer(GOOD) or GOOD).message == ""


def test_the_stop_reason_of_a_solver_that_gives_none(butko, clock):
    assert solved(butko, lambda run: run.offer(GOOD)).stop_reason == "finished"
    assert solved(butko, lambda run: clock.sleep(9.9)).stop_reason == "time_limit"
    assert solved(butko, lambda run: run.offer(GOOD) or run.prove_bound(6328)).stop_reason == "proof"


def test_a_bound_that_the_runs_own_plan_refutes_is_kept_as_a_claim(butko):
    result = solved(butko, lambda run: run.offer(GOOD) or run.prove_bound(7000))
    assert (result.bound, result.to_dict()["claimed_bound"], result.stop_reason) == (None, 7000, "finished")


@pytest.mark.parametrize(
    ("solver", "options", "reason"),
    [
        ("classical", {}, "finished"),
        ("tabular", {}, "finished"),
        ("anneal", {"iterations": 1}, "iterations"),
        ("anneal", {"time_limit": 0.05}, "time_limit"),
        ("ga", {"iterations": 1}, "iterations"),
        ("ga", {"iterations": 99, "parameters": {"patience": 1}}, "no_gain"),
        ("ga-paper", {"iterations": 2}, "iterations"),
        ("vlsn", {}, "no_gain"),
        ("milp", {}, "proof"),
    ],
)
def test_the_built_in_solvers_say_why_they_stopped(butko, solver, options, reason):
    assert pftbench.solve(butko, solver, **options).stop_reason == reason


@pytest.mark.parametrize("solver", ["classical", "tabular", "exhaustive"])
def test_a_method_that_does_not_reach_its_last_step_says_so(butko, solver, monkeypatch):
    def run_asking(allowed):
        asked = []
        monkeypatch.setattr(pftbench.Run, "should_stop", lambda run: asked.append(1) or len(asked) > allowed)
        return pftbench.solve(butko, solver), len(asked)

    whole, questions = run_asking(allowed=10**9)
    assert whole.stop_reason in ("finished", "proof")
    assert run_asking(allowed=questions - 1)[0].stop_reason == "cut_short"


@pytest.mark.parametrize("budget", [{"iterations": 1}, {"time_limit": 60}])
def test_the_population_that_took_effect_is_recorded(butko, budget):
    result = pftbench.solve(butko, "ga", parameters={"patience": 1}, **budget)
    assert result.parameters["population"] == 0 < result.effective_parameters["population"]
