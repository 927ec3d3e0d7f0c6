"""Whether every flow has some chain at all."""

import numpy as np

from pftbench.problem.arrays import Problem


def stranded_flow(problem: Problem) -> int | None:
    """A flow that forbidden destinations and stations that cannot sort leave without any chain."""
    routes = problem.routes
    with_unusable_legs, _first, _last = problem.locate(np.flatnonzero(problem.leg_candidate < 0))
    for flow in np.unique(routes.flow[with_unusable_legs]).tolist():
        if not any(_has_chain(problem, route) for route in range(routes.first[flow], routes.first[flow + 1])):
            return flow
    return None


def _has_chain(problem: Problem, route: int) -> bool:
    routes = problem.routes
    usable = problem.leg_candidate[routes.first_leg[route] : routes.first_leg[route + 1]] >= 0
    stop_count = int(routes.first_stop[route + 1] - routes.first_stop[route])

    def usable_into(stop: int) -> np.ndarray:
        """For each earlier stop, whether the leg from there to this one may be used."""
        first = stop * (stop - 1) // 2
        return usable[first : first + stop]

    if usable_into(stop_count - 1)[0]:
        return True
    reached = [True]
    for stop in range(1, stop_count):
        reached.append(bool((usable_into(stop) & reached).any()))
    return reached[-1]
