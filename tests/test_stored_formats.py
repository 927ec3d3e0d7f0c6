"""Files in stored/ were written by the first version of each format. Never edit them: they must keep opening."""

import shutil

import pytest

import pftbench
from support import STORED, rows_of


@pytest.mark.parametrize("instance", ["instance-1.json", "instance-1.xlsx"])
@pytest.mark.parametrize("plan", ["plan-1.json", "plan-1.xlsx", "result-1.json"])
def test_instances_and_plans(instance, plan):
    loaded = pftbench.load(STORED / instance)
    evaluation = pftbench.evaluate(loaded, pftbench.load_plan(STORED / plan, loaded))
    assert (evaluation.valid, evaluation.cost) == (True, 6328)


@pytest.mark.parametrize("language", ["uk", "ru"])
def test_translated_workbooks(language):
    instance = pftbench.load(STORED / f"instance-1-{language}.xlsx")
    assert instance == pftbench.load(STORED / "instance-1.json")
    assert pftbench.evaluate(instance, pftbench.load_plan(STORED / f"plan-1-{language}.xlsx", instance)).cost == 6328


def test_an_old_campaign_is_reported_and_its_runs_are_kept_but_not_reused(cli, tmp_path):
    shutil.copytree(STORED / "store-1", tmp_path / "store")
    assert cli("report", tmp_path)[0] == 0
    assert [row["cost"] for row in rows_of(tmp_path / "results.csv")] == ["6328.0"]
    assert [row["pftbench_version"] for row in rows_of(tmp_path / "results.csv")] == ["0.1.0"]
    assert "pftbench 0.1.0" in (tmp_path / "index.html").read_text("utf-8")
    code, _, err = cli("compare", STORED / "instance-1.json", "--solver", "classical", "--out", tmp_path)
    assert code == 0
    assert "Not reused" in err
    assert len(list(tmp_path.glob("store/runs/*"))) == 2
    assert [row["pftbench_version"] for row in rows_of(tmp_path / "results.csv")] == [pftbench.__version__]


def test_a_campaign_keeps_its_references_its_trust_and_its_plans_at_the_limit(tmp_path):
    shutil.copytree(STORED / "store-1-references", tmp_path / "store")
    results = pftbench.open_comparison(tmp_path).results.set_index("solver")
    late = results.loc["mine.py:Late"]
    assert (late["cost"], late["cost_at_limit"]) == (6348, 9400)
    assert (late["best_known"], late["best_known_origin"]) == (6100, "unverified")
    assert (late["best_bound"], results.loc["mine.py:Bound", "proof"]) == (6000, "proved")


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_saved_answers():
    instance = pftbench.load(STORED / "asked-1.xlsx")
    assert (instance.polygon.cars["Ash", "Cove"], instance.stations[0].processing_hours) == (160, 4)
    assert instance.train_length == 55


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_saved_answers_with_an_accepted_total_and_a_chosen_table_still_hold():
    assert pftbench.load(STORED / "waived-1.xlsx").polygon.cars["Oak", "Ash"] == 120


@pytest.mark.parametrize("plan", ["book-1.xlsx", "book-1-uk.xlsx", "standing-plan-1.json", "closure-order-1.xlsx"])
def test_books_and_orders_of_a_closure(plan):
    instance = pftbench.load(STORED / "closure-instance-1.json")
    assert instance == pftbench.load(STORED / "closure-instance-1.xlsx")
    loaded = pftbench.load_plan(STORED / plan, instance)
    evaluation = pftbench.evaluate(instance, loaded)
    assert (evaluation.valid, evaluation.cost) == (True, 6956.4)
    assert loaded.standing_rules
