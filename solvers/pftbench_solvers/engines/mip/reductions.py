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
from pftbench_solvers.engines.kernels.resortings import exceeds_cap_alone, has_caps

# A part with fewer legs is not worth a solve of its own.
MIN_PART_LEGS = 200


def useful_legs(problem: Problem) -> Ints:
    """Legs among which some optimal plan is sure to be."""
    table = leg_table(problem, usable_legs(problem))
    if is_unconstrained(problem) and not has_caps(problem):
        useless = _never_pays(problem, table)[table.candidate]
    else:
        useless = exceeds_cap_alone(problem, table) | _overloads(problem, table)
        useless |= _too_few_cars(problem, table)[table.candidate]
    return table.leg[~useless]


def is_only_leg(flow_of_leg: Ints) -> Flags:
    """Whether each leg is the only one of its flow, and so must be ridden."""
    return np.bincount(flow_of_leg)[flow_of_leg] == 1


def _overloads(problem: Problem, table: LegTable) -> Flags:
    """Legs that overload a row by themselves. A flow is never split, so no valid plan rides one."""
    position, row, load = loads_of_legs(problem, table)
    overloads = np.zeros(len(table), dtype=bool)
    overloads[position[load > room_for_cars(problem)[row]]] = True
    return overloads


def room_for_cars(problem: Problem) -> Floats:
    """The most that cars can load each row with: its limit, plus the reward for every destination that it rewards."""
    limits = problem.limits
    negative_loads = np.bincount(limits.formed.row, np.minimum(0, limits.formed.value), len(limits.max_load))
    return limits.max_load - negative_loads


def _too_few_cars(problem: Problem, table: LegTable) -> Flags:
    """Candidates that stay below their minimum volume even if every flow rides them, on each of its routes."""
    least_cars = problem.candidates.least_cars
    return np.bincount(table.candidate, table.cars, len(least_cars)) < least_cars


def _never_pays(problem: Problem, table: LegTable) -> Flags:
    """Through candidates that fail the necessary condition. Assumes no limits, minimum volumes, caps or merge rule.

    Moving all cars of a destination to the local ones along its route saves its accumulation. It costs at most
    the locals' accumulation, plus the extra hours of every car that could ride. Where re-sorting is quicker than
    passing, those hours are negative, and count as 0: the destination may carry few cars. If the move always gains,
    no optimal plan forms the destination. Locals are never dropped, so all such moves can be made together.
    """
    candidates = problem.candidates
    local_accumulation, extra_hours = _on_local_destinations(problem, table)
    max_cars = np.bincount(table.candidate, table.cars, len(candidates.span))
    max_cost_of_move = local_accumulation + max_cars * np.maximum(0, extra_hours)
    never_pays = (candidates.span > 1) & (max_cost_of_move < candidates.accumulation - TOLERANCE)
    required = table.candidate[table.cars == 0]
    never_pays[required] = False
    return never_pays


def _on_local_destinations(problem: Problem, table: LegTable) -> tuple[Floats, Floats]:
    """For each candidate: the accumulation of the local destinations along it, and a car's extra hours on those."""
    candidates = problem.candidates
    processing = problem.processing_hours
    # A leg that no plan may use has the candidate -1, and so reads the appended values.
    accumulation = np.append(candidates.accumulation, np.inf)
    hours = np.append(candidates.hours, 0)
    # A destination that is some flow's only leg is paid for anyway.
    accumulation[table.candidate[is_only_leg(table.flow)]] = 0

    route = np.searchsorted(problem.routes.first_stop, candidates.first_stop, side="right") - 1
    position = candidates.first_stop - problem.routes.first_stop[route]
    local_accumulation = np.zeros(len(candidates.span))
    # Below, each local adds a re-sorting at its end. That at the end of the last one is no extra.
    extra_hours = -candidates.hours - processing[candidates.end]
    for step in range(int(candidates.span.max())):
        longer = np.flatnonzero(candidates.span > step)
        first = position[longer] + step
        local = problem.leg_candidate[problem.leg_between(route[longer], first, first + 1)]
        local_accumulation[longer] += accumulation[local]
        extra_hours[longer] += hours[local] + processing[candidates.end[local]]
    return local_accumulation, extra_hours


def independent_parts(problem: Problem, legs: Ints, min_legs: int = MIN_PART_LEGS) -> list[Ints]:
    """`legs` in groups that share no flow and no candidate, such as the two directions of a line.

    Without limits or rules, flows meet only in the destinations that they share, so the optimum is the sum of the
    groups' optima. A cap on re-sortings concerns one flow alone. Groups of fewer than `min_legs` are put together, and
    the smallest comes first.
    """
    if not is_unconstrained(problem):
        return [legs]
    flow = flow_of_legs(problem, legs)
    part_of_leg = _connected_flows(problem, flow, problem.leg_candidate[legs])[flow]
    is_small = np.bincount(part_of_leg)[part_of_leg] < min_legs
    part_of_leg[is_small] = -1
    parts = [legs[part_of_leg == part] for part in np.unique(part_of_leg)]
    return sorted(parts, key=len)


def _connected_flows(problem: Problem, flow_of_leg: Ints, candidate_of_leg: Ints) -> Ints:
    """For each flow, the first of all flows that shared candidates connect it to."""
    flow_count = len(problem.cars)
    first_flow = np.arange(flow_count)
    while True:
        before = first_flow.copy()
        first_on_candidate = np.full(len(problem.candidates.span), flow_count)
        np.minimum.at(first_on_candidate, candidate_of_leg, first_flow[flow_of_leg])
        np.minimum.at(first_flow, flow_of_leg, first_on_candidate[candidate_of_leg])
        first_flow = first_flow[first_flow]  # A short cut: what that flow is connected to, this one is too.
        if (first_flow == before).all():
            return first_flow
