"""Proofs allow all that the evaluator allows, and nothing more."""

import math
import random
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from edges import at_the_edge, optima_of, with_uneven_flows
from pftbench import Instance, Run, evaluate, load, solve
from pftbench.problem import compiler
from pftbench.problem.compiler import compile_problem
from pftbench.solving import run as run_module
from pftbench_solvers.engines.kernels.legs import usable_legs
from pftbench_solvers.engines.mip.formulation import Formulation
from pftbench_solvers.engines.mip.highs import presolve_option, solve_matrix
from pftbench_solvers.engines.mip.load_rows import BASE, RESOLUTION, digit_rows, reachable_minimum, row_size, safe_limit
from pftbench_solvers.engines.mip.outcome import Outcome, Watcher
from pftbench_solvers.engines.mip.verification import solve_verified
from pftbench_solvers.milp.model import ModelExport
from support import CASES, amounts, brute_force, every_plan, instances, line, plan_of, reference_cases

PROVERS = [
    ("milp", {}),
    ("milp", {"formulation": "plain"}),
    ("milp", {"backend": "scip"}),
    ("milp", {"backend": "scip", "formulation": "plain"}),
    ("hybrid", {}),
    ("hybrid", {"direct_below": 0}),
]
SEARCHES = ["ga", "anneal", "vlsn", "tabular", "ga-paper"]


def assert_proved(instance, optimum, provers=PROVERS):
    expected = ("infeasible", None) if optimum is None else ("optimal", pytest.approx(optimum, abs=1e-9))
    for solver, parameters in provers:
        result = solve(instance, solver, parameters=parameters)
        assert (result.status, result.cost) == expected, (solver, parameters, result.message)


def exported_optima(instance, path):
    ModelExport().write(compile_problem(instance), path)
    return optima_of(path)


@pytest.mark.parametrize(("path", "reference"), reference_cases("tolerance"))
def test_reference_cases(cli, tmp_path, path, reference):
    assert_proved(load(path), reference["optimum"])
    for name in ("model.lp", "model.mps"):
        assert cli("export", path, tmp_path / name)[0] == 0
        assert optima_of(tmp_path / name) == pytest.approx([reference["optimum"]] * 2)


def edge_instance(instance, seed):
    """Limits around one of the cheaper valid plans."""
    rng = random.Random(seed)
    data = with_uneven_flows(instance.to_dict(), rng)
    instance = Instance(**data)
    costed = [(evaluate(instance, plan), plan) for plan in every_plan(instance)]
    valid = sorted((item for item in costed if item[0].valid), key=lambda item: item[0].cost)
    return Instance(**at_the_edge(data, rng.choice(valid[:2])[1], rng)) if valid else None


@pytest.mark.no_cover
@settings(max_examples=40)
@given(instances(), st.integers(0, 10**6))
def test_provers_and_files_agree_with_brute_force_at_the_edge(tmp_path, instance, seed):
    assume(instance := edge_instance(instance, seed))
    optimum = brute_force(instance)
    assert_proved(instance, optimum, [*PROVERS, ("exhaustive", {})])
    # A file's costs are not scaled, and solvers stop within an absolute gap.
    expected = None if optimum is None else pytest.approx(optimum, rel=1e-6, abs=1e-5)
    assert exported_optima(instance, tmp_path / "model.lp") == [expected] * 2


def limited_by(kind, cars, excess):
    """An instance whose cheapest plan passes one limit by `excess`, and that plan's cost."""
    if kind == "min_cars":
        return line({"AC": 10 * cars}, rules={"min_cars": 10 * cars + excess}), 500
    limits = {
        "resort_cars": {"B": {"resort_cars": cars - excess}},
        "processing_trains": {"B": {"processing_trains": (cars + 1) / 50 - excess}},
        "sort_tracks": {"A": {"sort_tracks": 1, "cars_per_track": cars + 1 - excess}},
    }
    return line({"AC": cars, "AB": 1, "BC": 1}, limits[kind]), 1000 + 4 * cars


@pytest.mark.parametrize("kind", ["resort_cars", "processing_trains", "sort_tracks", "min_cars"])
@pytest.mark.parametrize("cars", [100, 100 / 3, 30 * math.pi])
def test_each_kind_of_limit_on_either_side_of_the_edge(tmp_path, kind, cars):
    for excess in (1e-6, 1.01e-6):
        instance, unlimited = limited_by(kind, cars, excess)
        optimum = brute_force(instance)
        assert (optimum == pytest.approx(unlimited)) == (excess == 1e-6)
        assert_proved(instance, optimum, [*PROVERS, ("exhaustive", {})])
        assert exported_optima(instance, tmp_path / "model.mps") == pytest.approx([optimum] * 2)


def test_an_excess_of_just_the_tolerance_is_valid_however_it_rounds():
    plan = plan_of(AB="AC AD", BC="AC AD", CD="AD")
    for tenths in range(1, 400):
        first, second = tenths / 10, 0.7
        limit = float(f"{first + second - 1e-6:.6f}")
        assert evaluate(line({"AC": first, "AD": second}, {"B": {"resort_cars": limit}}), plan).valid


@pytest.mark.parametrize("kind", ["resort_cars", "processing_trains", "sort_tracks", "min_cars"])
def test_no_solver_reads_a_limit_without_its_tolerance(monkeypatch, kind):
    def with_bare_limits_spoilt(*arguments):
        problem = compiler.compile_problem(*arguments)
        _ = problem.limits.max_load, problem.candidates.least_cars
        problem.limits.capacity[:], problem.candidates.min_cars[:] = -1e9, 1e9
        return problem

    monkeypatch.setattr(run_module, "compile_problem", with_bare_limits_spoilt)
    instance, optimum = limited_by(kind, 100, 9e-7)
    assert_proved(instance, optimum, [*PROVERS, ("exhaustive", {})])
    for solver in SEARCHES:
        result = solve(instance, solver, iterations=3)
        assert result.valid and result.cost == pytest.approx(optimum), solver


loads = st.lists(
    st.builds(lambda cars, sign, m: sign * cars / m, amounts(80), st.sampled_from([1, 1, -1]), amounts(50, least=0.5))
    | st.integers(0, 300).map(lambda cars: cars / 60),
    min_size=1,
    max_size=6,
).map(np.array)


def keeps_digits(rows, chosen):
    carry = 0
    for load_digits, limit in rows[:-1]:
        carry = max(0, math.ceil((load_digits @ chosen + carry - limit) / BASE))
    return rows[-1][0] @ chosen + carry <= rows[-1][1]


@settings(max_examples=150)
@given(loads, st.integers(0, 63), st.sampled_from([1e-6, 1e-8, -1e-8, -1e-6, 0.3]))
def test_safe_limits_and_digits_admit_the_right_sums(loads, subset, shift):
    choices = np.array(list(product([0, 1], repeat=len(loads))))
    limit = choices[subset % len(choices)] @ loads + shift
    safe, rows, size = safe_limit(loads, limit), digit_rows(loads, limit), row_size(loads, limit)
    assert all(np.abs(digits).max() <= BASE and (digits == np.rint(digits)).all() for digits, _ in rows)
    for chosen in choices:
        total = chosen @ loads
        if total <= limit:
            assert total <= safe.value + 1e-12 * size and keeps_digits(rows, chosen)
        elif total > limit + 1e-11 + 1e-12 * size:
            assert not keeps_digits(rows, chosen)
            assert not safe.is_exact or total >= safe.value + 0.99 * size / RESOLUTION
        if (cars := chosen @ np.abs(loads)) >= limit > 0:
            assert cars >= reachable_minimum(np.abs(loads), limit) - 1e-12 * size


def test_infeasible_counts_only_without_presolve():
    problem = Run(line()).yard_problem
    matrix = Formulation(problem, usable_legs(problem)).builder.build()

    def faulty_presolve(matrix, start, watcher, presolve):
        if presolve:
            return Outcome(None, -math.inf, finished=True, infeasible=True)
        return solve_matrix(matrix, start, presolve_option(presolve), watcher, through_pyomo=False)

    outcome = solve_verified(faulty_presolve, matrix, None, Watcher())
    assert not outcome.infeasible and outcome.bound == pytest.approx(brute_force(line()))

    def out_of_time(matrix, start, watcher, presolve):
        return Outcome(None, -math.inf, finished=presolve, infeasible=presolve)

    assert not solve_verified(out_of_time, matrix, None, Watcher()).infeasible
    no_chain = replace(matrix, upper=0 * matrix.upper)
    assert solve_verified(faulty_presolve, no_chain, None, Watcher()).infeasible


@pytest.mark.parametrize(("solver", "parameters"), PROVERS)
def test_a_narrow_infeasibility_is_confirmed_within_few_nodes(solver, parameters):
    instance = load(CASES / "barely-infeasible.json")
    result = solve(instance, solver, parameters=parameters, objective="stochastic", iterations=2)
    assert result.status == "infeasible"


@pytest.mark.parametrize("excess", [9.99e-7, 1.001e-6, 2e-6])
@pytest.mark.parametrize(
    ("solver", "parameters"),
    [("milp", {"formulation": "plain"}), ("milp", {"backend": "scip"}), ("hybrid", {"direct_below": 0})],
)
def test_no_false_claim_where_floating_point_blurs_the_edge(solver, parameters, excess):
    cars, accumulation = 219_370.717483225, 1e6
    stations = [
        {"id": "A", "accumulation_car_hours": accumulation},
        {"id": "B", "accumulation_car_hours": accumulation, "processing_hours": 1, "resort_cars": cars - excess},
        {"id": "C"},
    ]
    sections = [{"from": "A", "to": "B"}, {"from": "B", "to": "C"}]
    flows = [section | {"cars": 1} for section in sections] + [{"from": "A", "to": "C", "cars": cars}]
    instance = Instance(name="huge-flow", stations=stations, sections=sections, flows=flows)
    optimum = 2 * accumulation + (cars if excess <= 1e-6 else accumulation)

    result = solve(instance, solver, parameters=parameters)

    assert result.bound <= optimum * (1 + 1e-9)
    if excess != 1.001e-6:
        assert result.status == "optimal"
    if result.status != "violates_limits":
        assert result.cost == pytest.approx(optimum)
