"""Time the reading of 100,000 flows from tables, and take its peak memory, beside another checkout.

python reports/performance/reading.py OTHER_CHECKOUT [REPEATS]
"""

import csv
import os
import random
import subprocess
import sys
import tempfile
from itertools import islice, permutations
from pathlib import Path
from statistics import median
from typing import Any

import openpyxl
from checkouts import THIS_CHECKOUT

FLOWS = 100_000
STATIONS = [f"Yard {number}" for number in range(317)]
# Runs in a fresh process, and prints its seconds and megabytes. `resource` keeps this to Linux.
MEASURE = """
import resource, sys, time, warnings
import pftbench
warnings.simplefilter("ignore")
began = time.perf_counter()
flows = len(pftbench.load(sys.argv[1]).flows)
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, flows)
"""

Rows = list[list[Any]]


def write_files(folder: Path) -> list[Path]:
    """The network is a star, so that finding its routes takes little of the time."""
    generator = random.Random(0)
    cars = {pair: generator.randint(1, 200) for pair in islice(permutations(STATIONS, 2), FLOWS)}
    network: dict[str, Rows] = {
        "Stations": [["Station", "cm", "Tek"], *([station, 600, 4] for station in STATIONS)],
        "Sections": [["From", "To", "Length, km"], *([STATIONS[0], station, 100] for station in STATIONS[1:])],
    }
    listed: Rows = [["From", "To", "Cars a day"], *([*pair, count] for pair, count in cars.items())]
    matrix: Rows = [["From \\ To", *STATIONS]]
    matrix += [[origin, *(cars.get((origin, final)) for final in STATIONS)] for origin in STATIONS]
    report: Rows = [["Car flows in 2025"], [], ["From", "To", "Cars a year", "Goods", "Distance, km"]]
    report += [[*pair, 365 * count, generator.choice(["coal", "grain"]), 200] for pair, count in cars.items()]
    report.append(["Total", None, 365 * sum(cars.values())])
    return [
        write_workbook(folder / "list.xlsx", network | {"Flows": listed}),
        write_workbook(folder / "matrix.xlsx", network | {"Flows": matrix}),
        write_workbook(folder / "report.xlsx", network | {"Flows": report}),
        write_folder(folder / "list-csv", network | {"Flows": listed}),
        write_folder(folder / "matrix-csv", network | {"Flows": matrix}),
        write_folder(folder / "report-csv", network | {"Flows": report}),
    ]


def write_workbook(path: Path, tables: dict[str, Rows]) -> Path:
    book = openpyxl.Workbook(write_only=True)
    for title, rows in tables.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def write_folder(path: Path, tables: dict[str, Rows]) -> Path:
    path.mkdir()
    for title, rows in tables.items():
        with (path / f"{title}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
    return path


def measure(checkout: Path, path: Path) -> tuple[float, float]:
    environment = {**os.environ, "PYTHONPATH": str(checkout)}
    command = [sys.executable, "-P", "-c", MEASURE, str(path)]
    seconds, megabytes, flows = subprocess.check_output(command, env=environment, encoding="utf-8").split()
    if int(flows) != FLOWS:
        sys.exit(f"{checkout} read {flows} flows from {path.name}.")
    return float(seconds), float(megabytes)


def main(other: str, repeats: str = "3") -> None:
    print("file         seconds: other   this  ratio   MB: other   this  ratio")
    with tempfile.TemporaryDirectory() as folder:
        for path in write_files(Path(folder)):
            theirs = []
            ours = []
            for _ in range(int(repeats)):
                theirs.append(measure(Path(other).resolve(), path))
                ours.append(measure(THIS_CHECKOUT, path))
            line = f"{path.name:12}"
            for their_values, our_values in zip(zip(*theirs, strict=True), zip(*ours, strict=True), strict=True):
                before = median(their_values)
                now = median(our_values)
                line += f"{before:15.1f}{now:7.1f}{now / before:7.2f}"
            print(line, flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(*sys.argv[1:])
