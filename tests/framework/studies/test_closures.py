"""Closed sections: the routes round them, the revision that they force, and the flows that they cut off."""

import json

import openpyxl
import pytest
from railways import rides

import pftbench
from pftbench import InputError, Instance, close_sections, revise, save
from support import line, line_data, plan_of, reference_cases, ring_data

RING = Instance(**ring_data() | {"car_hour_cost": 2})
IN_FORCE = plan_of(ABCD="AD", ABC="AC", AB="AB", CD="CD", BE="BE", EC="EC")


def with_route(*route, closed=()):
    data = ring_data()
    data["flows"][0]["route"] = route
    for section in data["sections"]:
        section["closed"] = section["from"] + section["to"] in closed
    return Instance(**data)


@pytest.mark.parametrize(("path", "known"), reference_cases("operating/closure"))
def test_the_reference_cases_with_the_closure_in_the_file_or_on_the_command_line(cli, tmp_path, path, known):
    data = json.loads(path.read_text("utf-8"))
    [closed] = [section for section in data["sections"] if section.pop("closed", False)]
    save(Instance(**data), tmp_path / "open.json")
    book = path.with_suffix(".plan.xlsx")
    for budget, optimum in known["by_max_changes"].items():
        for given in ([path, book], [tmp_path / "open.json", book, "--close", closed["to"], closed["from"]]):
            code, out, _ = cli("revise", *given, "--max-changes", budget, "--solver", "milp", "--json")
            found = json.loads(out)
            if optimum is None:
                assert (code, found["status"], found["fewest_changes_proved"]) == (1, "infeasible", True)
                least = found["fewest_changes"]
                assert f"--max-changes {least}" in found["message"]
                continue
            assert (code, found["status"], found["cost"]) == (0, "optimal", pytest.approx(optimum))
            first = found["changes"][: len(known["must_drop"])]
            assert sorted(change["route"] for change in first if change["forced"]) == known["must_drop"]
    instance = pftbench.load(path)
    in_force = pftbench.load_plan(book, instance)
    statuses = [revise(instance, in_force, budget).result.status for budget in (least - 1, least)]
    assert statuses == ["infeasible", "optimal"]


def test_the_order_and_the_page_tell_the_closure(tmp_path):
    revision = revise(close_sections(RING, ["CB"]), IN_FORCE, 2, "exhaustive")
    # Two destinations go, and 500 cars are re-sorted at B and E, and 300 of them at C too.
    assert revision.closure_cost == 4 * (2 * 500 + 300) - 2 * 500 == 4200
    assert [(flow.flow, flow.km_more) for flow in revision.diverted_flows] == [(("A", "D"), 140), (("A", "C"), 140)]
    assert [(change.forced, change.cars) for change in revision.changes] == [(True, 300), (True, 200)]
    for name in ("order.xlsx", "order.html"):
        save(revision.plan, tmp_path / name, revision=revision)
    order = openpyxl.load_workbook(tmp_path / "order.xlsx")
    for text in (" ".join(row[0] for row in order["Order"].values), (tmp_path / "order.html").read_text("utf-8")):
        assert "Closed: B–C." in text and "The closure costs 4200 car-hours a day" in text and "8400" in text
    assert list(order["Diverted flows"].values)[1] == ("A–D", 300, "B, C", "B, E, C", 140)


@pytest.mark.parametrize("solver", ["ga", "milp"])
def test_fewer_changes_than_forced_drops_are_proved_too_few_by_any_solver(solver):
    revision = revise(close_sections(RING, ["BC"]), IN_FORCE, 1, solver, iterations=2)
    assert (revision.result.status, revision.fewest_changes.count, revision.fewest_changes.proved) == (
        "infeasible",
        2,
        True,
    )


def test_the_least_budget_may_lie_far_above_the_forced_drops():
    data = ring_data()
    data["stations"] = [station | {"resort_cars": 1} for station in data["stations"]]
    revision = revise(close_sections(Instance(**data), ["BC"]), IN_FORCE, 0, "milp")
    assert "The least number of changes that is enough is 4" in revision.result.message
    data["stations"][0]["sort_tracks"] = 1
    assert "No number of changes helps" in revise(Instance(**data), IN_FORCE, 0, "milp").result.message


def test_flows_that_are_cut_off_are_named_and_can_be_held(cli, tmp_path):
    save(RING, tmp_path / "ring.json")
    save(IN_FORCE, tmp_path / "plan.json")
    command = ["revise", tmp_path / "ring.json", tmp_path / "plan.json", "--close", "C", "D", "--solver", "exhaustive"]
    code, _, err = cli(*command)
    assert code == 2 and "flow A→D is cut off by the closure of C–D" in err and "--hold-cut-off" in err
    code, out, _ = cli(*command, "--hold-cut-off", "--json", "--out", tmp_path / "order.html")
    held = json.loads(out)["closure"]["held_flows"]
    assert (code, held) == (0, [{"flow": ["A", "D"], "cars": 300}, {"flow": ["C", "D"], "cars": 40}])
    assert "340 cars a day must be held" in (tmp_path / "order.html").read_text("utf-8")


def test_several_sections_close_by_id_or_by_name(cli, tmp_path):
    data = ring_data()
    data["stations"][4]["name"] = "Elm Road"
    data["sections"].append({"from": "A", "to": "D", "length_km": 900})
    save(Instance(**data), tmp_path / "ring.json")
    closing = ["--close", "B", "C", "--close", "elm road", "C"]
    plan = json.loads(cli("solve", tmp_path / "ring.json", *closing, "--solver", "exhaustive", "--json")[1])["plan"]
    assert ["A", "D"] in [destination["route"] for destination in plan["destinations"]]


@pytest.mark.parametrize(
    ("ends", "words"),
    [(["A", "C"], "The sections from A lead to: B"), (["A", "Z"], 'unknown station "Z"'), (["A"], "two stations")],
)
def test_a_section_that_is_none_is_refused(cli, ends, words):
    code, _, err = cli("solve", "butko2017", "--close", *ends, "--json")
    assert code == 2 and words in err


@pytest.mark.parametrize("route", ["E", "AED", "BE", "ABECD"])
def test_a_route_may_name_only_some_stations(route):
    assert with_route(*route).polygon.routes["A", "D"] == (tuple("ABECD"),)


def test_what_a_route_leaves_out_goes_round_a_closure_but_what_it_names_does_not():
    assert with_route("A", "D", closed=["BC"]).polygon.routes["A", "D"] == (tuple("ABECD"),)
    with pytest.raises(InputError, match=r"flows\[0\].route: .*runs over B–C, which is closed. Give it another route"):
        with_route("B", "C", closed=["BC"])


def test_two_neighbours_on_a_route_keep_their_own_section_even_if_it_is_longer():
    data = with_route("A", "B", "C", "D").to_dict()
    data["sections"][1]["length_km"] = 999
    assert Instance(**data).polygon.routes["A", "D"] == (tuple("ABCD"),)


@pytest.mark.parametrize(("name", "language"), [("i.xlsx", "en"), ("i.xlsx", "uk"), ("i.ods", "ru"), ("folder", "en")])
def test_the_new_fields_go_through_tables(tmp_path, name, language):
    data = with_route("E", closed=["BC"]).to_dict() | {"rules": {"max_resortings": 2}}
    data["flows"][1]["max_resortings"] = 0
    save(Instance(**data), tmp_path / name, language=language)
    assert pftbench.load(tmp_path / name) == Instance(**data)


def test_a_closure_of_one_direction_says_that_the_other_is_open(cli, tmp_path):
    data = ring_data()
    data["sections"][1]["one_way"] = True
    data["sections"].append(data["sections"][1] | {"from": "C", "to": "B"})
    save(Instance(**data), tmp_path / "ring.json")
    code, _, err = cli("solve", tmp_path / "ring.json", "--close", "B", "C", "--solver", "exhaustive")
    assert code == 0 and "Closed: B→C. Still open the other way: C→B." in " ".join(err.split())


def test_held_flows_are_in_every_output_and_leave_the_closure_without_a_cost(cli, tmp_path):
    save(RING, tmp_path / "ring.json")
    closing = ["--close", "C", "D", "--hold-cut-off", "--json"]
    solved = cli("solve", tmp_path / "ring.json", *closing, "--solver", "exhaustive", "--out", tmp_path / "p.xlsx")[1]
    checked = cli("check", tmp_path / "ring.json", tmp_path / "p.xlsx", *closing)[1]
    for out in (solved, checked):
        assert [held["cars"] for held in json.loads(out)["held_flows"]] == [300, 40]
    summary = str(list(openpyxl.load_workbook(tmp_path / "p.xlsx")["Summary"].values))
    assert "Closed: C–D." in summary and "340 cars a day must be held" in summary
    revision = revise(close_sections(RING, [("C", "D")], hold_cut_off=True), IN_FORCE, 2, "exhaustive")
    assert revision.result.valid and revision.closure_cost is None


@pytest.mark.parametrize("solver", ["hybrid", "milp", "ga", "anneal", "exhaustive"])
@pytest.mark.parametrize(("in_force", "cost"), [({"CD": "CD"}, 0), ({"CD": "CD", "ABC": ""}, 500)])
def test_a_closure_may_hold_every_flow(solver, in_force, cost):
    instance = close_sections(line({"CD": 40}), [("C", "D")], hold_cut_off=True)
    revision = revise(instance, plan_of(**in_force), 1, solver, time_limit=1)
    assert (revision.result.valid, revision.result.cost) == (True, cost)


def test_a_route_that_would_double_back_round_a_closure_is_closed():
    data = ring_data()
    data["flows"] = [{"from": "A", "to": "E", "cars": 5, "route": ["C"]}, {"from": "A", "to": "B", "cars": 5}]
    instance = Instance(**data)
    with pytest.raises(InputError, match="runs over B–C, which is closed"):
        close_sections(instance, [("B", "C")])
    assert close_sections(instance, [("B", "C")], hold_cut_off=True).polygon.held_cars == {("A", "E"): 5}


def test_the_lines_of_an_order_are_not_taken_for_a_plan(tmp_path):
    """With such names, "D–A" beside "D" looks like a destination of D."""
    data = line_data({"DC": 9, "DA": 9, "AB": 9, "BC": 9, "GC": 9})
    data["stations"].append(data["stations"][0] | {"id": "G"})
    data["sections"] = [{"from": first, "to": last} for first, last in ("AB", "BC", "CG", "DG", "AD")]
    instance = close_sections(Instance(**data), [("D", "G")])
    in_force = plan_of(DA="DA", DG="DC", GC="GC DC", AB="AB", BC="BC")
    revision = revise(instance, in_force, 1, "exhaustive")
    save(revision.plan, tmp_path / "order.xlsx", revision=revision)
    assert rides(pftbench.load_plan(tmp_path / "order.xlsx", instance)) == rides(revision.plan)


def test_many_flows_that_are_cut_off_are_all_named_in_a_few_lines():
    instance = pftbench.load("line-16")
    first, second = instance.sections[7].pair
    with pytest.raises(InputError) as raised:
        close_sections(instance, [(first, second)])
    held = close_sections(instance, [(first, second)], hold_cut_off=True).polygon.held_cars
    assert len(raised.value.faults) == 11 < len(held)
    assert all(f"{origin}→{final}" in str(raised.value) for origin, final in held)
