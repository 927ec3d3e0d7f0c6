import pytest
from hypothesis import given, settings

from pftbench import evaluate, load, solve
from support import every_plan, instances


@pytest.mark.no_cover
@settings(max_examples=60)
@given(instances().filter(lambda instance: not instance.polygon.required))
def test_lists_the_best_k_of_all_valid_plans(instance):
    evaluations = [evaluate(instance, plan) for plan in every_plan(instance)]
    listed = solve(instance, "exhaustive", parameters={"best": 5}).details.get("best_plans", [])
    assert [entry["cost"] for entry in listed] == pytest.approx(sorted(e.cost for e in evaluations if e.valid)[:5])


@pytest.mark.parametrize("name", ["synthetic-network-12-rules", "synthetic-network-30"])
def test_declines_what_is_too_large(name):
    result = solve(load(name), "exhaustive")
    assert result.status == "no_plan"
    assert "Declined" in result.message and "milp" in result.message
