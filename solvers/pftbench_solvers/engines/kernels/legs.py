"""Legs of a compiled problem as a table, with their costs and loads."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pftbench import Problem

Ints = NDArray[np.integer]
Floats = NDArray[Any]
Flags = NDArray[np.bool_]
# Costs and savings this close count as equal. The tolerance of limits is in the compiled problem, as `max_load`.
TOLERANCE = 1e-6


@dataclass(frozen=True)
class LegTable:
    """Columns for chosen legs.

    `first` and `last` are positions on the route. `resorted` says that the flow is re-sorted at the leg's end, and
    `hours`, which is per car, includes that.
    """

    leg: Ints
    flow: Ints
    route: Ints
    first: Ints
    last: Ints
    candidate: Ints
    resorted: Flags
    cars: Floats
    hours: Floats

    def __len__(self) -> int:
        return len(self.leg)


def leg_table(problem: Problem, legs: Ints) -> LegTable:
    route, first, last = problem.locate(legs)
    flow = problem.routes.flow[route]
    candidate = problem.leg_candidate[legs]
    end = problem.candidates.end[candidate]
    resorted = end != problem.final_station[flow]
    processing_hours = np.where(resorted, problem.processing_hours[end], 0.0)
    return LegTable(
        leg=legs,
        flow=flow,
        route=route,
        first=first,
        last=last,
        candidate=candidate,
        resorted=resorted,
        cars=problem.cars[flow],
        hours=problem.candidates.hours[candidate] + processing_hours,
    )


def usable_legs(problem: Problem) -> Ints:
    return np.flatnonzero(problem.leg_candidate >= 0)


def legs_on(problem: Problem, candidates: Flags) -> Ints:
    """All legs that ride one of the marked candidates."""
    # A leg that no plan may use has the candidate -1, which reads the False at the end.
    return np.flatnonzero(np.append(candidates, False)[problem.leg_candidate])


def formed_by(problem: Problem, legs: Ints) -> Flags:
    """For each candidate, whether one of these legs rides it."""
    formed = np.zeros(len(problem.candidates.span), dtype=bool)
    formed[problem.leg_candidate[legs]] = True
    return formed


def cost_of(problem: Problem, legs: Ints) -> float:
    """The cost of the plan that rides these legs."""
    table = leg_table(problem, legs)
    accumulation = problem.candidates.accumulation[np.unique(table.candidate)].sum()
    return float(table.cars @ table.hours + accumulation)


def starting_legs(problem: Problem, legs: Ints) -> Ints | None:
    """`legs` if they give every flow a chain."""
    flows = np.unique(flow_of_legs(problem, legs))
    return legs if len(flows) == len(problem.flows) else None


def further_tracks(problem: Problem, candidates: Ints, cars: Floats) -> Floats:
    """The tracks after the first that these candidates take with so many cars."""
    origin = problem.candidates.origin[candidates]
    per_track = problem.limits.cars_per_track[origin]
    beyond_first = np.maximum(0.0, cars - problem.limits.first_track_cars[origin])
    return np.ceil(np.divide(beyond_first, per_track, out=np.zeros(len(cars)), where=per_track > 0))


def ranges(starts: Ints, sizes: Ints) -> Ints:
    """The ranges start..start+size, one after another."""
    offsets = np.cumsum(sizes) - sizes
    return np.arange(sizes.sum()) + np.repeat(starts - offsets, sizes)


def loads_of_legs(problem: Problem, table: LegTable) -> tuple[Ints, Ints, Floats]:
    """Every load that riding these legs puts on a row: the position in `table`, the row, the load."""
    ridden_position, ridden_row, per_ridden_car = problem.limits.ridden.of(table.candidate)
    resorted = np.flatnonzero(table.resorted)
    resorting_stations = problem.candidates.end[table.candidate[resorted]]
    among_resorted, resorted_row, per_resorted_car = problem.limits.resorted.of(resorting_stations)
    position = np.concatenate([ridden_position, resorted[among_resorted]])
    load = table.cars[position] * np.concatenate([per_ridden_car, per_resorted_car])
    return position, np.concatenate([ridden_row, resorted_row]), load


def further_track_rows(problem: Problem) -> Ints:
    """For each candidate, the row that its tracks after the first count against, or -1."""
    limits = problem.limits
    row_of_station = np.where(limits.cars_per_track > 0, limits.track_row, -1)
    return np.where(problem.candidates.void, -1, row_of_station[problem.candidates.origin])


def has_whole_tracks(problem: Problem) -> bool:
    """Whether some destination takes more tracks as it carries more cars."""
    return bool((further_track_rows(problem) >= 0).any())


def is_unconstrained(problem: Problem) -> bool:
    """Whether there is no limit, no minimum volume and no merge rule. Flows may have caps on re-sorting."""
    has_rows = len(problem.limits.names) > 0
    return not (problem.merge_by_destination or has_rows or problem.candidates.least_cars.any())


def first_route_legs(problem: Problem) -> Ints:
    """All legs of each flow's first route."""
    first_routes = problem.routes.first[:-1]
    leg_counts = np.diff(problem.routes.first_leg)
    return ranges(problem.routes.first_leg[first_routes], leg_counts[first_routes])


def flows_compete(problem: Problem) -> bool:
    """Whether, with the destinations fixed, one flow's chain can restrict another's."""
    in_rows = len(problem.limits.ridden.row) > 0 or len(problem.limits.resorted.row) > 0
    by_volume = has_whole_tracks(problem) or problem.candidates.least_cars.any()
    return bool(problem.merge_by_destination or in_rows or by_volume)


def route_of_stops(problem: Problem) -> Ints:
    first_stop = problem.routes.first_stop
    return np.repeat(np.arange(len(first_stop) - 1), np.diff(first_stop))


def flow_of_legs(problem: Problem, legs: Ints) -> Ints:
    route = np.searchsorted(problem.routes.first_leg, legs, side="right") - 1
    return problem.routes.flow[route]
