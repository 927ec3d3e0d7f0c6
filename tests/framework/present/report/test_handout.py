import json
from dataclasses import replace

import pytest

from pftbench import load_plan, solve
from pftbench.present.report.handout import distance_sentence
from support import line_data


def test_the_handout_has_data_working_plan_and_proof(cli, tmp_path):
    code, out, _ = cli("solve", "course-project-6", "--solver", "classical", "--json", "--handout", tmp_path / "h.html")
    page = (tmp_path / "h.html").read_text("utf-8")
    assert (code, json.loads(out)["cost"]) == (0, 5244)
    for words in ("Flows, in cars a day", "290 × 13.6 − 700 = 3244", "<svg", "This plan is optimal. The exact solver"):
        assert words in page


def test_names_stay_text_and_a_broken_limit_is_shown(cli, tmp_path):
    data = line_data({"AB": 1, "AC": 400, "AD": 400}, {"A": {"sort_tracks": 2}}, name="<b>x</b>")
    (tmp_path / "i.json").write_text(json.dumps(data).replace('"B"', '"<i>B"'), "utf-8")
    assert cli("solve", tmp_path / "i.json", "--solver", "classical", "--handout", tmp_path / "h.html")[0] == 1
    page = (tmp_path / "h.html").read_text("utf-8")
    assert "<b>x" not in page and "<i>B" not in page
    assert "cannot be worked" in page and "gives no valid plan to compare" in page


@pytest.mark.parametrize(
    ("name", "arguments", "words"),
    [
        ("h.pdf", ["--solver", "classical"], "End its name in .html"),
        ("h.html", ["--solver", "milp"], "records no working"),
        ("h.html", ["--solver", "classical", "--start", "butko2017-table1"], "--start"),
        ("h.html", ["--solver", "classical", "--out", "h.html"], "named twice"),
    ],
)
def test_a_handout_that_cannot_be_made_is_refused_first(cli, tmp_path, monkeypatch, name, arguments, words):
    monkeypatch.chdir(tmp_path)
    code, _, error = cli("solve", "butko2017", "--handout", name, *arguments)
    assert code == 2 and words in error and not list(tmp_path.iterdir())


def test_only_a_proof_is_called_the_optimum(butko):
    class Idle:
        def solve(self, run, parameters):
            pass

    result, exact = solve(butko, Idle(), start=load_plan("butko2017-table1")), solve(butko, "milp")
    assert "the optimum is 6328 car-hours a day. This plan costs 200 car-hours (3.16%) more" in distance_sentence(
        result, exact
    )
    unproved = distance_sentence(result, replace(exact, status="feasible", bound=6000))
    assert "is not known" in unproved and "at most 528 car-hours (8.80%) above" in unproved
