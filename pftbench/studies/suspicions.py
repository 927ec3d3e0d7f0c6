"""What an instance holds, and values in it that are allowed but look like mistakes."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from statistics import median
from typing import Any

from pftbench.common.formatting import decimals_to_show, first_names, number
from pftbench.evaluation.limits import LimitKey, capacities
from pftbench.evaluation.records import TOLERANCE, UNITS
from pftbench.io.tables.words.text import skeleton
from pftbench.model.instance import Instance, Section, Station
from pftbench.wording.names import place_name

MAX_OF_A_KIND = 3
USUAL = {
    "accumulation_hours": (3, 16),
    "accumulation_car_hours": (100, 2000),
    "processing_hours": (0.3, 30),
    "transit_hours": (0, 8),
    "train_length": (10, 200),
    "speed_kmh": (5, 160),
    "length_km": (1, 3000),
}


def summary(instance: Instance) -> dict[str, Any]:
    polygon = instance.polygon
    return {
        "name": instance.name,
        "stations": len(instance.stations),
        "sections": len(instance.sections),
        "flows": len(polygon.cars),
        "cars": sum(polygon.cars.values()),
        "legs": polygon.legs,
        "train_length": instance.train_length,
        "limits": dict(Counter(kind for kind, _ in capacities(polygon))),
        "rules": instance.rules.model_dump(),
    }


def suspicions(instance: Instance) -> list[str]:
    return [
        *_unusual_values(instance),
        *_odd_stations(instance),
        *_odd_traffic(instance),
        *_first_few(_certain_overloads(instance)),
    ]


def _first_few(warnings: Iterable[str]) -> list[str]:
    """Every command prints the warnings, and a network may have thousands of one kind."""
    found = list(warnings)
    if len(found) <= MAX_OF_A_KIND:
        return found
    return [
        *found[: MAX_OF_A_KIND - 1],
        f"{found[MAX_OF_A_KIND - 1]} There are {len(found) - MAX_OF_A_KIND} more such.",
    ]


def _unusual_values(instance: Instance) -> Iterator[str]:
    records: list[tuple[str, Instance | Station | Section]] = [("the instance", instance)]
    labels = instance.polygon.labels
    records += [(f"station {labels.of(station.id)}", station) for station in instance.stations]
    records += [(f"section {labels.arrow(section.pair)}", section) for section in instance.sections]
    for field, (low, high) in USUAL.items():
        odd = [
            (name, value)
            for name, record in records
            if (value := getattr(record, field, None)) is not None and not low <= value <= high
        ]
        if odd:
            name, value = odd[0]
            more = f", as with {len(odd) - 1} more" if len(odd) > 1 else ""
            yield f"{name} has {field} {number(value)}, outside the usual {low} to {high}{more}. Check the unit."
    yield from _first_few(
        f"{name} has passenger_trains but no throughput_trains, so they limit nothing."
        for name, record in records[1:]
        if getattr(record, "passenger_trains", 0) and getattr(record, "throughput_trains", None) is None
    )


def _odd_stations(instance: Instance) -> Iterator[str]:
    polygon = instance.polygon
    used = set[str]().union(*(route for routes in polygon.routes.values() for route in routes))
    named = [(polygon.labels.of(station.id), station) for station in instance.stations]
    if used and (idle := [name for name, station in named if station.id not in used]):
        yield f"no flow starts, ends or passes at {'station' if len(idle) == 1 else 'stations'} {first_names(idle)}."
    yield from _first_few(
        f"at station {name} passing takes longer than re-sorting. Are the two columns swapped?"
        for name, station in named
        if station.processing_hours is not None and station.transit_hours > station.processing_hours
    )
    yield from _first_few(
        f"station {name} has cars_per_track but no sort_tracks, so it limits nothing."
        for name, station in named
        if station.cars_per_track and station.sort_tracks is None
    )
    yield from _first_few(
        f"station {name} has an accumulation_sd of more than half its c. It is in hours."
        for name, station in named
        if station.accumulation_hours and (station.accumulation_sd or 0) > station.accumulation_hours / 2
    )
    alike = defaultdict(list)
    for station in instance.stations:
        alike[skeleton(station.id) or station.id].append(station.id)
    yield from _first_few(
        f"the stations {' and '.join(names)} differ only in case, spacing or alphabet. Are they one?"
        for names in alike.values()
        if len(names) > 1
    )


def _odd_traffic(instance: Instance) -> Iterator[str]:
    cars, labels = instance.polygon.cars, instance.polygon.labels
    if not cars:
        yield "there are no flows."
    elif huge := [pair for limit in [max(3000, 50 * median(cars.values()))] for pair in cars if cars[pair] > limit]:
        name = labels.arrow(huge[0])
        yield f"flow {name} has {number(cars[huge[0]])} cars, far above the rest. Flows are cars a day."
    if instance.rules.max_routes > 1 and not any(section.speed_kmh for section in instance.sections):
        yield "flows may take detours, but no section has a speed, so a detour costs nothing."
    has_choice_of_way = len(instance.sections) >= len(instance.stations)
    if instance.polygon.wayside and has_choice_of_way and instance.sections[0].length_km is None:
        yield "the sections have no length_km, so each counts 1, and a wayside station makes its line the longer one."


def _certain_overloads(instance: Instance) -> Iterator[str]:
    """Loads that every plan has, even with the longest trains."""
    polygon = instance.polygon
    lengths = [s.train_length for s in instance.sections] + [d.train_length for d in instance.destinations]
    longest = max(filter(None, [instance.train_length, *lengths]), default=1)
    least: dict[LimitKey, float] = defaultdict(float)
    limits = capacities(polygon)
    stations = {place[0] for kind, place in limits if kind == "station_throughput"}
    sections = {place for kind, place in limits if kind == "section_throughput"}
    for pair, cars in polygon.cars.items() if limits else ():
        routes = polygon.routes[pair]
        least["sort_tracks", pair[:1]] = 1
        least["processing_trains", pair[1:]] += cars / longest
        for name in stations.intersection(*routes) if stations else ():
            least["station_throughput", (name,)] += cars / longest
        for section in sections.intersection(*map(pairwise, routes)) if sections else ():
            least["section_throughput", section] += cars / longest
    for (kind, place), capacity in limits.items():
        load = least[kind, place]
        if load > capacity + TOLERANCE:
            decimals = decimals_to_show(load - capacity)
            needs = f"{number(load, decimals)} {UNITS[kind]} in any plan but can take {number(capacity, decimals)}"
            yield f"{place_name(place, polygon.labels)} gets at least {needs}. No plan is valid; see pftbench diagnose."
