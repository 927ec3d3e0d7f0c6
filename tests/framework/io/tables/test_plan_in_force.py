"""A plan's workbook that is read back after the network has changed, or after its order was edited."""

import openpyxl
import pytest

from pftbench import InputError, Instance, evaluate, load_plan, revise, save, solve
from support import STORED, ring_data

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
RING = Instance(**ring_data())
ROUND_BY_E = [("drop", "ABC"), ("drop", "ABCD"), ("form", "ABEC"), ("form", "ABECD")]


def without(*lost):
    """The ring without some stations, or some sections given by their ends."""
    data = ring_data()
    data["stations"] = [row for row in data["stations"] if row["id"] not in lost]
    for table in ("sections", "flows"):
        data[table] = [row for row in data[table] if not {row["from"], row["to"], row["from"] + row["to"]} & {*lost}]
    return Instance(**data)


def order(instance, plan):
    return sorted((change.action, "".join(change.route)) for change in revise(instance, plan, 9, "milp").changes)


@pytest.fixture(scope="module")
def plan():
    return solve(RING, "milp").plan


@pytest.mark.parametrize(("name", "language"), [("p.xlsx", "en"), ("p.xlsx", "uk"), ("p.ods", "ru"), ("p.xls", "en")])
@pytest.mark.parametrize(("lost", "changes"), [("BC", ROUND_BY_E), ("E", [("drop", "BE"), ("drop", "EC")])])
def test_a_destination_that_can_no_longer_run_is_dropped(tmp_path, plan, name, language, lost, changes):
    save(plan, tmp_path / name, instance=RING, language=language)
    today = without(lost)
    assert order(today, load_plan(tmp_path / name, today)) == order(today, plan) == changes


def test_a_shorter_new_line_does_not_reroute_the_plan(tmp_path, plan):
    save(plan, tmp_path / "p.xlsx", instance=RING)
    data = ring_data()
    data["sections"].append({"from": "A", "to": "C", "length_km": 50})
    routes = {destination.route for destination in load_plan(tmp_path / "p.xlsx", Instance(**data)).destinations}
    assert routes == {destination.route for destination in plan.destinations}


def test_a_workbook_with_blank_routes_opens_and_is_never_rerouted(plan):
    assert evaluate(RING, load_plan(STORED / "ring-plan-1.xlsx", RING)) == evaluate(RING, plan)
    with pytest.raises(InputError, match=r"cell C2: Via is blank.*--out NEW\.xlsx"):
        load_plan(STORED / "ring-plan-1.xlsx", without("BC"))


def edited_order(path, language, edit):
    today = without("BC")
    revision = revise(today, solve(RING, "milp").plan, 9, "milp")
    save(revision.plan, path, revision=revision, language=language)
    book = openpyxl.load_workbook(path)
    edit(book)
    book.save(path)
    return today, revision


@pytest.mark.parametrize("language", ["en", "uk"])
@pytest.mark.parametrize(
    "edit",
    [
        lambda book: book.worksheets[1].delete_rows(2),
        lambda book: book.worksheets[1].append(["Form", "B–D"]),
        lambda book: book.worksheets[1].cell(2, 1, "Form"),
        lambda book: book.worksheets[2].cell(2, 4, "A–B, B–D"),
    ],
)
def test_an_edit_to_the_order_is_refused_with_the_sheet_to_edit(tmp_path, language, edit):
    today, _ = edited_order(tmp_path / "o.xlsx", language, edit)
    with pytest.raises(InputError, match=r'was edited, but the plan is not read from it.*sheet "(Destinations|Призн)'):
        load_plan(tmp_path / "o.xlsx", today)


@pytest.mark.parametrize(
    "edit",
    [
        lambda book: None,
        lambda book: book["Changes"].cell(2, 9, "agreed"),
        lambda book: book["Changes"].move_range("A2:D2", rows=4),
        lambda book: book.remove(book["Changes"]),
    ],
)
def test_an_order_may_be_saved_sorted_and_remarked_on(tmp_path, edit):
    today, revision = edited_order(tmp_path / "o.xlsx", "en", edit)
    assert evaluate(today, load_plan(tmp_path / "o.xlsx", today)) == evaluate(today, revision.plan)


def test_an_edit_to_an_order_without_stamps_is_refused_too(tmp_path):
    today = without("BC")
    assert evaluate(today, load_plan(STORED / "ring-order-1.xlsx", today)).cost == 3000
    book = openpyxl.load_workbook(STORED / "ring-order-1.xlsx")
    book["Changes"].delete_rows(2)
    book.save(tmp_path / "o.xlsx")
    with pytest.raises(InputError, match='"Changes": was edited'):
        load_plan(tmp_path / "o.xlsx", today)
