"""The kinds of limit: where each holds, and what a destination adds to its load."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise

from pftbench.common.translation import N_, _
from pftbench.evaluation.destination_cost import DestinationCost
from pftbench.model.fields import Route
from pftbench.model.polygon import Polygon
from pftbench.model.records import Section, Station
from pftbench.model.tolerance import TOLERANCE

LimitKind = str
LimitKey = tuple[LimitKind, Route]


@dataclass(frozen=True)
class Limit:
    """A place is a station `(A,)`, a section `(A, B)` or the whole polygon `()`. A capacity of None is no limit."""

    unit: str
    capacities: Callable[[Polygon], Mapping[Route, float | None]]
    adds: Callable[[Polygon, DestinationCost], Mapping[Route, float]]
    load_of_no_plan: Callable[[Polygon], Mapping[Route, float]] = lambda polygon: {}


def _freight_throughput(record: Station | Section) -> float | None:
    return None if record.throughput_trains is None else record.throughput_trains - record.passenger_trains


def tracks_needed(cars: float, cars_per_track: float | None) -> int:
    return max(1, math.ceil((cars - TOLERANCE) / cars_per_track)) if cars_per_track else 1


def _changes_by_forming(polygon: Polygon, route: Route) -> int:
    if route in polygon.dropped_unless_formed:
        return -1
    return 0 if route in polygon.change_budget.in_force else 1


LIMITS: dict[LimitKind, Limit] = {
    "processing_trains": Limit(
        unit=N_("trains a day to break up"),
        capacities=lambda polygon: {(name,): s.processing_trains for name, s in polygon.stations.items()},
        adds=lambda polygon, d: {d.route[-1:]: d.trains or 0.0},
    ),
    "station_throughput": Limit(
        unit=N_("freight trains a day"),
        capacities=lambda polygon: {(name,): _freight_throughput(s) for name, s in polygon.stations.items()},
        adds=lambda polygon, d: dict.fromkeys(((name,) for name in d.route), d.trains or 0.0),
    ),
    "resort_cars": Limit(
        unit=N_("cars a day to re-sort"),
        capacities=lambda polygon: {(name,): s.resort_cars for name, s in polygon.stations.items()},
        adds=lambda polygon, d: {d.route[-1:]: d.resorted_cars},
    ),
    "sort_tracks": Limit(
        unit=N_("sort tracks"),
        capacities=lambda polygon: {(name,): s.sort_tracks for name, s in polygon.stations.items()},
        adds=lambda polygon, d: {d.route[:1]: tracks_needed(d.cars, polygon.stations[d.route[0]].cars_per_track)},
    ),
    "section_throughput": Limit(
        unit=N_("freight trains a day"),
        capacities=lambda polygon: {pair: _freight_throughput(s) for pair, s in polygon.sections.items()},
        adds=lambda polygon, d: dict.fromkeys(pairwise(d.route), d.trains or 0.0),
    ),
    "changes": Limit(
        unit=N_("changes to the plan in force"),
        capacities=lambda polygon: {(): polygon.change_budget.max_changes},
        adds=lambda polygon, d: {(): _changes_by_forming(polygon, d.route)},
        load_of_no_plan=lambda polygon: {(): len(polygon.dropped_unless_formed)},
    ),
}


class _Units(Mapping[LimitKind, str]):
    """The unit of each kind, read from LIMITS when asked, so that a kind added later has one too."""

    def __getitem__(self, kind: LimitKind) -> str:
        return _(LIMITS[kind].unit)

    def __iter__(self) -> Iterator[LimitKind]:
        return iter(LIMITS)

    def __len__(self) -> int:
        return len(LIMITS)


UNITS: Mapping[LimitKind, str] = _Units()


def capacities(polygon: Polygon) -> dict[LimitKey, float]:
    """The limits that the instance sets: station by station, then section by section."""
    found = {
        (kind, place): capacity
        for kind, limit in LIMITS.items()
        for place, capacity in limit.capacities(polygon).items()
        if capacity is not None
    }
    return {key: found[key] for key in sorted(found, key=lambda key: (len(key[1]), key[1]))}


def load_by_place(polygon: Polygon, kind: LimitKind, destinations: Iterable[DestinationCost]) -> dict[Route, float]:
    loads: dict[Route, float] = defaultdict(float, LIMITS[kind].load_of_no_plan(polygon))
    for destination in destinations:
        for place, amount in LIMITS[kind].adds(polygon, destination).items():
            loads[place] += amount
    return loads


def trains_count_against(route: Route) -> list[LimitKey]:
    """The limits in trains that a train on this route uses, whether or not the instance sets them."""
    keys: list[LimitKey] = [("processing_trains", route[-1:])]
    keys += [("station_throughput", (name,)) for name in route]
    keys += [("section_throughput", pair) for pair in pairwise(route)]
    return keys
