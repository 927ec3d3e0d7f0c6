import json
import tempfile
from pathlib import Path

import openpyxl
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from pftbench import InputError, Instance, evaluate, load, load_plan, save, solve
from pftbench.io.export import save_tables
from pftbench.io.tables.words.units import MEASURES
from support import every_plan, instances, line_data, renamed

# Hundreds of examples run the same lines, and measuring their coverage makes them about twice as slow.
pytestmark = [pytest.mark.filterwarnings("ignore::UserWarning"), pytest.mark.no_cover]
AWKWARD = [
    "=1+1",
    "'=x",
    "-",
    "x",
    "Total",
    " a",
    "A",
    "a",
    "А",
    "007",
    "7",
    "1,5",
    "a;b",
    "a→b",
    '"q"',
    "#1",
    "(none)",
    "from",
    "_x0041_",
    "TRUE",
    "Знам'янка",
]
letters = st.characters(exclude_categories=("Cc", "Cs"))
names = st.lists(
    st.sampled_from(AWKWARD) | st.text(letters, min_size=1, max_size=6), min_size=5, max_size=5, unique=True
)


@st.composite
def awkward_instances(draw):
    data = draw(instances()).to_dict()
    data["flows"][0]["cars"] = draw(st.floats(0, 1e6) | st.sampled_from([1.234, 0.1 + 0.2]))
    assume(any(flow["cars"] for flow in data["flows"]))
    data |= {
        "name": draw(names)[0],
        "source": draw(st.text(max_size=20)),
        "car_hour_cost": draw(st.none() | st.just(83.545)),
    }
    data = renamed(data, dict(zip("ABCDE", draw(names), strict=True))).to_dict()
    for station in data["stations"] if draw(st.booleans()) else ():
        station["name"] = draw(st.none() | st.sampled_from(AWKWARD) | st.text(letters, min_size=1, max_size=6))
    return Instance(**data)


@pytest.mark.no_cover
@settings(max_examples=60)
@given(awkward_instances(), st.booleans())
def test_an_instance_survives_every_form(instance, template):
    with tempfile.TemporaryDirectory() as folder:
        for name in ("a.xlsx", "a.ods", "a.xls", "csv", "tsv"):
            delimiter = "\t" if name == "tsv" else ","
            save_tables(instance, Path(folder, name), template, delimiter)
            # A template is there to be typed over, so its odd values are asked about.
            answers = (
                {f"size.{field}": "right" for field in (*MEASURES, "cars")} | {"period": "day"} if template else {}
            )
            assert load(Path(folder, name), answers=answers) == instance, name


@pytest.mark.no_cover
@settings(max_examples=60)
@given(awkward_instances(), st.randoms(use_true_random=False), st.sampled_from(["Summary", "Sorting", "Destinations"]))
def test_a_plan_survives_either_sheet_of_its_workbook(instance, random, removed):
    plan = random.choice(list(every_plan(instance)))
    with tempfile.TemporaryDirectory() as folder:
        save(plan, path := Path(folder, "plan.xlsx"), instance=instance)
        book = openpyxl.load_workbook(path)
        assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
        book.remove(book[removed])
        book.save(path)
        assert evaluate(instance, load_plan(path, instance)) == evaluate(instance, plan)


def edit(path, sheet, changes):
    """Set the fourth cell of rows given by their two ends; a new pair of ends gets a new row."""
    book = openpyxl.load_workbook(path)
    rows = {row[0].value + row[1].value: row for row in book[sheet].iter_rows(min_row=2)}
    for ends, text in changes.items():
        if ends in rows:
            rows[ends][3].value = text
        else:
            book[sheet].append([*ends, None, text])
    book.save(path)


@pytest.mark.parametrize(
    ("sheet", "changes"),
    [("Sorting", {"AB": "B, d, F", "AC": "C"}), ("Destinations", {"AB": "A-B; A->D, A→F", "BC": "B–C", "AC": "A>C"})],
)
def test_check_costs_an_edited_workbook(cli, tmp_path, sheet, changes):
    cli("solve", "butko2017", "--solver", "classical", "--out", tmp_path / "plan.xlsx")
    edit(tmp_path / "plan.xlsx", sheet, changes)
    code, out, err = cli("check", "butko2017", tmp_path / "plan.xlsx", "--json")
    assert (code, json.loads(out)["cost"]) == (0, 6528)
    assert f'"{sheet}": was edited' in err


def test_edits_that_disagree_are_refused(butko, tmp_path):
    save(load_plan("butko2017-table2"), tmp_path / "plan.xlsx", instance=butko)
    edit(tmp_path / "plan.xlsx", "Sorting", {"AB": "B, D, F", "AC": "C"})
    edit(tmp_path / "plan.xlsx", "Destinations", {"AD": None})
    with pytest.raises(InputError, match="give different plans"):
        load_plan(tmp_path / "plan.xlsx", butko)


@pytest.mark.parametrize("target", ["polygon.xlsx", "polygon"])
def test_the_template_solves_and_is_never_overwritten(cli, tmp_path, target):
    assert cli("init", tmp_path / target)[0] == 0
    assert cli("validate", tmp_path / target)[::2] == (0, "")
    assert solve(load(tmp_path / target), "exhaustive").status == "optimal"
    assert "synthetic" not in load(tmp_path / target).source.lower()
    assert cli("init", tmp_path / target)[0] == cli("convert", "butko2017", tmp_path / target)[0] == 2


def test_every_column_of_the_template_has_a_note(cli, tmp_path):
    cli("init", tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert all(header.comment.text for sheet in book.worksheets[:-1] for header in sheet[1])


def test_diagrams_keep_cyrillic_names(cli, tmp_path):
    outputs = [part for kind in ("svg", "png", "pdf") for part in ("--out", tmp_path / f"plan.{kind}")]
    assert cli("solve", "course-project-6", "--solver", "classical", *outputs)[0] == 0
    assert ">Б<" in (tmp_path / "plan.svg").read_text("utf-8")
    assert [(tmp_path / f"plan.{kind}").read_bytes()[1:4] for kind in ("png", "pdf")] == [b"PNG", b"PDF"]


@pytest.mark.parametrize("name", ["a.xlsx", "a.ods", "a.xls", "folder"])
def test_minimum_volumes(tmp_path, butko, name):
    exceptions = [{"from": "A", "to": "C", "min_cars": 0}, {"from": "B", "to": "D", "min_cars": 12.5}]
    instance = Instance(**butko.to_dict() | {"rules": {"min_cars": 80}, "destinations": exceptions})
    save(instance, tmp_path / name)
    assert load(tmp_path / name).to_dict() == instance.to_dict()


def test_a_semicolon_in_every_row_of_a_csv_file_is_no_delimiter(tmp_path):
    instance = renamed(line_data({"AB": 80, "BA": 70, "BC": 60}), {"A": "A", "B": "a;b", "C": "C", "D": "D"})
    save_tables(instance, tmp_path / "csv", False, ",")
    assert load(tmp_path / "csv") == instance
