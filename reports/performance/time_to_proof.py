"""Sum up the runs that one_at_a_time.py has written: each solver's median time to a proof, and their ratios.

python reports/performance/time_to_proof.py RUNS.csv [BASELINE_SOLVER]
"""

import sys
from statistics import geometric_mean

import pandas as pd

CLOCKS = {"seconds": "without start-up", "whole_seconds": "from start to exit"}


def medians(runs: pd.DataFrame) -> pd.DataFrame:
    """A run without a proof counts with the time that it took, so a ratio understates the lead of the other solver."""
    runs = runs.assign(
        solver=runs["solver"].where(runs["checkout"] == "this", "other " + runs["solver"]),
        proved=runs["status"] == "optimal",
        gap=1 - runs["bound"].fillna(0) / runs["cost"],
    )
    return runs.groupby(["solver", "instance"], sort=False)[[*CLOCKS, "proved", "gap"]].median()


def cell(median: pd.Series) -> str:
    return f"{median['seconds']:.2f}" if median["proved"] else f"{median['gap']:.2%}"


def print_ratios(table: pd.DataFrame, solver: str, baseline: str) -> None:
    """Over the instances that at least one of the two proves."""
    ours = table.loc[solver]
    theirs = table.loc[baseline]
    is_counted = (ours["proved"] + theirs["proved"]) > 0
    for clock, words in CLOCKS.items():
        ratio = geometric_mean((theirs[clock] / ours[clock])[is_counted])
        print(f"{solver} is {ratio:.2f} times as fast as {baseline}, {words}, on {is_counted.sum()} instances")


def main(file: str, baseline: str = "plain HiGHS") -> None:
    runs = pd.read_csv(file)
    table = medians(runs)
    print(table.apply(cell, axis="columns").unstack("solver").loc[runs["instance"].unique()].to_string())
    for solver in table.index.unique("solver").drop(baseline):
        print_ratios(table, solver, baseline)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(*sys.argv[1:])
