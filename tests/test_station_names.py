"""People read a station's name. Files for programs keep its id."""

import json
import re

import openpyxl
import pytest
from table_support import as_folder, as_workbook, read_with_notes

from pftbench import InputError, evaluate, load, load_plan, save, solve
from support import CASES, line, plan_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
CODES_AND_NAMES = CASES / "operating" / "codes-and-names.xlsx"
SECTIONS = "from|to / 101|102 / 102|103"
NAMESAKES = "code|name|cm|processing_hours / 101|Oak|500|4 / 102|Elm|500|4 / 103|Oak|500|4"


def named(*names, **limits):
    return line(station={code: {"name": name, **limits} for code, name in zip("ABCD", names, strict=True)})


def test_names_beside_codes_are_read_and_not_called_unused():
    instance, notes = read_with_notes(CODES_AND_NAMES)
    assert (instance.stations[0].id, instance.stations[0].name, notes) == ("410105", "Вербова", "")


@pytest.mark.parametrize("write", [as_workbook, as_folder])
@pytest.mark.parametrize(
    "tables",
    [
        {"stations": "id|name|cm|processing_hours / 101|Oak|500|4 / 102|Elm|500|4 / 103|Ash|500|4"},
        {"stations": "Станция|Код|cm|processing_hours / Oak|101|500|4 / Elm|102|500|4 / Ash|103|500|4"},
        {"stations": "车站代码|站名|cm|processing_hours / 101|Oak|500|4 / 102|Elm|500|4 / 103|Ash|500|4"},
        {
            "stations": "code|cm|processing_hours / 101|500|4 / 102|500|4 / 103|500|4",
            "directory": "code|name / 103|Ash / 102|Elm / 101|Oak / 104|Yew",
        },
    ],
)
def test_names_are_found_wherever_they_are_kept(tmp_path, write, tables):
    path = write(tmp_path, tables | {"sections": SECTIONS, "flows": "from|to|cars / 101|103|70 / 101|102|5"})
    instance, notes = read_with_notes(path)
    assert {station.id: station.name for station in instance.stations} == {"101": "Oak", "102": "Elm", "103": "Ash"}
    assert "not used" not in notes


def test_a_name_or_a_code_identifies_a_station_and_a_shared_name_does_not(tmp_path):
    tables = {"stations": NAMESAKES, "sections": SECTIONS}
    instance = load(as_workbook(tmp_path, tables | {"flows": "from|to|cars / Oak (101)|103|70 / 101|elm|5"}))
    assert instance.polygon.cars == {("101", "103"): 70, ("101", "102"): 5}
    with pytest.raises(InputError, match=r'cell A2: 2 stations are named "Oak". Write "Oak \(101\)" or'):
        load(as_workbook(tmp_path, tables | {"flows": "from|to|cars / Oak|103|70 / 101|102|5"}))


def test_codes_are_the_ids_where_names_repeat_even_if_tables_use_the_names(tmp_path):
    tables = {
        "stations": f"{NAMESAKES} / 104|Ash|500|4 / 105|Yew|500|4",
        "sections": "from|to / 101|Elm / Elm|103 / 103|Ash / Ash|Yew",
        "flows": "from|to|cars / Elm|Ash|4 / Ash|Yew|3",
    }
    assert load(as_workbook(tmp_path, tables)).polygon.cars == {("102", "104"): 4, ("104", "105"): 3}


def test_the_id_is_added_where_names_are_alike():
    labels = named("Кам’янка", "кам'янка", "D", None).polygon.labels
    assert labels.of_each("ABCD") == ["Кам’янка (A)", "кам'янка (B)", "D (C)", "D"]


@pytest.mark.parametrize("solver", ["classical", "tabular"])
def test_everything_for_people_shows_names_and_json_keeps_ids(cli, tmp_path, solver):
    files = [part for name in ("p.xlsx", "p.svg", "p.json") for part in ("--out", tmp_path / name)]
    options = "--solver", solver, "--explain", "--handout", tmp_path / "h.html", "--setting", "local_trains=free"
    code, out, _ = cli("solve", CODES_AND_NAMES, *options, *files)
    book = openpyxl.load_workbook(tmp_path / "p.xlsx")
    sheets = str([list(sheet.values) for sheet in book if sheet.title not in ("Codes", "Summary")])
    figure = " ".join(re.findall(r">([^<]+)</text>", (tmp_path / "p.svg").read_text("utf-8")))
    assert code == 0
    for text in (out, sheets, figure):
        assert "Вербова" in text and not re.search(r"(?<![\d.])41\d{4}", text)
    assert "Вербова–Журавне" in (tmp_path / "h.html").read_text("utf-8")
    assert json.loads((tmp_path / "p.json").read_text("utf-8"))["destinations"][0]["route"][0] == "410105"


def test_violations_advice_and_orders_show_names(cli, tmp_path):
    instance = named("Oak", "Elm", "Ash", "Yew", processing_trains=0.5)
    save(instance, tmp_path / "a.json")
    save(solve(instance, "classical").plan, tmp_path / "p.json")
    assert "station Yew" in cli("check", tmp_path / "a.json", tmp_path / "p.json")[1]
    assert "station Yew needs" in cli("diagnose", tmp_path / "a.json")[1]
    save(named("Oak", "Elm", "Ash", "Yew"), tmp_path / "a.json")
    save(plan_of(AB="AC AD", BC="AC AD BD", CD="AD BD"), tmp_path / "p.json")
    assert re.search(r"Form +Oak–Ash", cli("revise", tmp_path / "a.json", tmp_path / "p.json", "--solver", "milp")[1])


def test_a_workbook_still_reads_after_stations_swap_names(tmp_path):
    before, after = named("Oak", "Elm", "Ash", "Yew"), named("Elm", "Oak", "Fir", None)
    plan = solve(before, "classical").plan
    save(plan, tmp_path / "p.xlsx", instance=before)
    assert evaluate(after, load_plan(tmp_path / "p.xlsx", after)) == evaluate(after, plan)
