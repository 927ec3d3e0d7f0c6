"""Whether every flow has some chain at all."""

import math

import numpy as np

from pftbench.problem.arrays import Problem


def stranded_flow(problem: Problem) -> int | None:
    """A flow that forbidden destinations, stations that cannot sort and its cap on re-sortings leave without a chain.

    A flow whose legs may all be used can ride direct, which every cap allows.
    """
    routes = problem.routes
    with_unusable_legs, _first, _last = problem.locate(np.flatnonzero(problem.leg_candidate < 0))
    for flow in np.unique(routes.flow[with_unusable_legs]).tolist():
        max_legs = problem.max_resortings[flow] + 1
        if all(_fewest_legs(problem, route) > max_legs for route in range(routes.first[flow], routes.first[flow + 1])):
            return flow
    return None


def _fewest_legs(problem: Problem, route: int) -> float:
    """Of any chain along this route; infinite if there is none."""
    routes = problem.routes
    usable = problem.leg_candidate[routes.first_leg[route] : routes.first_leg[route + 1]] >= 0
    stop_count = int(routes.first_stop[route + 1] - routes.first_stop[route])

    def usable_into(stop: int) -> np.ndarray:
        """For each earlier stop, whether the leg from there to this one may be used."""
        first = stop * (stop - 1) // 2
        return usable[first : first + stop]

    if usable_into(stop_count - 1)[0]:
        return 1
    legs_to = np.zeros(stop_count)
    for stop in range(1, stop_count):
        legs_to[stop] = 1 + legs_to[:stop][usable_into(stop)].min(initial=math.inf)
    return legs_to[-1]
