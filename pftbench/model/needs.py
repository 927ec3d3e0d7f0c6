"""Costs that some plan could incur and the instance does not give. No cost has a silent default."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING

from pftbench.errors import Fault
from pftbench.model.fields import Route
from pftbench.wording import arrow

if TYPE_CHECKING:
    from pftbench.model.instance import DestinationException, Section, Station
    from pftbench.model.polygon import Polygon


def missing_costs(polygon: Polygon) -> Iterator[Fault]:
    instance = polygon.instance
    row = {station.id: index for index, station in enumerate(instance.stations)}
    resorts = {s.id for s in instance.stations if s.resort_cars != 0 and s.sort_tracks != 0}

    lacking = {name for name in resorts if polygon.stations[name].processing_hours is None}
    for pair, routes in polygon.routes.items():
        for name in sorted(lacking.intersection(name for route in routes for name in route[1:-1])):
            lacking.remove(name)
            yield Fault(
                f'station "{name}" has no processing_hours, but flow {arrow(pair)} could be re-sorted there. '
                "Give it, or set resort_cars to 0.",
                ("stations", row[name], "processing_hours"),
            )

    lacking = {name for name in row if polygon.accumulation_source((name, name)) is None}
    for route in _possible_destinations(polygon, lacking, resorts):
        if polygon.is_paid(route) and polygon.accumulation_source((route[0], route[-1])) is None:
            lacking.discard(route[0])
            yield Fault(
                f'station "{route[0]}" has no accumulation cost, but destination {arrow(route)} could start '
                "there. Give accumulation_hours or accumulation_car_hours.",
                ("stations", row[route[0]]),
            )

    if instance.train_length is None and not all(section.train_length for section in instance.sections):
        carrying: list[Station | Section] = [*instance.stations, *instance.sections]
        gathering: list[Station | DestinationException] = [*instance.stations, *instance.destinations]
        limited = any(s.processing_trains is not None for s in instance.stations) or any(
            record.throughput_trains is not None for record in carrying
        )
        in_hours = any(record.accumulation_hours is not None or record.accumulation_sd for record in gathering)
        for route in _possible_destinations(polygon, set(row) if limited or in_hours else set(), resorts):
            if polygon.train_length(route) is None and (reason := _why_train_length(polygon, route)):
                bare = next(pair for pair in pairwise(route) if not polygon.sections[pair].train_length)
                yield Fault(
                    f"section {arrow(bare)} has no train length, which destination {arrow(route)} needs for "
                    f"{reason}. Give train_length for the instance or for the section.",
                    ("train_length",),
                )
                return


def _possible_destinations(polygon: Polygon, origins: set[str], resorts: set[str]) -> Iterator[Route]:
    """Destinations that could start at one of `origins`, which the caller may shrink on the way."""
    for routes in polygon.required.values():
        yield from (route for route in routes if route[0] in origins)
    seen: set[Route] = set()
    for route in (route for routes in polygon.routes.values() for route in routes):
        for first, origin in enumerate(route[:-1] if origins else ()):
            if origin not in origins or (first and origin not in resorts) or route[first:] in seen:
                continue
            seen.add(route[first:])
            for last in range(first + 1, len(route)):
                can_end = last == len(route) - 1 or route[last] in resorts
                if origin in origins and can_end and not polygon.is_forbidden((origin, route[last])):
                    yield route[first : last + 1]


def _why_train_length(polygon: Polygon, route: Route) -> str:
    ends = route[0], route[-1]
    source = polygon.accumulation_source(ends)
    if polygon.is_paid(route) and source and source.accumulation_hours is not None:
        return f'the accumulation_hours of "{route[0]}"'
    if polygon.is_paid(route) and polygon.accumulation_sd(ends):
        return f'the accumulation_sd of "{route[0]}"'
    if polygon.stations[route[-1]].processing_trains is not None:
        return f'the processing_trains of "{route[-1]}"'
    for name in route:
        if polygon.stations[name].throughput_trains is not None:
            return f'the throughput_trains of "{name}"'
    for pair in pairwise(route):
        if polygon.sections[pair].throughput_trains is not None:
            return f"the throughput_trains of section {arrow(pair)}"
    return ""
