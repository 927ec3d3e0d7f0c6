import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pftbench import evaluate, explain, load_plan, solve
from pftbench.studies.plan_changes import PlanChanges
from support import every_plan, instances, line, objectives, plan_of


def test_a_to_c_loses_200_in_the_papers_first_plan(cli):
    out = cli("check", "butko2017", "butko2017-table1", "--explain")[1]
    assert any(row.startswith("A–C") and "loses 200 car-hours" in row for row in out.splitlines())
    worst = json.loads(cli("check", "butko2017", "butko2017-table1", "--explain", "--json")[1])["explanation"][
        "formed"
    ][0]
    assert (worst["route"], worst["worth"]) == (["A", "B", "C"], -200)


def test_nothing_improves_the_optimum(butko):
    why = explain(butko, load_plan("butko2017-table2"))
    assert min(w.worth for w in why.formed) > 0 > max(w.worth for w in why.not_formed)
    assert {w.route: w.worth for w in why.not_formed}["A", "B", "C"] == -200


def test_says_when_a_limit_is_the_reason():
    instance = line({"AB": 9, "BC": 9, "AC": 10}, station={"B": {"resort_cars": 5}})
    (worth,) = explain(instance, solve(instance, "exhaustive").plan).formed
    assert worth.worth == 40 - 500
    assert "station B is given 10 cars" in worth.breaks
    assert explain(instance, plan_of(AB="AB AC", BC="BC AC")).not_formed[0].worth == 40 - 500


@settings(max_examples=60)
@given(instances(), objectives, st.randoms(use_true_random=False))
def test_each_worth_is_the_evaluators_difference(instance, objective, random):
    plan = random.choice(list(every_plan(instance)))
    changes, cost = PlanChanges(instance, plan, objective), evaluate(instance, plan, objective).cost
    cases = [(changes.dropping(route), route) for route in changes.formed if not instance.polygon.is_local(route)]
    for moves, dropped in cases + [(changes.forming(route), ()) for route in changes.promising(5)]:
        if moves is not None:
            changed = evaluate(instance, changes.changed_plan(moves, dropped), objective)
            assert changed.complete
            assert changes.extra_cost(moves, dropped) == pytest.approx(changed.cost - cost, abs=1e-6)
