"""The prices of the rows and of minimum volumes in the relaxation.

A valid plan keeps load ≤ max_load in each row, and least_cars · formed ≤ cars on each candidate.
Adding any of these, times a price that is not negative, to the cost can therefore only lower a valid plan's cost.
"""

import copy

import numpy as np

from pftbench import Problem
from pftbench_solvers.engines.kernels.legs import Floats
from pftbench_solvers.engines.kernels.scales import row_scales, typical_cars, typical_cost
from pftbench_solvers.engines.lagrangian.settings import RELAXATION


class RowPrices:
    """Never changed in place, so that nodes of the tree can share one."""

    def __init__(self, problem: Problem) -> None:
        limits = problem.limits
        least_cars = problem.candidates.least_cars
        self._limits = limits
        self._row_count = len(limits.names)
        self._with_minimum = np.flatnonzero(least_cars)
        self._minimum = least_cars[self._with_minimum]
        # The load of each row when every destination that it rewards is formed, and nothing else. Never above 0.
        self._lowest_load = np.bincount(limits.formed.row, np.minimum(0, limits.formed.value), self._row_count)
        self._max_reward_temperature = RELAXATION.max_reward_temperature * typical_cost(problem) / typical_cars(problem)

        # Each of these has an entry for each row, and then one for each candidate with a minimum volume.
        scales = row_scales(problem)
        self._prices = np.zeros(self._row_count + len(self._minimum))
        self._velocity = np.zeros_like(self._prices)
        self._scale = np.concatenate([scales, self._minimum])
        self._cars_per_unit = np.concatenate([typical_cars(problem) / scales, np.ones(len(self._minimum))])
        self._rewards_forming = np.concatenate([self._lowest_load < 0, np.zeros(len(self._minimum), dtype=bool)])

        self.is_empty = len(self._prices) == 0
        # For each candidate, whether a price can fall on forming it.
        self.concerns_forming = (np.diff(limits.formed.first) > 0) | (least_cars > 0)

    @property
    def of_rows(self) -> Floats:
        return self._prices[: self._row_count]

    @property
    def _of_minimum_volumes(self) -> Floats:
        return self._prices[self._row_count :]

    @property
    def any_binding(self) -> bool:
        """Whether some row or minimum volume has a price above 0."""
        return bool(self._prices.any())

    def moved(self, carried: Floats, resorted: Floats, shares: Floats, temperature: float) -> "RowPrices":
        """One step toward the prices at which these loads would fit, by the logarithm of load over capacity.

        `carried` and `shares` are each candidate's cars and its degree of being formed; `resorted` is by station.
        """
        limits = self._limits
        load = limits.ridden.loads(carried, self._row_count) + limits.resorted.loads(resorted, self._row_count)
        load += limits.formed.loads(shares, self._row_count)
        # Each constraint as demand ≤ supply, with both sides at or above 0.
        demand = np.concatenate([load - self._lowest_load, self._minimum * shares[self._with_minimum]])
        supply = np.concatenate([limits.max_load - self._lowest_load, carried[self._with_minimum]])
        margin = RELAXATION.ratio_margin * self._scale
        log_ratio = np.log((np.maximum(0, demand) + margin) / (np.maximum(0, supply) + margin))
        log_ratio = np.clip(log_ratio, -RELAXATION.max_log_ratio, RELAXATION.max_log_ratio)
        step = RELAXATION.price_step * temperature * self._cars_per_unit * log_ratio
        if temperature > self._max_reward_temperature:
            step[self._rewards_forming] = 0

        moved = copy.copy(self)
        moved._velocity = np.maximum(-self._prices, step + RELAXATION.momentum * self._velocity)
        moved._prices = self._prices + moved._velocity
        return moved

    def on_riding(self) -> Floats:
        """Per car on each candidate."""
        prices = self._limits.ridden.priced(self.of_rows)
        prices[self._with_minimum] -= self._of_minimum_volumes
        return prices

    def on_resorting(self) -> Floats:
        """Per car re-sorted at each station."""
        return self._limits.resorted.priced(self.of_rows)

    def on_forming(self) -> Floats:
        """For forming each candidate."""
        prices = self._limits.formed.priced(self.of_rows)
        prices[self._with_minimum] += self._of_minimum_volumes * self._minimum
        return prices

    def of_capacities(self) -> float:
        """The term λ·capacity of the package's formula."""
        return float(self.of_rows @ self._limits.max_load)
