"""What a plan's destinations add to the load on each kind of limit.

This is written apart from the solvers' rows in `problem/limit_rows.py`, so that it can catch a mistake in them.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from itertools import pairwise

from pftbench.evaluation.records import DestinationCost, Load
from pftbench.model.change_budget import CHANGES
from pftbench.model.fields import Route
from pftbench.model.polygon import Polygon
from pftbench.model.tolerance import TOLERANCE

# By place: a station `(A,)`, a section `(A, B)` or the whole polygon `()`.
AddedLoads = Mapping[Route, float]


def _trains_broken_up(polygon: Polygon, destination: DestinationCost) -> AddedLoads:
    last_station = destination.route[-1]
    return {(last_station,): destination.trains or 0.0}


def _trains_at_stations(polygon: Polygon, destination: DestinationCost) -> AddedLoads:
    stations = [(name,) for name in destination.route]
    return dict.fromkeys(stations, destination.trains or 0.0)


def _cars_resorted(polygon: Polygon, destination: DestinationCost) -> AddedLoads:
    last_station = destination.route[-1]
    return {(last_station,): destination.resorted_cars}


def _tracks_taken(polygon: Polygon, destination: DestinationCost) -> AddedLoads:
    first_station = destination.route[0]
    cars_per_track = polygon.stations[first_station].cars_per_track
    return {(first_station,): tracks_needed(destination.cars, cars_per_track)}


def _trains_on_sections(polygon: Polygon, destination: DestinationCost) -> AddedLoads:
    return dict.fromkeys(pairwise(destination.route), destination.trains or 0.0)


# One entry for each kind in `model/limits.py`, by its name.
LOADS: dict[str, Callable[[Polygon, DestinationCost], AddedLoads]] = {
    "processing_trains": _trains_broken_up,
    "station_throughput": _trains_at_stations,
    "resort_cars": _cars_resorted,
    "sort_tracks": _tracks_taken,
    "section_throughput": _trains_on_sections,
}


def tracks_needed(cars: float, cars_per_track: float | None) -> int:
    if not cars_per_track:
        return 1
    return max(1, math.ceil((cars - TOLERANCE) / cars_per_track))


def load_by_place(polygon: Polygon, kind: str, destinations: Iterable[DestinationCost]) -> dict[Route, float]:
    """At every place that the destinations use, whether or not the instance sets a limit there."""
    if kind not in LOADS:
        raise NotImplementedError(f'the limit "{kind}" is declared but has no load. Add it to LOADS in {__name__}.')
    loads: dict[Route, float] = defaultdict(float)
    for destination in destinations:
        for place, amount in LOADS[kind](polygon, destination).items():
            loads[place] += amount
    return loads


def plan_loads(polygon: Polygon, destinations: list[DestinationCost]) -> tuple[Load, ...]:
    """The load on a revision's budget of changes, and then on every limit that the instance sets."""
    loads = []
    max_changes = polygon.change_budget.max_changes
    if max_changes is not None:
        loads.append(Load(CHANGES, (), _changes_made(polygon, destinations), max_changes))
    kinds = {kind for kind, _place in polygon.capacities}
    used = {kind: load_by_place(polygon, kind, destinations) for kind in kinds}
    for (kind, place), capacity in polygon.capacities.items():
        loads.append(Load(kind, place, used[kind].get(place, 0.0), capacity))
    return tuple(loads)


def _changes_made(polygon: Polygon, destinations: list[DestinationCost]) -> int:
    formed = {destination.route for destination in destinations}
    new = formed - polygon.change_budget.in_force
    dropped = polygon.dropped_unless_formed - formed
    return len(new) + len(dropped)
