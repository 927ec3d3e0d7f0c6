"""An instance's natural sizes, so that penalties and temperatures need no units."""

import numpy as np

from pftbench import Problem
from pftbench_solvers.engines.kernels.legs import Floats


def _mean_above_zero(values: Floats) -> float:
    return float(values[values > 0].mean()) if (values > 0).any() else 0.0


def typical_cost(problem: Problem) -> float:
    """What forming one destination costs."""
    resorting = _mean_above_zero(problem.cars) * _mean_above_zero(problem.processing_hours)
    return float(problem.candidates.accumulation[~problem.candidates.void].mean()) or resorting or 1.0


def typical_cars(problem: Problem) -> float:
    """About how many cars must skip one re-sorting to pay for a destination."""
    cars = typical_cost(problem) / (_mean_above_zero(problem.processing_hours) or 1e-3)
    return min(cars, 10 * _mean_above_zero(problem.cars) * len(problem.stations) ** 0.5) or 1.0


def row_scales(problem: Problem) -> Floats:
    """For each row, about the load that forming one destination moves."""
    limits, rows, cars = problem.limits, len(problem.limits.names), typical_cars(problem)
    scale = np.zeros(rows)
    for terms, amount in ((limits.ridden, cars), (limits.resorted, cars), (limits.formed, 1.0)):
        entries = np.maximum(1, np.bincount(terms.row, minlength=rows))
        scale += amount * np.bincount(terms.row, np.abs(terms.value), rows) / entries
    return np.where(scale > 0, scale, 1.0)
