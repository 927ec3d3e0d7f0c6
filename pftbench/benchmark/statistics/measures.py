"""What each run had achieved at its time limit. A run without a valid plan by then never drops out of a score."""

import math

import numpy as np
from pandas import DataFrame

from pftbench.benchmark.record import RunRecord
from pftbench.benchmark.statistics.comparison import Case
from pftbench.solving.result import PROOF_TOLERANCE, relative_gap

WORST_GAP = 1.0
# Shorter times are noise, and would make ratios of times meaningless.
LEAST_SECONDS = 0.01
# The gaps to the best known cost whose times a report draws.
TARGET_GAPS = (0.05, 0.01, 0.001)


def time_to_target(run: RunRecord, best: float, target: float) -> float:
    """Seconds until (cost − best) / cost is at most `target`: infinite if not in time, NaN if nobody timed it."""

    def is_on_target(cost: float) -> bool:
        return relative_gap(cost, best) <= target + PROOF_TOLERANCE

    cost = run.cost_at_limit
    if cost is None or not is_on_target(cost):
        return math.inf
    for point in run.plans_in_time:
        if is_on_target(point.cost):
            return point.seconds
    return math.nan


def primal_integral(run: RunRecord, best: float, horizon: float) -> float:
    """The gap to `best`, averaged over the time up to `horizon`; it is 1 while there is no valid plan."""
    if run.cost_at_limit is None:
        return WORST_GAP
    if not run.trace or not horizon:
        return math.nan
    area = 0.0
    gap = WORST_GAP
    since = 0.0
    for point in run.plans_in_time:
        if point.seconds < horizon:
            area += gap * (point.seconds - since)
            gap = relative_gap(point.cost, best)
            since = point.seconds
    area += gap * (horizon - since)
    return area / horizon


def or_worst(gap: float | None, worst: float = WORST_GAP) -> float:
    return worst if gap is None else gap


def gap_without_plan(case: Case) -> float:
    """What a run without a valid plan adds to a mean gap to the best known cost.

    That gap has no upper end, so 100% alone would let a run gain by withholding a poor plan.
    """
    gaps = [gap for run in case.runs if (gap := case.gap_to_best(run)) is not None]
    return max([WORST_GAP, *gaps])


def run_measures(cases: list[Case], target: float) -> DataFrame:
    """One row a run, on the instances that have a best known cost.

    Without a valid plan, `gap_to_best` is infinite, which suits ranks, and `scored_gap` finite, which suits means.
    """
    rows = []
    for case in cases:
        if case.best_known is None:
            continue
        best = case.best_known.cost
        horizon = _horizon(case)
        penalty = gap_without_plan(case)
        has_bound = case.reference.proved_bound is not None
        for run in case.runs:
            cost = run.cost_at_limit
            gap_to_best = case.gap_to_best(run)
            seconds_to_target = time_to_target(run, best, target)
            rows.append(
                {
                    "instance": case.name,
                    "stations": len(case.instance.stations),
                    "solver": run.solver,
                    "valid": cost is not None,
                    "cost": math.inf if cost is None else cost,
                    "gap": or_worst(case.gap_to_reference(run)),
                    "gap_to_best": or_worst(gap_to_best, math.inf),
                    "scored_gap": or_worst(gap_to_best, penalty),
                    "proved_gap": or_worst(case.proved_gap(run)) if has_bound else math.nan,
                    "reaches_best": case.reaches_best(run),
                    "success": seconds_to_target != math.inf,
                    "time_to_target": seconds_to_target,
                    "primal_integral": primal_integral(run, best, horizon),
                    "seconds": math.nan if run.seconds is None else run.seconds,
                }
            )
    return DataFrame(rows)


def _horizon(case: Case) -> float:
    """The longest time that a run was given or took. Plans computed elsewhere count only if there is nothing else."""
    runs = [run for run in case.runs if not run.external] or case.runs
    return max((run.time_limit or run.seconds or 0 for run in runs), default=0)


def times_to_targets(cases: list[Case]) -> DataFrame:
    """One row for each run and each of TARGET_GAPS. An entry that nobody timed has none."""
    rows = []
    for case in cases:
        if case.best_known is None:
            continue
        for run in case.runs:
            if run.external and run.seconds is None:
                continue
            for gap in TARGET_GAPS:
                # A cost that is `gap` above the best exceeds it by this share of itself.
                seconds = time_to_target(run, case.best_known.cost, target=gap / (1 + gap))
                rows.append((case.name, run.solver, run.seed, gap, seconds))
    return DataFrame(rows, columns=["instance", "solver", "seed", "target", "seconds"]).dropna()


def over_seeds(runs: DataFrame) -> DataFrame:
    """One row for each instance and solver."""
    groups = runs.groupby(["instance", "solver"], sort=False)
    summary = groups.agg(
        stations=("stations", "first"),
        runs=("gap", "size"),
        valid=("valid", "mean"),
        success=("success", "mean"),
        best_gap=("gap", "min"),
        median_gap=("gap", "median"),
        worst_gap=("gap", "max"),
        best_gap_to_best=("gap_to_best", "min"),
        median_gap_to_best=("gap_to_best", "median"),
        worst_gap_to_best=("gap_to_best", "max"),
        mean_gap_to_best=("scored_gap", "mean"),
        proved_gap=("proved_gap", "median"),
        cost=("cost", "median"),
        time_to_target=("time_to_target", "median"),
        primal_integral=("primal_integral", "mean"),
        seconds=("seconds", "median"),
    )
    summary["gap_spread"] = groups["gap"].quantile(0.75) - groups["gap"].quantile(0.25)
    return summary.reset_index()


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
