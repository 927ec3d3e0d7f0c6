import csv
import io

import pytest

from made_up_runs import case, run
from pftbench.benchmark.statistics.comparison import solvers_of
from pftbench.present.figures.style import solver_styles
from pftbench.present.report import statistics_section
from pftbench.present.report.page import Page
from support import rows_of

pytestmark = pytest.mark.usefixtures("empty_pdf_figures")


@pytest.fixture
def section(monkeypatch, tmp_path):
    """Gives the section's text, its tables, and the numbers behind its profiles."""

    def build(cases, against=None):
        page, profiles = Page(""), []
        monkeypatch.setattr(statistics_section, "performance_profile", lambda r, *_: profiles.append(r.to_dict()))
        monkeypatch.setattr(page, "figure", lambda *_, **__: None)
        statistics_section.add_statistics(page, cases, 0.001, solver_styles(solvers_of(cases)), against)
        tables = {
            name.removeprefix("tables/").removesuffix(".csv"): list(csv.DictReader(io.StringIO(content.decode())))
            for name, content in page.files.items()
            if name.endswith(".csv")
        }
        return page.write(tmp_path).read_text("utf-8"), tables, profiles

    return build


def sweep(instances, solvers="abc", extra=()):
    def runs(k):
        return [run(name, 100 + j * (k + 1), seconds=1 + j) for j, name in enumerate(solvers)]

    return [case(f"i{k}", *runs(k), *(extra if k == 0 else ())) for k in range(instances)]


def test_winning_every_time_on_too_few_instances_is_said_to_be_that(section):
    text, tables, _ = section(sweep(6))
    assert "at least 7 instances" in text and "has 6, which is too few" in text
    assert {row["At the 5% level"] for row in tables["wilcoxon"]} == {"too few untied instances"}
    assert section(sweep(7))[1]["wilcoxon"][0]["At the 5% level"] == "a is better"


def test_one_chosen_solver_needs_fewer_instances(section):
    assert "(--against) needs 7" in section(sweep(7, "abcd"))[0]
    rows = section(sweep(7, "abcd"), "b")[1]["wilcoxon"]
    assert [(row["First"], row["Second"], row["At the 5% level"]) for row in rows] == [
        ("b", "a", "a is better"),
        ("b", "c", "b is better"),
        ("b", "d", "b is better"),
    ]
    assert float(rows[0]["Holm p"]) == 3 * 2 / 2**7


def test_a_plan_on_one_instance_changes_nothing_for_the_others_even_if_it_is_the_best(section):
    _, alone, profiles_alone = section(sweep(7))
    text, tables, profiles = section(sweep(7, extra=[run("expert", 50)]))
    assert (tables["wilcoxon"], tables["ranks"], profiles) == (alone["wilcoxon"], alone["ranks"], profiles_alone)
    assert len(profiles) == 2 and "Not run on all of them: expert" in text
    assert [(row["First"], row["Second"], row["Wins"]) for row in tables["wilcoxon-partial"]] == [
        ("expert", name, "1") for name in "abc"
    ]


def test_an_entry_may_have_the_only_valid_plans(section):
    cases = [case(name, run("a", None), run("b", None), *[run("c", 5)] * (name != "z")) for name in "xyz"]
    assert [row["Wins"] for row in section(cases)[1]["wilcoxon"] if row["First"] == "c"] == ["2", "2"]


def test_one_instance_is_tested_over_seeds(section):
    runs = [run(name, cost + seed, seed) for name, cost in (("a", 100), ("b", 200)) for seed in range(4)]
    text, tables, _ = section([case("x", *runs, run("expert", 90))])
    (row,) = tables["seed-tests"]
    # One of the 70 ways to pick four ranks of eight, on each side.
    assert (float(row["Holm p"]), row["At the 5% level"]) == (pytest.approx(2 / 70), "a is better on this instance")
    assert "speaks of that instance alone" in text
    assert section([case("x", *runs[1:7])])[1]["seed-tests"][0]["At the 5% level"] == "too few seeds"


def test_the_chosen_solver_is_checked_announced_and_kept(cli, tmp_path):
    plans = "".join(
        f'[[plans]]\ninstance = "butko2017"\nname = "{name}"\nfile = "butko2017-table{table}"\nseed = {seed}\n'
        for name, table in (("old", 1), ("new", 2))
        for seed in range(2)
    )
    (tmp_path / "c.toml").write_text(f'instances = "butko2017"\nagainst = "new"\n{plans}')
    out = tmp_path / "out"
    code, _, said = cli("bench", tmp_path / "c.toml", "--out", out, "--against", "neww")
    assert code == 2 and 'named "neww"' in said and not out.exists()
    said = cli("bench", tmp_path / "c.toml", "--out", out)[2]
    assert said.index("at least 6 instances") < said.index("at least 4 seeds") < said.index("runs done")
    assert rows_of(out / "tables" / "seed-tests.csv")[0]["First"] == "new"
    assert cli("report", out, "--against", "old")[0] == 0
    assert rows_of(out / "tables" / "seed-tests.csv")[0]["First"] == "old"
