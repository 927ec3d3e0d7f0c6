"""Among equally cheap revisions, the one that moves the fewest flows."""

import random
from itertools import combinations, pairwise

import pytest

from pftbench import Instance, evaluate, revise
from pftbench.evaluation.rules import destinations_by_flow
from support import every_plan, plan_of


def tied_line(cars, **rules):
    """Every station costs the same, so that many plans do."""
    return Instance(
        rules=rules,
        stations=[{"id": name, "accumulation_car_hours": 100, "processing_hours": 1} for name in "ABCDE"],
        sections=[{"from": a, "to": b} for a, b in pairwise("ABCDE")],
        flows=[{"from": a, "to": b, "cars": count} for (a, b), count in cars.items()],
    )


def chains(plan):
    return {flow: set(routes) for flow, routes in destinations_by_flow(plan.destinations).items()}


@pytest.mark.no_cover
@pytest.mark.parametrize("seed", range(12))
def test_no_equally_cheap_plan_moves_fewer(seed):
    rng = random.Random(seed)
    pairs = [*pairwise("ABCDE"), *rng.sample([(a, b) for a, b in combinations("ABCDE", 2) if ord(b) - ord(a) > 1], 5)]
    instance = tied_line(
        {pair: rng.choice([50, 50, 100]) for pair in pairs}, merge=["free", "by_destination"][seed % 2]
    )
    valid = [(found.cost, plan) for plan in every_plan(instance) if (found := evaluate(instance, plan)).valid]
    _, in_force = rng.choice(valid)
    old = chains(in_force)
    best = min((cost, sum(chain != old[flow] for flow, chain in chains(plan).items())) for cost, plan in valid)
    revision = revise(instance, in_force, solver=["milp", "exhaustive", "hybrid"][seed % 3], curve=False)
    assert (revision.result.cost, len(revision.moved_flows)) == best


class Given:
    keeps_any_row = True

    def __init__(self, plan):
        self.plan = plan

    def solve(self, run, parameters):
        run.offer(self.plan)


def test_without_a_proof_a_flow_still_goes_back_to_a_chain_that_is_as_cheap():
    instance = tied_line({"AB": 500, "BC": 500, "CD": 500, "DE": 500, "AC": 500, "BD": 500, "AD": 1, "CE": 500})
    in_force = plan_of(AB="AB", BC="BC", CD="CD AD CE", DE="DE CE", ABC="AC AD", BCD="BD")
    found = plan_of(AB="AB AD", BC="BC", CD="CD", DE="DE", ABC="AC", BCD="BD AD", CDE="CE")
    revision = revise(instance, in_force, 1, Given(found))
    assert (revision.result.status, revision.result.cost) == ("feasible", evaluate(instance, found).cost)
    assert [flow.flow for flow in revision.moved_flows] == [("C", "E")]
