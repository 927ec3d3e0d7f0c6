"""Turn `NamedFormulation` into a Pyomo model indexed by station names, and read a plan from its solution.

No row or cost is stated here: each family of columns becomes a variable, and each family of rows a constraint.
"""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from pftbench import Destination, InputError, Plan, Problem
from pftbench_solvers.engines.mip.named_formulation import NamedFormulation
from pftbench_solvers.engines.mip.named_keys import Key, KeyNames
from pftbench_solvers.engines.mip.safe_program import SafeProgram
from pftbench_solvers.engines.mip.statement import Family, Subscript

WHOLE_TOLERANCE = 1e-4
# The families whose rows may be stated in digits. Users find their components even where they are empty.
LOAD_FAMILIES = ("min_cars", "fill_tracks", "limit")
# Rows are listed in the order of their keys, except in these families: as the legs come, or as they were stated.
IN_ORDER_OF_LEGS = ("conserve", "link", "merge")
IN_STATED_ORDER = ("depart", "required", "limit")


def named_model(problem: Problem) -> Any:
    # The garbage collector would go through the many new objects again and again, and find nothing.
    with PauseGC():
        return _PyomoBuilder(NamedFormulation(problem)).build()


def plan_of_model(model: Any) -> Plan:
    """The plan in a solved model's variables."""
    if not all(_is_whole(ride.value) for ride in model.ride.values()):
        raise InputError("the model holds no whole solution. Solve it, and load the solution into it first.")
    carried: dict[Key, list[Key]] = {}
    for destination, form in model.form.items():
        if form.value is not None and form.value > 0.5:
            carried[destination] = []
    for leg, ride in model.ride.items():
        if ride.value > 0.5:
            origin, final, *_ = leg
            carried.setdefault(model.destination_of[leg], []).append((origin, final))
    routes = sorted((model.route[destination], sorted(flows)) for destination, flows in carried.items())
    return Plan(destinations=[Destination(route=route, flows=flows) for route, flows in routes])


def _is_whole(value: float | None) -> bool:
    return value is not None and abs(value - round(value)) <= WHOLE_TOLERANCE


class _PyomoBuilder:
    def __init__(self, formulation: NamedFormulation) -> None:
        self._formulation = formulation
        self._problem = formulation.problem
        self._names = KeyNames(formulation.problem, formulation.candidates)
        self._model = pyo.ConcreteModel(name="pftbench")
        # Nothing checks this model's solutions, so every raised row has its digits from the start.
        program = SafeProgram(formulation.builder.build())
        program.make_exact(program.raised_rows)
        self._matrix = program.matrix
        self._digits = program.digits
        self._column_keys = {
            name: self._names.of_family(family) for name, family in formulation.column_families.items()
        }
        self._variable_of_column: dict[int, Any] = {}

    def build(self) -> Any:
        model = self._model
        self._declare_data()
        self._declare_variable("form", model.DESTINATIONS, pyo.Binary)
        self._declare_variable("ride", model.LEGS, pyo.Binary)
        # Pyomo takes no constraint without a variable, so one that has none is written with this.
        model.zero = pyo.Var(bounds=(0, 0))
        model.CHOICES = pyo.Set(dimen=4, initialize=sorted(self._column_keys["choose"]))
        self._declare_variable("choose", model.CHOICES, pyo.Binary)
        model.FILLING = pyo.Set(dimen=3, initialize=sorted(self._column_keys["further_tracks"]))
        self._declare_variable("further_tracks", model.FILLING, pyo.NonNegativeIntegers)
        self._declare_sums_of_cars()
        self._declare_objective()
        for name, family in self._formulation.row_families.items():
            rows = self._rows_by_key(name, family)
            if name in LOAD_FAMILIES:
                self._declare_load_constraints(name, rows)
            else:
                self._declare_constraint(name, rows, whole_numbers=True)
        return model

    def _declare_data(self) -> None:
        """The sets and parameters, from which users write constraints of their own."""
        model = self._model
        problem = self._problem
        legs = self._formulation.free
        leg_keys = self._column_keys["ride"]
        destinations = self._names.destinations
        cars = {problem.flows[flow]: float(problem.cars[flow]) for flow in self._formulation.flows.tolist()}
        accumulation = {key: float(problem.candidates.accumulation[d]) for d, key in destinations.items()}

        model.STATIONS = pyo.Set(initialize=problem.stations)
        model.FLOWS = pyo.Set(dimen=2, initialize=list(cars))
        model.DESTINATIONS = pyo.Set(dimen=3, initialize=list(destinations.values()))
        model.LEGS = pyo.Set(dimen=5, initialize=leg_keys)
        model.route = {key: self._names.routes[d] for d, key in destinations.items()}
        model.destination_of = dict(zip(leg_keys, self._names.of(Subscript.CANDIDATE, legs.candidate), strict=True))
        model.cars = pyo.Param(model.FLOWS, initialize=cars)
        model.hours = pyo.Param(model.LEGS, initialize=dict(zip(leg_keys, legs.hours.tolist(), strict=True)))
        model.accumulation = pyo.Param(model.DESTINATIONS, initialize=accumulation)

    def _declare_sums_of_cars(self) -> None:
        """Expressions for users' own constraints."""
        model = self._model
        on_destination: dict[Key, list[Any]] = {destination: [] for destination in model.DESTINATIONS}
        resorted: dict[str, list[Any]] = {station: [] for station in model.STATIONS}
        for (leg, ride), cars in zip(model.ride.items(), self._formulation.free.cars.tolist(), strict=True):
            _, final, _, _, end = leg
            cars_riding = cars * ride
            on_destination[model.destination_of[leg]].append(cars_riding)
            if end != final:
                resorted[end].append(cars_riding)
        model.cars_on = pyo.Expression(model.DESTINATIONS, rule=lambda _, *key: pyo.quicksum(on_destination[key]))
        model.cars_resorted = pyo.Expression(model.STATIONS, rule=lambda _, station: pyo.quicksum(resorted[station]))

    def _declare_objective(self) -> None:
        columns = list(self._variable_of_column)
        self._model.cost = pyo.Objective(expr=self._linear(columns, self._matrix.cost[columns].tolist()))

    def _declare_variable(self, name: str, index_set: Any, domain: Any) -> None:
        numbers = self._formulation.column_families[name].numbers.tolist()
        column_of_key = dict(zip(self._column_keys[name], numbers, strict=True))
        component = pyo.Var(index_set, domain=domain)
        self._model.add_component(name, component)
        for key, variable in component.items():
            self._assign(column_of_key[key], variable)

    def _assign(self, column: int, variable: Any) -> None:
        self._variable_of_column[column] = variable
        if variable.domain is not pyo.Binary:
            variable.setub(int(self._matrix.upper[column]))

    def _rows_by_key(self, name: str, family: Family) -> dict[Key, int]:
        """The family's rows by key, in the order in which people see them."""
        matrix = self._matrix
        keys = self._names.of_family(family)
        rows = family.numbers
        order: Iterable[int]
        if name in IN_ORDER_OF_LEGS:
            # The columns of `ride` come first in the matrix, so a row's first entry is its first leg.
            order = np.argsort(matrix.column[matrix.first_entry[rows]], kind="stable").tolist()
        elif name in IN_STATED_ORDER:
            order = range(len(keys))
        else:
            order = sorted(range(len(keys)), key=keys.__getitem__)
        # A row is left out if it has no entries and holds, as does a limit that nothing can load.
        has_entries = matrix.first_entry[rows] < matrix.first_entry[rows + 1]
        is_needed = has_entries | (matrix.row_lower[rows] > 0) | (matrix.row_upper[rows] < 0)
        return {keys[member]: int(rows[member]) for member in order if is_needed[member]}

    def _declare_load_constraints(self, name: str, rows: dict[Key, int]) -> None:
        """The rows with their safe limits, and the digits and carries of those that were raised."""
        carry = pyo.Var(pyo.Any, dense=False, domain=pyo.NonNegativeIntegers)
        self._model.add_component(f"{name}_carry", carry)
        digit_rows = {}
        for key, row in rows.items():
            if row not in self._digits:
                continue
            for place, column in enumerate(self._digits[row].carries):
                self._assign(column, carry[*key, place])
            for place, digit_row in enumerate(self._digits[row].rows):
                digit_rows[*key, place] = digit_row
        self._declare_constraint(name, rows, whole_numbers=False)
        self._declare_constraint(f"{name}_digit", digit_rows, whole_numbers=True)

    def _declare_constraint(self, name: str, rows: dict[Key, int], *, whole_numbers: bool) -> None:
        """Rows of `whole_numbers` are printed without decimals."""
        number = int if whole_numbers else float
        component = pyo.Constraint(pyo.Any)
        self._model.add_component(name, component)
        for key, row in rows.items():
            columns, coefficients = self._matrix.row(row)
            if len(columns):
                body = self._linear(columns.tolist(), map(number, coefficients.tolist()))
            else:
                body = self._model.zero
            lower = self._matrix.row_lower.item(row)
            upper = self._matrix.row_upper.item(row)
            if lower == upper:
                constraint = body == number(upper)
            elif lower == -math.inf:
                constraint = body <= number(upper)
            else:
                constraint = body >= number(lower)
            component[key[0] if len(key) == 1 else key] = constraint

    def _linear(self, columns: list[int], coefficients: Iterable[float]) -> Any:
        terms = []
        for column, coefficient in zip(columns, coefficients, strict=True):
            variable = self._variable_of_column[column]
            terms.append(variable if coefficient == 1 else MonomialTermExpression((coefficient, variable)))
        return LinearExpression(terms)
