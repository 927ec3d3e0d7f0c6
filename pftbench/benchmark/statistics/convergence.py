"""The best valid cost over time, across a solver's runs."""

import numpy as np
from pandas import DataFrame

from pftbench.benchmark.record import RunRecord
from pftbench.benchmark.statistics.comparison import Case

MAX_MOMENTS = 150
EARLIEST = 1e-3


def costs_at(run: RunRecord, moments: np.ndarray) -> np.ndarray:
    """Infinite until the run has a valid plan."""
    points = [point for point in run.trace if point.valid]
    costs = np.array([np.inf, *(point.cost for point in points)])
    return costs[np.searchsorted([point.seconds for point in points], moments, side="right")]


def convergence_table(case: Case) -> DataFrame:
    """For each solver and moment: the best, median and worst cost over its runs."""
    rows = []
    for solver, runs in case.by_solver.items():
        found = {max(EARLIEST, point.seconds) for run in runs for point in run.trace if point.valid}
        if not found:
            continue
        moments = np.array(sorted({*found, max(EARLIEST, *(run.seconds or 0 for run in runs))}))
        moments = moments[np.unique(np.linspace(0, len(moments) - 1, MAX_MOMENTS).astype(int))]
        costs = np.array([costs_at(run, moments) for run in runs])
        columns = zip(moments, costs.min(axis=0), np.median(costs, axis=0), costs.max(axis=0), strict=True)
        rows += [(solver, *values) for values in columns]
    return DataFrame(rows, columns=["solver", "seconds", "best", "median", "worst"])
