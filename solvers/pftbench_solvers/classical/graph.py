"""The graph of destinations: N, T and cm of every through candidate, as flows are taken out."""

from collections.abc import Callable

import numpy as np

from pftbench import Instance, Problem
from pftbench_solvers.engines.kernels.legs import Floats, Ints, first_route_legs, ranges
from pftbench_solvers.engines.textbook import passing_savings, station_savings


class DestinationGraph:
    """Every flow keeps to its first route.

    For each candidate, `cars` is N, `saving_hours` is T, `least_saving_hours` the least saving at one station that it
    passes, and `accumulation` its cm.
    """

    def __init__(self, problem: Problem, instance: Instance, checkpoint: Callable[[], None]) -> None:
        self.problem = problem
        routes = problem.routes
        candidate_count = len(problem.candidates.span)
        self.saving_hours, self.least_saving_hours = passing_savings(problem, station_savings(problem, instance))

        self._first_route = routes.first[:-1]
        self._leg_count = np.diff(routes.first_leg)[self._first_route]
        legs = first_route_legs(problem)
        usable = problem.leg_candidate[legs] >= 0
        self.usable_legs = legs[usable]
        flow = np.repeat(np.arange(len(problem.cars)), self._leg_count)[usable]
        candidate = problem.leg_candidate[self.usable_legs]
        checkpoint()
        self._legs_by_candidate = self.usable_legs[np.argsort(candidate, kind="stable")]
        self._first_of_candidate = np.cumsum([0, *np.bincount(candidate, minlength=candidate_count)])
        checkpoint()

        self._remaining = problem.cars > 0
        self.cars = np.bincount(candidate, problem.cars[flow], candidate_count)
        self._flow_count = np.bincount(candidate[self._remaining[flow]], minlength=candidate_count)
        self.fixed = np.zeros(candidate_count, dtype=bool)
        # A required destination has a flow of 0 cars, and is paid for anyway.
        self.required = np.zeros(candidate_count, dtype=bool)
        self.required[candidate[~self._remaining[flow]]] = True
        self.accumulation = np.where(self.required, 0.0, problem.candidates.accumulation)

        # Each flow's own destination runs from end to end of its route. It is -1 where that is forbidden.
        last_stop = np.diff(routes.first_stop)[self._first_route] - 1
        own_legs = problem.leg_between(self._first_route, np.zeros_like(last_stop), last_stop)
        self._own = problem.leg_candidate[own_legs]
        self._own_is_through = (self._own >= 0) & (last_stop > 1)

    def savings(self) -> Floats:
        """N·T − cm, and minus infinity for what is local or has no flows left."""
        in_graph = (self._flow_count > 0) & (self.problem.candidates.span > 1)
        return np.where(in_graph, self.cars * self.saving_hours - self.accumulation, -np.inf)

    def farthest(self) -> Ints:
        """The own destinations of remaining flows whose route lies inside no other remaining flow's."""
        own = self._own[self._remaining & self._own_is_through]
        return own[self._flow_count[own] == 1]

    def flows_containing(self, candidate: int) -> Ints:
        """The remaining flows whose route contains this candidate."""
        route, _, _ = self._locate_on_remaining_routes(candidate)
        return self.problem.routes.flow[route]

    def containing(self, candidate: int) -> Ints:
        """The longer candidates, with flows left, that contain this one."""
        route, first, last = self._locate_on_remaining_routes(candidate)
        # On each route, pair every stop up to the candidate's first with every stop from its last on.
        start_count = first + 1
        end_count = np.diff(self.problem.routes.first_stop)[route] - last
        pair_count = start_count * end_count
        place = np.repeat(np.arange(len(route)), pair_count)
        pair = ranges(np.zeros_like(pair_count), pair_count)
        start, stops_beyond = np.divmod(pair, end_count[place])
        legs = self.problem.leg_between(route[place], start, last[place] + stops_beyond)
        found = np.unique(self.problem.leg_candidate[legs])
        return found[(found >= 0) & (found != candidate)]

    def fix(self, candidate: int) -> None:
        """Form the destination, and take the flows that contain it out of every candidate."""
        problem = self.problem
        flows = self.flows_containing(candidate)
        self.fixed[candidate] = True
        self._remaining[flows] = False
        legs = ranges(problem.routes.first_leg[self._first_route[flows]], self._leg_count[flows])
        candidates = problem.leg_candidate[legs]
        cars = np.repeat(problem.cars[flows], self._leg_count[flows])
        usable = candidates >= 0
        np.subtract.at(self.cars, candidates[usable], cars[usable])
        np.subtract.at(self._flow_count, candidates[usable], 1)

    def _locate_on_remaining_routes(self, candidate: int) -> tuple[Ints, Ints, Ints]:
        """The remaining flows' routes that contain it, and the positions of its first and last stop on each."""
        places = slice(self._first_of_candidate[candidate], self._first_of_candidate[candidate + 1])
        route, first, last = self.problem.locate(self._legs_by_candidate[places])
        remaining = self._remaining[self.problem.routes.flow[route]]
        return route[remaining], first[remaining], last[remaining]
