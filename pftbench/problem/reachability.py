"""Whether every flow has some chain at all."""

import numpy as np

from pftbench.common.formatting import first_names
from pftbench.model.fields import Pair
from pftbench.model.polygon import Polygon
from pftbench.problem.arrays import Problem


def stranded_flow(problem: Problem) -> int | None:
    """A flow that forbidden destinations and stations that cannot sort leave without any chain."""
    routes = problem.routes
    touched = problem.locate(np.flatnonzero(problem.leg_candidate < 0))[0]
    for flow in np.unique(routes.flow[touched]).tolist():
        if not any(_has_chain(problem, route) for route in range(routes.first[flow], routes.first[flow + 1])):
            return flow
    return None


def why_stranded(polygon: Polygon, pair: Pair) -> str:
    """Names the forbidden destinations on the flow's routes, and the limits of 0 that keep it from going round them."""
    labels, routes = polygon.labels, polygon.routes.get(pair) or polygon.required[pair]
    forbidden = [
        labels.arrow(ends)
        for ends in sorted(filter(polygon.is_forbidden, polygon.exceptions))
        if any(set(ends) <= set(route) and route.index(ends[0]) < route.index(ends[1]) for route in routes)
    ]
    sentences = [f"Flow {labels.arrow(pair)} has no chain.", f"Forbidden on its way: {first_names(forbidden)}."]
    passed = dict.fromkeys(name for route in routes for name in route[1:-1])
    for field in ("resort_cars", "sort_tracks"):
        if closed := [labels.of(name) for name in passed if getattr(polygon.stations[name], field) == 0]:
            sentences.append(f"It cannot be re-sorted where {field} is 0: {first_names(closed)}.")
    return " ".join(sentences)


def _has_chain(problem: Problem, route: int) -> bool:
    usable = problem.leg_candidate[slice(*problem.routes.first_leg[route : route + 2])] >= 0
    if usable[-int(np.diff(problem.routes.first_stop[route : route + 2])[0]) + 1]:
        return True  # The direct leg.
    reached, leg = [True], 0
    while leg < len(usable):
        size = len(reached)
        reached.append(bool((usable[leg : leg + size] & reached).any()))
        leg += size
    return reached[-1]
