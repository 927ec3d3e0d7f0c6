import json
import re
import warnings
from pathlib import Path

import pandas
import pytest

import pftbench
from pftbench.present import revision_summary as summary
from support import CASES, reference_cases


def line(flows, **fields):
    """A–B–C–D, where a destination costs 100 and re-sorting a car 1."""
    stations = [{"id": name, "accumulation_car_hours": 100, "processing_hours": 1} for name in "ABCD"]
    return pftbench.Instance(
        **{
            "name": "line",
            "stations": stations,
            "sections": [{"from": a, "to": b} for a, b in ("AB", "BC", "CD")],
            "flows": [{"from": a, "to": b, "cars": cars} for (a, b), cars in flows.items()],
        }
        | fields
    )


def plan(**carried):
    destinations = [
        {"route": list(route), "flows": [list(f) for f in flows.split()]} for route, flows in carried.items()
    ]
    return pftbench.Plan(destinations=destinations)


def order(revision):
    return [(change.action, "".join(change.route)) for change in revision.changes]


@pytest.mark.parametrize(("path", "known"), reference_cases("revise"))
def test_reference_cases_through_the_command_line(cli, tmp_path, path, known):
    in_force = path.with_suffix(".plan.json")
    before = {tuple(d["route"]) for d in json.loads(in_force.read_text("utf-8"))["destinations"]}
    for budget, optimum in known["by_max_changes"].items():
        code, out, _ = cli("revise", path, in_force, "--max-changes", budget, "--solver", "milp", "--json")
        found = json.loads(out)
        assert found["in_force_cost"] == pytest.approx(known["in_force"])
        assert (not found["in_force"]["violations"]) == known["in_force_valid"]
        if optimum is None:
            assert (code, found["status"], found["plan"], found["changes"]) == (1, "infeasible", None, [])
            assert found["message"].startswith("No valid plan is within")
            continue
        assert (code, found["status"], found["message"]) == (0, "optimal", "")
        assert found["cost"] == pytest.approx(optimum)
        assert found["saving"] == pytest.approx(known["in_force"] - optimum, abs=1e-3)
        after = {tuple(d["route"]) for d in found["plan"]["destinations"]}
        expected = [*(("form", route) for route in after - before), *(("drop", route) for route in before - after)]
        assert sorted((c["action"], tuple(c["route"])) for c in found["changes"]) == sorted(expected)
        assert len(expected) <= int(budget)
        (tmp_path / "revised.json").write_text(out, "utf-8")
        assert cli("check", path, tmp_path / "revised.json")[0] == 0


def test_the_order_says_what_moves_what_is_relieved_and_what_it_costs():
    data = line({"AB": 10, "BC": 10, "AC": 40}, car_hour_cost=2).to_dict()
    data["stations"][1]["resort_cars"] = 30
    revision = pftbench.revise(pftbench.Instance(**data), plan(AB="AB AC", BC="BC AC"), 1, "exhaustive")
    assert (order(revision), revision.in_force_cost, revision.saving) == ([("form", "ABC")], 240, -60)
    assert revision.moved_flow_table().rows == [["A–C", 40, ["A–B", "B–C"], ["A–C"], 5, 2.5, -2.5]]
    assert [(flow.flow, flow.delay) for flow in revision.slower_flows] == [(("A", "B"), 8), (("B", "C"), 8)]
    assert revision.relieved_limit_table().rows == [["station B", "cars a day to re-sort", 30, 40, 0]]
    assert summary.outcome_sentences(revision)[-2:] == [
        "The revised plan costs 300 car-hours a day: 60 more than the plan in force, which is not valid.",
        "In money it costs 120 a day more.",
    ]


@pytest.mark.parametrize("ending", ["xlsx", "ods"])
def test_the_workbook_holds_the_order_and_reads_back_as_the_plan(tmp_path, ending):
    samples = Path(__file__).parents[1] / "io" / "tables" / "samples"
    with warnings.catch_warnings(action="ignore"):
        instance = pftbench.load(samples / "polygon-uk.xlsx")
        in_force = pftbench.load_plan(samples / "plan-in-force-uk.xlsx", instance)
    revision = pftbench.revise(instance, in_force, 12, "milp")
    pftbench.save(revision.plan, path := tmp_path / f"order.{ending}", revision=revision)
    assert pftbench.evaluate(instance, pftbench.load_plan(path, instance)) == pftbench.evaluate(instance, revision.plan)
    sheets = pandas.read_excel(path, sheet_name=None, engine="calamine")
    assert list(sheets)[:3] == ["Order", "Changes", "Flows that move"]
    assert list(sheets["Changes"]["Action"].str.lower()) == [change.action for change in revision.changes]
    assert sum(sheets["Trips"]["Cars"] * sheets["Trips"]["Trip hours"]) == pytest.approx(revision.result.cost)


def test_a_new_flow_gets_a_chain_and_leaves_no_message():
    revision = pftbench.revise(line({"AB": 10, "BC": 10, "AC": 5}), plan(AB="AB", BC="BC"), 0, "exhaustive")
    assert (revision.result.status, revision.result.cost, revision.result.message) == ("optimal", 205, "")
    assert (revision.in_force_cost, revision.saving) == (None, None)
    assert revision.in_force.flows_without_chain == (("A", "C"),)
    assert [(flow.flow, flow.chain_before) for flow in revision.moved_flows] == [(("A", "C"), ())]


def test_gone_flows_are_ignored_and_a_gone_station_forces_a_drop():
    instance, in_force = line({"AB": 10}), plan(AB="AB AX", BX="AX")
    assert pftbench.revise(instance, in_force, 0, "exhaustive").result.status == "infeasible"
    revision = pftbench.revise(instance, in_force, 1, "exhaustive")
    assert (order(revision), revision.in_force_cost, revision.moved_flows) == ([("drop", "BX")], 100, ())
    assert "A–X" in summary.in_force_sentences(revision)[1]


@pytest.mark.parametrize("budget", [[], ["--max-changes", 0], ["--max-changes", 1]])
def test_an_empty_local_destination_costs_nothing_and_is_no_change(cli, tmp_path, budget):
    instance, in_force = CASES / "operating" / "empty-local.json", CASES / "operating" / "empty-local.plan.json"
    revised = tmp_path / "revised.xlsx"
    found = json.loads(cli("revise", instance, in_force, *budget, "--out", revised, "--json")[1])
    assert (found["in_force_cost"], found["cost"], found["saving"], found["changes"]) == (1100, 1100, 0, [])
    assert [json.loads(cli("check", instance, plan, "--json")[1])["cost"] for plan in (in_force, revised)] == [1100] * 2
    assert pftbench.load_plan(revised, pftbench.load(instance)) == pftbench.Plan(**found["plan"])
    assert "is no change: B–C." in cli("revise", instance, in_force, *budget)[1]


@pytest.mark.parametrize("solver", ["exhaustive", "milp", "ga"])
def test_only_through_destinations_count_when_they_fall_empty(solver):
    def revised(flows, in_force, budget):
        revision = pftbench.revise(line(flows), in_force, budget, solver, iterations=5)
        return revision.result.cost, order(revision)

    assert revised({"AC": 500}, plan(AB="AC", BC="AC"), 1) == (100, [("form", "ABC")])
    assert revised({"AB": 5}, plan(AB="AB", BCD=""), 0) == (200, [])
    assert revised({"AB": 5}, plan(AB="AB", BCD=""), 1) == (100, [("drop", "BCD")])
    assert revised({"AB": 5, "BC": 5}, plan(AB="AB", BC=""), 0) == (200, [])


def test_a_destination_that_costs_nothing_is_not_dropped():
    instance = line({"AC": 500}, rules={"local_trains": "free"})
    for budget in (3, None):
        assert order(pftbench.revise(instance, plan(AB="AC", BC="AC"), budget, "exhaustive")) == [("form", "ABC")]


def test_a_solver_that_cannot_keep_to_a_budget_says_so(butko):
    in_force = pftbench.load_plan("butko2017-table1")
    declined, free = (pftbench.revise(butko, in_force, budget, "classical") for budget in (1, None))
    assert (declined.plan, free.result.cost, free.curve) == (None, 6328, ())
    assert "cannot keep to a budget" in declined.result.message and "no curve" in free.result.message


def test_a_negative_budget_is_refused(cli):
    code, _, err = cli("revise", "butko2017", "butko2017-table1", "--max-changes", -1)
    assert (code, "must be 0 or more" in err) == (2, True)


def test_the_manual_shows_what_the_commands_and_the_example_give(cli, butko, capsys, tmp_path, monkeypatch):
    page = (Path(__file__).parents[3] / "docs" / "planners" / "revising.md").read_text("utf-8")
    order_command, shown, curve_command, example = re.findall(r"```\w+\n(.*?)```", page, re.DOTALL)
    monkeypatch.chdir(tmp_path)
    printed = [text.strip() for text in cli(*order_command.split()[1:])[1].splitlines()]
    assert [text for text in shown.splitlines() if text not in printed] == ["…"]
    assert pftbench.evaluate(butko, pftbench.load_plan("order.xlsx", butko)).cost == 6328
    assert cli(*curve_command.split()[1:], "--out", "curve.svg")[0] == 0
    assert "Saving against changes" in Path("curve.svg").read_text("utf-8")
    exec(example, {})
    assert "200.0 [6528.0, 6328.0]" in capsys.readouterr().out
