"""Time the plan book: python reports/performance/book.py INSTANCE

The plan is what `ga` finds in 30 s. Each figure is the median of three whole commands. `check` alone is the baseline.
"""

import json
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

SECONDS_FOR_PLAN = 30
REPEATS = 3


def output_of(*arguments: object) -> dict:
    command = [sys.executable, "-m", "pftbench", *map(str, arguments), "--json"]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def timed(label: str, *arguments: object) -> dict:
    seconds = []
    for _ in range(REPEATS):
        began = time.perf_counter()
        output = output_of(*arguments)
        seconds.append(time.perf_counter() - began)
    print(f"{label}: {median(seconds):.1f} s")
    return output


def main(instance: str) -> None:
    with TemporaryDirectory() as folder:
        plan, workbook, page = (Path(folder, name) for name in ("plan.json", "book.xlsx", "book.html"))
        output_of("solve", instance, "--solver", "ga", "--time-limit", SECONDS_FOR_PLAN, "--out", plan)
        written = timed("check", "check", instance, plan)
        timed("check --book book.xlsx", "check", instance, plan, "--book", workbook)
        timed("check --book book.html", "check", instance, plan, "--book", page)
        read_back = timed("check of book.xlsx", "check", instance, workbook)
    if read_back["destinations"] != written["destinations"]:
        sys.exit("The book reads back as another plan.")


if __name__ == "__main__":
    main(*sys.argv[1:])
