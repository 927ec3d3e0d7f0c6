"""What each run achieved. A failed or invalid run gets the worst value of every measure; it never drops out."""

import math

import numpy as np
from pandas import DataFrame

from pftbench.benchmark.record import RunRecord
from pftbench.benchmark.statistics.comparison import Case
from pftbench.solving.result import PROOF_TOLERANCE, relative_gap

WORST_GAP = 1.0
# Shorter times are noise, and would make ratios of times meaningless.
LEAST_SECONDS = 0.01


def time_to_target(run: RunRecord, best: float, target: float) -> float:
    """Seconds until a valid plan within `target` of `best`: infinite if never, NaN if nobody timed it."""
    if not run.valid or run.cost is None or relative_gap(run.cost, best) > target + PROOF_TOLERANCE:
        return math.inf
    reaching = (p.seconds for p in run.trace if p.valid and relative_gap(p.cost, best) <= target + PROOF_TOLERANCE)
    return next(reaching, math.nan)


def primal_integral(run: RunRecord, best: float, horizon: float) -> float:
    """The gap to `best`, averaged over the time up to `horizon`; it is 1 while there is no valid plan."""
    if not run.valid:
        return WORST_GAP
    if not run.trace or not horizon:
        return math.nan
    area, since, gap = 0.0, 0.0, WORST_GAP
    for point in run.trace:
        if point.valid and point.seconds < horizon:
            area, since, gap = area + gap * (point.seconds - since), point.seconds, relative_gap(point.cost, best)
    return (area + gap * (horizon - since)) / horizon


def run_measures(cases: list[Case], target: float) -> DataFrame:
    """One row a run, on the instances for which some run has a valid plan."""
    rows = []
    for case in cases:
        if (best := case.best_cost) is None:
            continue
        own = [run for run in case.runs if not run.external] or case.runs
        horizon = max(run.time_limit or run.seconds or 0 for run in own)
        for run in case.runs:
            gap, reached = case.gap(run), time_to_target(run, best, target)
            rows.append(
                {
                    "instance": case.name,
                    "stations": len(case.instance.stations),
                    "solver": run.solver,
                    "valid": run.valid,
                    "cost": run.cost if run.valid else math.inf,
                    "gap": WORST_GAP if gap is None else gap,
                    "success": reached != math.inf,
                    "time_to_target": reached,
                    "primal_integral": primal_integral(run, best, horizon),
                    "seconds": math.nan if run.seconds is None else run.seconds,
                }
            )
    return DataFrame(rows)


def over_seeds(runs: DataFrame) -> DataFrame:
    """One row for each instance and solver."""
    return (
        runs.groupby(["instance", "solver"], sort=False)
        .agg(
            stations=("stations", "first"),
            runs=("gap", "size"),
            valid=("valid", "mean"),
            success=("success", "mean"),
            best_gap=("gap", "min"),
            median_gap=("gap", "median"),
            gap_spread=("gap", lambda gaps: gaps.quantile(0.75) - gaps.quantile(0.25)),
            worst_gap=("gap", "max"),
            cost=("cost", "median"),
            time_to_target=("time_to_target", "median"),
            primal_integral=("primal_integral", "mean"),
            seconds=("seconds", "median"),
        )
        .reset_index()
    )


def by_instance(summary: DataFrame, measure: str) -> DataFrame:
    """Instances down and solvers across; NaN where a solver was not run."""
    return summary.pivot(index="instance", columns="solver", values=measure)[list(summary["solver"].unique())]


def performance_ratios(values: DataFrame, least: float) -> DataFrame:
    """Dolan and Moré: each value over the best on its instance. Infinite where the solver did not get there."""
    values = values.dropna(axis="columns", how="all").dropna().clip(lower=least)
    return values.div(values.min(axis="columns"), axis="index").where(np.isfinite(values), np.inf)
