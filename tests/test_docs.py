"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

import pftbench
from pftbench.benchmark.campaign.grid import spell_out
from pftbench.benchmark.campaign.specification import read_campaign

ROOT = Path(__file__).parents[1]
PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md"), *ROOT.glob("instances/*.md"), *ROOT.glob("reports/*.md")]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize(
    ("page", "printed"),
    [("README.md", "6328"), ("docs/reference/python.md", "6528"), ("docs/researchers/writing-a-solver.md", "9400")],
)
def test_python_examples(page, printed, capsys):
    exec("\n".join(blocks(page, "python")), {"__name__": "__main__"})
    assert printed in capsys.readouterr().out


@pytest.fixture
def follow_readme(cli, tmp_path, monkeypatch):
    """Run the README's commands under one heading, beside a copy of the examples; gives what each printed."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)

    def follow(heading):
        section = (ROOT / "README.md").read_text("utf-8").split(f"# {heading}\n")[1].split("\n#")[0]
        printed = []
        for line in re.search(r"```sh\n(.*?)```", section, re.DOTALL)[1].splitlines():
            program, *arguments = shlex.split(line)
            code, out, err = cli(*arguments)
            assert (program, code) == ("pftbench", 0), err
            printed.append(out)
        return printed

    return follow


def test_the_first_command(follow_readme):
    (solved,) = follow_readme("pftbench")
    assert "optimal" in solved and "6328" in solved and Path("plan.html").exists()


def test_the_researchers_way_in(follow_readme):
    follow_readme("For the researcher")
    table = Path("out/mine/tables/paper.tex").read_text("utf-8")
    assert [word for word in ("mine", "tabular", "milp", "6328", "5244") if word not in table] == []
    results = Path("out/mine/results.csv").read_text("utf-8")
    assert (results.count(",feasible,"), results.count(",optimal,")) == (4, 2)
    assert Path("out/mine/index.html").exists()


def test_the_planners_way_in(follow_readme):
    _, revised, seasons = follow_readme("For the planner")
    assert re.search(r"Drop +A–C", revised) and "saves 200" in revised
    assert 'lang="uk"' in Path("order.html").read_text("utf-8")
    assert re.search(r"Form +A–C +Q3 ", seasons) and Path("seasons.xlsx").exists()


def test_the_students_way_in(follow_readme):
    working, _ = follow_readme("For the student")
    assert "3244" in working and "Cost 5244" in working
    handout = Path("tabular.html").read_text("utf-8")
    assert "1465" in handout and "How far it is from the optimum" in handout


def test_json_examples(cli, tmp_path):
    for name, text in zip(("instance", "plan"), blocks("docs/reference/formats.md", "json"), strict=True):
        (tmp_path / name).write_text(text, "utf-8")
    assert cli("check", tmp_path / "instance", tmp_path / "plan")[0] == 0


def test_campaign_example(tmp_path):
    (tmp_path / "c.toml").write_text(blocks("docs/researchers/campaigns.md", "toml")[0], "utf-8")
    assert len(spell_out(read_campaign(tmp_path / "c.toml"), tmp_path, pftbench.load).runs) == 4 * 3 * 5 + 1


def test_the_public_api_is_documented():
    page = (ROOT / "docs" / "reference" / "python.md").read_text("utf-8")
    assert [name for name in pftbench.__all__ if f"`{name}" not in page or not getattr(pftbench, name)] == []


@pytest.mark.filterwarnings("ignore")
def test_seasons_example(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("quarters.csv").write_text(blocks("docs/planners/seasons.md", "csv")[0], "utf-8")
    exec(blocks("docs/planners/seasons.md", "python")[0], {})
    assert capsys.readouterr().out.count("True") == 4
