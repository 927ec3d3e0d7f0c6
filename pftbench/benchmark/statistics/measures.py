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

    def is_on_target(cost: float) -> bool:
        return relative_gap(cost, best) <= target + PROOF_TOLERANCE

    if not run.valid or run.cost is None or not is_on_target(run.cost):
        return math.inf
    for point in run.trace:
        if point.valid and is_on_target(point.cost):
            return point.seconds
    return math.nan


def primal_integral(run: RunRecord, best: float, horizon: float) -> float:
    """The gap to `best`, averaged over the time up to `horizon`; it is 1 while there is no valid plan."""
    if not run.valid:
        return WORST_GAP
    if not run.trace or not horizon:
        return math.nan
    area = 0.0
    gap = WORST_GAP
    since = 0.0
    for point in run.trace:
        if point.valid and point.seconds < horizon:
            area += gap * (point.seconds - since)
            gap = relative_gap(point.cost, best)
            since = point.seconds
    area += gap * (horizon - since)
    return area / horizon


def gap_or_worst(case: Case, run: RunRecord) -> float:
    gap = case.gap(run)
    return WORST_GAP if gap is None else gap


def run_measures(cases: list[Case], target: float) -> DataFrame:
    """One row a run, on the instances for which some run has a valid plan."""
    rows = []
    for case in cases:
        if case.best_cost is None:
            continue
        horizon = _horizon(case)
        for run in case.runs:
            seconds_to_target = time_to_target(run, case.best_cost, target)
            rows.append(
                {
                    "instance": case.name,
                    "stations": len(case.instance.stations),
                    "solver": run.solver,
                    "valid": run.valid,
                    "cost": run.cost if run.valid else math.inf,
                    "gap": gap_or_worst(case, run),
                    "success": seconds_to_target != math.inf,
                    "time_to_target": seconds_to_target,
                    "primal_integral": primal_integral(run, case.best_cost, horizon),
                    "seconds": math.nan if run.seconds is None else run.seconds,
                }
            )
    return DataFrame(rows)


def _horizon(case: Case) -> float:
    """The longest time that a run was given or took. Plans computed elsewhere count only if there is nothing else."""
    runs = [run for run in case.runs if not run.external] or case.runs
    return max(run.time_limit or run.seconds or 0 for run in runs)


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
    solvers_in_order = list(summary["solver"].unique())
    return summary.pivot(index="instance", columns="solver", values=measure)[solvers_in_order]


def performance_ratios(values: DataFrame, least: float) -> DataFrame:
    """Dolan and Moré: each value over the best on its instance. Infinite where the solver did not get there.

    Values below `least` count as `least`. Solvers with no value drop out, and then instances with a value missing.
    """
    complete = values.dropna(axis="columns", how="all").dropna()
    clipped = complete.clip(lower=least)
    ratios = clipped.div(clipped.min(axis="columns"), axis="index")
    return ratios.where(np.isfinite(clipped), np.inf)
