"""Caps on re-sorting, beside the same runs without them: python reports/performance/caps.py [INSTANCE]

Every flow gets the same cap. The runs go one at a time, on one thread.
"""

import sys

import pftbench

SECONDS = 60
# The solver, the cap and the rule merge.
RUNS = [
    ("hybrid", None, "free"),
    ("hybrid", 2, "free"),
    ("hybrid", 1, "free"),
    ("hybrid", 2, "by_destination"),
    ("ga", 2, "free"),
    ("vlsn", None, "free"),
    ("vlsn", 2, "free"),
]


def main(instance_name: str = "mesh-100") -> None:
    data = pftbench.load(instance_name).to_dict()
    for solver, cap, merge in RUNS:
        rules = data.get("rules", {}) | {"max_resortings": cap, "merge": merge}
        result = pftbench.solve(pftbench.Instance(**data | {"rules": rules}), solver, time_limit=SECONDS)
        first_valid = next((f"{found.seconds:.1f} s" for found in result.trace if found.valid), "never")
        gap = "none" if result.gap is None else f"{result.gap:.2%}"
        print(f"{solver}, cap {cap}, {merge}: cost {result.cost}, proved gap {gap}, first valid plan {first_valid}")


if __name__ == "__main__":
    main(*sys.argv[1:])
