"""Sum up the runs that one_at_a_time.py has written: the median and the worst of each solver's seeds.

python reports/performance/medians.py RUNS.csv
"""

import math
import sys

import pandas as pd


def main(file: str) -> None:
    runs = pd.read_csv(file)
    is_valid = runs["first_valid_seconds"].notna()
    runs = runs.assign(
        valid=is_valid,
        cost=runs["cost"].where(is_valid, math.inf),
        gap_percent=100 * (1 - runs["bound"] / runs["cost"].where(is_valid)),
    )
    table = runs.groupby(["instance", "solver", "checkout"], sort=False).agg(
        runs=("seed", "size"),
        valid=("valid", "sum"),
        median_cost=("cost", "median"),
        worst_cost=("cost", "max"),
        median_gap_percent=("gap_percent", "median"),
        latest_first_valid=("first_valid_seconds", "max"),
        fewest_generations=("generations", "min"),
    )
    print(table.round(2).to_string(na_rep=""))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
