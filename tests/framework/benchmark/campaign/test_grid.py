from pathlib import Path

import pytest

import pftbench
from pftbench.benchmark.campaign.grid import spell_out
from pftbench.benchmark.campaign.specification import read_campaign
from support import line

pytestmark = pytest.mark.usefixtures("empty_pdf_figures")


def test_the_grid(tmp_path):
    pftbench.save(line(name="own"), tmp_path / "data" / "own.json")
    (tmp_path / "c.toml").write_text("""
        instances = ["data/*.json", "textbook-*-3"]
        generate = {kind = "line", stations = [4, 5]}
        seeds = [3, 4]
        time_limit = [1, 2]
        [[solvers]]
        solver = "ga"
        name = "small"
        parameters = {population = 2}
        sweep = {sweeps = [5, 9]}
        [[solvers]]
        solver = "milp"
        iterations = 7
    """)
    runs = spell_out(read_campaign(tmp_path / "c.toml"), tmp_path, pftbench.load).runs
    names = [f"small sweeps={sweeps} {seconds} s" for sweeps in (5, 9) for seconds in (1, 2)]
    instances = ["own", "textbook-example-11-3", "synthetic-line-4", "synthetic-line-5"]
    assert [(r.instance, r.solver, r.seed) for r in runs] == [
        (i, n, s) for i in instances for n in [*names, "milp"] for s in (3, 4)
    ]
    assert (runs[0].parameters["population"], runs[-1].time_limit, runs[-1].iterations) == (2, None, 7)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("instances = [", "not valid TOML"),
        ('instances = "butko2017"\nsolver = ["ga"]', 'Did you mean "solvers"'),
        ('instances = "none/*.json"\nsolvers = ["ga"]', "matches no file"),
        ('instances = "butko2017"\nsolvers = ["ga", "ga"]', "both named"),
        ('instances = "butko2017"\nsolvers = [{solver = "ga", sweep.population = [4, -1]}]', "population"),
        ('generate = {station = 5}\nsolvers = ["ga"]', 'Did you mean "stations"'),
        ('instances = "butko2017"\nplans = [{instance = "butko", name = "x", file = "x"}]', "butko2017"),
    ],
)
def test_mistakes_are_found_before_any_run(cli, tmp_path, text, words):
    (tmp_path / "c.toml").write_text(text)
    code, _, err = cli("bench", tmp_path / "c.toml", "--out", tmp_path / "out")
    assert code == 2 and words in err and "c.toml" in err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("path", sorted((Path(__file__).parents[4] / "reports").rglob("*.toml")), ids=lambda p: p.stem)
def test_shipped_campaigns_are_well_formed(path):
    campaign = read_campaign(path).model_copy(update={"generate": ({"stations": 3},)})
    assert spell_out(campaign, path.parent, lambda source, **_: line(name=source)).runs
