"""The compiled problem: candidate destinations, each flow's possible legs, and the limits as rows."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pftbench.model.fields import Pair, Route
from pftbench.model.plan import Destination, Plan

Ints = NDArray[np.integer]
Floats = NDArray[np.float64]


def ranges(starts: Ints, sizes: Ints) -> Ints:
    """The ranges start..start+size, one after another."""
    ends = np.cumsum(sizes, dtype=np.int64)
    return np.repeat(starts - (ends - sizes), sizes) + np.arange(ends[-1] if len(ends) else 0)


@dataclass(frozen=True, eq=False)
class Routes:
    """Flow f has routes first[f]..first[f+1]; route r has stops first_stop[r].. and legs first_leg[r]..

    The leg from a route's i-th stop to its j-th has the index first_leg[r] + j(j-1)/2 + i.
    """

    first: Ints
    flow: Ints
    first_stop: Ints
    first_leg: Ints
    stop_station: Ints


@dataclass(frozen=True, eq=False)
class Candidates:
    """Every destination that some flow could ride. `hours` is transit and running, per car.

    `accumulation` is under the run's objective; `mean_hours` and `sd` are 0 where c is not a decision.
    """

    origin: Ints
    end: Ints
    first_stop: Ints
    span: Ints
    train_length: Floats
    hours: Floats
    accumulation: Floats
    mean_hours: Floats
    sd: Floats


@dataclass(frozen=True, eq=False)
class Limits:
    """One row a limit. A plan loads rows in three ways.

    Each car on candidate d adds use_per_car[k] to row use_row[k], for k in first_use[d]..first_use[d+1].
    Each car re-sorted at station s adds 1 to resort_row[s], and each track taken there 1 to track_row[s].
    A row of -1 means no limit; a cars_per_track of 0 means one track a destination.
    """

    names: tuple[tuple[str, Route], ...]
    capacity: Floats
    first_use: Ints
    use_row: Ints
    use_per_car: Floats
    resort_row: Ints
    track_row: Ints
    cars_per_track: Floats


@dataclass(frozen=True, eq=False)
class Problem:
    """An instance as arrays, with stations and flows in sorted order.

    A solution is an array of leg indices: one chain of legs for each flow. A required destination appears
    as an extra flow of 0 cars that can only ride direct, so solvers need no special case for it.
    `leg_candidate` is -1 for a leg that no plan may use.
    """

    stations: tuple[str, ...]
    flows: tuple[Pair, ...]
    cars: Floats
    processing_hours: Floats
    routes: Routes
    leg_candidate: Ints
    candidates: Candidates
    limits: Limits
    merge_by_destination: bool

    def route_of(self, candidate: int) -> Route:
        first = self.candidates.first_stop[candidate]
        stops = self.routes.stop_station[first : first + self.candidates.span[candidate] + 1]
        return tuple(self.stations[station] for station in stops.tolist())

    def locate(self, legs: Ints) -> tuple[Ints, Ints, Ints]:
        """Each leg's route, and the positions of its first and last stop on that route."""
        route = np.searchsorted(self.routes.first_leg, legs, side="right") - 1
        offset = legs - self.routes.first_leg[route]
        last = ((1 + np.sqrt(1 + 8 * offset)) // 2).astype(np.int64)
        return route, offset - last * (last - 1) // 2, last

    def leg_between(self, route: Ints, first: Ints, last: Ints) -> Ints:
        wide = np.asarray(last, dtype=np.int64)
        return self.routes.first_leg[route] + wide * (wide - 1) // 2 + first

    @cached_property
    def final_station(self) -> Ints:
        """For each flow."""
        return self.routes.stop_station[self.routes.first_stop[self.routes.first[1:]] - 1]

    def plan(self, legs: Ints, accumulation_hours: Mapping[int, float] | None = None) -> Plan:
        """The plan that rides these legs, with a planned c for any candidate in `accumulation_hours`."""
        flows = self.routes.flow[self.locate(legs)[0]]
        carried: dict[int, list[Pair]] = {}
        for candidate, flow, real in zip(
            self.leg_candidate[legs].tolist(), flows.tolist(), (self.cars[flows] > 0).tolist(), strict=True
        ):
            riders = carried.setdefault(candidate, [])
            if real:
                riders.append(self.flows[flow])
        hours = accumulation_hours or {}
        destinations = [
            Destination.model_construct(
                route=self.route_of(candidate),
                flows=tuple(sorted(riders)),
                accumulation_hours=hours.get(candidate),
            )
            for candidate, riders in carried.items()
        ]
        return Plan.model_construct(destinations=tuple(sorted(destinations, key=lambda d: d.route)))

    def legs_of(self, plan: Plan) -> Ints:
        """The legs that a plan rides. A flow without a whole allowed chain in it is left out."""
        index = {name: station for station, name in enumerate(self.stations)}
        onward: dict[Pair, dict[int, list[int]]] = {}
        formed = set()
        for destination in plan.destinations:
            stops = [index.get(name, -1) for name in destination.route]
            formed.add(tuple(stops))
            for pair in destination.flows:
                onward.setdefault(pair, {})[stops[0]] = stops
        legs: list[int] = []
        for flow, pair in enumerate(self.flows):
            for route in range(self.routes.first[flow], self.routes.first[flow + 1]):
                stops = self.routes.stop_station[slice(*self.routes.first_stop[route : route + 2])].tolist()
                direct = {stops[0]: stops} if tuple(stops) in formed else {}
                if chain := self._chain(route, stops, onward.get(pair, {}) if self.cars[flow] else direct):
                    legs += chain
                    break
        return np.array(legs, dtype=np.int64)

    def _chain(self, route: int, stops: list[int], onward: dict[int, list[int]]) -> list[int]:
        chain, first = [], 0
        while first < len(stops) - 1:
            ridden = onward.get(stops[first])
            if ridden is None or stops[first : first + len(ridden)] != ridden:
                return []
            last = first + len(ridden) - 1
            chain.append(int(self.routes.first_leg[route]) + last * (last - 1) // 2 + first)
            if self.leg_candidate[chain[-1]] < 0:
                return []
            first = last
        return chain
