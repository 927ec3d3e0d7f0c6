"""A new kind of limit is its declaration, its row and its load. All else follows from those."""

import json
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

from pftbench import solve
from pftbench.evaluation.loads import LOADS
from pftbench.model.limits import LIMIT_KINDS
from pftbench.problem.limit_rows import ROWS, RowLoad
from support import declare_polygon_limit, line, plan_of

FLOWS = {"AB": 50, "AC": 100, "AD": 60, "BC": 50, "BD": 30, "CD": 50}
LOCAL_TRAINS = plan_of(AB="AB AC AD", BC="AC AD BC BD", CD="AD BD CD")


def workbook(path, forming_at_b="unlimited", bridge=None, in_all=None, train_length=50):
    """A line of four stations. Local trains alone are cheapest: 1500 to gather and 500 to re-sort 250 cars."""
    sheets = {
        "Settings": [["setting", "value"], ["train_length", train_length], ["all_resorted_cars", in_all]],
        "Stations": [
            ["station", "cm", "processing_hours", "Forming capacity, trains a day"],
            *([name, 500, 2, forming_at_b if name == "B" else None] for name in "ABCD"),
        ],
        "Sections": [["from", "to", "Bridge load"], ["A", "B", None], ["B", "C", bridge], ["C", "D", None]],
        "Flows": [["from", "to", "cars"], *([*ends, cars] for ends, cars in FLOWS.items())],
    }
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)


def test_limits_that_are_added_from_outside_work_everywhere(tmp_path):
    workbook(tmp_path / "free.xlsx")
    workbook(tmp_path / "limited.xlsx", forming_at_b=2, bridge=240)
    workbook(tmp_path / "in-all.xlsx", in_all=100)
    workbook(tmp_path / "impossible.xlsx", forming_at_b=1, bridge=230)
    workbook(tmp_path / "no-length.xlsx", forming_at_b=2, train_length=None)
    (tmp_path / "local.json").write_text(json.dumps(LOCAL_TRAINS.to_dict()))
    commands = {
        "free": "solve free.xlsx --solver exhaustive --json",
        "ga": "solve limited.xlsx --solver ga --iterations 3 --json",
        "hybrid": "solve limited.xlsx --solver hybrid --set direct_below=0 --json",
        "in all": "solve in-all.xlsx --solver exhaustive --json",
        "classical": "solve limited.xlsx --solver classical --json",
        "check": "check limited.xlsx local.json --out page.html --out plan.xlsx",
        "risk": "risk limited.xlsx local.json --flow-cv 0.05 --days 200 --json",
        "diagnose": "diagnose impossible.xlsx --out eased.xlsx",
        "eased": "solve eased.xlsx --solver exhaustive --json",
        "no length": "validate no-length.xlsx",
        "template": "init template",
        "schema": "schema",
    }
    program = Path(__file__).with_name("with_new_limits.py")
    given = json.dumps({name: command.split() for name, command in commands.items()})
    ran = subprocess.run([sys.executable, program], input=given, cwd=tmp_path, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr
    outcomes = json.loads(ran.stdout)

    def printed(name, exit_code=0):
        code, out, err = outcomes[name]
        assert code == exit_code, out + err
        return out + err if exit_code == 2 else out

    def result(name, exit_code=0):
        found = json.loads(printed(name, exit_code))
        return found["status"], found["cost"]

    # B may form 100 cars, and has 80 of its own. So A's cars must pass it, which A–C does for 500 − 2 · 160 more.
    assert result("free") == ("optimal", 2000)
    assert result("ga") == ("feasible", 2180)
    assert result("hybrid") == ("optimal", 2180)
    assert result("in all") == ("optimal", 2180)
    assert result("classical", exit_code=1) == ("violates_limits", 2000)

    breach = "station B is given 4.8 trains a day to form but can take 2: 2.8 too many"
    assert breach in printed("check", exit_code=1)
    page = (tmp_path / "page.html").read_text("utf-8")
    assert breach in page and "cars a day over the line" in page
    cells = {cell for sheet in openpyxl.load_workbook(tmp_path / "plan.xlsx") for row in sheet.values for cell in row}
    assert {breach, "cars a day over the line"} <= cells

    # B is always over its limit. The bridge is exactly full on average, and so is overloaded on half of the days.
    chances = {tuple(load["place"]): load["chance"] for load in json.loads(printed("risk"))["plans"][0]["limits"]}
    assert chances == {("B",): 1, ("B", "C"): pytest.approx(0.5, abs=0.15), ("C", "B"): 0}

    assert "station B needs to form 1 more train a day" in printed("diagnose")
    assert "section B→C needs to carry 10 more cars a day" in printed("diagnose")
    assert result("eased") == ("optimal", 2180)

    assert 'needs for the forming_trains of "B"' in printed("no length", exit_code=2)
    assert "forming_trains" in (tmp_path / "template" / "stations.csv").read_text("utf-8")
    fields = json.loads(printed("schema"))["$defs"]
    assert "forming_trains" in fields["Station"]["properties"] and "all_resorted_cars" in fields["Rules"]["properties"]


def test_every_declared_limit_has_a_row_and_a_load():
    assert [kind.name for kind in LIMIT_KINDS] == list(ROWS) == list(LOADS)


@pytest.mark.parametrize(("table", "missing"), [(ROWS, "has no row"), (LOADS, "has no load")])
def test_a_limit_that_is_only_half_added_is_never_ignored(monkeypatch, table, missing):
    declare_polygon_limit(monkeypatch, "half", 1, lambda polygon, destination: {}, lambda incidence, place: RowLoad())
    monkeypatch.delitem(table, "half")
    with pytest.raises(NotImplementedError, match=f'"half" is declared but {missing}'):
        solve(line(), "classical")
