import base64
import html
import json
import re
import tempfile
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pftbench
from pftbench.io.export import save_tables
from pftbench.io.loading import read_instance
from pftbench.io.tables.formats import writing
from pftbench.io.tables.instance.writer import template_instance
from pftbench.io.tables.options import TableOptions
from pftbench.io.tables.words.units import MEASURES
from support import instances

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
both_languages = pytest.mark.parametrize("language", ["uk", "ru"])
RING = pftbench.Instance(
    name="кільце",
    car_hour_cost=2.5,
    rules={"max_routes": 2, "max_detour": 4},
    stations=[{"id": s, "accumulation_car_hours": 600, "processing_hours": 4, "resort_cars": 250} for s in "АБВГ"],
    sections=[{"from": a, "to": b, "length_km": km} for a, b, km in zip("АБВА", "БВГГ", (1, 1, 1, 9), strict=True)],
    flows=[{"from": "А", "to": "Г", "cars": 300.5}, {"from": "Б", "to": "Г", "cars": 100}],
)
OVERLOADING = pftbench.Plan(
    destinations=[{"route": [*"АБ"], "flows": [[*"АГ"]]}, {"route": [*"БВГ"], "flows": [[*"АГ"], [*"БГ"]]}]
)
LONG_WAY = pftbench.Plan(
    destinations=[
        {"route": [*"АГ"], "flows": [[*"АГ"]], "accumulation_hours": 9.5},
        {"route": [*"БВГ"], "flows": [[*"БГ"]]},
    ]
)


@pytest.fixture(scope="module")
def revision():
    return pftbench.revise(RING, OVERLOADING, None, "milp")


def english(text):
    return set(re.findall(r"[A-Za-z]{3,}", re.sub(r"pftbench[ \w/-]*|#[\w-]+|--out plan.html|Leaflet", "", text)))


def text_of_workbook(path):
    book = openpyxl.load_workbook(path)
    cells = [cell for sheet in book for row in sheet for cell in row]
    comments = [cell.comment.text for cell in cells if cell.comment]
    return "\n".join([*book.sheetnames, *comments, *(cell.value for cell in cells if isinstance(cell.value, str))])


def text_of_markup(markup):
    markup = re.sub(r"(?s)<(script|style|pre)\b.*?</\1>", "", markup)
    labels = re.findall(r'(?:title|alt|placeholder|aria-label)="([^"]*)"', markup)
    images = [text_of_markup(base64.b64decode(x).decode()) for x in re.findall(r'svg\+xml;base64,([^"]*)', markup)]
    return html.unescape(" ".join([re.sub(r"<[^>]*>", " ", markup), *labels, *images]))


@both_languages
def test_a_revision_has_no_english_left_and_reads_back(revision, language, tmp_path):
    for name in ("a.xlsx", "a.html", "a.svg", "a.json"):
        pftbench.save(revision.plan, tmp_path / name, revision=revision, language=language)
    workbook, page = text_of_workbook(tmp_path / "a.xlsx"), (tmp_path / "a.html").read_text("utf-8")
    data = json.loads(re.search(r'id="plan-data">(.*?)</script>', page)[1])
    words = re.sub(r"\{\w+\}", "", " ".join(data["words"].values()))
    curve = text_of_markup((tmp_path / "a.svg").read_text("utf-8"))
    assert english(" ".join([workbook, text_of_markup(page), words, curve])) == set()
    assert "на 50,5" in workbook and "на 50,5" in page and f'<html lang="{language}">' in page
    assert "50.5 too many" in revision.in_force.evaluation.violations[0].message
    for name in ("a.xlsx", "a.json"):
        assert pftbench.evaluate(RING, pftbench.load_plan(tmp_path / name, RING)).cost == revision.result.cost


@both_languages
def test_an_invalid_plan_and_its_map_have_no_english_left(language, tmp_path):
    stranded = pftbench.Plan(destinations=[{"route": [*"АБ"], "flows": [[*"АГ"]]}, {"route": [*"АВ"]}])
    for name in ("a.xlsx", "a.svg"):
        pftbench.save(stranded, tmp_path / name, instance=RING, language=language)
    assert not english(text_of_workbook(tmp_path / "a.xlsx") + text_of_markup((tmp_path / "a.svg").read_text("utf-8")))


@both_languages
@pytest.mark.parametrize("name", ["a.xlsx", "a.ods", "a.xls"])
def test_a_route_without_stops_and_a_planned_c_read_back(language, name, tmp_path):
    pftbench.save(LONG_WAY, tmp_path / name, instance=RING, language=language)
    assert pftbench.load_plan(tmp_path / name, RING) == LONG_WAY


@pytest.mark.parametrize(("language", "sheet"), [("uk", "Сортування"), ("ru", "Сортировка")])
def test_an_edited_sheet_wins_and_a_later_format_is_refused(cli, tmp_path, language, sheet):
    path = tmp_path / "plan.xlsx"
    cli("solve", "butko2017", "--solver", "classical", "--out", path, "--language", language)
    book = openpyxl.load_workbook(path)
    book[sheet]["D2"] = "B, D, F"
    book[sheet].append(["A", "C", None, "C"])
    book.save(path)
    code, out, _ = cli("check", "butko2017", path, "--json")
    assert (code, json.loads(out)["cost"]) == (0, 6528)
    next(row for row in book.worksheets[0] if row[0].value == "Формат")[1].value = "pftbench-plan-workbook/2"
    book.save(path)
    assert "upgrade" in cli("check", "butko2017", path)[2]


@both_languages
def test_the_template_is_translated_but_csv_keeps_its_field_names(cli, tmp_path, language):
    for name in ("a.xlsx", "folder"):
        assert cli("init", tmp_path / name, "--language", language)[0] == 0
        assert cli("validate", tmp_path / name)[::2] == (0, "")
        assert pftbench.load(tmp_path / name) == template_instance()
    assert (tmp_path / "folder" / "flows.csv").read_text("utf-8").startswith("from,to,cars")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    book.worksheets[-1].delete_cols(4)
    book.save(tmp_path / "a.xlsx")
    assert english(text_of_workbook(tmp_path / "a.xlsx")) == {"polygon"}


@both_languages
@settings(max_examples=8)
@given(instances(), st.booleans(), st.sampled_from(["a.xlsx", "a.ods", "a.xls"]))
def test_an_instance_reads_back(language, instance, template, name):
    with tempfile.TemporaryDirectory() as folder:
        save_tables(instance, Path(folder, name), template, language=language)
        # A template is filled in by a person, so its odd sizes are asked about.
        answers = {f"size.{field}": "right" for field in (*MEASURES, "cars")} | {"period": "day"} if template else {}
        assert read_instance(Path(folder, name), [], TableOptions(answers=answers)) == instance


@both_languages
def test_every_column_and_choice_reads_back(language, tmp_path):
    data = template_instance().to_dict()
    data["rules"] = {"merge": "by_destination", "local_trains": "free", "max_routes": 2, "max_detour": 1.5}
    data["rules"] |= {"accumulation_reach": 0.2, "min_cars": 7}
    data["car_hour_cost"] = 3
    data["stations"][0] |= {"accumulation_hours": None, "accumulation_car_hours": 500}
    for k, station in enumerate(data["stations"]):
        station |= {"transit_hours": 1, "processing_trains": 30, "throughput_trains": 90, "passenger_trains": 4}
        station |= {"cars_per_track": 200, "x": k, "y": 2}
    data["stations"][1]["accumulation_sd"] = 1.5
    data["sections"][0] |= {"speed_kmh": 40, "train_length": 50, "throughput_trains": 60, "passenger_trains": 5}
    data["sections"].append({"from": "D", "to": "E", "length_km": 70, "one_way": True})
    data["flows"][1]["route"] = [*"ABC"]
    data["destinations"] += [
        {"from": "A", "to": "D", "status": "required", "accumulation_hours": 9, "accumulation_sd": 1},
        {"from": "A", "to": "C", "accumulation_car_hours": 450, "train_length": 45, "min_cars": 20},
    ]
    instance = pftbench.Instance.model_validate(data)
    pftbench.save(instance, tmp_path / "a.xlsx", language=language)
    assert pftbench.load(tmp_path / "a.xlsx") == instance


def test_trips_too_many_for_an_xls_sheet_go_on_in_the_next(monkeypatch, tmp_path):
    import xlrd

    instance = pftbench.generate("line", 8)
    plan = pftbench.solve(instance, "classical").plan
    monkeypatch.setattr(writing, "XLS_ROWS", 40)
    pftbench.save(plan, tmp_path / "a.xls", instance=instance)
    book = xlrd.open_workbook(tmp_path / "a.xls")
    flows = [flow for name in ("Trips", "Trips 2") for flow in book.sheet_by_name(name).col_values(0, 1)]
    assert sorted(flows) == sorted("–".join(pair) for pair in instance.polygon.cars)
    assert any('"Trips" takes 2 sheets' in str(text) for text in book.sheet_by_name("Summary").col_values(1))
    assert pftbench.load_plan(tmp_path / "a.xls", instance) == plan


@both_languages
@pytest.mark.parametrize("solver", ["classical", "tabular"])
def test_a_handout_has_no_english_left(cli, tmp_path, language, solver):
    data = pftbench.load("course-project-6").to_dict() | {"name": "Полігон", "source": "Курсовий проєкт"}
    pftbench.save(pftbench.Instance(**data), tmp_path / "a.json")
    options = "--solver", solver, "--language", language, "--handout", tmp_path / "h.html"
    assert cli("solve", tmp_path / "a.json", *options)[0] == 0
    page = (tmp_path / "h.html").read_text("utf-8")
    assert f'lang="{language}"' in page
    assert english(text_of_markup(page)) <= {solver, "milp", "min"}
