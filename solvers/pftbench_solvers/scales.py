"""An instance's natural sizes, so that penalties and temperatures need no units."""

import numpy as np

from pftbench import Problem
from pftbench_solvers.legs import Floats


def typical_cost(problem: Problem) -> float:
    """What forming one destination costs."""
    resorting = float(problem.cars.mean() * problem.processing_hours.mean())
    return float(problem.candidates.accumulation.mean()) or resorting or 1.0


def typical_cars(problem: Problem) -> float:
    """About how many cars must skip one re-sorting to pay for a destination."""
    cars = typical_cost(problem) / max(float(problem.processing_hours.mean()), 1e-3)
    return min(cars, 10 * float(problem.cars.mean()) * len(problem.stations) ** 0.5) or 1.0


def row_scales(problem: Problem) -> Floats:
    """For each limit, about the load that forming one destination moves."""
    limits, cars = problem.limits, typical_cars(problem)
    scale = np.full(len(limits.capacity), cars * limits.use_per_car.mean() if len(limits.use_row) else 1.0)
    scale[limits.resort_row[limits.resort_row >= 0]] = cars
    scale[limits.track_row[limits.track_row >= 0]] = 1.0
    return scale
