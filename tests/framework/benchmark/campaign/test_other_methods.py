import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from support import command, rows_of

pytestmark = pytest.mark.usefixtures("empty_pdf_figures")


def test_the_example_plug_in_installs_and_conforms(tmp_path):
    example = Path(__file__).parents[4] / "examples" / "direct-plugin"
    install = [
        "pip",
        "install",
        "--quiet",
        "--no-deps",
        "--no-index",
        "--no-build-isolation",
        "--target",
        tmp_path / "p",
    ]
    subprocess.run([sys.executable, "-m", *install, example], check=True)
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join([str(tmp_path / "p"), os.environ["PYTHONPATH"]])}
    solve = command("solve", "butko2017", "--solver", "direct", "--set", "least_cars=180", "--json")
    assert json.loads(subprocess.check_output(solve, env=environment))["status"] == "feasible"
    assert subprocess.call(command("conform", "direct", "--jobs", 2), env=environment) == 0


def test_conformance_catches_a_false_bound(cli):
    code, out, _ = cli("conform", "liar", "--jobs", 2)
    assert code == 1
    assert "above the optimum 6328" in out and "docstring" in out


def test_what_a_solver_prints_stays_out_of_the_json(cli):
    assert json.loads(cli("solve", "butko2017", "--solver", "unruly", "--json")[1])["cost"] == 6528


def test_plans_from_elsewhere_and_merged_folders(cli, tmp_path):
    one = tmp_path / "one"
    two = tmp_path / "two"
    merged = tmp_path / "merged"
    cli("compare", "butko2017", "--solver", "unruly", "--plan", "expert=butko2017-table2", "--out", one)
    cli("compare", "butko2017", "--solver", "unruly", "--solver", "liar", "--set", "note=1", "--out", two)
    for path in two.glob("store/runs/*.json"):
        run = json.loads(path.read_text("utf-8"))
        path.write_text(json.dumps(run | {"machine": run["machine"] | {"processor": "Abacus"}, "cost": 1}))
    _, _, err = cli("report", one, two, "--out", merged)
    rows = [(row["solver"], row["cost"]) for row in rows_of(merged / "results.csv")]
    assert rows[:3] == [("unruly (1)", "6528.0"), ("expert", "6328.0"), ("unruly (2)", "6528.0")]
    assert "different hardware" in err and "was wrong" in err and "refutes a proof claimed by liar" in err
