import csv

import pytest

import pftbench
from pftbench.io.bundled import bundle_folder, bundled_instances

ROWS = {row["instance"]: row for row in csv.DictReader((bundle_folder() / "best-known.csv").read_text().splitlines())}


@pytest.mark.parametrize("name", bundled_instances())
def test_each_best_known_value_has_its_plan(name):
    row = ROWS[name]
    evaluation = pftbench.evaluate(pftbench.load(name), pftbench.load_plan(bundle_folder() / row["plan"]))
    assert evaluation.valid and evaluation.cost == pytest.approx(float(row["best_known"]), abs=1e-3)
    assert 0 < float(row["bound"]) <= float(row["best_known"])
