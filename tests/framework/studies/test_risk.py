import math

import pytest
from scipy import stats

from pftbench import evaluate, load_plan, simulate
from support import line, plan_of

PLAN = plan_of(ABC="AC AD", CD="AD", BCD="BD")


def test_cost_matches_the_closed_form():
    instance = line(station={"A": {"accumulation_sd": 1}, "B": {"accumulation_sd": 2}})
    mean, sd = evaluate(instance, PLAN).cost, math.hypot(50, 100)
    found = simulate(instance, PLAN, days=200_000).to_dict()["plans"][0]
    assert (found["mean"], found["sd"]) == pytest.approx((mean, sd), abs=1)
    assert found["quantiles"]["0.95"] == pytest.approx(stats.norm.ppf(0.95, mean, sd), abs=2)


@pytest.mark.parametrize(
    "limit", [{"resort_cars": 60}, {"sort_tracks": 2, "cars_per_track": 30}], ids=["cars", "tracks"]
)
def test_chance_of_breaking_matches_the_gamma_tail(limit):
    found = simulate(line(station={"C": limit}), PLAN, days=100_000, flow_cv=0.2).to_dict()["plans"][0]
    assert found["limits"][0]["chance"] == found["chance_of_any_break"]
    assert found["chance_of_any_break"] == pytest.approx(stats.gamma.sf(60, 25, scale=2), abs=0.004)
    assert (found["mean"], found["sd"]) == pytest.approx((1700, 4 * 10), abs=0.5)


def test_common_random_numbers_leave_only_what_differs(butko):
    plans = {name: load_plan(f"butko2017-table{name}") for name in "12"}
    risk = simulate(butko, plans, days=50_000, accumulation_cv=0.1, flow_cv=0.1)
    difference = risk.plans["1"].costs - risk.plans["2"].costs
    assert (difference.mean(), difference.std()) == pytest.approx((200, math.hypot(60, 2 * 20)), abs=1.5)
