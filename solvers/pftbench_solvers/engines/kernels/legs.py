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
    """Columns for chosen legs. `hours` is per car and includes re-sorting at the leg's end."""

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
    flow, candidate = problem.routes.flow[route], problem.leg_candidate[legs]
    end = problem.candidates.end[candidate]
    resorted = end != problem.final_station[flow]
    hours = problem.candidates.hours[candidate] + resorted * problem.processing_hours[end]
    return LegTable(legs, flow, route, first, last, candidate, resorted, problem.cars[flow], hours)


def usable_legs(problem: Problem) -> Ints:
    return np.flatnonzero(problem.leg_candidate >= 0)


def cost_of(problem: Problem, legs: Ints) -> float:
    table = leg_table(problem, legs)
    return float(table.cars @ table.hours + problem.candidates.accumulation[np.unique(table.candidate)].sum())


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
    return np.arange(sizes.sum()) + np.repeat(starts - (np.cumsum(sizes) - sizes), sizes)


def loads_of_legs(problem: Problem, table: LegTable) -> tuple[Ints, Ints, Floats]:
    """Every load that riding these legs puts on a row: the position in `table`, the row, the load."""
    riding, ridden_row, per_car = problem.limits.ridden.of(table.candidate)
    sorted_again = np.flatnonzero(table.resorted)
    sorting, resorted_row, per_sorted_car = problem.limits.resorted.of(
        problem.candidates.end[table.candidate[sorted_again]]
    )
    position = np.concatenate([riding, sorted_again[sorting]])
    load = table.cars[position] * np.concatenate([per_car, per_sorted_car])
    return position, np.concatenate([ridden_row, resorted_row]), load


def further_track_rows(problem: Problem) -> Ints:
    """For each candidate, the row that its tracks after the first count against, or -1."""
    limits, candidates = problem.limits, problem.candidates
    rows = np.where(limits.cars_per_track > 0, limits.track_row, -1)[candidates.origin]
    return np.where(candidates.void, -1, rows)


def is_unconstrained(problem: Problem) -> bool:
    return not (problem.merge_by_destination or len(problem.limits.names) or problem.candidates.least_cars.any())


def first_route_legs(problem: Problem) -> Ints:
    first = problem.routes.first[:-1]
    return ranges(problem.routes.first_leg[first], np.diff(problem.routes.first_leg)[first])


def flows_compete(problem: Problem) -> bool:
    """Whether, with the destinations fixed, one flow's chain can restrict another's."""
    in_rows = len(problem.limits.ridden.row) or len(problem.limits.resorted.row)
    by_volume = (further_track_rows(problem) >= 0).any() or problem.candidates.least_cars.any()
    return bool(problem.merge_by_destination or in_rows or by_volume)


def flow_of_legs(problem: Problem, legs: Ints) -> Ints:
    return problem.routes.flow[np.searchsorted(problem.routes.first_leg, legs, side="right") - 1]
