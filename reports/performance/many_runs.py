"""Make the store of a large campaign quickly, to time its report: python reports/performance/many_runs.py DIR

It has 50 instances of 10 to 40 stations, 6 solvers and 10 seeds. The runs are real but very short, and share this
process. Most of them end with a plan of their own, so the report has to cost nearly all.
"""

import sys
from itertools import cycle, product
from pathlib import Path

import numpy as np

import pftbench
from pftbench.benchmark.campaign.keys import instance_hash, run_key
from pftbench.benchmark.campaign.store import Manifest, Store
from pftbench.benchmark.record import record_of

SIZES = np.linspace(10, 40, 50).round().astype(int).tolist()
SOLVERS = ("classical", "tabular", "ga-paper", "vlsn", "anneal", "ga")
SEEDS = 10
TIME_LIMIT = 0.1


def main(folder: Path) -> None:
    instances = {}
    kinds = cycle(["line", "tree", "network"])
    tightnesses = cycle([0, 0.3])
    for seed, stations in enumerate(SIZES):
        instance = pftbench.generate(next(kinds), stations, tightness=next(tightnesses), seed=seed)
        instances[instance_hash(instance)] = instance

    store = Store(folder)
    keys = []
    for (key, instance), solver, seed in product(instances.items(), SOLVERS, range(SEEDS)):
        result = pftbench.solve(instance, solver, seed=seed, time_limit=TIME_LIMIT)
        record = record_of(result).model_copy(update={"instance_hash": key, "time_limit": TIME_LIMIT})
        store.add(record)
        keys.append(run_key(record))
    store.begin(Manifest(name="A large campaign", target=0.001, runs=tuple(keys)), instances, print)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
