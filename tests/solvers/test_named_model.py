"""The Pyomo model with names, and the files written from it."""

import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from pyomo.contrib.solver.solvers.highs import Highs

from edges import optima_of
from pftbench import InputError, evaluate, save, solve
from pftbench.model.change_budget import ChangeBudget
from pftbench.model.instance import with_change_budget
from pftbench_solvers.milp import build_model, plan_from_model
from pftbench_solvers.milp import model as model_module
from support import brute_force, instances, line, line_data, objectives, renamed


def solved(model, scale=1.0):
    """The optimum, or None."""
    model.cost.expr *= scale
    results = Highs().solve(model, rel_gap=0, load_solutions=False, raise_exception_on_nonoptimal_result=False)
    if results.incumbent_objective is None:
        return None
    results.solution_loader.load_vars()
    return results.incumbent_objective / scale


@settings(max_examples=40)
@given(instances(), objectives)
def test_it_agrees_with_brute_force_and_the_matrix(instance, objective):
    optimum = brute_force(instance, objective)
    try:
        model = build_model(instance, objective)
    except InputError:
        assert optimum is None
        return
    found = solved(model, 1e4 / (optimum or 1e4))
    if optimum is None:
        assert found is None
    else:
        evaluation = evaluate(instance, plan_from_model(model), objective)
        assert evaluation.valid
        by_matrix = solve(instance, "milp", objective=objective).cost
        assert [found, evaluation.cost, by_matrix] == pytest.approx([optimum] * 3, abs=1e-9)


@pytest.mark.parametrize("changes", range(4))
def test_a_row_of_either_sign_and_empty_destinations(changes):
    in_force = frozenset(map(tuple, ["AB", "BC", "CD", "DC", "DCB"]))
    instance = with_change_budget(line({"AC": 400, "AD": 300, "BD": 80}), ChangeBudget(in_force, changes))
    model = build_model(instance)
    assert "changes" in model.limit
    assert solved(model) == pytest.approx(solve(instance, "milp").cost)
    assert evaluate(instance, plan_from_model(model)).valid


def test_an_unsolved_model_has_no_plan(butko):
    with pytest.raises(InputError, match="Solve it"):
        plan_from_model(build_model(butko))


def test_the_constraint_in_the_manual_binds():
    page, names = (Path(__file__).parents[2] / "docs" / "researchers" / "milp.md").read_text("utf-8"), {}
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], names)
    plan = plan_from_model(names["model"])
    assert sum(d.route[0] == "A" for d in plan.destinations) == 1
    assert evaluate(names["instance"], plan).cost > 6328


@pytest.mark.parametrize("ending", ["mps", "LP"])
@pytest.mark.parametrize("ids", [("Київ", "北京", "Kiyiv", "e1 <= \\*"), ("a b", "a-b", "x" * 40, "x" * 41)])
def test_exported_files_give_the_optimum(cli, tmp_path, ending, ids):
    stations = {"A": {"sort_tracks": 2, "cars_per_track": 120, "accumulation_sd": 1}, "B": {"resort_cars": 60}}
    instance = renamed(
        line_data(station=stations, rules={"merge": "by_destination"}), dict(zip("ABCD", ids, strict=True))
    )
    save(instance, tmp_path / "i.json")
    path = tmp_path / f"model.{ending}"
    assert cli("export", tmp_path / "i.json", path, "--objective", "stochastic")[0] == 0
    assert optima_of(path.rename(tmp_path / f"m.{ending.lower()}")) == pytest.approx(
        [brute_force(instance, "stochastic")] * 2
    )


@pytest.mark.parametrize("ending", ["mps", "lp"])
def test_an_instance_without_a_chain(cli, tmp_path, ending):
    stranded = line({"AB": 5}, destinations=[{"from": "A", "to": "B", "status": "forbidden"}])
    save(stranded, tmp_path / "i.json")
    assert cli("export", tmp_path / "i.json", tmp_path / f"m.{ending}")[0] == 0
    assert optima_of(tmp_path / f"m.{ending}") == [None] * 2


def test_export_refuses_other_endings_and_oversize(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(model_module, "MAX_NAMED_LEGS", 3)
    for name, reason in (("m.txt", ".mps or .lp"), ("m.lp", "possible legs")):
        code, _, error = cli("export", "butko2017", tmp_path / name)
        assert code == 2 and reason in error and not (tmp_path / name).exists()
