"""The best valid cost over time, up to the time limit, across a solver's runs."""

import numpy as np
from pandas import DataFrame

from pftbench.benchmark.record import RunRecord
from pftbench.benchmark.statistics.comparison import Case

MAX_MOMENTS = 150
# Earlier moments are moved to this one, because a logarithmic time axis cannot show 0.
EARLIEST_SECONDS = 1e-3


def costs_at(run: RunRecord, moments: np.ndarray) -> np.ndarray:
    """The cost of the run's best valid plan at each moment; infinite until it has one."""
    points = run.plans_in_time
    costs = np.array([np.inf, *(point.cost for point in points)])
    plans_found = np.searchsorted([point.seconds for point in points], moments, side="right")
    return costs[plans_found]


def convergence_table(case: Case) -> DataFrame:
    """For each solver and moment: the best, median and worst cost over its runs."""
    rows = []
    for solver, runs in case.by_solver.items():
        moments = _moments_to_show(runs)
        costs = np.array([costs_at(run, moments) for run in runs])
        best = costs.min(axis=0)
        median = np.median(costs, axis=0)
        worst = costs.max(axis=0)
        rows += [(solver, *values) for values in zip(moments, best, median, worst, strict=True)]
    return DataFrame(rows, columns=["solver", "seconds", "best", "median", "worst"])


def _moments_to_show(runs: list[RunRecord]) -> np.ndarray:
    """When some run found a valid plan, and when the last one ended, thinned out evenly. Empty without such a plan."""
    improvements = [point.seconds for run in runs for point in run.plans_in_time]
    if not improvements:
        return np.empty(0)
    end = max(min(run.seconds or 0, run.deadline) for run in runs)
    moments = np.unique(np.maximum(EARLIEST_SECONDS, [*improvements, end]))
    kept = np.unique(np.linspace(0, len(moments) - 1, MAX_MOMENTS).astype(int))
    return moments[kept]
