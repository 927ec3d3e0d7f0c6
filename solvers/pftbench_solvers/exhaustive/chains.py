"""Every chain of every flow, written out."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np

from pftbench import Declined, Problem

MAX_CHAINS = 5_000


@dataclass(frozen=True)
class Chain:
    """One way for a flow to travel.

    `cost` is all but accumulation. `loads` has pairs of a row and what the flow's cars put on it.
    """

    flow: int
    legs: tuple[int, ...]
    candidates: tuple[int, ...]
    cost: float
    loads: tuple[tuple[int, float], ...]


def every_chain(problem: Problem) -> list[Chain]:
    """Those that a plan may use, in the order of their flows."""
    routes = problem.routes
    stop_counts = np.diff(routes.first_stop).tolist()
    # A flow of 0 cars only rides direct.
    caps = np.where(problem.cars > 0, problem.max_resortings, 0)[routes.flow].tolist()
    with_cars = np.flatnonzero(problem.cars[routes.flow] > 0).tolist()
    if sum(_chain_count(stop_counts[route], caps[route]) for route in with_cars) > MAX_CHAINS:
        raise Declined(f"the flows have more than {MAX_CHAINS} chains, too many to enumerate. Use milp or hybrid.")
    chains = []
    for route, stop_count in enumerate(stop_counts):
        for legs in _chains_along(int(routes.first_leg[route]), stop_count, caps[route]):
            if (problem.leg_candidate[legs] >= 0).all():
                chains.append(_chain(problem, int(routes.flow[route]), legs))
    return chains


def _chain_count(stop_count: int, max_resortings: int) -> int:
    """A chain is a choice of the inner stops at which the flow is re-sorted."""
    return sum(math.comb(stop_count - 2, resortings) for resortings in range(max_resortings + 1))


def _chains_along(first_leg: int, stop_count: int, max_resortings: int) -> Iterator[list[int]]:
    """The legs of each chain along one route, those with fewer re-sortings first."""
    last_stop = stop_count - 1
    for resortings in range(max_resortings + 1):
        for sorting_stops in combinations(range(1, last_stop), resortings):
            ends = pairwise((0, *sorting_stops, last_stop))
            yield [first_leg + last * (last - 1) // 2 + first for first, last in ends]


def _chain(problem: Problem, flow: int, legs: list[int]) -> Chain:
    cars = float(problem.cars[flow])
    candidates = problem.leg_candidate[legs]
    sorting_stations = problem.candidates.end[candidates[:-1]]
    hours = problem.candidates.hours[candidates].sum() + problem.processing_hours[sorting_stations].sum()
    loads: dict[int, float] = defaultdict(float)
    for _, rows, per_car in (problem.limits.resorted.of(sorting_stations), problem.limits.ridden.of(candidates)):
        for row, load in zip(rows.tolist(), per_car.tolist(), strict=True):
            loads[row] += cars * load
    return Chain(
        flow=flow,
        legs=tuple(legs),
        candidates=tuple(candidates.tolist()),
        cost=cars * float(hours),
        loads=tuple(loads.items()),
    )
