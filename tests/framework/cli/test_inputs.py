"""What holds for the inputs of every command: they are never replaced, and their warnings are always printed."""

import json
import os
from pathlib import Path

import pytest

from pftbench import Instance, save, solve
from support import line, line_data

pytestmark = pytest.mark.usefixtures("empty_pdf_figures")

QUICK = "--solver", "classical"
COMMANDS = {
    "solve": [*QUICK],
    "check": ["p.json"],
    "revise": ["p.json", "--solver", "milp", "--max-changes", 1],
    "seasons": ["p.json", "--solver", "milp"],
    "diagnose": [],
    "risk": ["p.json", "--days", 5],
    "sweep": ["--vary", "traffic", "--from", 1, "--to", 1.01, "--steps", 2, *QUICK],
    "export": ["m.lp"],
    "convert": ["other.json"],
    "compare": [*QUICK, "--out", "out"],
}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(line(), "a.json")
    save(line(), "flows.xlsx")
    save(line(), "tables")
    save(solve(line(), "classical").plan, "p.json")
    save(solve(line(), "classical").plan, "p.xlsx", instance=line())
    Path("quarters.csv").write_text("from,to,Q1,Q2\nA,C,100,120\nA,D,50,40\nB,D,80,80\n")


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    "arguments",
    [
        ("solve", "a.json", *QUICK, "--flows", "flows.xlsx", "--out", "flows.xlsx"),
        ("solve", "a.json", *QUICK, "--flows", "flows.xlsx", "--out", "tables/../flows.xlsx"),
        ("solve", "a.json", *QUICK, "--start", "p.xlsx", "--out", "p.xlsx"),
        ("solve", "a.json", *QUICK, "--out", "a.json"),
        ("check", "a.json", "p.json", "--flows", "flows.xlsx", "--out", "flows.xlsx"),
        ("revise", "a.json", "p.xlsx", "--out", "p.xlsx"),
        ("revise", "a.json", "p.json", "--flows", "flows.xlsx", "--out", "flows.xlsx"),
        ("seasons", "a.json", "p.xlsx", "--flows", "quarters.csv", "--out", "p.xlsx"),
        ("diagnose", "a.json", "--flows", "flows.xlsx", "--out", "flows.xlsx", "--force"),
        ("convert", "a.json", "flows.xlsx", "--flows", "flows.xlsx", "--force"),
        ("convert", "a.json", "tables", "--flows", "tables/flows.csv", "--force"),
    ],
)
def test_no_output_replaces_an_input(cli, arguments):
    before = contents()
    code, _, err = cli(*arguments)
    assert code == 2 and "also an input" in err
    assert before.items() <= contents().items()


def test_an_input_is_known_by_another_name(cli):
    os.link("flows.xlsx", "same.xlsx")
    assert cli("solve", "a.json", *QUICK, "--flows", "flows.xlsx", "--out", "same.xlsx")[0] == 2


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_prints_the_warnings_of_validate(cli, command):
    save(line(station={"B": {"processing_hours": 240}}), "a.json")
    warning = "station B has processing_hours 240"
    assert warning in "".join(cli("validate", "a.json")[1:])
    flows = ["--flows", "quarters.csv"] if command == "seasons" else []
    code, _, err = cli(command, "a.json", *COMMANDS[command], *flows)
    assert (code, err.count(warning)) == (0, 1)


def test_warnings_leave_the_json_output_whole(cli):
    save(line(station={"B": {"processing_hours": 240}}), "a.json")
    assert json.loads(cli("solve", "a.json", *QUICK, "--json")[1])["status"] == "feasible"


@pytest.mark.parametrize("command", sorted({*COMMANDS, "validate"} - {"convert", "seasons"}))
@pytest.mark.parametrize("instance", ["tables", "none.json", "zero.json"])
def test_no_flows_is_an_error(cli, command, instance):
    Path("tables/flows.csv").write_text("from,to,cars\n")
    save(Instance(**line_data({})), "none.json")
    save(Instance(**line_data({"AC": 0})), "zero.json")
    code, _, err = cli(command, instance, *COMMANDS.get(command, []))
    assert code == 2 and "no flows" in err and instance in err


def test_no_flows_in_any_period_is_an_error(cli):
    Path("quarters.csv").write_text("from,to,Q1,Q2\n")
    code, _, err = cli("seasons", "a.json", "p.json", "--flows", "quarters.csv")
    assert code == 2 and "quarters.csv" in err
