import signal

import pytest

import pftbench
from pftbench import load_plan, solve
from pftbench.common.progress import listening
from support import line, plan_of

GOOD, WORSE = load_plan("butko2017-table2"), load_plan("butko2017-table1")


class Scripted:
    def __init__(self, script):
        self.script = script

    def solve(self, run, parameters):
        self.script(run)


@pytest.mark.parametrize(
    ("script", "status", "cost", "bound"),
    [
        (lambda run: None, "no_plan", None, None),
        (lambda run: run.offer(plan_of(AB="AB")), "no_plan", None, None),
        (lambda run: [run.offer(GOOD), run.offer(WORSE)], "feasible", 6328, None),
        (lambda run: [run.offer(GOOD), run.prove_bound(6327)], "feasible", 6328, 6327),
        (lambda run: [run.offer(lambda: GOOD), run.prove_bound(6327.999)], "optimal", 6328, 6327.999),
        (lambda run: [run.offer(GOOD), run.prove_bound(6400)], "feasible", 6328, None),
        (lambda run: [run.offer(GOOD), run.prove_infeasible()], "feasible", 6328, None),
    ],
)
def test_status_follows_the_evaluator_and_not_the_solver(butko, script, status, cost, bound):
    result = solve(butko, Scripted(script))
    assert (result.status, result.cost, result.bound) == (status, cost, bound)


def test_a_start_is_never_made_worse(butko):
    assert solve(butko, Scripted(lambda run: run.offer(WORSE)), start=GOOD).plan == GOOD


def test_callback_gets_each_improvement(butko):
    seen = []
    solve(
        butko,
        Scripted(lambda run: [run.offer(plan) for plan in (WORSE, WORSE, GOOD)]),
        on_improvement=seen.append,
    )
    assert [(found.cost, found.plan) for found in seen] == [(6528, WORSE), (6328, GOOD)]


@pytest.mark.parametrize("solver", ["ga", "ga-paper", "hybrid", "milp"])
def test_ctrl_c_gives_the_best_plan_so_far(solver):
    pressed = []

    def press_once(found):
        if not pressed:
            pressed.append(found)
            signal.raise_signal(signal.SIGINT)

    result = solve(pftbench.load("synthetic-tree-16-tight"), solver, time_limit=300, on_improvement=press_once)
    assert result.interrupted
    assert result.plan


def test_tables_of_a_result(butko):
    result = solve(butko, "classical")
    assert result.destination_table()["cost"].sum() == 6328
    assert result.station_table()["processing"].sum() == 1728
    assert result.trace_table()["cost"].tolist() == [6328]


def test_an_instance_without_traffic_costs_nothing():
    result = solve(line({"AB": 0}), "ga")
    assert (result.status, result.cost) == ("optimal", 0)


def test_progress_does_not_show_the_steps_of_a_warm_up(butko):
    class Warming:
        def warm_up(self, run, parameters):
            pftbench.Instance(**butko.to_dict())

        def solve(self, run, parameters):
            pass

    shown = []
    with listening(lambda activity, *_: shown.append(activity)):
        pftbench.solve(butko, Warming())
    assert shown == ["Warming: loading", "Warming: searching"]
