"""Outcomes of the studies that ordinary instances do not reach."""

import pytest

from pftbench import InputError, diagnose, evaluate, explain, revise, seasons, simulate, sweep
from pftbench.present.revision_summary import order_sheets
from pftbench.studies.revision.in_force import plan_in_force
from pftbench.studies.revision.known_plans import KnownPlans
from support import line, plan_of

LOCAL = {"AB": "AC AD", "BC": "AC AD BD", "CD": "AD BD"}
OVERLOADED = {"B": {"resort_cars": 10}, "C": {"resort_cars": 10}}


def forbidden(*pairs):
    return [{"from": origin, "to": end, "status": "forbidden"} for origin, end in pairs]


def test_a_destination_that_costs_nothing_is_dropped_only_if_a_limit_asks_it():
    free = [{"from": origin, "to": end, "accumulation_hours": 0} for origin, end in ("AC", "BD")]
    instance = line(station={"A": {"sort_tracks": 1}}, destinations=free)
    known = KnownPlans(
        instance, plan_in_force(instance, plan_of(**LOCAL, ABC="", BCD=""), "deterministic"), "deterministic"
    )
    known.add_plan(plan_of(**LOCAL))
    best = known.best(None)
    routes = {"".join(destination.route) for destination in best.plan.destinations}
    assert (best.changes, routes) == (1, {"AB", "BC", "CD", "BCD"})


def test_the_order_says_when_no_plan_within_the_changes_is_valid():
    class KeepingThePlan:
        keeps_any_row = True

        def solve(self, run, parameters):
            pass

    revision = revise(line(station=OVERLOADED), plan_of(**LOCAL), 1, KeepingThePlan())
    assert revision.result.status == "violates_limits" and "though one may exist" in revision.result.message
    (order,) = order_sheets(revision)
    assert "is no order" in order.rows[0][0] and "station B is given 150" in str(order.rows)


def test_the_seasons_say_why_a_period_has_no_plan():
    periods = {"Q1": line(station=OVERLOADED)}
    assert seasons(periods, plan_of(**LOCAL), 0, "exhaustive").sentences()[-1] == "Q1: Allow more changes."
    assert "Q1: Declined" in seasons(periods, plan_of(**LOCAL), 1, "classical").sentences()[-1]
    stranded = {"Q1": line({"AB": 5}, destinations=forbidden("AB"))}
    remark = seasons(stranded, plan_of(BC=""), None, "exhaustive").sentences()[-1]
    assert "so it has no cost" in remark and "pftbench diagnose" in remark


def test_a_saving_below_zero_is_explained():
    # The flows are small, so passing B costs a destination's 500 and saves only 40.
    instance = line({"AB": 10, "AC": 10, "BC": 10}, {"B": {"resort_cars": 5}})
    found = seasons({"Q1": instance}, plan_of(AB="AB AC", BC="AC BC"), None, "exhaustive")
    assert found.periods["Q1"].saving == -460
    assert "price of keeping the limits" in " ".join(found.sentences())


def test_a_sweep_finds_where_the_first_valid_plan_appears():
    instance = line({"AC": 100}, destinations=forbidden("AC"))
    found = sweep(instance, "B.resort_cars", [50, 150], "exhaustive")
    (change,) = found.changes
    assert change.value == pytest.approx(100, abs=1e-3) and change.note == "no valid plan found below this"
    points = found.to_dict()["points"]
    assert (points[0]["plan"], points[-1]["cost"]) == (None, 1400)


def test_risk_names_the_limits_that_break_and_counts_whole_tracks():
    # 150 cars fill one track exactly, so A needs a second on about half of the days.
    instance = line(station={"A": {"sort_tracks": 1, "cars_per_track": 150}, "B": {"resort_cars": 900}})
    limits = simulate(instance, plan_of(**LOCAL), days=2000, flow_cv=0.05).tables()[-1]
    ((_, place, counted, _, _, chance),) = limits.rows
    assert (place, counted, chance) == ("station A", "sort tracks", pytest.approx(0.5, abs=0.05))


@pytest.mark.parametrize("study", [explain, simulate])
def test_an_incomplete_plan_cannot_be_studied(study):
    with pytest.raises(InputError, match=r"only a complete plan.*rides no destination"):
        study(line(), plan_of(ABC="AC"))


def test_a_destination_that_a_flow_cannot_do_without_has_no_worth():
    instance = line({"AC": 10}, destinations=forbidden("BC"))
    why = explain(instance, plan_of(ABC="AC"))
    assert [worth.worth for worth in why.formed] == [None]
    assert "cannot be dropped" in why.tables(instance)[0].rows[0]


def test_on_a_large_instance_the_search_alone_gives_the_diagnosis(monkeypatch):
    monkeypatch.setattr("pftbench_solvers.least_excess.MANY_LEGS", 0)
    monkeypatch.setattr("pftbench_solvers.least_excess.FIRST_PLAN_SHARE", 0.03)
    instance = line({"AC": 100}, {"B": {"resort_cars": 60}}, destinations=forbidden("AC"))
    for too_many_legs, proved in ((10**6, True), (0, False)):
        monkeypatch.setattr("pftbench_solvers.least_excess.TOO_MANY_LEGS", too_many_legs)
        found = diagnose(instance, time_limit=10 if proved else 1)
        assert ([need.more for need in found.needs], found.proved_least) == ([40], proved)
        assert evaluate(found.applied_to(instance), found.plan).valid
