"""The prices of the rows and of minimum volumes in the relaxation.

A valid plan keeps load ≤ max_load in each row, and least_cars · formed ≤ cars on each candidate.
Adding any of these, times a price that is not negative, to the cost can therefore only lower a valid plan's cost.
"""

import copy

import numpy as np

from pftbench import Problem
from pftbench_solvers.engines.kernels.legs import Floats
from pftbench_solvers.engines.kernels.scales import row_scales, typical_cars, typical_cost
from pftbench_solvers.engines.lagrangian.settings import MOMENTUM, PRICE_STEP, REWARD_TEMPERATURE


class RowPrices:
    """Never changed in place, so that nodes of the tree can share one."""

    def __init__(self, problem: Problem) -> None:
        self._limits = limits = problem.limits
        self._rows, self._least_cars = len(limits.names), problem.candidates.least_cars
        self._minimal = np.flatnonzero(self._least_cars)
        # The rows' prices, then those of the candidates that have a minimum.
        self._prices = self._velocity = np.zeros(self._rows + len(self._minimal))
        self._scale = np.concatenate([row_scales(problem), self._least_cars[self._minimal]])
        self._unit = np.concatenate([typical_cars(problem) / self._scale[: self._rows], np.ones(len(self._minimal))])
        self._lowest_load = np.bincount(limits.formed.row, np.minimum(0, limits.formed.value), self._rows)
        self._rewards = np.concatenate([self._lowest_load < 0, np.zeros(len(self._minimal), dtype=bool)])
        self._rewards_below = REWARD_TEMPERATURE * typical_cost(problem) / typical_cars(problem)
        self.exist = len(self._prices) > 0
        self.concerns_forming = (np.diff(limits.formed.first) > 0) | (self._least_cars > 0)

    @property
    def of_rows(self) -> Floats:
        return self._prices[: self._rows]

    @property
    def any(self) -> bool:
        """Whether some row or minimum volume binds."""
        return bool(self._prices.any())

    def moved(self, carried: Floats, resorted: Floats, shares: Floats, temperature: float) -> "RowPrices":
        """One step toward the prices at which these loads would fit, by the logarithm of load over capacity."""
        limits, rows, minimal = self._limits, self._rows, self._minimal
        load = limits.ridden.loads(carried, rows) + limits.resorted.loads(resorted, rows)
        load += limits.formed.loads(shares, rows)
        demand = np.concatenate([load - self._lowest_load, self._least_cars[minimal] * shares[minimal]])
        supply = np.concatenate([limits.max_load - self._lowest_load, carried[minimal]])
        margin = 0.01 * self._scale
        pressure = np.log((np.maximum(0, demand) + margin) / (np.maximum(0, supply) + margin))
        pull = PRICE_STEP * temperature * self._unit * np.clip(pressure, -3, 3)
        if temperature > self._rewards_below:
            pull[self._rewards] = 0
        moved = copy.copy(self)
        moved._velocity = np.maximum(-self._prices, pull + MOMENTUM * self._velocity)
        moved._prices = self._prices + moved._velocity
        return moved

    def on_riding(self) -> Floats:
        """Per car on each candidate."""
        prices = self._limits.ridden.priced(self.of_rows)
        prices[self._minimal] -= self._prices[self._rows :]
        return prices

    def on_resorting(self) -> Floats:
        """Per car re-sorted at each station."""
        return self._limits.resorted.priced(self.of_rows)

    def on_forming(self) -> Floats:
        prices = self._limits.formed.priced(self.of_rows)
        prices[self._minimal] += self._prices[self._rows :] * self._least_cars[self._minimal]
        return prices

    def of_capacities(self) -> float:
        return float(self.of_rows @ self._limits.max_load)
