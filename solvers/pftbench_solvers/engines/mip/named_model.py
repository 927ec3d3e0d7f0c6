"""The whole program as a Pyomo model indexed by station names. docs/researchers/milp.md gives it in formulas."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from pftbench import Destination, InputError, Plan, Problem
from pftbench_solvers.engines.kernels.legs import further_track_rows, leg_table, usable_legs
from pftbench_solvers.engines.mip.load_rows import BASE, digit_rows, reachable_minimum, safe_limit

Key = tuple[Any, ...]
WHOLE_TOLERANCE = 1e-4


@dataclass(frozen=True)
class Leg:
    """`key` is the flow's ends, the number of its route, and the leg's ends."""

    key: Key
    candidate: int
    cars: float
    hours: float


def named_model(problem: Problem) -> Any:
    return _Builder(problem).model


def plan_of_model(model: Any) -> Plan:
    """The plan in a solved model's variables."""
    values = [variable.value for variable in model.ride.values()]
    if any(value is None or abs(value - round(value)) > WHOLE_TOLERANCE for value in values):
        raise InputError("the model holds no whole solution. Solve it, and load the solution into it first.")
    carried: dict[Key, list[Key]] = {d: [] for d in model.DESTINATIONS if (model.form[d].value or 0) > 0.5}
    for leg, value in zip(model.ride, values, strict=True):
        if value > 0.5:
            carried.setdefault(model.destination_of[leg], []).append(leg[:2])
    routes = sorted((model.route[d], sorted(flows)) for d, flows in carried.items())
    return Plan(destinations=[Destination(route=route, flows=flows) for route, flows in routes])


class _Builder:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.model = problem, pyo.ConcreteModel(name="pftbench")
        self._read_legs()
        self._declare()
        self._chains()
        self._links()
        self._merge_rule()
        self._minimum_volumes()
        self._whole_tracks()
        self._limits()

    def _read_legs(self) -> None:
        """Flows of 0 cars stand for destinations that may be empty. Here they are no flows, and have no legs."""
        problem, table = self.problem, leg_table(self.problem, usable_legs(self.problem))
        void = problem.candidates.void[table.candidate]
        routes = {d: problem.route_of(d) for d in np.unique(table.candidate[~void]).tolist()}
        variants: Counter[Key] = Counter()
        self.key: dict[int, Key] = {}
        for d, route in sorted(routes.items(), key=lambda item: (item[1][0], item[1][-1], len(item[1]), item[1])):
            variants[route[0], route[-1]] += 1
            self.key[d] = route[0], route[-1], variants[route[0], route[-1]]
        self.route = routes
        self.legs: list[Leg] = []
        self.riders: dict[int, list[Leg]] = {d: [] for d in self.key}
        empty_flows = set(np.flatnonzero(problem.cars == 0).tolist()) - set(table.flow[void].tolist())
        self.required: dict[Key, list[int]] = {problem.flows[flow]: [] for flow in sorted(empty_flows)}
        self.may_be_empty = set(table.candidate[table.cars == 0].tolist())
        number = table.route - problem.routes.first[table.flow] + 1
        columns = table.flow, number, table.candidate, table.cars, table.hours
        for flow, r, d, cars, hours in zip(*(column.tolist() for column in columns), strict=True):
            if cars:
                self.legs.append(Leg((*problem.flows[flow], r, routes[d][0], routes[d][-1]), d, cars, hours))
                self.riders[d].append(self.legs[-1])
            elif flow in empty_flows:
                self.required[problem.flows[flow]].append(d)

    def _declare(self) -> None:
        problem, m = self.problem, self.model
        cars = {pair: cars for pair, cars in zip(problem.flows, problem.cars.tolist(), strict=True) if cars}
        m.STATIONS = pyo.Set(initialize=problem.stations)
        m.FLOWS = pyo.Set(dimen=2, initialize=list(cars))
        m.DESTINATIONS = pyo.Set(dimen=3, initialize=list(self.key.values()))
        m.LEGS = pyo.Set(dimen=5, initialize=[leg.key for leg in self.legs])
        m.route = {key: self.route[d] for d, key in self.key.items()}
        m.destination_of = {leg.key: self.key[leg.candidate] for leg in self.legs}
        m.cars = pyo.Param(m.FLOWS, initialize=cars)
        m.hours = pyo.Param(m.LEGS, initialize={leg.key: leg.hours for leg in self.legs})
        accumulation = {key: float(problem.candidates.accumulation[d]) for d, key in self.key.items()}
        m.accumulation = pyo.Param(m.DESTINATIONS, initialize=accumulation)
        m.form = pyo.Var(m.DESTINATIONS, domain=pyo.Binary)
        m.ride = pyo.Var(m.LEGS, domain=pyo.Binary)
        # Pyomo takes no constraint without a variable, so one that cannot hold is written with this.
        m.zero = pyo.Var(bounds=(0, 0))
        resorted: dict[str, list[Leg]] = {name: [] for name in problem.stations}
        for leg in self.legs:
            if leg.key[4] != leg.key[1]:
                resorted[leg.key[4]].append(leg)
        self.resorted = resorted
        m.cars_on = pyo.Expression(
            m.DESTINATIONS, initialize={key: self._cars(self.riders[d]) for d, key in self.key.items()}
        )
        m.cars_resorted = pyo.Expression(m.STATIONS, initialize={s: self._cars(legs) for s, legs in resorted.items()})
        m.cost = pyo.Objective(
            expr=sum(m.accumulation[d] * m.form[d] for d in m.DESTINATIONS)
            + sum(leg.cars * leg.hours * m.ride[leg.key] for leg in self.legs)
        )

    def _cars(self, legs: list[Leg]) -> Any:
        return sum(leg.cars * self.model.ride[leg.key] for leg in legs)

    def _total(self, terms: list[Any]) -> Any:
        return sum(terms) if terms else self.model.zero

    def _constrain(self, name: str, constraints: dict[Key, Any]) -> None:
        component = pyo.Constraint(pyo.Any)
        self.model.add_component(name, component)
        for key, constraint in constraints.items():
            component[key[0] if len(key) == 1 else key] = constraint

    def _constrain_loads(self, name: str, rows: dict[Key, tuple[Any, float]]) -> None:
        """Each load within its limit. Nothing checks this model's solutions, so an eased row gets its digits too."""
        carry = pyo.Var(pyo.Any, dense=False, domain=pyo.NonNegativeIntegers)
        self.model.add_component(f"{name}_carry", carry)
        safe_rows, digits = {}, {}
        for key, (load, limit) in rows.items():
            terms = generate_standard_repn(load, quadratic=False)
            loads = np.array(terms.linear_coefs, dtype=float)
            most = np.array([variable.ub for variable in terms.linear_vars], dtype=float)
            if np.maximum(0, loads) @ most <= limit:
                safe_rows[key] = load <= limit
                continue
            safe = safe_limit(loads, limit)
            safe_rows[key] = load <= safe.value
            if safe.is_exact:
                continue
            in_digits = digit_rows(loads, limit)
            for k, (load_digits, limit_digit) in enumerate(in_digits):
                row = [digit * x for digit, x in zip(load_digits.tolist(), terms.linear_vars, strict=True) if digit]
                if k > 0:
                    row.append(carry[*key, k - 1])
                if k < len(in_digits) - 1:
                    carry[*key, k].setub(most.sum())
                    row.append(-BASE * carry[*key, k])
                digits[*key, k] = self._total(row) <= limit_digit
        self._constrain(name, safe_rows)
        self._constrain(f"{name}_digit", digits)

    def _chains(self) -> None:
        m = self.model
        departing: dict[Key, list[Any]] = {pair: [] for pair in m.FLOWS}
        passing: dict[Key, list[Any]] = defaultdict(list)
        for (origin, final, route, start, end), ride in m.ride.items():
            if start == origin:
                departing[origin, final].append(ride)
            else:
                passing[origin, final, route, start].append(ride)
            if end != final:
                passing[origin, final, route, end].append(-ride)
        self._constrain("depart", {pair: self._total(rides) == 1 for pair, rides in departing.items()})
        self._constrain("conserve", {stop: sum(rides) == 0 for stop, rides in passing.items()})

    def _links(self) -> None:
        m, key = self.model, self.key
        # A chain rides a destination at most once, so a flow's legs on it, by whatever route, share one row.
        self.rides: dict[Key, list[Any]] = defaultdict(list)
        for leg in self.legs:
            self.rides[*leg.key[:2], *key[leg.candidate]].append(m.ride[leg.key])
        self._constrain("link", {k: sum(rides) <= m.form[k[2:]] for k, rides in self.rides.items()})
        required = {pair: self._total([m.form[key[d]] for d in ds]) >= 1 for pair, ds in self.required.items()}
        self._constrain("required", required)
        local = [d for d in key if self.problem.candidates.local[d] and d not in self.may_be_empty]
        used = {key[d]: m.form[key[d]] <= sum(m.ride[leg.key] for leg in self.riders[d]) for d in local}
        self._constrain("local_used", used)

    def _merge_rule(self) -> None:
        m, rides = self.model, self.rides if self.problem.merge_by_destination else {}
        m.CHOICES = pyo.Set(dimen=4, initialize=sorted({k[1:] for k in rides}))
        m.choose = pyo.Var(m.CHOICES, domain=pyo.Binary)
        choices: dict[Key, list[Any]] = defaultdict(list)
        for (final, start, *_), choose in m.choose.items():
            choices[final, start].append(choose)
        self._constrain("merge", {k: sum(legs) <= m.choose[k[1:]] for k, legs in rides.items()})
        self._constrain("choose_formed", {k: m.choose[k] <= m.form[k[1:]] for k in m.CHOICES})
        self._constrain("choose_one", {k: sum(options) <= 1 for k, options in choices.items()})

    def _minimum_volumes(self) -> None:
        """A flow is never split, so one that meets the minimum alone may count as just that many cars."""
        m, rows = self.model, {}
        for d, key in self.key.items():
            if least_cars := float(self.problem.candidates.least_cars[d]):
                minimum = reachable_minimum(np.array([leg.cars for leg in self.riders[d]]), least_cars)
                cars = sum(min(leg.cars, minimum) * m.ride[leg.key] for leg in self.riders[d])
                rows[key] = minimum * m.form[key] - cars, 0.0
        self._constrain_loads("min_cars", rows)

    def _whole_tracks(self) -> None:
        problem, m, row = self.problem, self.model, further_track_rows(self.problem)
        self.track_row = {key: int(row[d]) for d, key in self.key.items() if row[d] >= 0}
        m.FILLING = pyo.Set(dimen=3, initialize=list(self.track_row))
        m.further_tracks = pyo.Var(m.FILLING, domain=pyo.NonNegativeIntegers)
        rows = {}
        for d, key in self.key.items():
            if key in self.track_row:
                origin = problem.candidates.origin[d]
                per_track = float(problem.limits.cars_per_track[origin])
                overfill = float(problem.limits.first_track_cars[origin]) - per_track
                m.further_tracks[key].setub(int(sum(leg.cars for leg in self.riders[d]) // per_track))
                rows[key] = m.cars_on[key] - per_track * (m.form[key] + m.further_tracks[key]), overfill
        self._constrain_loads("fill_tracks", rows)

    def _limits(self) -> None:
        limits, m, stations = self.problem.limits, self.model, self.problem.stations
        terms: list[list[Any]] = [[] for _ in limits.names]
        for coefficients, amounts in (
            (limits.ridden, {d: m.cars_on[key] for d, key in self.key.items() if self.riders[d]}),
            (limits.resorted, {s: m.cars_resorted[name] for s, name in enumerate(stations) if self.resorted[name]}),
            (limits.formed, {d: m.form[key] for d, key in self.key.items()}),
        ):
            entries = coefficients.item.tolist(), coefficients.row.tolist(), coefficients.value.tolist()
            for item, row, value in zip(*entries, strict=True):
                if value and item in amounts:
                    terms[row].append(value * amounts[item])
        for key, row in self.track_row.items():
            terms[row].append(m.further_tracks[key])
        rows, seen = {}, Counter[Key]()
        for (kind, place), load, max_load in zip(limits.names, terms, limits.max_load.tolist(), strict=True):
            name = (kind, *place)
            seen[name] += 1
            if load or max_load < 0:
                rows[name if seen[name] == 1 else (*name, seen[name])] = self._total(load), max_load
        self._constrain_loads("limit", rows)
