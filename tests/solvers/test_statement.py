"""The named model and the solvers' matrix come from one statement, and differ only as the manual says."""

import re
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.repn import generate_standard_repn

from pftbench import Run, generate, load
from pftbench_solvers.engines.kernels.legs import usable_legs
from pftbench_solvers.engines.mip.formulation import Formulation
from pftbench_solvers.engines.mip.matrix import MatrixBuilder
from pftbench_solvers.engines.mip.named_keys import KeyNames
from pftbench_solvers.engines.mip.safe_program import SafeProgram
from pftbench_solvers.milp import build_model
from support import CASES, line, plan_of

MANUAL = Path(__file__).parents[2] / "docs" / "researchers" / "milp.md"
# A key that each component has on the instance below.
RELEASED_KEYS = {
    "STATIONS": "B",
    "FLOWS": ("A", "D"),
    "DESTINATIONS": ("A", "C", 1),
    "LEGS": ("A", "D", 1, "A", "C"),
    "CHOICES": ("D", "A", "C", 1),
    "FILLING": ("A", "C", 1),
    "cars": ("A", "D"),
    "hours": ("A", "D", 1, "A", "C"),
    "accumulation": ("A", "C", 1),
    "form": ("A", "C", 1),
    "ride": ("A", "D", 1, "A", "C"),
    "zero": None,
    "choose": ("D", "A", "C", 1),
    "further_tracks": ("A", "C", 1),
    "cars_on": ("A", "C", 1),
    "cars_resorted": "B",
    "cost": None,
    "depart": ("A", "D"),
    "conserve": ("A", "D", 1, "B"),
    "link": ("A", "D", "A", "C", 1),
    "required": ("B", "D"),
    "local_used": ("A", "B", 1),
    "merge": ("A", "D", "A", "C", 1),
    "choose_formed": ("D", "A", "C", 1),
    "choose_one": ("D", "A"),
    "min_cars": ("A", "C", 1),
    "min_cars_digit": ("A", "C", 1, 0),
    "min_cars_carry": ("A", "C", 1, 0),
    "fill_tracks": ("A", "C", 1),
    "fill_tracks_digit": ("A", "C", 1, 0),
    "fill_tracks_carry": ("A", "C", 1, 0),
    "max_resortings": ("A", "D"),
    "limit": ("resort_cars", "B"),
    "limit_digit": ("resort_cars", "B", 0),
    "limit_carry": ("resort_cars", "B", 0),
}


def with_every_family():
    return line(
        {"AC": 100, "AD": 10 * np.pi, "BD": 80},
        {"A": {"sort_tracks": 3, "cars_per_track": 120}, "B": {"resort_cars": 60}},
        rules={"merge": "by_destination", "min_cars": 50, "max_resortings": 1},
        destinations=[{"from": "B", "to": "D", "status": "required"}],
    )


def formulation_of(instance, strong=False):
    problem = Run(instance).yard_problem
    return Formulation(problem, usable_legs(problem), strong=strong)


def test_the_released_components_keep_their_names_and_indices():
    model = build_model(with_every_family())
    assert {component.name for component in model.component_objects()} == set(RELEASED_KEYS)
    assert [name for name, key in RELEASED_KEYS.items() if key not in model.component(name)] == []


def test_the_manual_names_every_component():
    assert set(RELEASED_KEYS) <= set(re.findall(r"\w+", MANUAL.read_text("utf-8")))


def test_the_sums_of_cars_count_the_legs_ridden():
    model = build_model(line())
    for ride in model.ride.values():
        ride.value = 0
    for leg in [("A", "C", 1, "A", "C"), ("A", "D", 1, "A", "C"), ("A", "D", 1, "C", "D")]:
        model.ride[leg].value = 1
    assert pyo.value(model.cars_on["A", "C", 1]) == 150
    assert [pyo.value(model.cars_resorted[station]) for station in "ABCD"] == [0, 0, 50, 0]


def terms_of(expression):
    linear = generate_standard_repn(expression)
    assert linear.constant == 0
    return {variable.name: value for variable, value in zip(linear.linear_vars, linear.linear_coefs, strict=True)}


@pytest.mark.parametrize(
    "make_instance",
    [
        lambda: generate("line", 5),
        lambda: generate("network", 7, routes=2, tightness=0.8),
        lambda: generate("network", 7, routes=2, merge=True, tightness=0.8),
        lambda: load(CASES / "minimum" / "08-fill.json"),
    ],
    ids=["no limits", "limits", "merge rule", "whole tracks and minimum volumes"],
)
def test_each_row_and_cost_of_the_plain_matrix_is_in_the_named_model(make_instance):
    instance = make_instance()
    model = build_model(instance)
    plain = formulation_of(instance)
    matrix = SafeProgram(plain.builder.build()).matrix
    names = KeyNames(plain.problem, plain.candidates)
    column_names = {}
    for name, family in plain.column_families.items():
        for key, column in zip(names.of_family(family), family.numbers, strict=True):
            column_names[column] = model.component(name)[key].name

    costs = {name: matrix.cost[column] for column, name in column_names.items() if matrix.cost[column]}
    assert terms_of(model.cost.expr) == costs
    solvers_variables = set(column_names.values())
    for name, family in plain.row_families.items():
        for key, row in zip(names.of_family(family), family.numbers, strict=True):
            columns, values = matrix.row(row)
            if not len(columns):  # A limit that nothing can load.
                assert key not in model.limit
                continue
            if name == "min_cars":  # The named model counts no flow for more than the minimum.
                values = np.maximum(values, -values.max())
            constraint = model.component(name)[key]
            shared = {name: value for name, value in terms_of(constraint.body).items() if name in solvers_variables}
            assert shared == {column_names[column]: value for column, value in zip(columns, values, strict=True)}
            assert constraint.ub == pytest.approx(matrix.row_upper[row], abs=1e-5)
            assert constraint.equality == (matrix.row_lower[row] == matrix.row_upper[row])
    assert sum(len(family.numbers) for family in plain.row_families.values()) == len(matrix.row_upper)


@pytest.mark.parametrize(
    ("instance", "whole"),
    [
        (line(), False),
        (line(station={"A": {"sort_tracks": 2}}), False),
        (line(station={"A": {"sort_tracks": 2, "cars_per_track": 120}}), True),
        (line(station={"B": {"resort_cars": 60}}), True),
        (line(rules={"min_cars": 60}), True),
        (line(rules={"merge": "by_destination"}), True),
    ],
)
def test_rides_are_whole_only_where_flows_compete(instance, whole):
    plain = formulation_of(instance)
    assert set(plain.builder.build().integer[plain.ride]) == {whole}


def test_only_the_strong_formulation_has_cuts_and_caps_flows():
    plain = formulation_of(with_every_family())
    strong = formulation_of(with_every_family(), strong=True)
    cuts = {"filled_tracks", "tracks_if_formed", "load_if_formed"}
    assert strong.row_families.keys() - plain.row_families.keys() == cuts

    def largest_flow_counted(formulation):
        matrix = formulation.builder.build()
        return -min(matrix.row(row)[1].min() for row in formulation.volume_rows)

    assert largest_flow_counted(plain) == 100
    assert largest_flow_counted(strong) == pytest.approx(50)


def test_a_flow_that_is_split_takes_the_chain_with_the_largest_share():
    formulation = formulation_of(line({"AD": 50}))
    by_b = formulation.problem.legs_of(plan_of(AB="AD", BCD="AD"))
    by_c = formulation.problem.legs_of(plan_of(ABC="AD", CD="AD"))
    for larger, smaller in ((by_b, by_c), (by_c, by_b)):
        values = 0.6 * formulation.values_of(larger) + 0.4 * formulation.values_of(smaller)
        assert list(formulation.legs_of(values)) == sorted(larger)


def test_a_start_gets_the_carries_that_its_exact_rows_need():
    loads = np.array([np.pi, np.e, np.sqrt(2)]) * 100
    builder = MatrixBuilder()
    columns = builder.add_columns(np.zeros(3), integer=True)
    rows = builder.add_rows(1, upper=loads[0] + loads[1] + 1e-9)
    builder.add_entries(rows, columns, loads)
    builder.mark_load_rows(rows)
    program = SafeProgram(builder.build())
    assert program.make_exact(program.raised_rows)
    assert not program.make_exact(program.raised_rows)

    values = program.with_carries(np.array([1.0, 1.0, 0.0]))
    assert values[3:].any()
    assert (program.matrix.activity(values) <= program.matrix.row_upper).all()
    assert (program.matrix.lower <= values).all() and (values <= program.matrix.upper).all()
