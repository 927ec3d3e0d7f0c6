"""A plan with its cost, and with how far it is from keeping the limits and rules."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pftbench import Problem
from pftbench_solvers.engines.kernels.legs import (
    Floats,
    Ints,
    LegTable,
    cost_of,
    further_track_rows,
    further_tracks,
    leg_table,
    loads_of_legs,
)
from pftbench_solvers.engines.kernels.resortings import exceeds_cap
from pftbench_solvers.engines.kernels.scales import row_scales

# Even the smallest overload counts as this much, so that nearly keeping a limit is not good enough.
MIN_EXCESS = 0.05
# Differences this small are rounding errors: in an excess, or as a share of a cost.
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class CostedPlan:
    """`excess` adds up the overloads, each on its own scale, and is 0 for a valid plan.

    A search meets many plans that nobody asks for, so their legs are worked out only on demand.
    """

    cost: float
    excess: float
    find_legs: Callable[[], Ints]

    @cached_property
    def legs(self) -> Ints:
        return self.find_legs()

    @property
    def is_valid(self) -> bool:
        return self.excess == 0

    def beats(self, other: "CostedPlan | None") -> bool:
        """Less excess wins, and at equal excess less cost."""
        if other is None:
            return True
        if abs(self.excess - other.excess) > _ROUNDING:
            return self.excess < other.excess
        return self.cost < other.cost - _ROUNDING * abs(other.cost)


def excess_of(overloads: Floats, scales: Floats) -> float:
    """`overloads` is each row's load less its `max_load`."""
    return float((overloads / scales + MIN_EXCESS)[overloads > 0].sum())


def costed(problem: Problem, legs: Ints) -> CostedPlan:
    """The plan that rides these legs, which must give every flow a chain. A breach of a rule is an excess of 1."""
    table = leg_table(problem, legs)
    formed, position_in_formed = np.unique(table.candidate, return_inverse=True)
    cars = np.bincount(position_in_formed, table.cars)
    overloads = _row_loads(problem, table, formed, cars) - problem.limits.max_load
    excess = excess_of(overloads, row_scales(problem))
    excess += int(np.count_nonzero(cars < problem.candidates.least_cars[formed]))
    if problem.merge_by_destination:
        excess += _merge_breaches(problem, table)
    excess += int(np.count_nonzero(exceeds_cap(problem, legs)))
    sorted_legs = np.sort(legs)
    return CostedPlan(cost=cost_of(problem, legs), excess=excess, find_legs=lambda: sorted_legs)


def _row_loads(problem: Problem, table: LegTable, formed: Ints, cars: Floats) -> Floats:
    """`cars` are those on each of the `formed` candidates."""
    _, ridden_row, ridden_load = loads_of_legs(problem, table)
    _, formed_row, formed_load = problem.limits.formed.of(formed)
    track_row = further_track_rows(problem)[formed]
    has_tracks = track_row >= 0
    rows = np.concatenate([ridden_row, formed_row, track_row[has_tracks]])
    loads = np.concatenate([ridden_load, formed_load, further_tracks(problem, formed, cars)[has_tracks]])
    return np.bincount(rows, loads, len(problem.limits.names))


def _merge_breaches(problem: Problem, table: LegTable) -> int:
    """The destinations beyond the first by which a station sends off the cars for one final station."""
    has_cars = table.cars > 0
    candidate = table.candidate[has_cars].astype(np.int64)
    final_station = problem.final_station[table.flow[has_cars]]
    station_count = len(problem.stations)
    choices = np.unique(candidate * station_count + final_station)
    nodes = np.unique(problem.candidates.origin[candidate].astype(np.int64) * station_count + final_station)
    return len(choices) - len(nodes)
