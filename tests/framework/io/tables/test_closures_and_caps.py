"""Closed sections, own routes and caps on re-sorting, in a planner's own tables."""

import pytest
from railways import workbook

import pftbench
from pftbench import InputError, Instance, save
from support import line

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

STATIONS = [["Station", "cm", "Tek"], *([name, 500, 4] for name in "ABC")]
SECTIONS = [["From", "To", "km"], ["A", "B", 100], ["B", "C", 100], ["A", "C", 150]]
FLOWS = [["From", "To", "Cars a day"], ["A", "C", 90], ["A", "B", 40]]


@pytest.fixture
def load(tmp_path):
    def load(options=None, **sheets):
        tables = {"Stations": STATIONS, "Sections": SECTIONS, "Flows": FLOWS} | sheets
        return pftbench.load(workbook(tmp_path / "own.xlsx", **tables), **options or {}).polygon

    return load


def with_column(table, *cells):
    return [[*row, cell] for row, cell in zip(table, cells, strict=True)]


@pytest.mark.parametrize("header", ["Closed for repairs", "Дільниця закрита", "Участок закрыт", "是否封锁"])
def test_wordings_of_closed(load, header):
    assert load(Sections=with_column(SECTIONS, header, None, None, "yes")).closed_sections.keys() == {
        ("A", "C"),
        ("C", "A"),
    }


@pytest.mark.parametrize(("header", "cell"), [("Closure", "yes"), ("Закрытие", "да"), ("Open", "no")])
def test_a_column_that_may_close_sections_is_a_question(load, header, cell):
    with pytest.raises(InputError, match=f'"{header}" say which|rows that say "{cell}"'):
        load(Sections=with_column(SECTIONS, header, None, None, cell))


@pytest.mark.parametrize(
    "sheets",
    [
        {"Sections": with_column(SECTIONS, "Closure", None, None, "May")},
        {"Stations": with_column(STATIONS, "Closed", None, "yes", None)},
        {"Closures": [["From", "To"], ["A", "C"]]},
        {"Закриті дільниці": [["Від", "До"], ["A", "C"]]},
    ],
)
def test_what_speaks_of_closures_and_closes_nothing_gets_a_warning(load, sheets):
    with pytest.warns(UserWarning, match="Warning: it closes nothing"):
        assert not load(**sheets).closed_sections


def test_of_two_lines_between_the_same_stations_one_cannot_be_closed(load):
    with pytest.raises(InputError, match="A–C is listed at two lengths"):
        load(Sections=with_column([*SECTIONS, ["A", "C", 400]], "Closed", None, None, None, "yes"))


@pytest.mark.parametrize("header", ["Re-sortings", "Переработок", "改编次数"])
def test_a_count_of_resortings_is_no_cap_until_the_user_says_so(load, header):
    flows = with_column(FLOWS, header, 1, 0)
    with pytest.warns(UserWarning, match=f"--column {header}=max_resortings"):
        assert not load(Flows=flows).max_resortings
    assert load({"columns": {header: "max_resortings"}}, Flows=flows).max_resortings["A", "C"] == 1


def test_via_gives_routes_only_when_the_user_says_so(load):
    flows = with_column(FLOWS, "Via", "B", None)
    with pytest.warns(UserWarning, match="--column Via=route"):
        assert load(Flows=flows).routes["A", "C"] == (("A", "C"),)
    assert load({"columns": {"Via": "route"}}, Flows=flows).routes["A", "C"] == (("A", "B", "C"),)


@pytest.mark.parametrize("caps", [(0, None), (None, 0), (1, 0)])
def test_the_lowest_cap_of_a_flows_rows_survives_a_mean_and_new_cars(load, tmp_path, caps):
    by_quarter = [["From", "To", "Quarter", "Cars a day"], ["A", "C", "Q1", 90], ["A", "C", "Q2", 70]]
    assert load({"period": "mean"}, Flows=with_column(by_quarter, "max_resortings", *caps)).max_resortings == {
        ("A", "C"): 0
    }
    new_cars = {"flows": workbook(tmp_path / "new.xlsx", *FLOWS)}
    by_cargo = [["From", "To", "Cargo", "Cars a day"], ["A", "C", "coal", 90], ["A", "C", "fish", 7]]
    assert load(new_cars, Flows=with_column(by_cargo, "max_resortings", *caps)).max_resortings == {("A", "C"): 0}


def test_a_list_of_caps_needs_no_cars_if_another_file_has_them(load, tmp_path):
    new_cars = {"flows": workbook(tmp_path / "new.xlsx", *FLOWS)}
    assert load(new_cars, Flows=[["From", "To", "max_resortings"], ["A", "C", 0]]).max_resortings == {("A", "C"): 0}


def test_a_flow_in_two_tables_has_one_route(load):
    both = {"tables": {"flows": "Flows,Fish"}}
    fish = [["From", "To", "Cars a day", "Route"], ["A", "C", 4, "A > B > C"]]
    with pytest.warns(UserWarning, match="this route holds for all cars of A→C"):
        assert load(both, Fish=fish).routes["A", "C"] == (("A", "B", "C"),)
    with pytest.raises(InputError, match=r'another route in own\.xlsx, sheet "Flows", cell D2'):
        load(both, Fish=fish, Flows=with_column(FLOWS, "Route", "A > C", None))


def test_a_planners_own_words_for_them(tmp_path):
    path = workbook(
        tmp_path / "own.xlsx",
        Stations=[["Station", "cm", "Tek"], *([name, 500, 4] for name in "ABC")],
        Sections=[["From", "To", "Status"], ["A", "B", "open"], ["B", "C", None], ["A", "C", "closed"]],
        Flows=[
            ["From", "To", "Cargo", "Cars a day", "Max re-sortings"],
            ["A", "C", "coal", 90, None],
            ["A", "C", "fish", 10, 0],
            ["A", "B", "coal", 40, 1],
        ],
    )
    with pytest.raises(InputError, match="--column Status=closed"):
        pftbench.load(path)
    with pytest.warns(UserWarning, match="holds for all cars of A→C"):
        polygon = pftbench.load(path, columns={"Status": "closed"}).polygon
    assert (polygon.routes["A", "C"], polygon.max_resortings) == ((tuple("ABC"),), {("A", "C"): 0, ("A", "B"): 1})


def test_new_cars_leave_a_flow_its_cap(tmp_path):
    data = line().to_dict()
    data["flows"][0]["max_resortings"] = 0
    save(Instance(**data), tmp_path / "line.json")
    flows = workbook(tmp_path / "f.xlsx", ["From", "To", "Cars a day"], ["A", "C", 7], ["A", "D", 8], ["B", "D", 9])
    assert pftbench.load(tmp_path / "line.json", flows=flows).polygon.max_resortings == {("A", "C"): 0}


@pytest.mark.parametrize(("caps", "lowest"), [((None, 2), 1), ((None, 0), 0), ((3, 2), 2)])
def test_a_row_without_a_cap_has_that_of_the_rule(load, tmp_path, caps, lowest):
    by_cargo = [["From", "To", "Cargo", "Cars a day"], ["A", "C", "fish", 9], ["A", "C", "coal", 70]]
    flows = with_column(by_cargo, "max_resortings", *caps)
    rule = {"settings": {"max_resortings": 1}}
    new_cars = {"flows": workbook(tmp_path / "new.xlsx", *FLOWS)}
    assert load(rule, Flows=flows).max_resortings["A", "C"] == lowest
    assert load(rule | new_cars, Flows=flows).max_resortings["A", "C"] == lowest
    save(line(rules={"max_resortings": 1}), tmp_path / "line.json")
    from_json = pftbench.load(tmp_path / "line.json", flows=workbook(tmp_path / "f.xlsx", *flows))
    assert from_json.polygon.max_resortings["A", "C"] == lowest
