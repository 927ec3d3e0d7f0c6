"""Time `pftbench report` on three small instances, beside another checkout if one is given.

The runs are made once, by the baseline if there is one, and each checkout rebuilds its own copy of them. The first
rebuild is shown apart, because it may fill caches. CPU seconds are the steadier figure on a machine that is shared.
"""

import argparse
import os
import shutil
import statistics
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from checkouts import THIS_CHECKOUT, run_pftbench

INSTANCES = ["butko2017", "textbook-example-11-5", "textbook-example-11-6"]
SOLVERS = ["classical", "ga", "milp"]


class Timing(NamedTuple):
    """In seconds. Windows does not give those of CPU."""

    clock: float
    cpu: float


def timed(checkout: Path, *arguments: object) -> Timing:
    clock_before = time.perf_counter()
    cpu_before = cpu_seconds_of_children()
    run_pftbench(checkout, [str(argument) for argument in arguments])
    return Timing(clock=time.perf_counter() - clock_before, cpu=cpu_seconds_of_children() - cpu_before)


def cpu_seconds_of_children() -> float:
    times = os.times()
    return times.children_user + times.children_system


def time_rebuilds(name: str, checkout: Path, runs: Path, repeats: int) -> set[Path]:
    """Print how long this checkout takes to rebuild the report of these runs. Gives the files of that report."""
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary, name)
        shutil.copytree(runs / "store", folder / "store")
        first = timed(checkout, "report", folder)
        later = [timed(checkout, "report", folder) for _ in range(max(1, repeats))]
        files = {path.relative_to(folder) for path in folder.rglob("*") if path.is_file()}
    clock = statistics.median(timing.clock for timing in later)
    cpu = statistics.median(timing.cpu for timing in later)
    print(f"{name}: {clock:.2f} s, {cpu:.2f} s of CPU (first {first.clock:.2f} s), {len(files)} files")
    return files


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="*", default=INSTANCES)
    parser.add_argument("--baseline", type=Path, help="another checkout of pftbench")
    parser.add_argument("--runs", type=Path, help="a folder of bench or compare, instead of new runs")
    parser.add_argument("--repeats", type=int, default=5)
    return parser.parse_args()


def main() -> None:
    options = parse_options()
    baseline = options.baseline.resolve() if options.baseline else None
    with tempfile.TemporaryDirectory() as temporary:
        runs = options.runs
        if not runs:
            runs = Path(temporary, "runs")
            solvers = [f"--solver={solver}" for solver in SOLVERS]
            timed(baseline or THIS_CHECKOUT, "compare", *options.instances, *solvers, "--time-limit=1", f"--out={runs}")
        files_before = set()
        if baseline:
            files_before = time_rebuilds("baseline", baseline, runs, options.repeats)
        files_now = time_rebuilds("this", THIS_CHECKOUT, runs, options.repeats)
    if lost := sorted(files_before - files_now):
        sys.exit(f"No longer written: {', '.join(map(str, lost))}")


if __name__ == "__main__":
    main()
