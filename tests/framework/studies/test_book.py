"""The plan book that pftbench writes: it reads back, serves any car, and lasts through a revision."""

import json
import re

import openpyxl
import pytest
from hypothesis import assume, given, settings
from railways import railway, railway_data, rides, with_every_flow, workbook

from pftbench import InputError, Instance, Plan, close_sections, evaluate, load_plan, make_book, revise, save, solve
from pftbench.io.tables.formats import printing
from pftbench.present.book_page import workbook as book_workbook
from pftbench.sorting.table import routes_by_rule
from pftbench.wording.book_rules import rule_texts
from support import instances, line, line_data, plan_of, renamed, ring_data

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def plan_for(instance):
    return solve(instance, "anneal", iterations=30).plan


@pytest.mark.parametrize("max_routes", [1, 3])
@pytest.mark.parametrize("seed", range(6))
def test_it_reads_back_and_carries_any_new_flow(tmp_path, seed, max_routes):
    data = railway_data(seed, max_routes=max_routes)
    plan = plan_for(Instance(**data))
    save(make_book(Instance(**data), plan), tmp_path / "book.xlsx", language=["en", "uk", "ru"][seed % 3])
    again = load_plan(tmp_path / "book.xlsx", Instance(**data))
    assert again.destinations == plan.destinations
    assert make_book(Instance(**data), again).pages == make_book(Instance(**data), plan).pages
    busy = with_every_flow(data)
    assert evaluate(busy, load_plan(tmp_path / "book.xlsx", busy)).violations == ()


@settings(max_examples=40)
@given(instance=instances())
def test_any_plan_that_keeps_the_merge_rule_reads_back(tmp_path_factory, instance):
    data = instance.to_dict()
    instance = Instance(**data | {"rules": data.get("rules", {}) | {"merge": "by_destination"}})
    result = solve(instance, "exhaustive")
    assume(result.valid)
    path = tmp_path_factory.mktemp("book") / "book.xlsx"
    save(make_book(instance, result.plan), path)
    assert rides(load_plan(path, instance)) == rides(result.plan)


@pytest.mark.parametrize("seed", range(3))
def test_cars_to_and_from_a_wayside_station_are_served_too(tmp_path, seed):
    data = railway_data(seed)
    save(make_book(Instance(**data), plan_for(Instance(**data))), tmp_path / "book.xlsx")
    data["stations"] = [{"accumulation_car_hours": 100} | station for station in data["stations"]]
    busy = with_every_flow(data, [station["id"] for station in data["stations"]])
    assert Instance(**data).polygon.wayside
    assert evaluate(busy, load_plan(tmp_path / "book.xlsx", busy)).violations == ()


def test_a_pair_without_cars_takes_its_cheapest_chain_or_a_local_on_demand():
    book = make_book(line({"AB": 9, "AC": 9, "CD": 9}), plan_of(AB="AB", ABC="AC", CD="CD"))
    assert book.line_for("A", "D").route == ("A", "B", "C")
    assert [(each.route, each.beyond, each.on_demand) for each in book.pages["B"]] == [
        (("B", "A"), (), True),
        (("B", "C"), ("C",), True),
    ]


def test_pairs_that_would_pass_a_cap_are_named(tmp_path):
    instance = line({"AB": 9, "BC": 9, "CD": 9}, rules={"max_resortings": 1})
    book = make_book(instance, plan_of(AB="AB", BC="BC", CD="CD"))
    save(book, tmp_path / "book.html")
    assert "re-sorted too often: A–D, D–A" in (tmp_path / "book.html").read_text("utf-8")


def test_odd_names_stay_names(tmp_path):
    names = {"A": "the rest", "B": "=1+1 <b>", "C": "10-20", "D": "a, b、c and beyond"}
    instance = renamed(line_data({"AB": 9, "AC": 200, "CA": 5, "BD": 9}, rules={"merge": "by_destination"}), names)
    plan = solve(instance, "exhaustive").plan
    for name in ("book.xlsx", "book.html"):
        save(make_book(instance, plan), tmp_path / name)
    assert rides(load_plan(tmp_path / "book.xlsx", instance)) == rides(plan)
    assert "<b>" not in (tmp_path / "book.html").read_text("utf-8")
    cells = [cell for sheet in openpyxl.load_workbook(tmp_path / "book.xlsx") for row in sheet for cell in row]
    assert "f" not in {cell.data_type for cell in cells}


def test_each_station_starts_a_printed_page_even_past_what_one_sheet_holds(tmp_path, monkeypatch):
    assert printing.MAX_PAGES_OF_SHEET > 5
    monkeypatch.setattr(book_workbook, "MAX_PAGES_OF_SHEET", 5)
    instance = railway(0)
    plan = plan_for(instance)
    save(make_book(instance, plan), tmp_path / "book.xlsx")
    starts = []
    for sheet in openpyxl.load_workbook(tmp_path / "book.xlsx").worksheets[:2]:
        rows = [2, *(each.id + 1 for each in sheet.row_breaks.brk)]
        starts += [sheet.cell(row, 1).value for row in rows]
        assert all(sheet.cell(row, 1).value != sheet.cell(row - 1, 1).value for row in rows)
    assert starts == sorted(instance.polygon.yards)
    assert rides(load_plan(tmp_path / "book.xlsx", instance)) == rides(plan)


def test_a_plan_that_splits_or_strands_cars_has_no_book(cli, tmp_path):
    split = plan_of(AB="AC AD", BC="AC AD", CD="AD", BCD="BD")
    save(line(), tmp_path / "line.json")
    save(split, tmp_path / "plan.json")
    code, _, err = cli("check", tmp_path / "line.json", tmp_path / "plan.json", "--book", tmp_path / "book.xlsx")
    assert code == 2 and re.search('at B for D.*merge = "by_destination"', err)
    assert not (tmp_path / "book.xlsx").exists()
    with pytest.raises(InputError, match="only a complete plan"):
        make_book(line(), plan_of(ABC="AC"))


def test_a_tie_between_chains_does_not_cost_a_plan_its_book(cli, tmp_path):
    data = line_data({"AB": 500, "BC": 500, "CD": 500, "DE": 500, "BD": 500, "CE": 500, "AE": 1, "BE": 1})
    data["stations"].append(data["stations"][0] | {"id": "E"})
    data["sections"].append({"from": "D", "to": "E"})
    tied = plan_of(AB="AB AE", BC="BC AE", CD="CD", DE="DE BE", BCD="BD BE", CDE="CE AE")
    save(Instance(**data), tmp_path / "line.json")
    (tmp_path / "tied.py").write_text(
        f"from pftbench import Plan\nclass Tied:\n  def solve(self, run, _):\n    run.offer(Plan(**{tied.to_dict()}))"
    )
    files = ["--book", tmp_path / "book.xlsx", "--json"]
    code, out, _ = cli("solve", tmp_path / "line.json", "--solver", f"{tmp_path / 'tied.py'}:Tied", *files)
    found = json.loads(out)
    assert (code, found["cost"]) == (0, evaluate(Instance(**data), tied).cost)
    assert rides(load_plan(tmp_path / "book.xlsx", Instance(**data))) == rides(Plan(**found["plan"]))


@pytest.mark.parametrize("arguments", [["--book", "b.pdf"], ["--book", "b.xlsx", "--out", "b.xlsx"]])
def test_a_bad_name_is_refused_before_the_search(cli, tmp_path, monkeypatch, arguments):
    monkeypatch.chdir(tmp_path)
    code, out, err = cli("solve", "butko2017", *arguments)
    assert (code, out) == (2, "") and "plan book" in err


def in_force_with_a_slow_rule(tmp_path, instance):
    """Cars from A for D, of which there are none, go by B although A–C would be quicker."""
    rows = [["A", "B", "B; D"], ["A", "C", "C"], ["B", "C", "C and beyond"], ["C", "D", "D"]]
    return load_plan(workbook(tmp_path / "old.xlsx", ["Station", "Destination to", "Final stations"], *rows), instance)


def test_a_revision_keeps_the_rules_that_no_cars_follow(tmp_path):
    instance = line({"AB": 50, "AC": 400, "BC": 50, "BD": 400, "CD": 50})
    revision = revise(instance, in_force_with_a_slow_rule(tmp_path, instance), 1, "exhaustive")
    assert [change.route for change in revision.changes] == [("B", "C", "D")]
    assert make_book(instance, revision.plan).line_for("A", "D").route == ("A", "B")
    assert [(each.action, each.route, each.gained, each.lost) for each in revision.book_changes] == [
        ("amend", ("B", "C"), (), ("D",)),
        ("add", ("B", "C", "D"), ("D",), ()),
    ]
    save(revision.plan, tmp_path / "order.xlsx", revision=revision)
    assert load_plan(tmp_path / "order.xlsx", instance) == revision.plan
    lines = openpyxl.load_workbook(tmp_path / "order.xlsx")["Lines of the book that change"]
    assert list(lines.values)[1:] == [("B", "B–C", "Amend", "C", None, "D"), ("B", "B–D", "Add", "D", "D", None)]


def test_a_rule_whose_destination_is_dropped_is_replaced_and_listed(tmp_path):
    instance = line({"AB": 50, "AC": 1, "BC": 50, "CD": 50})
    rows = [["A", "B", "B"], ["A", "C", "C and beyond"], ["B", "C", "C and beyond"], ["C", "D", "D"]]
    old = load_plan(workbook(tmp_path / "old.xlsx", ["Station", "Destination to", "Final stations"], *rows), instance)
    assert [(each.action, each.gained, each.lost) for each in revise(instance, old, 1, "exhaustive").book_changes] == [
        ("amend", ("C", "D"), ()),
        ("withdraw", (), ("C", "D")),
    ]


@pytest.mark.parametrize("seed", range(4))
def test_the_changed_lines_are_exactly_the_difference_between_two_books(tmp_path, seed):
    before = railway(seed)
    old_book = make_book(before, plan_for(before))
    save(old_book, tmp_path / "old.xlsx")
    today = Instance(**railway_data(seed) | {"flows": railway_data(seed + 50)["flows"]})
    revision = revise(today, load_plan(tmp_path / "old.xlsx", today), 4, "anneal", iterations=30)
    old, new = (
        {(each.route, final) for page in book.pages.values() for each in page for final in each.finals}
        for book in (old_book, make_book(today, revision.plan))
    )
    assert {(each.route, final) for each in revision.book_changes for final in each.gained} == new - old != set()
    assert {(each.route, final) for each in revision.book_changes for final in each.lost} == old - new


def test_a_book_written_for_a_closure_means_the_same_after_it(tmp_path):
    ring = Instance(**ring_data() | {"rules": {"merge": "by_destination"}})
    closed = close_sections(ring, ["BC"])
    plan = plan_of(ABE="AD AC", EC="AD AC EC", AB="AB", CD="AD CD", BE="BE")
    book = make_book(closed, plan)
    assert book.line_for("A", "D").beyond == ("E",)
    save(book, tmp_path / "book.xlsx")
    assert rides(load_plan(tmp_path / "book.xlsx", ring)) == rides(load_plan(tmp_path / "book.xlsx", closed))
    assert rides(load_plan(tmp_path / "book.xlsx", closed)) == rides(plan)


def test_a_line_is_reworded_if_it_would_take_the_cars_of_a_dropped_one(tmp_path):
    instance = line({"AB": 50, "AC": 400, "AD": 1, "BD": 400})
    rows = [["A", "B", "the rest"], ["A", "C", "C and beyond"], ["A", "D", "D"], ["B", "D", "D"]]
    old = load_plan(workbook(tmp_path / "old.xlsx", ["Station", "Destination to", "Final stations"], *rows), instance)
    changes = revise(instance, old, 1, "exhaustive").book_changes
    assert [(each.action, each.route[-1]) for each in changes] == [("amend", "B"), ("reword", "C"), ("withdraw", "D")]


@pytest.mark.parametrize("seed", range(8))
def test_a_yard_that_changes_only_the_listed_lines_sorts_as_the_new_book_says(tmp_path, seed):
    before = railway(seed)
    old_book = make_book(before, plan_for(before))
    save(old_book, tmp_path / "old.xlsx")
    today = Instance(**railway_data(seed) | {"flows": railway_data(seed + 50)["flows"]})
    revision = revise(today, load_plan(tmp_path / "old.xlsx", today), 8, "anneal", iterations=30)
    lines = {each.route: each for page in old_book.pages.values() for each in page}
    lines |= {change.route: change.line for change in revision.book_changes}
    rows = [
        [route[0], route[-1], "; ".join(rule_texts(each.named, each.beyond, each.takes_rest, str))]
        for route, each in lines.items()
        if each
    ]
    amended = load_plan(workbook(tmp_path / "new.xlsx", ["Station", "Destination to", "Final stations"], *rows), today)
    new_book = make_book(today, revision.plan)
    assert routes_by_rule(amended) == {
        (station, final): {each.route}
        for station, page in new_book.pages.items()
        for each in page
        for final in each.finals
    }


def test_a_yard_that_a_book_lacks_is_never_served_by_invented_trains(tmp_path):
    data = line_data({"AB": 9, "BC": 9})
    small = data | {"stations": data["stations"][:3], "sections": data["sections"][:2]}
    save(make_book(Instance(**small), plan_of(AB="AB", BC="BC")), tmp_path / "book.xlsx")
    with pytest.raises(InputError, match="no row of B takes the cars for D"):
        load_plan(tmp_path / "book.xlsx", line({"AB": 9, "BC": 9, "AD": 1}))


def test_a_forbidden_destination_on_demand_is_warned_of(cli, tmp_path):
    save(line({"AB": 9}, destinations=[{"from": "D", "to": "C", "status": "forbidden"}]), tmp_path / "line.json")
    code, _, err = cli("solve", tmp_path / "line.json", "--solver", "exhaustive", "--book", tmp_path / "book.html")
    assert code == 0 and "are forbidden, but cars that turn up have no other way: D–C." in err


def test_an_edit_to_the_printed_route_alone_is_refused(tmp_path):
    instance = line({"AD": 9}, {"B": {"resort_cars": 0}})
    save(make_book(instance, plan_of(ABCD="AD")), tmp_path / "book.xlsx")
    book = openpyxl.load_workbook(tmp_path / "book.xlsx")
    assert (book.active["D2"].value, book.active["H2"].value) == ("C", "B; C")
    book.active["D2"] = "E"
    book.save(tmp_path / "book.xlsx")
    with pytest.raises(InputError, match="cell D2: differs from Via, in cell H2"):
        load_plan(tmp_path / "book.xlsx", instance)
