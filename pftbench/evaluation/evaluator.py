"""Cost a plan and find all that it violates."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from math import fsum
from typing import get_args

from pftbench.common.phrase import Phrase
from pftbench.common.progress import report_progress
from pftbench.errors import InputError
from pftbench.evaluation import limits
from pftbench.evaluation.accumulation import Accumulation, accumulation
from pftbench.evaluation.records import PARTS, TOLERANCE, DestinationCost, Evaluation, Load, StationCost, Violation
from pftbench.evaluation.rules import formed_destinations, min_cars_violations, rule_violations
from pftbench.model.fields import Objective
from pftbench.model.instance import Instance
from pftbench.model.plan import Destination, Plan
from pftbench.model.polygon import Polygon


def check_objective(objective: str) -> None:
    if objective not in get_args(Objective):
        raise InputError(f'unknown objective "{objective}". Choose deterministic or stochastic.')


def evaluate(instance: Instance, plan: Plan, objective: Objective = "deterministic") -> Evaluation:
    """Cost by part, destination and station, load against every limit, and each violation."""
    check_objective(objective)
    polygon = instance.polygon
    formed, violations = formed_destinations(polygon, plan)
    violations += rule_violations(polygon, formed)
    costs = []
    for done, destination in enumerate(formed):
        report_progress("Costing the plan", done, len(formed))
        gathering = accumulation(polygon, destination.route, objective, destination.accumulation_hours)
        costs.append(_destination_cost(polygon, destination, gathering or Accumulation(0.0)))
        violations += _cost_violations(polygon, costs[-1], gathering)
        violations += min_cars_violations(polygon, costs[-1])
    loads = _loads(polygon, costs)
    violations += [load.violation(polygon.labels) for load in loads if load.broken]
    parts = {part: fsum(getattr(cost, part) for cost in costs) for part in PARTS}
    stations = _station_costs(polygon, costs)
    return Evaluation(objective, fsum(parts.values()), parts, tuple(costs), stations, loads, tuple(violations))


def _destination_cost(polygon: Polygon, destination: Destination, gathering: Accumulation) -> DestinationCost:
    route = destination.route
    ending = fsum(polygon.cars[pair] for pair in destination.flows if pair[1] == route[-1])
    resorted = fsum(polygon.cars[pair] for pair in destination.flows if pair[1] != route[-1])
    cars = ending + resorted
    processing_hours = polygon.stations[route[-1]].processing_hours or 0.0
    transit_hours = fsum(polygon.stations[name].transit_hours for name in route[1:-1])
    sections = [polygon.sections[pair] for pair in pairwise(route)]
    running_hours = fsum((s.length_km or 1.0) / s.speed_kmh for s in sections if s.speed_kmh)
    return DestinationCost(
        route=route,
        flows=destination.flows,
        cars=cars,
        ending_cars=ending,
        resorted_cars=resorted,
        train_length=polygon.train_length(route),
        accumulation_hours=gathering.hours,
        processing_hours=processing_hours,
        accumulation=gathering.cost,
        processing=resorted * processing_hours,
        transit=cars * transit_hours,
        running=cars * running_hours,
    )


def _cost_violations(polygon: Polygon, cost: DestinationCost, gathering: Accumulation | None) -> Iterator[Violation]:
    route, labels = cost.route, polygon.labels
    if gathering is None:
        text = Phrase(
            "destination {route} has no accumulation cost in the instance, so the total lacks it",
            route=labels.arrow(route),
        )
        yield Violation("missing_cost", route, text)
    elif gathering.hours is not None and gathering.mean is not None:
        lowest = (1 - polygon.instance.rules.accumulation_reach) * gathering.mean
        if not lowest - TOLERANCE <= gathering.hours <= gathering.mean + TOLERANCE:
            text = Phrase(
                "destination {route} plans for c = {c}, but c must lie between {lowest} and {highest}",
                route=labels.arrow(route),
                c=gathering.hours,
                lowest=lowest,
                highest=gathering.mean,
            )
            yield Violation("accumulation_reach", route, text)
    if cost.resorted_cars and polygon.stations[route[-1]].processing_hours is None:
        text = Phrase(
            "station {station} re-sorts cars but has no processing_hours, so the total lacks that cost",
            station=labels.of(route[-1]),
        )
        yield Violation("missing_cost", route[-1:], text)


def _loads(polygon: Polygon, costs: list[DestinationCost]) -> tuple[Load, ...]:
    capacities = limits.capacities(polygon)
    used = {kind: limits.load_by_place(polygon, kind, costs) for kind in {kind for kind, _place in capacities}}
    return tuple(
        Load(kind, place, used[kind].get(place, 0.0), capacity) for (kind, place), capacity in capacities.items()
    )


def _station_costs(polygon: Polygon, costs: list[DestinationCost]) -> tuple[StationCost, ...]:
    starting, ending = defaultdict(list), defaultdict(list)
    passing: dict[str, float] = defaultdict(float)
    for cost in costs:
        starting[cost.route[0]].append(cost)
        ending[cost.route[-1]].append(cost)
        for name in cost.route[1:-1]:
            passing[name] += cost.cars
    return tuple(
        StationCost(
            station=name,
            destinations=len(starting[name]),
            resorted_cars=fsum(cost.resorted_cars for cost in ending[name]),
            passing_cars=passing[name],
            accumulation=fsum(cost.accumulation for cost in starting[name]),
            processing=fsum(cost.processing for cost in ending[name]),
            transit=passing[name] * station.transit_hours,
        )
        for name, station in sorted(polygon.stations.items())
    )
