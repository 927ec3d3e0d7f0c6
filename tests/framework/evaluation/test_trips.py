import pytest

from pftbench import Destination, Instance, Plan, evaluate, generate
from pftbench.benchmark.generator import feasible_plan
from pftbench.evaluation.trips import mean_trip_hours, trips
from support import line, plan_of


def test_a_trip_by_hand():
    instance = line(station={"B": {"transit_hours": 1}})
    trip = trips(instance, evaluate(instance, plan_of(ABC="AC AD", CD="AD", BCD="BD")))["A", "D"]
    assert (trip.chain, trip.resortings) == ((tuple("ABC"), tuple("CD")), 1)
    assert trip.hours == pytest.approx(500 / 150 + 1 + 4 + 500 / 50)


@pytest.mark.parametrize("objective", ["deterministic", "stochastic"])
def test_cars_times_trip_hours_are_the_cost_less_empty_destinations(objective):
    data = generate("network", 40, yards=12, routes=2, risk=True).to_dict()
    for station in data["stations"]:
        station["transit_hours"] = 0.25
    instance = Instance(**data)
    formed = feasible_plan(instance).destinations
    unused = min({routes[0] for routes in instance.polygon.routes.values()} - {d.route for d in formed})
    evaluation = evaluate(instance, Plan(destinations=[*formed, Destination(route=unused)]), objective)
    empty = sum(d.cost for d in evaluation.destinations if not d.cars)
    assert empty and all(evaluation.parts.values())
    cars = sum(instance.polygon.cars.values())
    assert cars * mean_trip_hours(trips(instance, evaluation)) == pytest.approx(evaluation.cost - empty)


def test_a_flow_without_a_whole_chain_has_no_trip():
    assert list(trips(line(), evaluate(line(), plan_of(ABC="AC AD")))) == [("A", "C")]
    assert mean_trip_hours({}) is None
