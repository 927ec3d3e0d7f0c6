"""The plan in force as a railway writes it: with rules, or as a bare list of destinations."""

import json
from itertools import pairwise, permutations

import openpyxl
import pytest
from openpyxl.styles import Font
from railways import rides, workbook

from pftbench import InputError, Instance, close_sections, evaluate, load, load_plan, revise, save
from pftbench.sorting.table import routes_by_rule
from support import reference_cases, ring_data

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
HEADER = ["Station", "Destination to", "Final stations"]


def fork(names="ABCDE", flows=None, **top):
    """A line from the first station to the fourth, and a branch from the second to the fifth."""
    a, b, c, d, e = names
    pairs = flows or [(a, final) for final in (b, c, d, e)]
    return Instance(
        stations=[{"id": name, "accumulation_car_hours": 100, "processing_hours": 2} for name in names],
        sections=[{"from": one, "to": other} for one, other in (*pairwise((a, b, c, d)), (b, e))],
        flows=[{"from": origin, "to": final, "cars": 10} for origin, final in pairs],
        **top,
    )


ONWARD = [["B", "E", "E"], ["B", "C", "C and beyond"], ["C", "D", "D"]]


def first_stops(plan, origin="A"):
    """For each final station, where the cars from the origin are sent."""
    leaving = [destination for destination in plan.destinations if destination.route[0] == origin]
    return {final: destination.route[-1] for destination in leaving for _, final in destination.flows}


@pytest.fixture
def read(tmp_path):
    def plan_from(*rows, header=HEADER, instance=None):
        return load_plan(workbook(tmp_path / "plan.xlsx", header, *rows), instance or fork())

    return plan_from


@pytest.mark.parametrize(("path", "known"), [*reference_cases("operating/beyond"), *reference_cases("operating/bare")])
def test_the_reference_books_have_their_cost_in_every_command(cli, tmp_path, path, known):
    book = path.with_suffix(".plan.xlsx")
    code, out, _ = cli("check", path, book, "--json")
    assert (code, json.loads(out)["cost"]) == (0, pytest.approx(known["in_force"]))
    quick = ["--max-changes", 0, "--solver", "anneal", "--iterations", 1, "--json"]
    assert json.loads(cli("revise", path, book, *quick)[1])["in_force_cost"] == pytest.approx(known["in_force"])
    flows = json.loads(path.read_text("utf-8"))["flows"]
    rows = [[flow["from"], flow["to"], flow["cars"], flow["cars"]] for flow in flows]
    quarters = workbook(tmp_path / "flows.xlsx", ["From", "To", "Q1, cars a day", "Q2, cars a day"], *rows)
    periods = json.loads(cli("seasons", path, book, "--flows", quarters, *quick)[1])["periods"]
    assert [period["cost"] for period in periods] == pytest.approx([known["in_force"]] * 2)


def test_a_name_goes_before_the_nearest_beyond_and_that_before_the_rest(read):
    plan = read(
        ["A", "D", "D"], ["A", "E", "the rest"], ["A", "B", "B and beyond"], ["A", "C", "C and beyond"], *ONWARD
    )
    assert first_stops(plan) == {"B": "B", "C": "C", "D": "D", "E": "B"}
    plan = read(["A", "B", "the rest"], ["A", "C", "C and beyond"], *ONWARD)
    assert first_stops(plan) == {"B": "B", "C": "C", "D": "C", "E": "B"}


@pytest.mark.parametrize(
    ("beyond", "rest"),
    [
        ("C & beyond", "All others"),
        ("c, and beyond", "Rest"),
        ("C (and beyond)", "B; E"),
        ("C і далі", "решта"),
        ("ст. C i далi", "усі інші станції"),
        ("C и далее.", "все остальные"),
        ("C及其以远", "其余"),
        ("C站及以远", "B、E"),
        ("C and D", "B и E"),
        ("C and\nbeyond", "B and beyond, except C and beyond"),
        ("C і далі", "решта (крім C, D)"),
        ("C及其以远", "B及其以远（C除外）"),
        ("C\nand beyond", "B，E"),
    ],
)
def test_the_wordings_of_rules(read, beyond, rest):
    assert first_stops(read(["A", "C", beyond], ["A", "B", rest], *ONWARD)) == {"B": "B", "C": "C", "D": "C", "E": "B"}


def test_cars_that_a_row_excepts_go_by_the_other_rows(read):
    plan = read(["A", "C", "C and beyond, except D"], ["A", "B", "the rest"], *ONWARD)
    assert first_stops(plan) == {"B": "B", "C": "C", "D": "B", "E": "B"}
    assert "reword" not in [change.action for change in revise(fork(), plan, 0, "exhaustive").book_changes]
    plan = read(["A", "B", "B and beyond (except C and beyond)"], ["A", "C", "the rest"], *ONWARD)
    assert first_stops(plan) == {"B": "B", "C": "C", "D": "C", "E": "B"}


CODES = ["0100", "0200", "3200", "3250", "4000"]


def coded(cell):
    a, b, c, d, e = CODES
    return [a, c, cell], [a, b, "the rest"], [b, e, e], [b, c, "the rest"], [c, d, d]


@pytest.mark.parametrize(
    "cell",
    [
        "3200–3299",
        "3200 - 3250",
        "03000-03999",
        "3200…3299",
        "3200至3299",
        "с 3200 по 3299",
        "0200–3999 except 0200",
        "1–150, 3000–3999",
    ],
)
def test_a_range_of_codes(read, cell):
    plan = read(*coded(cell), instance=fork(CODES))
    assert first_stops(plan, "0100") == {"0200": "0200", "3200": "3200", "3250": "3200", "4000": "0200"}


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ("3299–3200", "ends below"),
        ("3200–99", "ends below"),
        ("320–329", "fewer digits"),
        ("32000–32999", "more digits"),
    ],
)
def test_a_range_that_could_be_misread_is_refused(read, cell, words):
    with pytest.raises(InputError, match=f"cell C2: .*{words}"):
        read(*coded(cell), instance=fork(CODES))


def test_a_station_whose_name_looks_like_a_rule_is_that_station(read):
    names = ["A", "Rest", "10-20", "D and beyond", "E"]
    rows = [["A", name, name] for name in names[1:]]
    assert first_stops(read(*rows, instance=fork(names))) == {name: name for name in names[1:]}


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([["A", "B", "B and beyond"], ["A", "C", "B and beyond"], *ONWARD], "cell C3: .*B and beyond, in cell C2"),
        ([["A", "B", "the rest"], ["A", "C", "the rest"], *ONWARD], "cell C3: .*the rest, in cell C2"),
        ([["A", "B", "D; the rest"], ["A", "C", "C, D"], *ONWARD], "cell C3: .*cars for D, in cell C2"),
        ([["A", "B", "B"], ["A", "C", "C and beyond"], *ONWARD], "no row of A takes the cars for E.*cell C2, cell C3"),
        ([["A", "B", "the rest"], *ONWARD[:2]], "cell C4: no row of C takes the cars for D, of flow A→D"),
        ([["A", "B", "the rest"], *ONWARD[:2], ["C", "B", "the rest"]], "circle B→C→B.*cell C4, cell C5"),
        ([["A", "B", "Z and beyond"], *ONWARD], 'cell C2: unknown station "Z"'),
        ([["A", "B", "and beyond"], *ONWARD], "cell C2: .*follows no station"),
        ([["A", "B", "B and beyond, except D"], *ONWARD], "cell C2: no row of A takes the cars for D"),
        ([["A", "B", "B以远"], *ONWARD], "cell C2: .*may or may not include B"),
        ([["A", "B", "the rest", "C"], ["A", "C", "D", "E"], *ONWARD], "cell D1: .*Move any final stations"),
        ([["A", "B", "the rest"], ["A", "C", "C", "cancelled"], *ONWARD], 'cell D3: says "cancelled"'),
        ([["A", "B", "1–5"], *ONWARD], "cell C2: .*no station has such a code"),
    ],
)
def test_a_fault_of_the_book_names_its_cells(read, rows, words):
    with pytest.raises(InputError, match=words):
        read(*rows)


def test_a_list_of_todays_final_stations_may_lack_a_new_flow(read):
    with pytest.warns(UserWarning, match="cell C2: Warning: no row of A takes the cars for E"):
        plan = read(["A", "B", "B"], ["A", "C", "C"], ["A", "D", "D"])
    assert revise(fork(), plan, 1, "exhaustive").in_force.flows_without_chain == (("A", "E"),)


def test_a_book_that_sends_a_flow_off_its_routes_is_told_what_would_allow_it(read):
    data = ring_data() | {"flows": [{"from": "A", "to": "D", "cars": 9}]}
    rows = [["A", "E", "the rest"], ["E", "D", "D"]]
    with pytest.warns(UserWarning, match="by cell C2, cell C3.*--setting max_routes=2 --setting max_detour=1.47"):
        plan = read(*rows, instance=Instance(**data))
    assert [violation.kind for violation in evaluate(Instance(**data), plan).violations] == ["route"]
    assert evaluate(Instance(**data | {"rules": {"max_routes": 2, "max_detour": 1.47}}), plan).valid
    assert not evaluate(Instance(**data | {"rules": {"max_routes": 2, "max_detour": 1.46}}), plan).valid


def test_a_book_from_before_a_closure_is_read_as_it_was_meant(read):
    ring = Instance(**ring_data())
    rows = [["A", "C", "C and beyond"], ["A", "B", "the rest"], ["B", "E", "E and beyond"], ["C", "D", "D"]]
    rows += [["E", "C", "C"], ["B", "C", "C and beyond"]]
    assert read(*rows, instance=close_sections(ring, ["BC"])) == read(*rows, instance=ring)


def test_rules_without_cars_are_kept_through_the_plans_own_files(read, tmp_path):
    sparse = fork(flows=[("A", "B"), ("A", "C")])
    plan = read(["A", "B", "the rest"], ["A", "C", "C and beyond"], *ONWARD, instance=sparse)
    assert {(rule.route[-1], rule.finals) for rule in plan.standing_rules if rule.route[0] == "A"} == {
        ("B", ("E",)),
        ("C", ("D",)),
    }
    for name in ("again.json", "again.xlsx"):
        save(plan, tmp_path / name, instance=sparse)
    assert load_plan(tmp_path / "again.json", sparse) == plan
    assert routes_by_rule(load_plan(tmp_path / "again.xlsx", sparse)) == routes_by_rule(plan)


def test_headings_merged_cells_and_a_sheet_for_each_station(read, tmp_path):
    expected = rides(read(["A", "B", "B; E"], ["A", "C", "C and beyond"], *ONWARD))
    assert rides(read(["A"], [None, "B", "B"], [None, None, "E"], [None, "C", "C and beyond"], *ONWARD)) == expected
    path = workbook(tmp_path / "p.xlsx", HEADER, ["A", "B", "B; E"], ["A", "C", "C and beyond"], More=[HEADER, *ONWARD])
    assert rides(load_plan(path, fork())) == expected


def test_a_row_that_is_struck_through_is_no_destination(tmp_path):
    path = workbook(tmp_path / "p.xlsx", HEADER, ["A", "D", "D"], ["A", "B", "the rest"], *ONWARD)
    book = openpyxl.load_workbook(path)
    for cell in book.active[2]:
        cell.font = Font(strike=True)
    book.save(path)
    with pytest.warns(UserWarning, match="row 2: is struck through"):
        assert set(first_stops(load_plan(path, fork())).values()) == {"B"}


BARE = [["A", "B"], ["A", "C"], ["B", "C"], ["C", "D"], ["B", "E"]]


def test_in_a_bare_list_each_flow_takes_its_cheapest_chain(read):
    with pytest.warns(UserWarning, match="each flow takes its cheapest chain"):
        assert first_stops(read(*BARE, header=HEADER[:2])) == {"B": "B", "C": "C", "D": "C", "E": "B"}


def test_a_bare_list_keeps_a_cap_where_it_can(read):
    data = fork().to_dict()
    data["stations"][1]["transit_hours"] = 9
    assert first_stops(read(*BARE, header=HEADER[:2], instance=Instance(**data)))["D"] == "B"
    capped = Instance(**data | {"rules": {"max_resortings": 1}})
    assert first_stops(read(*BARE, header=HEADER[:2], instance=capped))["D"] == "C"


def test_ties_in_a_bare_list_keep_the_merge_rule(read):
    instance = fork(flows=list(permutations("ABCDE", 2)), rules={"merge": "by_destination"})
    rows = [pair for a, b in ("AB", "BC", "CD", "BE", "AC", "BD") for pair in ([a, b], [b, a])]
    assert evaluate(instance, read(*rows, header=HEADER[:2], instance=instance)).valid


def test_a_column_of_final_stations_under_an_unknown_header_never_makes_a_bare_list(read):
    header = [*HEADER[:2], "What goes in"]
    plan = read(["A", "B", "the rest"], ["A", "C", "C"], *ONWARD, header=header)
    assert first_stops(plan)["D"] == "B"
    with pytest.raises(InputError, match='cell C1: the column "What goes in" names stations'):
        read(["A", "B", "B, D, E"], ["A", "C", "C"], header=header)


def test_an_instance_is_no_bare_list(tmp_path):
    save(fork(), tmp_path / "instance.xlsx")
    with pytest.raises(InputError, match="holds no plan"):
        load_plan(tmp_path / "instance.xlsx", fork())


@pytest.mark.parametrize(
    "header",
    [
        ["Станция формирования", "Станция расформирования", "Назначение вагонов"],
        ["Станція формування", "Станція призначення", "Призначення вагонів"],
        ["Yard", "Block", "Flows"],
        ["编组站", "编组去向", "编挂内容"],
    ],
)
def test_other_headers_and_a_row_that_numbers_the_columns(read, header):
    plan = read([1, 2, 3], ["A", "B", "the rest"], ["A", "C", "C and beyond"], *ONWARD, header=header)
    assert first_stops(plan) == {"B": "B", "C": "C", "D": "C", "E": "B"}


def test_a_book_may_have_a_sheet_for_each_direction(tmp_path):
    path = workbook(tmp_path / "p.xlsx", HEADER, ["A", "B", "B; E"], *ONWARD, Up=[HEADER, ["A", "C", "C and beyond"]])
    assert first_stops(load_plan(path, fork()))["D"] == "C"


def test_codes_count_although_the_instances_tables_use_the_names(read, tmp_path):
    names = ["Ash", "Birch", "Cedar", "Dale", "Elm"]
    data = fork(names).to_dict()
    path = workbook(
        tmp_path / "instance.xlsx",
        Stations=[
            ["Code", "Station", "cm", "Tek"],
            *([code, name, 100, 2] for code, name in zip(CODES, names, strict=True)),
        ],
        Sections=[["From", "To"], *([row["from"], row["to"]] for row in data["sections"])],
        Flows=[["From", "To", "Cars a day"], *([row["from"], row["to"], 10] for row in data["flows"])],
    )
    rows = [*coded("3200–3249, Dale 3250")]
    assert first_stops(read(*rows, instance=load(path)), "Ash")["Dale"] == "Cedar"


def test_a_bare_list_may_have_all_destinations_of_a_station_in_one_cell_but_is_no_table_of_flows(read):
    assert read(["A", "B, C"], ["B", "C; E"], ["C", "D"], header=HEADER[:2]) == read(*BARE, header=HEADER[:2])
    with pytest.raises(InputError, match="has the instance's flows"):
        read(*(["A", final, 10] for final in "BCDE"), header=["From", "To", "Cars"])


def test_a_flow_is_no_rule_whatever_its_stations_are_called(read):
    far = "B and beyond"
    instance = Instance(
        train_length=50,
        stations=[{"id": name, "accumulation_hours": 10} for name in ("A", far)],
        sections=[{"from": "A", "to": far}],
        flows=[{"from": "A", "to": far, "cars": 5}],
    )
    plan = read(["A", far, f"A→{far}"], header=["From", "To", "Flows"], instance=instance)
    assert plan.destinations[0].flows == (("A", far),)
