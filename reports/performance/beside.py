"""Time this checkout beside another, and check that seeded runs give the same plans.

    python reports/performance/beside.py OTHER_CHECKOUT [--repeats N]

The two take turns, each command in a fresh process. A first turn compiles kernels and is not counted. The exit code is
1 if any plan or bound differs.
"""

import argparse
import json
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from checkouts import THIS_CHECKOUT, run_pftbench

# These are timed from start to exit.
COMMANDS = [
    "--help",
    "validate mesh-100",
    "check butko2017 butko2017-table1",
    "solve butko2017 --solver classical",
    "solve butko2017",
]
# These are timed by the run's own clock.
SEEDED_RUNS = [
    "mesh-30 --solver ga --iterations 1",
    "mesh-25-resort-tracks --solver anneal --iterations 3",
    "mesh-40 --solver vlsn --iterations 15",
    "mesh-25 --solver hybrid --iterations 5",
    "line-14-tracks --solver hybrid --iterations 5",
    "mesh-25 --solver milp --iterations 50",
    "line-16 --solver ga-paper --iterations 200",
    "mesh-60 --solver classical --iterations 1",
    "mesh-40 --solver tabular --iterations 100",
]


@dataclass(frozen=True)
class Measurement:
    seconds: float
    # What must be the same in both checkouts.
    outcome: object = None


def measure(checkout: Path, command: str) -> Measurement:
    if command in SEEDED_RUNS:
        result = json.loads(run_pftbench(checkout, f"solve {command} --seed 1 --json".split()))
        return Measurement(result["seconds"], (result["status"], result["plan"], result["bound"]))
    began = time.perf_counter()
    run_pftbench(checkout, command.split())
    return Measurement(time.perf_counter() - began)


def compare(other: Path, command: str, repeats: int) -> bool:
    """Prints one line, and gives whether every outcome was the same."""
    theirs = []
    ours = []
    for _ in range(1 + repeats):
        theirs.append(measure(other, command))
        ours.append(measure(THIS_CHECKOUT, command))
    their_seconds = median(measurement.seconds for measurement in theirs[1:])
    our_seconds = median(measurement.seconds for measurement in ours[1:])
    same = all(measurement.outcome == theirs[0].outcome for measurement in theirs + ours)
    remark = "" if same else "  the results differ"
    print(f"{their_seconds:7.2f} {our_seconds:7.2f} {our_seconds / their_seconds:6.2f}  {command}{remark}", flush=True)
    return same


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("other", type=Path, metavar="OTHER_CHECKOUT")
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    print("  other    this  ratio  median seconds")
    same = [compare(options.other.resolve(), command, options.repeats) for command in COMMANDS + SEEDED_RUNS]
    sys.exit(0 if all(same) else 1)


if __name__ == "__main__":
    main()
