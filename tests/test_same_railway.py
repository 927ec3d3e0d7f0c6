"""The same railway gives the same answer, however it is written down and whichever command is asked."""

import json
import tempfile
from pathlib import Path

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from pftbench import Declined, Instance, evaluate, load, load_plan, revise, save, seasons, solve
from rewritings import REWRITINGS, Rewriting, instances_without_ties, with_loops, with_names
from support import CASES, brute_force, every_plan, line, objectives, plan_of, reference_cases

# Hundreds of examples run the same lines, and measuring their coverage makes them about twice as slow.
pytestmark = [pytest.mark.filterwarnings("ignore::UserWarning"), pytest.mark.no_cover]
each_rewriting = pytest.mark.parametrize("rewrite", REWRITINGS)
randoms = st.randoms(use_true_random=False)
budgets = st.sampled_from([0, 1, 2, 3, 99])


def same(cost):
    return cost if cost is None else pytest.approx(cost, rel=2e-6, abs=1e-6)


def any_plan(instance, random):
    return random.choice(list(every_plan(instance)))


def changes(revision, route=tuple):
    return sorted((change.action, route(change.route)) for change in revision.changes)


def assert_same_revision(instance, plan, other, other_plan, budget):
    first, second = revise(instance, plan, budget, "milp"), revise(other.instance, other_plan, budget, "milp")
    assert (second.result.status, second.result.cost) == (first.result.status, same(first.result.cost))
    assert second.in_force_cost == same(first.in_force_cost)
    assert changes(second) == changes(first, other.route)


@each_rewriting
@settings(max_examples=25)
@given(instances_without_ties(), randoms, objectives, st.sampled_from(["exhaustive", "milp", "hybrid"]))
def test_the_optimum_is_the_same(rewrite, instance, random, objective, solver):
    optimum = brute_force(instance, objective)
    result = solve(rewrite(instance, random).instance, solver, objective=objective)
    assert (result.status, result.cost) == ("infeasible" if optimum is None else "optimal", same(optimum))


@each_rewriting
@settings(max_examples=60)
@given(instances_without_ties(), randoms, objectives)
def test_a_plan_has_the_same_cost_and_breaks_the_same_kinds_of_limit(rewrite, instance, random, objective):
    plan, other = any_plan(instance, random), rewrite(instance, random)
    first, second = evaluate(instance, plan, objective), evaluate(other.instance, other.plan(plan), objective)
    assert second.parts == same(first.parts)
    assert {violation.kind for violation in second.violations} == {violation.kind for violation in first.violations}


@each_rewriting
@settings(max_examples=25)
@given(instances_without_ties(), randoms, budgets)
def test_a_revision_is_the_same(rewrite, instance, random, budget):
    plan, other = any_plan(instance, random), rewrite(instance, random)
    assert_same_revision(instance, plan, other, other.plan(plan), budget)


@pytest.mark.parametrize("solver", ["classical", "tabular", "ga-paper"])
@settings(max_examples=25)
@given(instances_without_ties(), randoms)
def test_the_published_methods_give_the_same_plan_with_passing_loops(solver, instance, random):
    budget = {"iterations": 5} if solver == "ga-paper" else {}
    other = with_loops(instance, random)
    try:
        first = solve(instance, solver, **budget)
    except Declined:
        assume(False)
    second = solve(other.instance, solver, **budget)
    assert (second.status, second.cost) == (first.status, same(first.cost))


@pytest.mark.parametrize(
    ("instance_file", "plan_file", "language"),
    [
        ("a.json", "p.json", "en"),
        ("a.xlsx", "p.xlsx", "en"),
        ("a.xlsx", "p.xlsx", "uk"),
        ("a.ods", "p.ods", "ru"),
        ("a.xls", "p.xls", "uk"),
        ("tables", "p.xlsx", "ru"),
    ],
)
@settings(max_examples=12)
@given(instances_without_ties(), randoms, budgets, st.sampled_from([with_loops, with_names]))
def test_files_and_languages_change_nothing(instance_file, plan_file, language, instance, random, budget, rewrite):
    written = rewrite(instance, random)
    instance, plan = written.instance, written.plan(any_plan(instance, random))
    with tempfile.TemporaryDirectory() as folder:
        save(instance, Path(folder, instance_file), language=language)
        save(plan, Path(folder, plan_file), instance=instance, language=language)
        read = load(Path(folder, instance_file))
        read_plan = load_plan(Path(folder, plan_file), read)
    assert read == instance
    assert evaluate(read, read_plan).cost == same(evaluate(instance, plan).cost)
    assert_same_revision(instance, plan, Rewriting(read), read_plan, budget)


@settings(max_examples=40)
@given(instances_without_ties(), randoms, objectives, budgets)
def test_every_command_gives_a_plan_the_same_cost(instance, random, objective, budget):
    """The plan is made before one flow stops, so that some of its destinations may fall empty."""
    plan, data = any_plan(instance, random), instance.to_dict()
    data["flows"][0]["cars"] *= random.choice([0, 1])
    today = Instance(**data)
    assume(today.polygon.cars)
    revision = revise(today, plan, budget, "milp", objective=objective)
    season = seasons({"today": today}, plan, budget, "milp", objective=objective).periods["today"]
    assert revision.in_force_cost == same(evaluate(today, plan, objective).cost)
    assert season.to_dict()["cost"] == same(revision.in_force_cost)
    for result in (revision.result, solve(today, "milp", objective=objective)):
        if result.plan:
            again = revise(today, result.plan, 0, "milp", objective=objective)
            assert evaluate(today, result.plan, objective).cost == same(result.cost)
            assert (again.in_force_cost, again.changes) == (same(result.cost), ())


@pytest.mark.parametrize("solver", ["milp", "hybrid", "exhaustive", "classical", "tabular"])
def test_a_local_train_stays_local_past_a_loop(solver):
    stations = [{"id": name, "accumulation_car_hours": 550, "processing_hours": 4} for name in "ABC"]
    instance = Instance(
        stations=[*stations, {"id": "p", "resort_cars": 0}, {"id": "q", "resort_cars": 0}],
        sections=[{"from": a, "to": b} for a, b in ("Ap", "pB", "Bq", "qC")],
        flows=[{"from": a, "to": b, "cars": 60} for a, b in ("AB", "BC", "AC")],
        rules={"local_trains": "free"},
    )
    assert solve(instance, solver).cost == 240


@pytest.mark.parametrize(("path", "known"), reference_cases("operating/loops"))
def test_lines_with_loops_have_their_reference_optima(path, known):
    result = solve(load(path), "milp")
    assert (result.status, result.cost) == ("optimal", same(known["optimum"]))


@pytest.mark.parametrize("budget", [["--max-changes", 0], ["--max-changes", 1], []])
def test_an_empty_local_destination_costs_nothing_and_is_no_change(cli, budget):
    files = CASES / "operating" / "empty-local.json", CASES / "operating" / "empty-local.plan.json"
    checked = json.loads(cli("check", *files, "--json")[1])
    revised = json.loads(cli("revise", *files, *budget, "--solver", "milp", "--json")[1])
    assert (checked["cost"], revised["in_force_cost"], revised["cost"]) == (1100, 1100, 1100)
    assert (revised["saving"], revised["changes"]) == (0, [])


def test_an_empty_through_destination_pays_and_dropping_it_is_a_change():
    revision = revise(line({"AB": 10}), plan_of(AB="AB", BC="", ABC=""), 1, "milp")
    assert (revision.in_force_cost, revision.saving, changes(revision)) == (1000, 500, [("drop", ("A", "B", "C"))])
