"""The plan that the method works on: each flow's chain along one route, the destinations formed, and F."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pftbench import Instance, Problem
from pftbench_solvers.engines.kernels.chains import chains_over
from pftbench_solvers.engines.kernels.legs import Flags, Floats, Ints, flow_of_legs, ranges
from pftbench_solvers.engines.textbook import passing_savings, station_savings
from pftbench_solvers.tabular.chains import LegGraph

# Enough to be worth numpy's while, and few enough to look at the clock often.
LEGS_AT_ONCE = 200_000


@dataclass(frozen=True)
class Adjustment:
    """Some flows leave their `old` legs for `new` ones, which opens and closes some destinations.

    They save `further_saving` more by passing stations, and F rises by `gain`.
    """

    old: Ints
    new: Ints
    further_saving: float
    opened: Ints
    closed: Ints
    gain: float


class Formation:
    """It starts with every flow on local destinations.

    - By station: `station_saving` is t; `capacity` is the most cars that may be re-sorted, and `resorted_cars` are.
    - By candidate: `saving_hours` is T, `least_saving_hours` the least t that it passes, `accumulation` its cm, and
      `flow_count` the flows that ride it.
    - By flow: its `route`, that route's `span` in segments, and its `own` destination, or -1 if that is forbidden.
    - By stop: whether its flow is `never_resorted` there.
    """

    def __init__(self, problem: Problem, instance: Instance, checkpoint: Callable[[], None]) -> None:
        self.problem = problem
        self._checkpoint = checkpoint
        routes = problem.routes
        self.station_saving = station_savings(problem, instance)
        self.saving_hours, self.least_saving_hours = passing_savings(problem, self.station_saving)
        # The local destinations, and any other that passes no yard: cars have no shorter train to take.
        self._always_available = problem.candidates.span == 1
        self._stop_count = np.diff(routes.first_stop)
        # The positions of the ends of any route's k-th leg.
        last, first = np.tril_indices(self._stop_count.max(), -1)
        self._first_position = first.astype(np.int16)
        self._last_position = last.astype(np.int16)
        checkpoint()

        legs = chains_over(problem, self._always_available, self._local_legs())
        checkpoint()
        route_of_leg, _, _ = problem.locate(legs)
        self.route = np.zeros(len(problem.cars), dtype=np.int64)
        self.route[flow_of_legs(problem, legs)] = route_of_leg
        self.span = self._stop_count[self.route] - 1
        self.own = problem.leg_candidate[problem.leg_between(self.route, np.zeros_like(self.span), self.span)]
        # A required destination has a flow of 0 cars, and is paid for anyway.
        self.accumulation = problem.candidates.accumulation.copy()
        self.accumulation[self.own[problem.cars == 0]] = 0.0
        # A station without a limit has the row -1, and so reads the appended value.
        self.capacity = np.append(problem.limits.max_load, np.inf)[problem.limits.resort_row]

        self.never_resorted = np.zeros(len(routes.stop_station), dtype=bool)
        # For each stop, the leg on which its flow leaves it, or -1.
        self._leaving = np.full(len(routes.stop_station), -1)
        self.flow_count = np.zeros(len(problem.candidates.span), dtype=np.int64)
        self.resorted_cars = np.zeros(len(problem.stations))
        self.move(old=np.zeros(0, dtype=np.int64), new=legs)

        stops = self.stops_of(np.arange(len(problem.cars)))
        self._stops_by_station = stops[np.argsort(routes.stop_station[stops], kind="stable")]
        self._first_of_station = np.searchsorted(
            routes.stop_station[self._stops_by_station], np.arange(len(problem.stations) + 1)
        )

    def _local_legs(self) -> Ints:
        """The usable legs from each stop of a flow's first route to the next."""
        first_routes = self.problem.routes.first[:-1]
        spans = self._stop_count[first_routes] - 1
        first = ranges(np.zeros_like(spans), spans)
        legs = self.problem.leg_between(np.repeat(first_routes, spans), first, first + 1)
        return legs[self.problem.leg_candidate[legs] >= 0]

    def stops_of(self, flows: Ints) -> Ints:
        return ranges(self.problem.routes.first_stop[self.route[flows]], self.span[flows] + 1)

    def inner_stops_of(self, flow: int) -> Ints:
        return self.stops_of(np.array([flow]))[1:-1]

    def legs(self, flows: Ints | None = None) -> Ints:
        """The legs that these flows ride, or all flows."""
        legs = self._leaving if flows is None else self._leaving[self.stops_of(flows)]
        return legs[legs >= 0]

    def formed(self) -> Flags:
        return self.flow_count > 0

    def available(self) -> Flags:
        """The destinations that a flow can join."""
        return self._always_available | self.formed()

    def savings(self, legs: Ints) -> Floats:
        """N·T of each leg."""
        cars = self.problem.cars[flow_of_legs(self.problem, legs)]
        return cars * self.saving_hours[self.problem.leg_candidate[legs]]

    def value(self) -> float:
        """F."""
        return float(self.savings(self.legs()).sum() - self.accumulation[self.formed()].sum())

    def overloaded(self) -> Ints:
        """The stations that re-sort more cars than they can."""
        return np.flatnonzero(self.resorted_cars > self.capacity)

    def keeps_capacity(self) -> bool:
        return not len(self.overloaded())

    def legs_on(self, candidate: int) -> Ints:
        """The legs that are this candidate, on the flows' own routes, whether they are ridden or not."""
        problem = self.problem
        origin = problem.candidates.origin[candidate]
        stops = self._stops_by_station[self._first_of_station[origin] : self._first_of_station[origin + 1]]
        route = np.searchsorted(problem.routes.first_stop, stops, side="right") - 1
        first = stops - problem.routes.first_stop[route]
        last = first + problem.candidates.span[candidate]
        on_route = last < self._stop_count[route]
        legs = problem.leg_between(route[on_route], first[on_route], last[on_route])
        return legs[problem.leg_candidate[legs] == candidate]

    def flows_containing(self, candidate: int) -> Ints:
        """The flows whose route contains a candidate."""
        return flow_of_legs(self.problem, self.legs_on(candidate))

    def flows_riding(self, candidate: int) -> Ints:
        legs = self.legs_on(candidate)
        is_ridden = self._leaving[self._first_stop(legs)] == legs
        return flow_of_legs(self.problem, legs[is_ridden])

    def leg_graph(self, flows: Ints, only: Flags | None = None) -> LegGraph:
        """The legs that these flows may ride, of all candidates or `only` of some."""
        problem = self.problem
        route = self.route[flows]
        leg_counts = self._leg_counts(flows)
        entry = np.repeat(np.arange(len(flows)), leg_counts)
        number_on_route = ranges(np.zeros_like(leg_counts), leg_counts)
        leg = np.repeat(problem.routes.first_leg[route], leg_counts) + number_on_route
        candidate = problem.leg_candidate[leg]

        usable = candidate >= 0
        if only is not None:
            usable &= only[candidate]
        kept = np.flatnonzero(usable)
        last_stop = problem.routes.first_stop[route][entry[kept]] + self._last_position[number_on_route[kept]]
        kept = kept[~self.never_resorted[last_stop]]

        entry = entry[kept]
        number_on_route = number_on_route[kept]
        candidate = candidate[kept]
        return LegGraph(
            leg=leg[kept],
            entry=entry,
            first=self._first_position[number_on_route],
            last=self._last_position[number_on_route],
            candidate=candidate,
            saving=problem.cars[flows][entry] * self.saving_hours[candidate],
            first_node=np.append(0, np.cumsum(self.span[flows] + 1)),
        )

    def batches(self, flows: Ints) -> Iterator[slice]:
        """Parts of a list of flows, each with about LEGS_AT_ONCE legs."""
        batch_of_flow = np.cumsum(self._leg_counts(flows)) // LEGS_AT_ONCE
        starts = np.flatnonzero(np.diff(batch_of_flow, prepend=-1)).tolist()
        for start, end in pairwise([*starts, len(flows)]):
            self._checkpoint()
            yield slice(start, end)

    def adjustment(self, flows: Ints, new: Ints) -> Adjustment:
        """What it would bring to move these flows to the `new` legs."""
        old = self.legs(flows)
        touched, place = np.unique(self.problem.leg_candidate[np.concatenate([old, new])], return_inverse=True)
        leaving = np.bincount(place[: len(old)], minlength=len(touched))
        joining = np.bincount(place[len(old) :], minlength=len(touched))
        before = self.flow_count[touched]
        after = before - leaving + joining
        opened = touched[(before == 0) & (after > 0)]
        closed = touched[(before > 0) & (after == 0)]
        further_saving = float(self.savings(new).sum() - self.savings(old).sum())
        gain = float(further_saving + self.accumulation[closed].sum() - self.accumulation[opened].sum())
        return Adjustment(old=old, new=new, further_saving=further_saving, opened=opened, closed=closed, gain=gain)

    def move(self, old: Ints, new: Ints) -> None:
        """Take flows off their `old` legs, and put them on the `new` ones."""
        self._leaving[self._first_stop(old)] = -1
        self._leaving[self._first_stop(new)] = new
        self._count(old, sign=-1)
        self._count(new, sign=1)

    def _count(self, legs: Ints, sign: int) -> None:
        problem = self.problem
        flows = flow_of_legs(problem, legs)
        candidates = problem.leg_candidate[legs]
        ends = problem.candidates.end[candidates]
        resorted = ends != problem.final_station[flows]
        np.add.at(self.flow_count, candidates, sign)
        np.add.at(self.resorted_cars, ends[resorted], sign * problem.cars[flows[resorted]])

    def _leg_counts(self, flows: Ints) -> Ints:
        return self.span[flows] * (self.span[flows] + 1) // 2

    def _first_stop(self, legs: Ints) -> Ints:
        route, first, _ = self.problem.locate(legs)
        return self.problem.routes.first_stop[route] + first
