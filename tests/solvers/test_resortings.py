"""Caps on re-sorting: each solver keeps them or says that it does not, and no bound excludes a plan that keeps them."""

import random
from itertools import pairwise, permutations

import numpy as np
import pyomo.environ as pyo
import pytest

import pftbench
from pftbench import Instance, Run, evaluate, solve
from pftbench.studies.revision.completion import completed
from pftbench.studies.revision.in_force import plan_in_force
from pftbench_solvers.engines.kernels.chains import cheapest_chains
from pftbench_solvers.engines.kernels.legs import flow_of_legs, leg_table, usable_legs
from pftbench_solvers.engines.lagrangian import graph
from pftbench_solvers.engines.lagrangian.relaxation import Relaxation
from pftbench_solvers.exhaustive.chains import every_chain
from pftbench_solvers.milp.model import build_model
from support import line, line_data, plan_of, reference_cases


def capped_line(seed, merge="free", stations=8):
    """With routes long enough for caps of 2 and more to bind, a choice of routes, and transit that may be dear."""
    rng = random.Random(seed)
    names = [f"S{k}" for k in range(stations)]
    sections = [{"from": a, "to": b, "length_km": 100} for a, b in pairwise(names)]
    pairs = rng.sample(list(permutations(names, 2)), 24)
    return Instance(
        rules={"max_resortings": rng.choice([None, 2, 3]), "merge": merge, "max_routes": rng.choice([1, 2])},
        stations=[
            {
                "id": name,
                "accumulation_car_hours": rng.uniform(400, 700),
                "processing_hours": rng.uniform(1, 5),
                "transit_hours": rng.choice([0, 0, 6]),
            }
            for name in names
        ],
        sections=[*sections, {"from": "S1", "to": "S3", "length_km": 210}],
        flows=[
            {"from": a, "to": b, "cars": rng.uniform(1, 40), "max_resortings": rng.choice([None, None, 0, 1, 2, 4])}
            for a, b in pairs
        ],
    )


@pytest.mark.no_cover
@pytest.mark.parametrize(("path", "known"), reference_cases("operating/resortings"))
def test_the_reference_cases_are_proved_and_the_searches_come_near(path, known):
    instance = pftbench.load(path)
    for solver, parameters in (("milp", {}), ("hybrid", {"direct_below": 0})):
        result = solve(instance, solver, parameters=parameters, time_limit=300)
        assert (result.status, result.cost) == ("optimal", pytest.approx(known["optimum"]))
    for solver, iterations, excess in (("ga", 3, 0.005), ("anneal", 20, 0.01), ("vlsn", 4, 0.05)):
        result = solve(instance, solver, iterations=iterations)
        assert result.valid and result.cost <= known["optimum"] * (1 + excess), solver


@pytest.mark.parametrize("seed", range(8))
def test_cheapest_chains_are_the_cheapest_of_all_that_keep_the_caps(seed):
    problem = Run(capped_line(seed)).yard_problem
    allowed = np.random.default_rng(seed).random(len(problem.candidates.span)) < 0.6
    legs = usable_legs(problem)
    table = leg_table(problem, cheapest_chains(problem, legs[allowed[problem.leg_candidate[legs]]], 0.0 * allowed))
    least = {}
    for chain in every_chain(problem):
        if allowed[list(chain.candidates)].all():
            least[chain.flow] = min(chain.cost, least.get(chain.flow, np.inf))
    found = np.bincount(table.flow, table.cars * table.hours, len(problem.cars))
    assert {flow: found[flow] for flow in set(table.flow)} == pytest.approx(least)
    assert (np.bincount(table.flow, minlength=len(problem.cars)) <= problem.max_resortings + 1).all()


@pytest.mark.parametrize("seed", range(8))
def test_the_paths_of_the_relaxation_are_exactly_the_chains_that_keep_the_caps(seed):
    problem = Run(capped_line(seed)).yard_problem
    laid_out = graph.chain_graph(problem, usable_legs(problem), lambda: None)
    paths = []
    for route, (first, end) in enumerate(pairwise(laid_out.first_arc)):
        reaching = {0: [()]}
        for arc in range(first, end):
            longer = [(*path, laid_out.leg[arc]) for path in reaching.get(laid_out.tail[arc], ())]
            reaching.setdefault(laid_out.head[arc], []).extend(longer)
        paths += reaching[laid_out.first_node[route + 1] - laid_out.first_node[route] - 1]
    assert sorted(paths) == sorted(chain.legs for chain in every_chain(problem))


@pytest.mark.no_cover
@pytest.mark.parametrize("max_layered_cap", [graph.MAX_LAYERED_CAP, 1])
@pytest.mark.parametrize("seed", range(5))
def test_no_bound_or_fixing_excludes_the_optimum(monkeypatch, seed, max_layered_cap):
    monkeypatch.setattr(graph, "MAX_LAYERED_CAP", max_layered_cap)
    instance = capped_line(seed)
    best = solve(instance, "milp", parameters={"formulation": "plain"}, time_limit=300)
    problem = Run(instance).yard_problem
    relaxation = Relaxation(problem, usable_legs(problem))
    bound = max(relaxation.iterate(temperature) for temperature in np.geomspace(0.12, 0.002, 300))
    assert best.status == "optimal" and 0.8 * best.cost < bound <= best.cost * (1 + 1e-9)
    fixed = relaxation.after_fixing(best.cost)
    legs = problem.legs_of(best.plan)
    assert np.isin(legs, fixed.legs).all() and len(fixed.legs) < len(relaxation.legs)
    assert set(np.flatnonzero(fixed.formed)) <= set(problem.leg_candidate[legs])
    assert len(set(flow_of_legs(problem, legs))) == len(problem.cars)


@pytest.mark.no_cover
@pytest.mark.parametrize("seed", range(4))
def test_the_search_keeps_caps_and_the_merge_rule_together(seed):
    instance = capped_line(seed, merge="by_destination", stations=10)
    best = solve(instance, "milp", time_limit=300)
    found = solve(instance, "ga", iterations=10)
    assert (best.status, found.status) == ("optimal", "feasible") and found.cost <= best.cost * 1.01


def test_a_flows_own_cap_replaces_the_rule_in_either_direction():
    data = line_data({"AB": 9, "BC": 9, "CD": 9, "AD": 1, "BD": 1}, rules={"max_resortings": 0})
    data["flows"][3]["max_resortings"] = 2
    trips = pftbench.trips(Instance(**data), solve(Instance(**data), "exhaustive").evaluation)
    assert (trips["A", "D"].resortings, trips["B", "D"].resortings) == (1, 0)


@pytest.mark.parametrize("solver", ["classical", "tabular", "ga-paper"])
def test_the_textbook_methods_say_that_they_ignore_caps(solver):
    flows = {"AB": 9, "BC": 9, "CD": 9, "AD": 1}
    result = solve(line(flows, rules={"max_resortings": 0}), solver, iterations=30)
    assert (result.status, result.cost) == ("violates_limits", solve(line(flows), solver, iterations=30).cost)
    assert "ignores caps on re-sorting" in result.message


def test_a_cap_that_no_chain_keeps_is_named():
    forbidden = [{"from": "A", "to": "C", "status": "forbidden"}]
    result = solve(line({"AC": 5}, rules={"max_resortings": 0}, destinations=forbidden), "ga", iterations=1)
    assert result.status == "infeasible" and "Its max_resortings is 0" in result.message


def test_a_diagnosis_raises_limits_and_leaves_the_caps():
    instance = line({"AB": 9, "BC": 9, "AC": 1}, {"A": {"sort_tracks": 1}}, rules={"max_resortings": 0})
    diagnosis = pftbench.diagnose(instance)
    assert [(need.kind, need.place, need.more) for need in diagnosis.needs] == [("sort_tracks", ("A",), 1)]
    assert evaluate(diagnosis.applied_to(instance), diagnosis.plan).valid


def test_a_revision_mends_a_plan_that_re_sorts_too_often():
    instance = line({"AB": 9, "BC": 9, "CD": 9, "AD": 1}, rules={"max_resortings": 1})
    in_force = plan_of(AB="AB AD", BC="BC AD", CD="CD AD")
    assert pftbench.revise(instance, in_force, 0).fewest_changes.count == 1
    assert pftbench.revise(instance, in_force, 1, "ga", iterations=3).result.valid


def test_the_exported_model_keeps_the_caps():
    instance = capped_line(0)
    model = build_model(instance)
    pyo.SolverFactory("appsi_highs").solve(model, options={"mip_rel_gap": 0})
    assert pyo.value(model.cost) == pytest.approx(solve(instance, "hybrid").cost)


@pytest.mark.parametrize("cap", [0, 1, 2])
def test_the_first_plan_of_a_revision_gives_a_new_flow_a_chain_within_its_cap(cap):
    instance = line({"AB": 9, "BC": 9, "CD": 9, "AD": 9}, rules={"max_resortings": cap})
    in_force = plan_in_force(instance, plan_of(AB="AB", BC="BC", CD="CD"), "deterministic")
    first_plan = completed(instance.polygon, in_force)
    assert evaluate(instance, first_plan).valid
    assert len(first_plan.destinations) == (3 if cap == 2 else 4)
