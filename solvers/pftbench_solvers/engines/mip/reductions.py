"""Ways to make a problem smaller that keep an optimal plan in it."""

import numpy as np

from pftbench import Problem
from pftbench_solvers.engines.kernels.legs import (
    TOLERANCE,
    Flags,
    Floats,
    Ints,
    LegTable,
    flow_of_legs,
    is_unconstrained,
    leg_table,
    loads_of_legs,
    usable_legs,
)

# A part with fewer legs is not worth a solve of its own.
MIN_PART_LEGS = 200


def useful_legs(problem: Problem) -> Ints:
    """Legs among which some optimal plan is sure to be."""
    table = leg_table(problem, usable_legs(problem))
    if is_unconstrained(problem):
        return table.leg[~_never_pays(problem, table)[table.candidate]]
    return table.leg[~_overloads(problem, table) & ~_too_few_cars(problem, table)[table.candidate]]


def _overloads(problem: Problem, table: LegTable) -> Flags:
    """Legs that overload a row by themselves. A flow is never split, so no valid plan rides one."""
    position, row, load = loads_of_legs(problem, table)
    overloads = np.zeros(len(table), dtype=bool)
    overloads[position[load > room_for_cars(problem)[row]]] = True
    return overloads


def room_for_cars(problem: Problem) -> Floats:
    """The most that cars can load each row with: all that it takes, when every rewarded destination is formed."""
    formed, max_load = problem.limits.formed, problem.limits.max_load
    return max_load - np.bincount(formed.row, np.minimum(0, formed.value), len(max_load))


def _too_few_cars(problem: Problem, table: LegTable) -> Flags:
    """Candidates that stay below their minimum volume even if every flow rides them, on each of its routes."""
    least_cars = problem.candidates.least_cars
    return np.bincount(table.candidate, table.cars, len(least_cars)) < least_cars


def _never_pays(problem: Problem, table: LegTable) -> Flags:
    """Through candidates that fail the necessary condition. Assumes no limits, minimum volumes or merge rule.

    Moving all cars of a destination to the local ones along its route saves its accumulation. It costs at most
    the locals' accumulation, plus the extra hours of every car that could ride. Where re-sorting is quicker than
    passing, those hours are negative, and count as 0: the destination may carry few cars. If the move always gains,
    no optimal plan forms the destination. Locals are never dropped, so all such moves can be made together.
    """
    candidates, processing, count = problem.candidates, problem.processing_hours, len(problem.candidates.span)
    # Index -1 is a local that is not allowed. One that is some flow's only leg is paid for anyway.
    local_accumulation, local_hours = np.append(candidates.accumulation, np.inf), np.append(candidates.hours, 0)
    local_accumulation[table.candidate[np.bincount(table.flow)[table.flow] == 1]] = 0
    route = np.searchsorted(problem.routes.first_stop, candidates.first_stop, side="right") - 1
    position = candidates.first_stop - problem.routes.first_stop[route]
    accumulation, extra_hours = np.zeros(count), -candidates.hours - processing[candidates.end]
    for step in range(int(candidates.span.max())):
        longer = np.flatnonzero(candidates.span > step)
        first = position[longer] + step
        local = problem.leg_candidate[problem.leg_between(route[longer], first, first + 1)]
        accumulation[longer] += local_accumulation[local]
        extra_hours[longer] += local_hours[local] + processing[candidates.end[local]]
    by_locals = accumulation + np.bincount(table.candidate, table.cars, count) * np.maximum(0, extra_hours)
    never_pays = (candidates.span > 1) & (by_locals < candidates.accumulation - TOLERANCE)
    never_pays[table.candidate[table.cars == 0]] = False  # Required.
    return never_pays


def independent_parts(problem: Problem, legs: Ints, min_legs: int = MIN_PART_LEGS) -> list[Ints]:
    """`legs` in groups that share no flow and no candidate, such as the two directions of a line.

    Without limits or rules, flows meet only in the destinations that they share, so the optimum is the
    sum of the groups' optima.
    """
    if not is_unconstrained(problem):
        return [legs]
    flow, candidate = flow_of_legs(problem, legs), problem.leg_candidate[legs]
    part = np.arange(len(problem.cars))
    while True:
        shared = np.full(len(problem.candidates.span), len(part))
        np.minimum.at(shared, candidate, part[flow])
        before = part.copy()
        np.minimum.at(part, flow, shared[candidate])
        part = part[part]
        if (part == before).all():
            break
    sizes = np.bincount(part[flow])
    group = np.where(sizes[part[flow]] < min_legs, -1, part[flow])
    return sorted((legs[group == label] for label in np.unique(group)), key=len)
