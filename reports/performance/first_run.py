"""Time commands from start to exit with an empty cache of kernels, beside another checkout.

python reports/performance/first_run.py OTHER_CHECKOUT [REPEATS]
"""

import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from checkouts import THIS_CHECKOUT, run_pftbench

COMMANDS = [
    "solve line-16",
    "solve line-16 --solver milp --set formulation=plain",
    # This waits for all kernels of the default solver, and does next to nothing else.
    "solve line-16 --iterations 1",
]


def cold_seconds(checkout: Path, command: str) -> float:
    with tempfile.TemporaryDirectory() as cache:
        began = time.perf_counter()
        run_pftbench(checkout, command.split(), {"NUMBA_CACHE_DIR": cache})
        return time.perf_counter() - began


def main(other: str, repeats: str = "3") -> None:
    print("  other    this  median seconds")
    for command in COMMANDS:
        theirs = []
        ours = []
        for _ in range(int(repeats)):
            theirs.append(cold_seconds(Path(other).resolve(), command))
            ours.append(cold_seconds(THIS_CHECKOUT, command))
        print(f"{median(theirs):7.2f} {median(ours):7.2f}  {command}", flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(*sys.argv[1:])
