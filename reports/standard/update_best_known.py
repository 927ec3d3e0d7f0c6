"""Fold the runs of campaign folders into the table of best known values: python update_best_known.py DIR..."""

import csv
import math
import sys
from pathlib import Path
from typing import Any

import pftbench
from pftbench.benchmark.campaign.collection import collect
from pftbench.benchmark.campaign.keys import instance_hash
from pftbench.benchmark.statistics.comparison import Case
from pftbench.io.bundled import bundle_folder, bundled_instances

TABLE = bundle_folder() / "best-known.csv"
COLUMNS = ["instance", "best_known", "bound", "optimal", "plan"]
DECIMALS = 4

Row = dict[str, Any]


def read_rows() -> dict[str, Row]:
    if not TABLE.exists():
        return {}
    return {row["instance"]: row for row in csv.DictReader(TABLE.read_text().splitlines())}


def write_rows(rows: dict[str, Row]) -> None:
    with TABLE.open("w", newline="") as file:
        writer = csv.DictWriter(file, COLUMNS, lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows[name] for name in sorted(rows))


def is_bundled(instance: pftbench.Instance) -> bool:
    """By its content too, not only by its name."""
    if instance.name not in bundled_instances():
        return False
    return instance_hash(pftbench.load(instance.name)) == instance_hash(instance)


def proved_bound(case: Case) -> float:
    """A bound short of the optimum is rounded down, so that it stays valid."""
    bound = case.reference.proved_bound or 0
    return round(bound, DECIMALS) if case.reference.is_optimum else math.floor(bound)


def improved_row(case: Case, old: Row | None) -> Row:
    """Also saves the case's best plan, if it beats the one known."""
    old_cost = float(old["best_known"]) if old else math.inf
    old_bound = float(old["bound"]) if old else 0.0
    plan_file = f"best/{case.instance.name}.json"
    best = next(iter(case.best_plans.values()))
    if best.evaluation.cost < old_cost - 10**-DECIMALS:
        pftbench.save(best.plan, bundle_folder() / plan_file)
    cost = min(round(best.evaluation.cost, DECIMALS), old_cost)
    bound = max(proved_bound(case), old_bound)
    optimal = "yes" if bound >= cost else "no"
    return {"instance": case.instance.name, "best_known": cost, "bound": bound, "optimal": optimal, "plan": plan_file}


def main(folders: list[Path]) -> None:
    rows = read_rows()
    for case in collect(folders).cases:
        if is_bundled(case.instance) and case.objective == "deterministic" and case.best_cost is not None:
            name = case.instance.name
            rows[name] = improved_row(case, rows.get(name))
    write_rows(rows)


if __name__ == "__main__":
    main([Path(folder) for folder in sys.argv[1:]])
