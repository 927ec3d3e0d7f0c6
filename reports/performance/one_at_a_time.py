"""Make a campaign's runs one at a time, each as a command `pftbench solve`, and write them as CSV.

    python reports/performance/one_at_a_time.py CAMPAIGN.toml RUNS.csv [--beside CHECKOUT --beside-solver hybrid]

Unlike `pftbench bench`, this also times each command from its start to its exit. The other checkout takes turns with
this one. Runs that the CSV file already has are not made again.
"""

import argparse
import csv
import json
import tempfile
import time
from pathlib import Path
from typing import Any

from checkouts import THIS_CHECKOUT, run_pftbench

import pftbench
from pftbench.benchmark.campaign.grid import spell_out
from pftbench.benchmark.campaign.machine import machine
from pftbench.benchmark.campaign.specification import Campaign, InstanceFiles, read_campaign
from pftbench.benchmark.record import RunSettings

KEY_COLUMNS = ["checkout", "instance", "solver", "seed"]
EARLY_SECONDS = 5
DECIMALS = 3

Row = dict[str, Any]


def solve_command(campaign: Campaign, run: RunSettings, instance_file: Path) -> list[str]:
    """It sets only the parameters that the campaign names, so that each checkout has its own defaults."""
    variant = next(variant for variant in campaign.solvers if (variant.name or variant.solver) == run.solver)
    command = ["solve", str(instance_file), "--json", f"--solver={run.method}", f"--seed={run.seed}"]
    command += [f"--time-limit={run.time_limit}", f"--threads={run.threads}"]
    return command + [f"--set={name}={value}" for name, value in variant.parameters.items()]


def measure(checkout: Path, command: list[str]) -> Row:
    began = time.perf_counter()
    output = run_pftbench(checkout, command)
    whole_seconds = time.perf_counter() - began
    result = json.loads(output)
    valid_plans = [point for point in result["trace"] if point["valid"]]
    early_costs = [point["cost"] for point in valid_plans if point["seconds"] <= EARLY_SECONDS]
    row = {
        "version": result.get("version"),  # Older results name none.
        "status": result["status"],
        "cost": result["cost"],
        "bound": result["bound"],
        "seconds": result["seconds"],
        "whole_seconds": whole_seconds,
        "first_valid_seconds": valid_plans[0]["seconds"] if valid_plans else None,
        "early_cost": min(early_costs, default=None),
        "generations": result["details"].get("generations"),
        "processor": machine()["processor"],
    }
    return {name: round(value, DECIMALS) if isinstance(value, float) else value for name, value in row.items()}


def read_rows(file: Path) -> list[Row]:
    if not file.exists():
        return []
    with file.open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


def write_rows(file: Path, rows: list[Row]) -> None:
    with file.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.DictWriter(stream, fieldnames=list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def checkouts_for(run: RunSettings, options: argparse.Namespace) -> dict[str, Path]:
    checkouts = {"this": THIS_CHECKOUT}
    if options.beside and run.solver in options.beside_solver and run.seed < options.beside_seeds:
        checkouts["other"] = options.beside.resolve()
    return checkouts


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("campaign", type=Path)
    parser.add_argument("runs", type=Path)
    parser.add_argument("--instances", nargs="+", type=Path, metavar="FILE", help="in place of the campaign's")
    parser.add_argument("--beside", type=Path, metavar="CHECKOUT", help="another checkout of pftbench")
    parser.add_argument("--beside-solver", action="append", default=[], help="a solver that it runs too")
    parser.add_argument("--beside-seeds", type=int, default=3, help="how many of the seeds it runs")
    return parser.parse_args()


def main() -> None:
    options = parse_options()
    campaign = read_campaign(options.campaign)
    if options.instances:
        files = [InstanceFiles(file=str(file.resolve())) for file in options.instances]
        campaign = campaign.model_copy(update={"instances": files})
    grid = spell_out(campaign, options.campaign.parent, lambda name, **_: pftbench.load(name))
    rows = read_rows(options.runs)
    finished = [[row[column] for column in KEY_COLUMNS] for row in rows]
    warmed_up: set[tuple[str, str]] = set()
    with tempfile.TemporaryDirectory() as folder:
        for run in grid.runs:
            instance_file = Path(folder, f"{run.instance_hash}.json")
            if not instance_file.exists():
                pftbench.save(grid.instances[run.instance_hash], instance_file)
            command = solve_command(campaign, run, instance_file)
            for name, checkout in checkouts_for(run, options).items():
                key = [name, run.instance, run.solver, str(run.seed)]
                if key in finished:
                    continue
                if (name, run.method) not in warmed_up:
                    run_pftbench(checkout, ["solve", "line-16", f"--solver={run.method}", "--iterations=1"])
                    warmed_up.add((name, run.method))
                rows.append(dict(zip(KEY_COLUMNS, key, strict=True)) | measure(checkout, command))
                write_rows(options.runs, rows)
                print(*rows[-1].values(), flush=True)


if __name__ == "__main__":
    main()
