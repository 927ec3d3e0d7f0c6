"""Caps on re-sorting, and the layers in which shortest paths keep them.

A flow's allowance at a stop is how often it may still be re-sorted after leaving there. A stop with one allowance is a
layer of that stop. A leg to an inner stop lowers the allowance by 1, and none leaves a layer of 0. So the paths through
the layers are exactly the chains that keep the cap. An allowance is never counted as higher than the inner stops ahead,
which leaves a flow without a cap one layer at each stop.
"""

from dataclasses import dataclass, replace

import numpy as np

from pftbench import Problem
from pftbench_solvers.engines.kernels.legs import Flags, Ints, LegTable, flow_of_legs, route_of_stops


@dataclass(frozen=True)
class Allowances:
    """For each stop, the least and the most allowance with which its flow can leave it."""

    least: Ints
    most: Ints

    @property
    def layer_counts(self) -> Ints:
        return self.most - self.least + 1


def allowances(problem: Problem, max_resortings: Ints) -> Allowances:
    """Under these caps by flow. A flow with a cap of 0 leaves no inner stop, which then has an unused layer of 0."""
    routes = problem.routes
    route = route_of_stops(problem)
    stop = np.arange(len(route))
    position = stop - routes.first_stop[route]
    inner_stops_ahead = np.maximum(0, routes.first_stop[route + 1] - 2 - stop)
    cap = max_resortings[routes.flow[route]]
    # The flow was re-sorted at every inner stop so far, or only at this one.
    return Allowances(
        least=np.clip(cap - position, 0, inner_stops_ahead),
        most=np.clip(cap - np.minimum(1, position), 0, inner_stops_ahead),
    )


def has_caps(problem: Problem) -> bool:
    return bool(problem.is_capped.any())


def without_caps(problem: Problem) -> Problem:
    return replace(problem, max_resortings=problem.routes.most_inner_stops())


def exceeds_cap(problem: Problem, chains: Ints) -> Flags:
    """For each flow, whether its chain among these legs re-sorts it too often."""
    leg_counts = np.bincount(flow_of_legs(problem, chains), minlength=len(problem.cars))
    return leg_counts > problem.max_resortings + 1


def exceeds_cap_alone(problem: Problem, table: LegTable) -> Flags:
    """The legs whose own ends are more re-sortings than their flow may have."""
    resortings = (table.first > 0).astype(np.int8) + table.resorted
    return resortings > problem.max_resortings[table.flow]
