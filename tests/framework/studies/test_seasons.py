import json

import openpyxl
import pytest
from table_support import as_folder

import pftbench

pytestmark = pytest.mark.filterwarnings("ignore")
# Every destination costs 600 and a re-sorted car 4, so A–C pays from 150 cars, and must be formed above 180.
TABLES = {
    "stations": "id|cm|tek|resort_cars / A|600|4| / B|600|4|180 / C|600|4|",
    "sections": "from|to / A|B / B|C",
    "flows": "from|to|Q1|Q2|Q3|Q4 / A|B|50|50|50|0 / B|C|50|50|50|50 / A|C|100|170|200|0 / C|A|0|0|0|10",
}
PLAN = {
    "destinations": [
        {"route": ["A", "B"], "flows": [["A", "B"], ["A", "C"]]},
        {"route": ["B", "C"], "flows": [["B", "C"], ["A", "C"]]},
    ]
}


@pytest.fixture
def files(tmp_path):
    (tmp_path / "plan.json").write_text(json.dumps(PLAN))
    return as_folder(tmp_path, TABLES), tmp_path / "plan.json"


def study(files, max_changes=None, solver="exhaustive"):
    return pftbench.seasons(pftbench.load_periods(files[0]), pftbench.load_plan(files[1]), max_changes, solver)


def test_costs_limits_and_savings(files):
    periods = study(files).periods
    assert [(s.cost, s.saving, s.proved) for s in periods.values()] == [
        (1600, 0, True),
        (1880, 80, True),
        (2000, 200, True),
        (1200, 0, True),
    ]
    assert [[v.kind for v in s.violations] for s in periods.values()] == [[], [], ["resort_cars"], []]
    assert [(c.action, c.route) for c in periods["Q2"].changes] == [("form", ("A", "B", "C"))]
    for season in periods.values():
        assert pftbench.evaluate(season.instance, season.plan).cost == season.best_cost


def test_flows_that_come_and_go(files):
    found = study(files)
    last = found.to_dict()["periods"][3]
    assert last["flows_without_chain"] == (("C", "A"),) and last["added_routes"] == (("C", "B", "A"),)
    assert last["gone_flows"] == (("A", "B"), ("A", "C")) and last["empty_cost"] == 0 and not last["valid"]
    assert "assume chains that pftbench added" in found.sentences()[-1]


def test_the_budget_of_changes(files):
    periods = study(files, 0).periods
    assert [(s.status, s.saving) for s in periods.values()] == [("optimal", 0)] * 2 + [("infeasible", None)] * 2


def test_a_saving_without_a_bound_is_not_called_proved(files):
    season = study(files, solver="classical").periods["Q2"]
    assert (season.saving, season.proved, season.max_saving) == (80, False, None)


def test_stopping_keeps_every_cost(files):
    class Stopped:
        def solve(self, run, parameters):
            raise KeyboardInterrupt

    found = study(files, solver=Stopped())
    assert found.interrupted and [s.status for s in found.periods.values()] == ["feasible", *["not_searched"] * 3]
    assert found.periods["Q3"].cost == 2000 and found.tables()


def test_the_command(cli, files, tmp_path):
    outs = [part for ending in ("xlsx", "html", "json") for part in ("--out", tmp_path / f"s.{ending}")]
    code, out, _ = cli("seasons", *files, "--solver", "exhaustive", *outs)
    assert code == 0 and "proved best" in out and "station B" in out
    assert [cell.value for cell in openpyxl.load_workbook(tmp_path / "s.xlsx")["Limits broken"][2]][2:] == [
        *("Q3", 180),
        *(100, 170, 200, 0),
    ]
    assert "Limits broken" in (tmp_path / "s.html").read_text("utf-8")
    assert json.loads((tmp_path / "s.json").read_text("utf-8"))["format"] == "pftbench-seasons/1"
    code, out, _ = cli("seasons", *files, "--solver", "exhaustive", "--max-changes", 0, "--period", "Q3", "--json")
    assert code == 1 and [period["status"] for period in json.loads(out)["periods"]] == ["infeasible"]


def test_an_instance_without_periods(cli):
    code, _, err = cli("seasons", "butko2017", "butko2017-table1")
    assert code == 2 and "--flows" in err


def test_saved_in_the_planners_language(cli, files, tmp_path):
    pftbench.save(study(files), tmp_path / "s.xlsx", language="uk")
    book = openpyxl.load_workbook(tmp_path / "s.xlsx")
    assert book.sheetnames == ["Періоди", "Порушені обмеження", "Зміни", "Примітки"]
    assert book["Порушені обмеження"]["A2"].value == "станція B"
    assert cli("seasons", *files, "--solver", "exhaustive", "--language", "ru", "--out", tmp_path / "s.html")[0] == 0
    page = (tmp_path / "s.html").read_text("utf-8")
    assert 'lang="ru"' in page and "Нарушенные ограничения" in page and "proved best" not in page


def test_save_says_what_it_takes(files, tmp_path):
    with pytest.raises(pftbench.InputError, match=r"pass its \.plan"):
        pftbench.save(study(files).periods["Q1"].revision, tmp_path / "r.xlsx")
