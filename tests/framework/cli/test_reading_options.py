import json

import pytest
import typer.main

import pftbench
from pftbench.benchmark.campaign.grid import spell_out
from pftbench.benchmark.campaign.specification import read_campaign
from pftbench.cli import app
from support import rows_of

pytestmark = pytest.mark.usefixtures("empty_pdf_figures")

OPTIONS = "--column", "zzz=cars", "--setting", "processing_hours=4"


@pytest.fixture
def tables(tmp_path):
    """Readable only with OPTIONS. Re-sorting A→C at B costs 2 × 600 + 4 × 10 = 1240."""
    folder = tmp_path / "tables"
    folder.mkdir()
    (folder / "stations.csv").write_text("id,accumulation_car_hours\nA,600\nB,600\nC,600\n")
    (folder / "sections.csv").write_text("from,to\nA,B\nB,C\n")
    (folder / "flows.csv").write_text("from,to,zzz,yyy\nA,B,50,1\nB,C,50,2\nA,C,10,3\n")
    return folder


def campaign(folder, text):
    (folder / "c.toml").write_text(f'solvers = ["classical"]\n{text}')
    return folder / "c.toml"


def test_every_command_that_takes_an_instance_has_them():
    for name, command in typer.main.get_command(app).commands.items():
        names = {parameter.name for parameter in command.params}
        if names & {"instance", "instances", "campaign"}:
            assert {"column", "table", "setting", "encoding", "decimal", "period", "flows"} <= names, name


def test_solve(cli, tables):
    assert json.loads(cli("solve", tables, "--solver", "classical", "--json", *OPTIONS)[1])["cost"] == 1240


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--column", "zzz=cars", "--set", "processing_hours=4"), "use --setting"),
        ((*OPTIONS, "--setting", "population=4"), "Use --set population=4"),
    ],
)
def test_set_and_setting_point_to_each_other(cli, tables, options, words):
    code, _, err = cli("solve", tables, "--solver", "ga", *options)
    assert code == 2 and words in err


def test_compare_mixes_json_and_spreadsheets(cli, tables, tmp_path):
    code, _, err = cli("compare", tables, "butko2017", "--solver", "classical", "--out", tmp_path / "out", *OPTIONS)
    assert code == 0 and "for the spreadsheets only" in err
    assert sorted(float(row["cost"]) for row in rows_of(tmp_path / "out" / "results.csv")) == [1240, 6328]


@pytest.mark.filterwarnings("ignore")
def test_an_instances_own_options_override_the_campaigns(tables, tmp_path, butko):
    pftbench.save(butko, tmp_path / "a.json")
    (tmp_path / "a.backup-1.json").write_text("an old file")
    text = """
        instances = ["*.json", "tables", {file = "tables", reading.settings.processing_hours = 7}]
        reading = {columns.zzz = "cars", settings.processing_hours = 4}
    """
    grid = spell_out(read_campaign(campaign(tmp_path, text)), tmp_path, pftbench.load)
    first, *others = grid.instances.values()
    assert first.to_dict() == butko.to_dict()
    assert [instance.polygon.stations["B"].processing_hours for instance in others] == [4, 7]


@pytest.mark.parametrize(
    ("reading", "words"),
    [("setting.a = 1", 'Did you mean "settings"'), ('decimal = ","', '"comma"'), ("settings.a = 1", "is JSON")],
)
def test_bad_options_in_a_campaign(cli, tmp_path, reading, words):
    file = campaign(tmp_path, f'instances = "butko2017"\n[reading]\n{reading}')
    code, _, err = cli("bench", file, "--out", tmp_path / "out")
    assert code == 2 and words in err


def test_the_encoding_applies_to_a_plan_in_tables(cli, tmp_path):
    data = {"stations": [{"id": "Čop", "accumulation_car_hours": 600}, {"id": "B"}]}
    link = {"from": "Čop", "to": "B"}
    pftbench.save(pftbench.Instance(**data, sections=[link], flows=[link | {"cars": 1}]), tmp_path / "i.json")
    (tmp_path / "p.csv").write_bytes("Station,Destination to,Final stations\nČop,B,B\n".encode("cp852"))
    assert cli("check", tmp_path / "i.json", tmp_path / "p.csv")[0] == 2
    assert cli("check", tmp_path / "i.json", tmp_path / "p.csv", "--encoding", "cp852")[0] == 0


@pytest.mark.parametrize("rules", [{"max_routes": 0}, {"max_detour": 0.3, "max_routes": 2}, {"accumulation_reach": 10}])
@pytest.mark.parametrize("name", ["i.json", "tables"])
def test_rules_out_of_range_are_read_with_a_warning(cli, tmp_path, butko, rules, name):
    pftbench.save(pftbench.Instance(**butko.to_dict() | {"rules": rules}), tmp_path / name)
    code, out, err = cli("solve", tmp_path / name, "--solver", "exhaustive", "--json")
    assert code == 0 and json.loads(out)["cost"] == 6328 and f"Warning: {next(iter(rules))}" in err
