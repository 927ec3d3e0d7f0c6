"""Ways to make a problem smaller that keep an optimal plan in it."""

import numpy as np

from pftbench import Problem
from pftbench_solvers.legs import TOLERANCE, Ints, flow_of_legs, leg_table, usable_legs

# A part with fewer legs is not worth a solve of its own.
SMALLEST_PART = 200


def is_unconstrained(problem: Problem) -> bool:
    return not problem.merge_by_destination and not len(problem.limits.capacity)


def useful_legs(problem: Problem) -> Ints:
    """Without legs that overload a station by themselves, or destinations that can never pay."""
    table, candidates, limits = leg_table(problem, usable_legs(problem)), problem.candidates, problem.limits
    if not is_unconstrained(problem):
        room = np.append(limits.capacity, np.inf)[limits.resort_row[candidates.end[table.candidate]]]
        return table.leg[~table.resorted | (table.cars <= room + TOLERANCE)]
    # The necessary condition: a through destination must beat sending all its cars by local trains.
    count = len(candidates.span)
    only_leg = np.bincount(table.flow)[table.flow] == 1
    toll = np.append(candidates.accumulation, np.inf)
    toll[table.candidate[only_leg]] = 0
    hours, cars = np.append(candidates.hours, 0), np.bincount(table.candidate, table.cars, count)
    route = np.searchsorted(problem.routes.first_stop, candidates.first_stop, side="right") - 1
    position = candidates.first_stop - problem.routes.first_stop[route]
    by_locals = -cars * (candidates.hours + problem.processing_hours[candidates.end])
    for step in range(int(candidates.span.max())):
        longer = np.flatnonzero(candidates.span > step)
        local = problem.leg_candidate[
            problem.leg_between(route[longer], position[longer] + step, position[longer] + step + 1)
        ]
        by_locals[longer] += toll[local] + cars[longer] * (
            hours[local] + problem.processing_hours[candidates.end[local]]
        )
    hopeless = (candidates.span > 1) & (by_locals < candidates.accumulation - TOLERANCE)
    hopeless[table.candidate[table.cars == 0]] = False
    return table.leg[~hopeless[table.candidate]]


def independent_parts(problem: Problem, legs: Ints) -> list[Ints]:
    """`legs` in groups that share no flow and no candidate, such as the two directions of a line."""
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
    group = np.where(sizes[part[flow]] < SMALLEST_PART, -1, part[flow])
    return sorted((legs[group == label] for label in np.unique(group)), key=len)
