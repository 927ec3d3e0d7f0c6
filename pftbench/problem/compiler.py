"""Turn an instance into a Problem."""

from collections.abc import Callable, Sequence, Set

import numpy as np

from pftbench.model.fields import Objective, Route
from pftbench.model.instance import Instance
from pftbench.model.polygon import Polygon
from pftbench.model.tolerance import TOLERANCE
from pftbench.problem.arrays import Problem
from pftbench.problem.candidates import compile_candidates, station_column
from pftbench.problem.incidence import Incidence
from pftbench.problem.limit_matrix import assemble_limits
from pftbench.problem.limit_rows import limit_rows
from pftbench.problem.stops import lay_out_routes


def compile_problem(
    instance: Instance,
    objective: Objective = "deterministic",
    checkpoint: Callable[[], None] = lambda: None,
    yards_only: bool = True,
) -> Problem:
    """`checkpoint` is called between steps, so that the caller can give up by raising."""
    polygon = instance.polygon
    # An empty destination costs and loads, so it can be of use only where some row rewards forming it. The through
    # ones in force are rewarded, and may lie on no flow's route.
    in_force: set[Route] = set()
    if polygon.change_budget.max_changes is not None:
        in_force = set(filter(polygon.can_run, polygon.dropped_unless_formed))
    problem = _compile(polygon, objective, sorted(in_force), yards_only, checkpoint)
    formed = problem.limits.formed
    rewarded = {problem.route_of(candidate) for candidate in np.unique(formed.item[formed.value < 0]).tolist()}
    # A local destination is formed only if it is used or required.
    if others := {route for route in rewarded if not polygon.is_local(route)} - in_force:
        return _compile(polygon, objective, sorted(in_force | others), yards_only, checkpoint)
    return problem


def _sorting_stations(polygon: Polygon) -> Set[str]:
    """Where a valid plan can re-sort: at yards, and elsewhere only flows so small that they pass for 0 cars."""
    if min(polygon.cars.values(), default=1) > TOLERANCE:
        return polygon.yards
    return polygon.yards | {name for name, s in polygon.stations.items() if s.processing_hours is not None}


def _compile(
    polygon: Polygon, objective: Objective, optional: Sequence[Route], yards_only: bool, checkpoint: Callable[[], None]
) -> Problem:
    flows = (*polygon.cars, *polygon.required, *((route[0], route[-1]) for route in optional))
    cars = np.zeros(len(flows))
    cars[: len(polygon.cars)] = list(polygon.cars.values())
    inner_stops = _sorting_stations(polygon) if yards_only else frozenset(polygon.stations)
    names = tuple(sorted(set(inner_stops).union(*flows)))
    index = {name: station for station, name in enumerate(names)}
    choices = [polygon.routes[pair] for pair in polygon.cars] + list(polygon.required.values())
    routes, segments = lay_out_routes(choices, optional, inner_stops, polygon.wayside, index, checkpoint)
    leg_candidate, candidates = compile_candidates(polygon, names, routes, segments, cars, objective, checkpoint)
    incidence = Incidence(index, inner_stops, routes, segments, candidates)
    return Problem(
        stations=names,
        flows=flows,
        cars=cars,
        processing_hours=np.nan_to_num(station_column(polygon, names, "processing_hours")),
        routes=routes,
        leg_candidate=leg_candidate,
        candidates=candidates,
        limits=assemble_limits(polygon, incidence, limit_rows(polygon, incidence), yards_only, checkpoint),
        merge_by_destination=polygon.instance.rules.merge == "by_destination",
    )
