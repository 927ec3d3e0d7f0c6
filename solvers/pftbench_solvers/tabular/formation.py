"""The plan that the method works on: each flow's chain along one route, the destinations formed, and F."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from pftbench import Instance, Problem
from pftbench_solvers.engines.kernels.chains import chains_over
from pftbench_solvers.engines.kernels.legs import Flags, Floats, Ints, flow_of_legs, ranges
from pftbench_solvers.engines.textbook import passing_savings, station_savings
from pftbench_solvers.tabular.chains import LegGraph

# Enough to be worth numpy's while, and few enough to look at the clock often.
LEGS_AT_ONCE = 200_000


@dataclass(frozen=True)
class Change:
    """Some flows leave their `old` legs for `new` ones. `passing` is what they save more by passing stations."""

    old: Ints
    new: Ints
    passing: float
    opened: Ints
    closed: Ints
    gain: float


class Formation:
    """It starts with every flow on local destinations. `hours` is T for each candidate, and `accumulation` its cm."""

    def __init__(self, problem: Problem, instance: Instance, checkpoint: Callable[[], None]) -> None:
        self.problem, self._checkpoint = problem, checkpoint
        routes, candidates, limits = problem.routes, problem.candidates, problem.limits
        self.station_saving = station_savings(problem, instance)
        self.hours, self.least_hours = passing_savings(problem, self.station_saving)
        # The local destinations, and any other that passes no yard: cars have no shorter train to take.
        self.shortest = candidates.span == 1
        self._stops = np.diff(routes.first_stop)
        self._last, self._first = (side.astype(np.int16) for side in np.tril_indices(self._stops.max(), -1))
        checkpoint()

        legs = chains_over(problem, self.shortest, self._local_legs())
        checkpoint()
        self.route = np.zeros(len(problem.cars), dtype=np.int64)
        self.route[flow_of_legs(problem, legs)] = problem.locate(legs)[0]
        self.span = self._stops[self.route] - 1
        self.direct = problem.leg_candidate[problem.leg_between(self.route, 0 * self.span, self.span)]
        # A required destination is paid for anyway.
        self.accumulation = candidates.accumulation.copy()
        self.accumulation[self.direct[problem.cars == 0]] = 0.0
        self.capacity = np.append(limits.max_load, np.inf)[limits.resort_row]

        # For each stop: whether its flow may never be re-sorted there, and the leg on which it leaves.
        self.never_resorted = np.zeros(len(routes.stop_station), dtype=bool)
        self.leaving = np.full(len(routes.stop_station), -1)
        self.riders = np.zeros(len(candidates.span), dtype=np.int64)
        self.resorted = np.zeros(len(problem.stations))
        self.carry(legs[:0], legs)
        stops = self.stops_of(np.arange(len(problem.cars)))
        self._by_station = stops[np.argsort(routes.stop_station[stops], kind="stable")]
        self._first_of_station = np.searchsorted(
            routes.stop_station[self._by_station], np.arange(len(self.resorted) + 1)
        )

    def _local_legs(self) -> Ints:
        first_routes = self.problem.routes.first[:-1]
        sizes = self._stops[first_routes] - 1
        first = ranges(0 * sizes, sizes)
        legs = self.problem.leg_between(np.repeat(first_routes, sizes), first, first + 1)
        return legs[self.problem.leg_candidate[legs] >= 0]

    def stops_of(self, flows: Ints) -> Ints:
        return ranges(self.problem.routes.first_stop[self.route[flows]], self.span[flows] + 1)

    def legs(self, flows: Ints | None = None) -> Ints:
        """The legs that these flows ride, or all flows."""
        legs = self.leaving if flows is None else self.leaving[self.stops_of(flows)]
        return legs[legs >= 0]

    def available(self) -> Flags:
        """The destinations that a flow can join."""
        return self.shortest | (self.riders > 0)

    def passing(self, legs: Ints) -> Floats:
        """N·T of each leg."""
        return self.problem.cars[flow_of_legs(self.problem, legs)] * self.hours[self.problem.leg_candidate[legs]]

    def value(self) -> float:
        """F."""
        return float(self.passing(self.legs()).sum() - self.accumulation[self.riders > 0].sum())

    def overloaded(self) -> Ints:
        return np.flatnonzero(self.resorted > self.capacity)

    def containing(self, candidate: int) -> Ints:
        """The legs that are this candidate, on the flows' own routes."""
        problem, origin = self.problem, self.problem.candidates.origin[candidate]
        stops = self._by_station[self._first_of_station[origin] : self._first_of_station[origin + 1]]
        route = np.searchsorted(problem.routes.first_stop, stops, side="right") - 1
        first = stops - problem.routes.first_stop[route]
        last = first + problem.candidates.span[candidate]
        inside = last < self._stops[route]
        legs = problem.leg_between(route[inside], first[inside], last[inside])
        return legs[problem.leg_candidate[legs] == candidate]

    def riding(self, candidate: int) -> Ints:
        """The flows that ride a destination."""
        legs = self.containing(candidate)
        return flow_of_legs(self.problem, legs[self.leaving[self._start(legs)] == legs])

    def graph(self, flows: Ints, only: Flags | None = None) -> LegGraph:
        """The legs that these flows may ride, of all candidates or `only` of some."""
        problem, route = self.problem, self.route[flows]
        sizes = self.span[flows] * (self.span[flows] + 1) // 2
        entry, offset = np.repeat(np.arange(len(flows)), sizes), ranges(0 * sizes, sizes)
        leg = np.repeat(problem.routes.first_leg[route], sizes) + offset
        candidate = problem.leg_candidate[leg]
        k = np.flatnonzero(candidate >= 0 if only is None else (candidate >= 0) & only[candidate])
        k = k[~self.never_resorted[problem.routes.first_stop[route][entry[k]] + self._last[offset[k]]]]
        saving = problem.cars[flows][entry[k]] * self.hours[candidate[k]]
        first_node = np.append(0, np.cumsum(self.span[flows] + 1))
        return LegGraph(
            leg[k], entry[k], self._first[offset[k]], self._last[offset[k]], candidate[k], saving, first_node
        )

    def batches(self, flows: Ints) -> Iterator[slice]:
        """Parts of a list of flows, each with about LEGS_AT_ONCE legs."""
        batch = np.cumsum(self.span[flows] * (self.span[flows] + 1) // 2) // LEGS_AT_ONCE
        starts = np.flatnonzero(np.diff(batch, prepend=-1)).tolist()
        for start, end in zip(starts, [*starts[1:], len(flows)], strict=False):
            self._checkpoint()
            yield slice(start, end)

    def change(self, flows: Ints, new: Ints) -> Change:
        """What it would bring to move these flows to the `new` legs."""
        old = self.legs(flows)
        touched, which = np.unique(self.problem.leg_candidate[np.concatenate([old, new])], return_inverse=True)
        before = self.riders[touched]
        after = before + np.bincount(which, np.repeat([-1, 1], [len(old), len(new)]), len(touched))
        opened, closed = touched[(before == 0) & (after > 0)], touched[(before > 0) & (after == 0)]
        passing = float(self.passing(new).sum() - self.passing(old).sum())
        gain = passing + self.accumulation[closed].sum() - self.accumulation[opened].sum()
        return Change(old, new, passing, opened, closed, float(gain))

    def carry(self, old: Ints, new: Ints) -> None:
        problem = self.problem
        self.leaving[self._start(old)] = -1
        self.leaving[self._start(new)] = new
        for legs, sign in ((old, -1), (new, 1)):
            flows, candidates = flow_of_legs(problem, legs), problem.leg_candidate[legs]
            ends = problem.candidates.end[candidates]
            np.add.at(self.riders, candidates, sign)
            np.add.at(self.resorted, ends, sign * problem.cars[flows] * (ends != problem.final_station[flows]))

    def _start(self, legs: Ints) -> Ints:
        route, first, _ = self.problem.locate(legs)
        return self.problem.routes.first_stop[route] + first
