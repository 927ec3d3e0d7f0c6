"""Fold the runs of campaign folders into the table of best known values: python update_best_known.py DIR..."""

import csv
import math
import sys
from pathlib import Path

import pftbench
from pftbench.benchmark.campaign.collection import collect
from pftbench.benchmark.campaign.keys import instance_hash
from pftbench.io.bundled import bundle_folder, bundled_instances

TABLE = bundle_folder() / "best-known.csv"
COLUMNS = ["instance", "best_known", "bound", "optimal", "plan"]

rows = {row["instance"]: row for row in csv.DictReader(TABLE.read_text().splitlines())} if TABLE.exists() else {}
for case in collect([Path(folder) for folder in sys.argv[1:]]).cases:
    name = case.instance.name
    bundled = name in bundled_instances() and instance_hash(pftbench.load(name)) == instance_hash(case.instance)
    if not bundled or case.objective != "deterministic" or case.best_cost is None:
        continue
    old = rows.get(name, {"best_known": math.inf, "bound": 0})
    _, plan, evaluation = next(iter(case.best_plans.values()))
    if evaluation.cost < float(old["best_known"]) - 1e-4:
        pftbench.save(plan, bundle_folder() / "best" / f"{name}.json")
    cost = min(round(evaluation.cost, 4), float(old["best_known"]))
    proved = case.reference.value if case.reference.kind in ("optimum", "bound") else 0
    bound = max(round(proved, 4) if case.reference.kind == "optimum" else math.floor(proved), float(old["bound"]))
    rows[name] = dict(
        zip(COLUMNS, [name, cost, bound, "yes" if bound >= cost else "no", f"best/{name}.json"], strict=True)
    )

with TABLE.open("w", newline="") as file:
    writer = csv.DictWriter(file, COLUMNS, lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows[name] for name in sorted(rows))
