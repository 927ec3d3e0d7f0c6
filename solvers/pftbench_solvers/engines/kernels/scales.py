"""An instance's natural sizes, so that penalties and temperatures need no units. All are above 0."""

import numpy as np

from pftbench import Problem
from pftbench_solvers.engines.kernels.legs import Floats

# Stands in for the hours of a re-sorting where all re-sorting is free.
_NOMINAL_PROCESSING_HOURS = 1e-3
# A typical destination carries at most this many mean flows, times the square root of the number of stations.
_MAX_FLOWS_FACTOR = 10


def typical_cost(problem: Problem) -> float:
    """What forming one destination costs or, if that is free, what re-sorting one flow does."""
    accumulation = float(problem.candidates.accumulation[~problem.candidates.void].mean())
    if accumulation != 0:
        return accumulation
    resorting = _mean_above_zero(problem.cars, default=0.0) * _mean_above_zero(problem.processing_hours, default=0.0)
    return resorting if resorting != 0 else 1.0


def typical_cars(problem: Problem) -> float:
    """About how many cars must skip one re-sorting to pay for a destination."""
    processing_hours = _mean_above_zero(problem.processing_hours, default=_NOMINAL_PROCESSING_HOURS)
    break_even_cars = typical_cost(problem) / processing_hours
    max_cars = _MAX_FLOWS_FACTOR * _mean_above_zero(problem.cars, default=0.0) * len(problem.stations) ** 0.5
    cars = min(break_even_cars, max_cars)
    return cars if cars != 0 else 1.0


def row_scales(problem: Problem) -> Floats:
    """For each row, about the load that forming one destination moves."""
    limits = problem.limits
    row_count = len(limits.names)
    cars = typical_cars(problem)
    scale = np.zeros(row_count)
    for terms, amount in ((limits.ridden, cars), (limits.resorted, cars), (limits.formed, 1.0)):
        coefficient_sum = np.bincount(terms.row, np.abs(terms.value), row_count)
        coefficient_count = np.maximum(1, np.bincount(terms.row, minlength=row_count))
        scale += amount * coefficient_sum / coefficient_count
    return np.where(scale > 0, scale, 1.0)


def _mean_above_zero(values: Floats, default: float) -> float:
    positive = values[values > 0]
    return float(positive.mean()) if len(positive) > 0 else default
