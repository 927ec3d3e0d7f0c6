"""The load that a plan puts on each limit of stations and sections."""

import math
from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

from pftbench.evaluation.records import (
    TOLERANCE,
    UNITS,
    DestinationCost,
    LimitKind,
    Load,
    Violation,
    place_name,
)
from pftbench.model.fields import Route
from pftbench.model.polygon import Polygon
from pftbench.wording import number

LimitKey = tuple[LimitKind, Route]


def capacities(polygon: Polygon) -> dict[LimitKey, float]:
    found: dict[LimitKey, float] = {}
    for name, station in sorted(polygon.stations.items()):
        if station.processing_trains is not None:
            found["processing_trains", (name,)] = station.processing_trains
        if station.throughput_trains is not None:
            found["station_throughput", (name,)] = station.throughput_trains - station.passenger_trains
        if station.resort_cars is not None:
            found["resort_cars", (name,)] = station.resort_cars
        if station.sort_tracks is not None:
            found["sort_tracks", (name,)] = station.sort_tracks
    for pair, section in sorted(polygon.sections.items()):
        if section.throughput_trains is not None:
            found["section_throughput", pair] = section.throughput_trains - section.passenger_trains
    return found


def trains_count_against(route: Route) -> list[LimitKey]:
    """The limits in trains that a train on this route uses, whether or not the instance sets them."""
    keys: list[LimitKey] = [("processing_trains", route[-1:])]
    keys += [("station_throughput", (name,)) for name in route]
    keys += [("section_throughput", pair) for pair in pairwise(route)]
    return keys


def tracks_needed(cars: float, cars_per_track: float | None) -> int:
    return max(1, math.ceil((cars - TOLERANCE) / cars_per_track)) if cars_per_track else 1


def loads(polygon: Polygon, destinations: Iterable[DestinationCost]) -> tuple[Load, ...]:
    limits = capacities(polygon)
    used: dict[LimitKey, float] = defaultdict(float)
    for destination in destinations if limits else ():
        route = destination.route
        for key in trains_count_against(route):
            used[key] += destination.trains or 0.0
        used["resort_cars", route[-1:]] += destination.resorted_cars
        per_track = polygon.stations[route[0]].cars_per_track
        used["sort_tracks", route[:1]] += tracks_needed(destination.cars, per_track)
    return tuple(Load(kind, place, used[kind, place], capacity) for (kind, place), capacity in limits.items())


def violation_of(load: Load) -> Violation:
    decimals = 2 if load.load - load.capacity >= 0.01 else 6
    message = (
        f"{place_name(load.place)} is given {number(load.load, decimals)} {UNITS[load.kind]} "
        f"but can take {number(load.capacity, decimals)}: "
        f"{number(load.load - load.capacity, decimals)} too many"
    )
    return Violation(load.kind, load.place, message)
