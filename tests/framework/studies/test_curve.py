import signal
import time
from itertools import pairwise

import pytest

import pftbench
from pftbench.solving.interface import find_solver
from support import reference_cases

PAIRS = 120


@pytest.fixture(scope="module")
def wasteful():
    """A plan in force with 120 empty through destinations: each change saves 100, up to 120 changes."""
    names = [f"S{k}" for k in range(PAIRS + 3)]
    instance = pftbench.Instance(
        name="line",
        stations=[{"id": name, "accumulation_car_hours": 100} for name in names],
        sections=[{"from": a, "to": b} for a, b in pairwise(names)],
        flows=[{"from": "S0", "to": "S1", "cars": 5}],
    )
    empty = [{"route": names[k : k + 3]} for k in range(1, PAIRS + 1)]
    return instance, pftbench.Plan(destinations=[{"route": names[:2], "flows": [names[:2]]}, *empty])


class Dropper:
    """Solves `wasteful`, notes each run, and lets a test act on it."""

    keeps_any_row = True

    def __init__(self, proves=True, needs=0, then=lambda runs: None):
        self.runs, self.proves, self.needs, self.then = [], proves, needs, then

    def solve(self, run, parameters):
        self.runs.append(run)
        budget = run.instance.polygon.change_budget
        dropped = PAIRS if budget.max_changes is None else budget.max_changes
        if dropped < self.needs:
            return run.prove_infeasible()
        kept = [{"route": route} for route in sorted(budget.in_force - {("S0", "S1")})[dropped:]]
        run.offer(pftbench.Plan(destinations=[{"route": ["S0", "S1"], "flows": [["S0", "S1"]]}, *kept]))
        if self.proves:
            run.prove_bound(100 * (1 + len(kept)))
        self.then(self.runs)


@pytest.mark.parametrize(("path", "known"), reference_cases("revise")[1:4:2])
def test_the_curve_has_the_reference_values(path, known):
    revision = pftbench.revise(pftbench.load(path), pftbench.load_plan(path.with_suffix(".plan.json")), solver="milp")
    assert [point.max_changes for point in revision.curve] == list(range(len(revision.changes) + 1))
    assert all(point.proved for point in revision.curve)
    assert revision.result.cost == revision.curve[-1].cost == pytest.approx(known["optimum"])
    for budget, optimum in known["by_max_changes"].items():
        assert revision.curve[min(int(budget), len(revision.changes))].cost == pytest.approx(optimum)


def test_a_long_curve_is_thinned_and_each_run_starts_from_the_last(wasteful):
    solver = Dropper()
    curve = pftbench.revise(*wasteful, solver=solver).curve
    assert [point.max_changes for point in curve] == [*range(11), 15, 20, 30, 40, 50, 75, 100, PAIRS]
    assert all(point.proved and point.saving == 100 * point.max_changes for point in curve)
    assert [run.start for run in solver.runs[2:]] == [point.plan for point in curve[:-2]]


def test_a_bound_serves_smaller_budgets_only(wasteful):
    def prove_at_ten(runs):
        if runs[-1].instance.polygon.change_budget.max_changes == 10:
            runs[-1].prove_bound(11100)

    curve = pftbench.revise(*wasteful, solver=Dropper(proves=False, then=prove_at_ten), iterations=100).curve
    assert [point.max_changes for point in curve if point.proved] == [10]
    assert all(point.bound == (11100 if point.max_changes <= 10 else None) for point in curve)


def test_the_fewest_changes_are_found_between_round_numbers(wasteful):
    data = wasteful[0].to_dict() | {
        "destinations": [{"from": a, "to": b, "status": "forbidden"} for a, b in forbidden(wasteful[1], 37)]
    }
    curve = pftbench.revise(pftbench.Instance(**data), wasteful[1], solver=Dropper(needs=37)).curve
    statuses = {point.max_changes: point.status for point in curve}
    assert (statuses[0], statuses[36], statuses[37]) == ("infeasible", "infeasible", "optimal")


def forbidden(plan, count):
    return [(route[0], route[-1]) for route in sorted(d.route for d in plan.destinations if not d.flows)[:count]]


def test_the_runs_share_the_iterations_and_take_the_most_useful_budgets(wasteful):
    solver = Dropper(proves=False)
    curve = pftbench.revise(*wasteful, solver=solver, iterations=5).curve
    assert sum(run.iterations for run in solver.runs) == 5
    assert [point.max_changes for point in curve] == [0, 5, 10, 20, PAIRS]


@pytest.mark.parametrize("iterations", [None, 10**6])
def test_the_runs_share_the_time_and_what_is_left_goes_to_unproved_points(wasteful, monkeypatch, iterations):
    clock = [0.0]
    monkeypatch.setattr(time, "perf_counter", lambda: clock[0])

    def hard_at_five(runs):
        run = runs[-1]
        budget = run.instance.polygon.change_budget.max_changes
        if budget == 5:
            clock[0] += run.time_limit
        else:
            clock[0] += 0.01
            run.prove_bound(100 + 100 * (PAIRS - (PAIRS if budget is None else budget)))

    solver = Dropper(proves=False, then=hard_at_five)
    revision = pftbench.revise(*wasteful, solver=solver, time_limit=60, iterations=iterations)
    assert revision.result.seconds == pytest.approx(clock[0])
    assert clock[0] <= 60
    assert [point.max_changes for point in revision.curve if not point.proved] == [5]
    if iterations is None:
        assert clock[0] == pytest.approx(60)


def test_ctrl_c_keeps_the_curve_so_far(wasteful):
    solver = Dropper(then=lambda runs: len(runs) == 4 and signal.raise_signal(signal.SIGINT))
    revision = pftbench.revise(*wasteful, solver=solver)
    assert (revision.result.interrupted, revision.result.status) == (True, "optimal")
    assert [point.max_changes for point in revision.curve] == [0, 1, 2, PAIRS]


def test_ctrl_c_between_runs_keeps_it_too(butko):
    class Interrupted(type(find_solver("exhaustive"))):
        def warm_up(self, run, parameters):
            if run.instance.polygon.change_budget.max_changes is not None:
                signal.raise_signal(signal.SIGINT)

    revision = pftbench.revise(butko, pftbench.load_plan("butko2017-table1"), solver=Interrupted())
    assert (revision.result.interrupted, [point.cost for point in revision.curve]) == (True, [6528, 6328])
