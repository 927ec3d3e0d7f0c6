"""What a plan costs, by destination and by station."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from math import fsum

from pftbench.evaluation.accumulation import Accumulation
from pftbench.evaluation.records import DestinationCost, StationCost
from pftbench.model.breaches import Breach, NoAccumulationCost, NoProcessingHours, PlannedHoursOutOfReach
from pftbench.model.plan import Destination
from pftbench.model.polygon import Polygon
from pftbench.model.tolerance import TOLERANCE


def destination_cost(polygon: Polygon, destination: Destination, accumulation: Accumulation) -> DestinationCost:
    route = destination.route
    last_station = route[-1]
    ending_cars = fsum(polygon.cars[flow] for flow in destination.flows if flow[1] == last_station)
    resorted_cars = fsum(polygon.cars[flow] for flow in destination.flows if flow[1] != last_station)
    cars = ending_cars + resorted_cars
    processing_hours = polygon.stations[last_station].processing_hours or 0.0
    transit_hours = fsum(polygon.stations[name].transit_hours for name in route[1:-1])
    sections = [polygon.sections[pair] for pair in pairwise(route)]
    running_hours = fsum((section.length_km or 1.0) / section.speed_kmh for section in sections if section.speed_kmh)
    return DestinationCost(
        route=route,
        flows=destination.flows,
        cars=cars,
        ending_cars=ending_cars,
        resorted_cars=resorted_cars,
        train_length=polygon.train_length(route),
        accumulation_hours=accumulation.hours,
        processing_hours=processing_hours,
        accumulation=accumulation.cost,
        processing=resorted_cars * processing_hours,
        transit=cars * transit_hours,
        running=cars * running_hours,
    )


def cost_breaches(polygon: Polygon, cost: DestinationCost, accumulation: Accumulation | None) -> Iterator[Breach]:
    """Costs that the instance does not give, and a planned c that it does not allow."""
    if accumulation is None:
        yield NoAccumulationCost(cost.route)
    elif accumulation.hours is not None and accumulation.mean is not None:
        lowest = (1 - polygon.instance.rules.accumulation_reach) * accumulation.mean
        if not lowest - TOLERANCE <= accumulation.hours <= accumulation.mean + TOLERANCE:
            yield PlannedHoursOutOfReach(cost.route, accumulation.hours, lowest, accumulation.mean)
    last_station = cost.route[-1]
    if cost.resorted_cars and polygon.stations[last_station].processing_hours is None:
        yield NoProcessingHours((last_station,))


def station_costs(polygon: Polygon, costs: list[DestinationCost]) -> tuple[StationCost, ...]:
    starting = defaultdict(list)
    ending = defaultdict(list)
    passing_cars: dict[str, float] = defaultdict(float)
    for cost in costs:
        starting[cost.route[0]].append(cost)
        ending[cost.route[-1]].append(cost)
        for name in cost.route[1:-1]:
            passing_cars[name] += cost.cars
    return tuple(
        StationCost(
            station=name,
            destinations=len(starting[name]),
            resorted_cars=fsum(cost.resorted_cars for cost in ending[name]),
            passing_cars=passing_cars[name],
            accumulation=fsum(cost.accumulation for cost in starting[name]),
            processing=fsum(cost.processing for cost in ending[name]),
            transit=passing_cars[name] * station.transit_hours,
        )
        for name, station in sorted(polygon.stations.items())
    )
