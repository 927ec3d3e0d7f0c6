"""The tables of best known values that ship, and the script that updates them."""

import importlib.util
import shutil
from pathlib import Path

import pytest

import pftbench
from made_up_runs import case, changed, run
from pftbench.benchmark.known import stored
from pftbench.benchmark.known.content import content_key
from pftbench.benchmark.known.stored import read_table
from pftbench.benchmark.suite.catalogue import suite_entries
from pftbench.io.bundled import bundle_folder, bundled_instances, suite_folder

ROWS = read_table(bundle_folder()) + read_table(suite_folder())


def test_every_instance_that_ships_has_a_row():
    names = {*bundled_instances(), *(entry.name for entry in suite_entries())}
    assert {row.instance for row in ROWS if row.objective == "deterministic"} == names
    with_risk = {entry.name for entry in suite_entries() if "stochastic" in entry.features}
    assert with_risk and {row.instance for row in ROWS if row.objective == "stochastic"} == with_risk


@pytest.mark.no_cover
@pytest.mark.parametrize("row", ROWS, ids=lambda row: row.plan_file.name)
def test_each_best_known_value_has_its_plan(row):
    instance = pftbench.load(row.instance)
    evaluation = pftbench.evaluate(instance, pftbench.load_plan(row.plan_file), row.objective)
    assert evaluation.valid and evaluation.cost == pytest.approx(row.cost, abs=1e-3)
    assert 0 < row.bound <= row.cost
    assert row.content == content_key(instance)
    if row.instance not in bundled_instances():
        assert row.difficulty in (("easy", "hard") if row.is_optimal else ("open",))


@pytest.fixture
def script(tmp_path, monkeypatch):
    """The script, working on a copy of the suite's table in which s1-line-10 has a poor plan and a weak bound."""
    path = Path(__file__).parents[1] / "reports" / "standard" / "update_best_known.py"
    spec = importlib.util.spec_from_file_location("update_best_known", path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    [true] = [row for row in ROWS if row.instance == "s1-line-10"]
    shutil.copy(true.plan_file, tmp_path / "optimal.json.xz")
    poor = stored.StoredBest(true.instance, true.objective, true.content, 40_000, 100, tmp_path / "p.json.xz", "open")
    stored.write_table(tmp_path, [poor])
    monkeypatch.setattr(module, "suite_folder", lambda: tmp_path)
    return module


def test_a_submitted_plan_is_entered_only_if_it_is_valid_and_better(script, tmp_path):
    (tmp_path / "empty.json").write_text('{"destinations": []}')
    with pytest.raises(SystemExit, match="not valid"):
        script.main(["--plan", "s1-line-10", str(tmp_path / "empty.json"), "--by", "Nobody"])
    better = ["--plan", "s1-line-10", str(tmp_path / "optimal.json.xz"), "--by"]
    script.main([*better, "First, with a comma"])
    with pytest.raises(SystemExit, match="no better"):
        script.main([*better, "Second"])
    [row] = read_table(tmp_path)
    assert (row.cost, row.bound, row.difficulty, row.found_by) == (30257.1, 100, "open", "First, with a comma")
    assert pftbench.load_plan(row.plan_file) == pftbench.load_plan(tmp_path / "optimal.json.xz")


@pytest.mark.parametrize(
    ("fields", "difficulty"),
    [({}, "easy"), ({"seconds": 6}, "hard"), ({"threads": 2}, "hard"), ({"method": "Mine@1", "trusted": True}, "open")],
)
def test_an_instances_class_follows_from_the_proofs_of_built_in_solvers(script, tmp_path, fields, difficulty):
    instance = pftbench.load("s1-line-10")
    proof = changed(run("milp", 40_000, bound=40_000), **fields)
    script.BestKnownRow(instance, "deterministic").enter_proof(case("x", proof, instance=instance))
    assert read_table(tmp_path)[0].difficulty == difficulty
