"""Turn an instance into a Problem."""

from collections.abc import Callable, Sequence, Set

import numpy as np

from pftbench.model.fields import Objective, Route, ends_of
from pftbench.model.instance import Instance
from pftbench.model.polygon import Polygon
from pftbench.model.tolerance import TOLERANCE
from pftbench.problem.arrays import Ints, Problem, Routes
from pftbench.problem.candidates import compile_candidates
from pftbench.problem.incidence import Incidence
from pftbench.problem.limit_matrix import assemble_limits, kept_rows
from pftbench.problem.limit_rows import limit_rows
from pftbench.problem.stops import lay_out_routes
from pftbench.problem.stretches import station_column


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
    # Only the rows show which others are rewarded. A local destination is formed only if it is used or required.
    rewarded = {route for route in _rewarded_routes(problem) if not polygon.is_local(route)}
    if rewarded <= in_force:
        return problem
    return _compile(polygon, objective, sorted(in_force | rewarded), yards_only, checkpoint)


def _rewarded_routes(problem: Problem) -> list[Route]:
    """The destinations whose forming lowers the load on some row."""
    formed = problem.limits.formed
    candidates = np.unique(formed.item[formed.value < 0])
    return [problem.route_of(candidate) for candidate in candidates.tolist()]


def _sorting_stations(polygon: Polygon) -> Set[str]:
    """Where a valid plan can re-sort: at yards, and elsewhere only flows so small that they pass for 0 cars."""
    if min(polygon.cars.values(), default=1) > TOLERANCE:
        return polygon.yards
    return polygon.yards | {name for name, station in polygon.stations.items() if station.processing_hours is not None}


def _compile(
    polygon: Polygon,
    objective: Objective,
    may_be_empty: Sequence[Route],
    yards_only: bool,
    checkpoint: Callable[[], None],
) -> Problem:
    # A required destination, and one that may be formed empty, is an extra flow of 0 cars.
    flows = (*polygon.cars, *polygon.required, *map(ends_of, may_be_empty))
    cars = np.zeros(len(flows))
    cars[: len(polygon.cars)] = list(polygon.cars.values())
    inner_stops = _sorting_stations(polygon) if yards_only else frozenset(polygon.stations)
    stations = tuple(sorted(set(inner_stops).union(*flows)))
    index = {name: number for number, name in enumerate(stations)}

    choices = [polygon.routes[flow] for flow in polygon.cars] + list(polygon.required.values())
    routes, segments = lay_out_routes(choices, may_be_empty, inner_stops, polygon.wayside, index, checkpoint)
    leg_candidate, candidates = compile_candidates(polygon, stations, routes, segments, cars, objective, checkpoint)
    incidence = Incidence(index, inner_stops, routes, segments, candidates)
    rows = kept_rows(limit_rows(polygon, incidence), drop_redundant=yards_only, checkpoint=checkpoint)
    return Problem(
        stations=stations,
        flows=flows,
        cars=cars,
        processing_hours=np.nan_to_num(station_column(polygon, stations, "processing_hours")),
        routes=routes,
        leg_candidate=leg_candidate,
        candidates=candidates,
        limits=assemble_limits(polygon, incidence, rows),
        merge_by_destination=polygon.instance.rules.merge == "by_destination",
        max_resortings=_max_resortings(polygon, routes),
    )


def _max_resortings(polygon: Polygon, routes: Routes) -> Ints:
    """No flow is re-sorted more often than it has inner stops, so that figure stands for no cap."""
    caps = routes.most_inner_stops()
    if polygon.max_resortings:
        for number, flow in enumerate(polygon.cars):
            caps[number] = min(caps[number], polygon.max_resortings.get(flow, caps[number]))
    return caps
