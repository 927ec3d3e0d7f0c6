"""The compiled problem: candidate destinations, each flow's possible legs, and the limits as rows."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pftbench.model.fields import Pair, Route
from pftbench.model.plan import Destination, Plan
from pftbench.model.tolerance import TOLERANCE

Ints = NDArray[np.integer]
Floats = NDArray[np.float64]


def ranges(starts: Ints, sizes: Ints) -> Ints:
    """The ranges start..start+size, one after another."""
    ends = np.cumsum(sizes, dtype=np.int64)
    offsets = ends - sizes
    return np.repeat(starts - offsets, sizes) + np.arange(sizes.sum(dtype=np.int64))


@dataclass(frozen=True, eq=False)
class Routes:
    """The flows' routes. A stop is a station at which a flow could be sorted, and a leg joins two stops of a route.

    Flow f has the routes first[f]..first[f+1]. In the same way, route r has the stops from first_stop[r] on, and the
    legs from first_leg[r] on. The leg from its i-th stop to its j-th has the index first_leg[r] + j(j-1)/2 + i.

    `whole` names all of a route's stations, stops or not, and `stop_position` is a stop's place among them.
    `stop_segment` numbers the distinct ways from a stop to the next; it is -1 at a route's end.
    """

    first: Ints
    flow: Ints
    first_stop: Ints
    first_leg: Ints
    stop_station: Ints
    stop_position: Ints
    stop_segment: Ints
    whole: tuple[Route, ...]

    def stretch(self, route: int, first: int, last: int) -> Route:
        """All stations from a route's `first` stop to its `last`."""
        positions = self.stop_position[self.first_stop[route] :]
        return self.whole[route][positions[first] : positions[last] + 1]

    def stretch_from(self, stop: int, span: int) -> Route:
        """All stations from a stop, given by its index among the stops of all routes, to the one `span` further."""
        route = int(np.searchsorted(self.first_stop, stop, side="right")) - 1
        first = stop - self.first_stop[route]
        return self.stretch(route, first, first + span)

    def most_inner_stops(self) -> Ints:
        """For each flow, the most stops that any of its routes has between its ends."""
        inner_stops = np.zeros(len(self.first) - 1, np.int64)
        np.maximum.at(inner_stops, self.flow, np.diff(self.first_stop) - 2)
        return inner_stops

    def leg_between(self, route: Ints, first: Ints, last: Ints) -> Ints:
        last = np.asarray(last, dtype=np.int64)  # Its square may not fit a narrower type.
        return self.first_leg[route] + last * (last - 1) // 2 + first


@dataclass(frozen=True, eq=False)
class Candidates:
    """Every destination that some flow could ride. `hours` is transit and running, per car.

    `accumulation` is under the run's objective; `mean_hours` and `sd` are 0 where c is not a decision.
    `span` counts the segments between its stops. `min_cars` is its minimum volume as the instance gives it; a solver
    tests against `least_cars`. A `local` one passes only wayside stations. For `void`, see Problem.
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
    min_cars: Floats
    void: NDArray[np.bool_]
    local: NDArray[np.bool_]

    @cached_property
    def least_cars(self) -> Floats:
        """The fewest cars that the evaluator accepts on each: its minimum volume, less the tolerance."""
        return np.maximum(0.0, self.min_cars - TOLERANCE)


@dataclass(frozen=True, eq=False)
class Coefficients:
    """A sparse matrix by columns: item i has value[k] in row[k], for k in first[i]..first[i+1]."""

    first: Ints
    row: Ints
    value: Floats

    @cached_property
    def item(self) -> Ints:
        """For each entry."""
        return np.repeat(np.arange(len(self.first) - 1, dtype=np.int32), np.diff(self.first))

    def of(self, items: Ints) -> tuple[Ints, Ints, Floats]:
        """The entries of these items: each one's position in `items`, its row and its value."""
        sizes = self.first[items + 1] - self.first[items]
        entries = ranges(self.first[items], sizes)
        return np.repeat(np.arange(len(items)), sizes), self.row[entries], self.value[entries]

    def loads(self, amounts: Floats, rows: int) -> Floats:
        """What so much of each item adds to each row."""
        return np.bincount(self.row, self.value * amounts[self.item], rows).astype(float)

    def priced(self, prices: Floats) -> Floats:
        """What a unit of each item costs at these prices of the rows."""
        return np.bincount(self.item, self.value * prices[self.row], len(self.first) - 1).astype(float)


@dataclass(frozen=True, eq=False)
class Limits:
    """One row a limit. Its load may not exceed `max_load`, and is the sum of three linear parts:

    `ridden` times the cars on each candidate, `resorted` times the cars re-sorted at each station, and `formed`
    for each formed candidate. Only `formed` may be negative. Whole tracks are the exception: where
    cars_per_track[s] is above 0, each track after the first of a destination from station s adds 1 to track_row[s].
    `station` is the station nearest to each row's place, or -1. `capacity` is the limit as the instance gives it.

    The other arrays serve a solver that knows the kinds of limit. Each car on candidate d adds use_per_car[k] to
    row use_row[k], for k in first_use[d]..first_use[d+1]. Each car re-sorted at station s adds 1 to resort_row[s],
    and each track taken there 1 to track_row[s]. A row of -1 means no limit.
    """

    names: tuple[tuple[str, Route], ...]
    capacity: Floats
    first_use: Ints
    use_row: Ints
    use_per_car: Floats
    resort_row: Ints
    track_row: Ints
    cars_per_track: Floats
    resorted: Coefficients
    formed: Coefficients
    station: Ints

    @cached_property
    def ridden(self) -> Coefficients:
        return Coefficients(self.first_use, self.use_row, self.use_per_car)

    @cached_property
    def max_load(self) -> Floats:
        """The most that the evaluator accepts in each row: its capacity, plus the tolerance."""
        return self.capacity + TOLERANCE

    @cached_property
    def first_track_cars(self) -> Floats:
        """For each station, the most cars that take one track: `cars_per_track`, plus the tolerance."""
        return self.cars_per_track + TOLERANCE


@dataclass(frozen=True, eq=False)
class Problem:
    """An instance as arrays, with stations and flows in sorted order.

    A solution is an array of leg indices: one chain of legs for each flow. `leg_candidate` is -1 for a leg that no
    plan may use. A candidate is formed exactly when some flow rides it.

    Empty destinations need no special case, because each has an extra flow of 0 cars that can only ride direct.
    That of a required destination has no other choice. That of a destination which some row rewards has a second
    route, whose candidate is `void`: it costs nothing, loads nothing and is left out of plans.

    A chain of flow f has at most max_resortings[f] + 1 legs. For a flow without a cap, the figure is so high that it
    excludes no chain.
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
    max_resortings: Ints

    def route_of(self, candidate: int) -> Route:
        """All stations that the destination runs through, stops or not."""
        return self.routes.stretch_from(self.candidates.first_stop[candidate], self.candidates.span[candidate])

    def locate(self, legs: Ints) -> tuple[Ints, Ints, Ints]:
        """Each leg's route, and the positions of its first and last stop on that route."""
        route = np.searchsorted(self.routes.first_leg, legs, side="right") - 1
        offset = legs - self.routes.first_leg[route]
        # The largest j with j(j-1)/2 ≤ offset.
        last = ((1 + np.sqrt(1 + 8 * offset)) // 2).astype(np.int64)
        first = offset - last * (last - 1) // 2
        return route, first, last

    def leg_between(self, route: Ints, first: Ints, last: Ints) -> Ints:
        return self.routes.leg_between(route, first, last)

    @cached_property
    def final_station(self) -> Ints:
        """For each flow."""
        first_stop_of_next_flow = self.routes.first_stop[self.routes.first[1:]]
        return self.routes.stop_station[first_stop_of_next_flow - 1]

    @cached_property
    def is_capped(self) -> NDArray[np.bool_]:
        """For each flow, whether its `max_resortings` excludes some chain."""
        return self.max_resortings < self.routes.most_inner_stops()

    def plan(self, legs: Ints, accumulation_hours: Mapping[int, float] | None = None) -> Plan:
        """The plan that rides these legs, with a planned c for any candidate in `accumulation_hours`."""
        routes, _first, _last = self.locate(legs)
        flows = self.routes.flow[routes].tolist()
        candidates = self.leg_candidate[legs].tolist()
        cars = self.cars.tolist()
        carried: dict[int, list[Pair]] = {}
        for candidate, flow in zip(candidates, flows, strict=True):
            riders = carried.setdefault(candidate, [])
            if cars[flow] > 0:
                riders.append(self.flows[flow])
        hours = accumulation_hours or {}
        destinations = [
            Destination.model_construct(
                route=self.route_of(candidate),
                flows=tuple(sorted(riders)),
                accumulation_hours=hours.get(candidate),
            )
            for candidate, riders in carried.items()
            if not self.candidates.void[candidate]
        ]
        destinations.sort(key=lambda destination: destination.route)
        return Plan.model_construct(destinations=tuple(destinations))

    def legs_of(self, plan: Plan) -> Ints:
        """The legs that a plan rides. A flow without a whole allowed chain in it is left out."""
        onward: dict[Pair, dict[str, Route]] = {}
        for destination in plan.destinations:
            for pair in destination.flows:
                onward.setdefault(pair, {})[destination.route[0]] = destination.route
        formed = {destination.route for destination in plan.destinations}
        legs: list[int] = []
        for flow, pair in enumerate(self.flows):
            for route in range(self.routes.first[flow], self.routes.first[flow + 1]):
                if self.cars[flow]:
                    chain = self._chain(route, onward.get(pair, {}))
                else:
                    chain = self._chain_without_cars(route, formed)
                if chain:
                    legs += chain
                    break
        return np.array(legs, dtype=np.int64)

    def _chain_without_cars(self, route: int, formed: set[Route]) -> list[int]:
        """A flow of 0 cars rides its route direct if the plan forms that destination, or if the route is void."""
        first_leg = int(self.routes.first_leg[route])
        candidate = self.leg_candidate[first_leg]
        if candidate >= 0 and self.candidates.void[candidate]:
            return [first_leg]
        whole = self.routes.whole[route]
        if whole not in formed:
            return []
        return self._chain(route, {whole[0]: whole})

    def _chain(self, route: int, onward: dict[str, Route]) -> list[int]:
        """The legs along a route of the destinations that leave each station, or none if they stray from it."""
        routes = self.routes
        whole = routes.whole[route]
        positions = routes.stop_position[routes.first_stop[route] : routes.first_stop[route + 1]].tolist()
        chain = []
        first = 0
        while first < len(positions) - 1:
            start = positions[first]
            ridden = onward.get(whole[start], ())
            end = start + len(ridden) - 1
            if len(ridden) < 2 or whole[start : end + 1] != ridden or end not in positions:
                return []
            last = positions.index(end)
            leg = int(routes.first_leg[route]) + last * (last - 1) // 2 + first
            if self.leg_candidate[leg] < 0:
                return []
            chain.append(leg)
            first = last
        return chain
