"""Campaigns from Python, with solvers whose claims must not be taken on trust."""

import time

import pandas as pd
import pytest

import pftbench
from pftbench.benchmark.campaign import runner
from support import line, plan_of, rows_of, stored_runs


def unfair_solvers():
    """Defined as in a notebook: no other process could import them."""

    class Poor:
        def solve(self, run, parameters):
            run.offer(pftbench.load_plan("butko2017-table1"))

    class FalseBound(Poor):
        def solve(self, run, parameters):
            super().solve(run, parameters)
            run.prove_bound(6528)

    class Late(Poor):
        def solve(self, run, parameters):
            super().solve(run, parameters)
            time.sleep(run.seconds_left + 0.3)
            run.offer(pftbench.load_plan("butko2017-table2"))

    class Returns:
        def solve(self, run, parameters):
            return pftbench.load_plan("butko2017-table2")

    return [{"solver": Poor(), "name": "<b>poor"}, FalseBound, Late, Returns]


@pytest.fixture
def no_report(monkeypatch):
    """Reports are slow to draw."""
    monkeypatch.setattr(pftbench.Comparison, "write", lambda self, folder: folder)


def test_no_claim_is_taken_on_trust(tmp_path, butko, monkeypatch):
    renamed = pftbench.Instance(**butko.to_dict() | {"name": "mine", "flows": butko.to_dict()["flows"][::-1]})
    comparison = pftbench.compare(renamed, unfair_solvers(), time_limit=1, out=tmp_path, jobs=2, quiet=True)

    results = comparison.results.set_index("solver")
    assert set(results["best_known"]) == {6328}
    assert results["gap_to_best"].tolist()[:3] == pytest.approx([6528 / 6328 - 1] * 3)
    false = results.loc["FalseBound"]
    assert (false.status, false.proof, false.claimed_bound) == ("feasible", "refuted", 6528) and pd.isna(false.bound)
    late = results.loc["Late"]
    assert (late.cost, late.cost_at_limit) == (6328, 6528)
    assert pftbench.evaluate(butko, pftbench.load_plan(tmp_path / late.plan_at_limit)).cost == 6528
    assert pftbench.evaluate(butko, comparison.plan(late.run)).cost == 6328
    assert comparison.traces.query("solver == 'Late'")["in_time"].tolist() == [True, False]
    assert comparison.verdict.startswith("On mine, <b>poor, FalseBound and Late tie for first place")

    page = (tmp_path / "index.html").read_text("utf-8")
    assert "proved optimal" not in page and "claimed the bound 6528, which a valid plan refutes" in page
    first_screen = page[: page.index("The table for a paper", page.index("<main"))]
    assert "run.offer(plan)" in first_screen and "after the time limit" in first_screen
    for name in ("results", "traces"):
        written = pd.read_csv(tmp_path / f"{name}.csv")
        assert list(written.columns) == list(getattr(comparison, name).columns)
        assert written["cost"].equals(getattr(comparison, name)["cost"])

    opened = pftbench.open_comparison(tmp_path)
    assert opened.results.equals(comparison.results)
    assert set(opened.tables) | set(opened.tables_of("mine")) == {path.stem for path in tmp_path.glob("tables/*.csv")}
    assert set(opened.figures) | set(opened.figures_of("mine")) == {
        path.stem for path in tmp_path.glob("figures/*.pdf")
    }
    assert opened.latex() == (tmp_path / "tables/paper.tex").read_text("utf-8")
    assert "<svg" in opened.figures["time-to-target"]._repr_svg_()
    assert "&lt;b&gt;poor" in opened._repr_html_() and "<b>poor" not in opened._repr_html_()

    monkeypatch.setattr(runner, "run_locally", None)  # The same call again needs no run.
    monkeypatch.setattr(pftbench.Comparison, "write", lambda self, folder: folder)
    again = pftbench.compare(renamed, unfair_solvers(), time_limit=1, out=tmp_path, quiet=True)
    assert again.results.equals(comparison.results)


def test_it_resumes_what_the_command_began(cli, tmp_path, no_report, monkeypatch):
    monkeypatch.setattr("pftbench.cli.campaigning.show_and_write", lambda *_: None)
    cli("compare", "butko2017", "--solver", "classical", "--out", tmp_path)
    (first,) = stored_runs(tmp_path)
    comparison = pftbench.compare(["butko2017"], ["classical"], seeds=2, out=tmp_path, quiet=True)
    assert first in stored_runs(tmp_path) and len(stored_runs(tmp_path)) == len(comparison.results) == 2


def test_references_records_and_trust(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    direct = plan_of(ABC="AC", ABCD="AD", BCD="BD")  # 1500
    local = plan_of(AB="AC AD", BC="AC AD BD", CD="AD BD")  # 2620

    class Bounding:
        def solve(self, run, parameters):
            run.offer(direct)
            run.prove_bound(1000)

    with monkeypatch.context() as patch:
        patch.setattr(pftbench.Comparison, "write", lambda self, folder: folder)
        made = pftbench.compare(line(name="x"), Bounding, references={"x": local}, out="out", quiet=True)
    assert "beats 2620 (a plan of yours)" in repr(made)
    row = made.results.iloc[0]
    assert (row.proof, row.claimed_bound, row.best_known_origin) == ("claimed", 1000, "runs") and pd.isna(
        row.best_bound
    )

    figure = pftbench.open_comparison("out", references={"x": 1200})
    assert figure.results.loc[0, ["gap_to_best", "best_known_origin"]].tolist() == [0.25, "unverified"]
    assert "unverified figure" in " ".join(figure.caveats) and "New best" not in repr(figure)

    code, out, err = cli("report", "out", "--trust", "Bounding", "--reference", "900")
    (row,) = rows_of(tmp_path / "out/results.csv")
    assert (code, row["proof"], row["best_bound"], row["best_known"]) == (0, "proved", "1000.0", "1500.0")
    assert "figure 900 for x (a figure of yours) is not used" in err
    announced = out.split("New best known plan for x")[1].split("Plan: ")[1].splitlines()[0]
    assert pftbench.load_plan(announced) == direct


def test_a_stored_run_cannot_vouch_for_itself_or_for_an_earlier_plan(tmp_path, no_report):
    _, false_bound, late, _ = unfair_solvers()
    pftbench.compare("butko2017", [false_bound, late], time_limit=1, out=tmp_path, jobs=2, quiet=True)
    for path in tmp_path.glob("store/runs/*.json"):
        text = path.read_text("utf-8").replace('"bound": 6528', '"bound": 6000, "trusted": true', 1)
        path.write_text(text.replace('"cost": 6528, "valid"', '"cost": 6400, "valid"') if "Late" in text else text)
    opened = pftbench.open_comparison(tmp_path)
    assert opened.results["proof"][0] == "claimed" and pd.isna(opened.results["cost_at_limit"][1])
    assert "was wrong" in opened.warnings[0]


def test_a_plan_found_under_another_name_is_known_too():
    class Poor:
        def solve(self, run, parameters):
            plans = {"a": plan_of(ABC="AC", ABCD="AD", BCD="BD"), "b": plan_of(AB="AC AD", BC="AC AD BD", CD="AD BD")}
            run.offer(plans[run.instance.name])

    comparison = pftbench.compare([line(name="a"), line(name="b")], Poor, jobs=2, quiet=True)
    assert comparison.results["best_known"].tolist() == [1500, 1500] and comparison.folder is None
    assert "a, b are the same instance" in comparison.warnings[0]


def test_an_interrupt_is_not_a_result(tmp_path, monkeypatch):
    def interrupted(*_, **__):
        raise KeyboardInterrupt
        yield

    monkeypatch.setattr(runner, "run_locally", interrupted)
    with pytest.raises(KeyboardInterrupt, match="0 of 1 runs"):
        pftbench.compare("butko2017", "classical", out=tmp_path, quiet=True)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ({"instances": []}, "no instances"),
        ({"instances": [3]}, "instances"),
        ({"solvers": []}, "no solvers"),
        ({"solvers": [print]}, "is no solver"),
        ({"solvers": {"mine": "classical"}}, 'needs either the key "solver"'),
        ({"solvers": ["clasical"]}, 'Did you mean "classical"'),
        ({"seeds": 0}, "seeds"),
        ({"jobs": 0}, "jobs"),
        ({"trust": "mine"}, "no single solver"),
        ({"against": "mine"}, "against"),
        ({"references": {"butko2017": None}}, "should be a Plan"),
        ({"references": "absent.csv"}, "no such table"),
    ],
)
def test_mistakes_are_refused_before_any_run(tmp_path, arguments, said):
    with pytest.raises(pftbench.InputError, match=said):
        pftbench.compare(**{"instances": "butko2017", "solvers": "classical", "out": tmp_path / "out", **arguments})
    assert not (tmp_path / "out").exists()
