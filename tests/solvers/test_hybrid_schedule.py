"""The paths that `hybrid` takes on large networks, walked on a small one, and how it divides its budget."""

import math
from dataclasses import replace
from types import SimpleNamespace

import pytest

from pftbench import Run, generate, load, solve
from pftbench_solvers.engines.budget import Budget
from pftbench_solvers.engines.kernels.costing import CostedPlan
from pftbench_solvers.hybrid import lagrangian_proof, prover, schedule
from pftbench_solvers.hybrid.settings import SETTINGS
from pftbench_solvers.hybrid.shared_state import SharedState
from pftbench_solvers.hybrid.turns import TurnSizer

OPTIMUM_OF_LINE_20 = 87519.1


def test_a_problem_too_large_to_branch_on_still_gets_a_plan_and_a_bound(monkeypatch):
    sizes = ("max_small_legs", "max_medium_legs", "max_legs_to_split", "max_legs_to_branch", "max_legs_to_fix")
    all_are_large = replace(SETTINGS, **dict.fromkeys(sizes, 0))
    for module in (lagrangian_proof, prover):
        monkeypatch.setattr(module, "SETTINGS", all_are_large)
    result = solve(load("line-20"), "hybrid", iterations=1, parameters={"population": 2, "sweeps": 5})
    assert result.details["nodes"] == 0 and result.details["candidates_searched"] > 0
    assert 0.98 * OPTIMUM_OF_LINE_20 < result.bound < OPTIMUM_OF_LINE_20
    assert result.valid and result.cost < 1.01 * OPTIMUM_OF_LINE_20


def test_under_tight_limits_a_bound_that_there_is_no_time_for_is_not_begun(monkeypatch):
    monkeypatch.setattr(schedule, "SETTINGS", replace(SETTINGS, max_medium_legs=0, pass_legs_per_second=1))
    instance = generate("network", 25, tightness=0.9)
    # The runs end at their first generation, long before their limit, so a slow machine does not fail the test.
    time_is_up = Run.should_stop
    monkeypatch.setattr(Run, "should_stop", lambda run: time_is_up(run) or run.details.get("generations", 0) > 0)
    alone, with_thread = (solve(instance, "hybrid", time_limit=600, threads=threads) for threads in (1, 2))
    assert alone.valid and not alone.bound and alone.details["generations"] > 0
    assert 0 < with_thread.bound <= alone.cost


def proof(is_cutting=False):
    return SimpleNamespace(is_cutting=is_cutting, has_leaves=False, has_own_thread=False)


def state_with(instance, cost, bound):
    shared = SharedState(Run(instance))
    shared.record_plan(CostedPlan(cost=cost, excess=0.0, find_legs=None))
    shared.record_bound(bound)
    return shared


def test_the_proofs_turns_grow_until_the_search_gains(butko):
    shared = state_with(butko, cost=100.0, bound=98.0)
    sizer = TurnSizer(shared, Budget(seconds=60), proof())
    seconds = [sizer.next_turn(search_seconds=2).seconds for _ in range(30)]
    assert seconds == sorted(seconds) and seconds[0] < seconds[-1] == 2 * SETTINGS.tree_ratio.maximum
    shared.record_plan(CostedPlan(cost=99.0, excess=0.0, find_legs=None))
    assert sizer.next_turn(search_seconds=2) == Budget(seconds=2 * SETTINGS.tree_ratio.initial)


@pytest.mark.parametrize("is_cutting", [False, True])
def test_a_gap_that_no_proof_will_close_leaves_the_time_to_the_search(butko, is_cutting):
    wide, narrow = (
        TurnSizer(state_with(butko, 100.0, bound), Budget(seconds=60), proof(is_cutting)) for bound in (90.0, 99.9)
    )
    assert wide.proof_ratio() < 0.5 and narrow.proof_ratio() > 1


def test_under_an_iteration_budget_the_clock_sizes_nothing(butko):
    budget = Budget.left_in(Run(butko, time_limit=10, iterations=3))
    assert budget.with_share_of_time(0.5) == Budget(seconds=math.inf, iterations=3)
    assert budget.max_steps(per_iteration=50) == 150
    assert not TurnSizer(SharedState(Run(butko)), budget, proof()).next_turn(search_seconds=2).is_timed


def test_a_timed_budget_limits_no_steps(butko):
    budget = Budget.left_in(Run(butko, time_limit=1000))
    assert budget.with_share_of_time(0.5).seconds == pytest.approx(500, rel=0.1)
    assert budget.max_steps() is None
