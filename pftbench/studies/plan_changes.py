"""What a plan would cost with one destination dropped or one more formed."""

import math
from collections import Counter, defaultdict
from collections.abc import Container
from functools import cache
from typing import NamedTuple

from pftbench.errors import InputError
from pftbench.evaluation.accumulation import accumulation_of
from pftbench.evaluation.evaluator import evaluate
from pftbench.evaluation.rules import destinations_by_flow, formed_destinations
from pftbench.model.fields import Objective, Pair, Route, ends_of
from pftbench.model.instance import Instance
from pftbench.model.plan import Destination, Plan
from pftbench.solving.result import ROUNDING

# The new chain of each flow that moves.
Moves = dict[Pair, list[Route]]


class _CostedChain(NamedTuple):
    cost: float
    legs: list[Route]


class _CostedLeg(NamedTuple):
    """`first` and `last` count the route's stops."""

    first: int
    last: int
    route: Route
    cost: float


class PlanChanges:
    def __init__(self, instance: Instance, plan: Plan, objective: Objective) -> None:
        self.instance = instance
        self.objective = objective
        self.polygon = instance.polygon
        evaluation = evaluate(instance, plan, objective)
        if not evaluation.complete:
            raise InputError(f"only a complete plan can be explained: {evaluation.violations[0].message}.")
        destinations, _breaches = formed_destinations(self.polygon, plan)
        self.formed = {destination.route: destination for destination in destinations}
        self.paid = {destination.route: destination.accumulation for destination in evaluation.destinations}
        self.accumulation = cache(self._accumulation)
        self._hours = cache(self.polygon.hours_per_car)
        self._chains = destinations_by_flow(destinations)
        self._violated = {(violation.kind, violation.place) for violation in evaluation.violations}
        # For each candidate, what each flow would gain by riding it. `promising` fills this.
        self._gains: dict[Route, dict[Pair, float]] = defaultdict(dict)

    def dropping(self, dropped: Route) -> Moves | None:
        """None if the destination is required, or if one of its flows has no other chain."""
        meeting_requirement = self.formed.keys() & self.polygon.required.get(ends_of(dropped), ())
        if meeting_requirement == {dropped}:
            return None
        available = set(self.formed) - {dropped}
        moves = {}
        for flow in sorted(self.formed[dropped].flows, key=lambda flow: -self.polygon.cars[flow]):
            chain = self._cheapest(flow, available)
            if chain.cost == math.inf:
                return None
            moves[flow] = chain.legs
            available.update(chain.legs)
        return moves

    def promising(self, count: int) -> list[Route]:
        """The candidates whose cars save most beyond their accumulation."""
        for flow in self.polygon.cars:
            for candidate, gain in self._gains_of(flow).items():
                self._gains[candidate][flow] = gain
        saving = {route: sum(gains.values()) - self.accumulation(route) for route, gains in self._gains.items()}
        allowed = [route for route in saving if saving[route] > -math.inf]
        return sorted(allowed, key=lambda route: -saving[route])[:count]

    def forming(self, formed: Route) -> Moves:
        available = {*self.formed, formed}
        return {flow: self._cheapest(flow, available).legs for flow in self._gains[formed]}

    def extra_cost(self, moves: Moves, dropped: Route = ()) -> float:
        for_cars = sum(
            self._chain_cost(flow, chain) - self._chain_cost(flow, self._chains[flow]) for flow, chain in moves.items()
        )
        gone, added = self._destination_changes(moves, dropped)
        # Unlike sum, fsum does not depend on the order in which a set gives its members.
        return for_cars + math.fsum(map(self.accumulation, added)) - math.fsum(self.paid[route] for route in gone)

    def changed_plan(self, moves: Moves, dropped: Route = ()) -> Plan:
        gone, _added = self._destination_changes(moves, dropped)
        carried = {}
        for route, destination in self.formed.items():
            if route not in gone:
                carried[route] = [flow for flow in destination.flows if flow not in moves]
        for flow, chain in moves.items():
            for leg in chain:
                carried.setdefault(leg, []).append(flow)
        hours = {route: destination.accumulation_hours for route, destination in self.formed.items()}
        destinations = [
            Destination.model_construct(route=route, flows=tuple(flows), accumulation_hours=hours.get(route))
            for route, flows in carried.items()
        ]
        return Plan.model_construct(destinations=tuple(destinations))

    def new_violation(self, moves: Moves, dropped: Route = ()) -> str:
        """The message of the first violation that the plan does not have now, or nothing."""
        for violation in evaluate(self.instance, self.changed_plan(moves, dropped), self.objective).violations:
            if (violation.kind, violation.place) not in self._violated:
                return violation.message
        return ""

    def _gains_of(self, flow: Pair) -> dict[Route, float]:
        """What this flow would save with each through destination that is not formed."""
        cars = self.polygon.cars[flow]
        cost_now = self._chain_cost(flow, self._chains[flow])
        gains: dict[Route, float] = {}
        for route in self.polygon.routes[flow]:
            stops = self._stops(route)
            to_stop, on_from_stop = self._shortest_paths(route, cars, self.formed.keys())
            for last in range(2, len(stops)):
                for first in range(last - 1):
                    leg = route[stops[first] : stops[last] + 1]
                    gain = cost_now - to_stop[first].cost - cars * self._hours(leg) - on_from_stop[last]
                    if gain > gains.get(leg, ROUNDING) and leg not in self.formed:
                        gains[leg] = gain
        if not gains:
            return {}
        # What the flow could save without the candidate is not the candidate's doing.
        gain_without = cost_now - min(cost_now, self._cheapest(flow, self.formed.keys()).cost)
        return {leg: gain for leg, gain in gains.items() if gain > gain_without + ROUNDING}

    def _destination_changes(self, moves: Moves, dropped: Route) -> tuple[set[Route], set[Route]]:
        """The destinations that these moves leave empty, and those that they need anew."""
        leaving = Counter(leg for flow in moves for leg in self._chains[flow])
        used = {leg for chain in moves.values() for leg in chain}
        empty = {leg for leg, count in leaving.items() if count == len(self.formed[leg].flows) and leg not in used}
        gone = {leg for leg in empty if ends_of(leg) not in self.polygon.required}
        if dropped:
            gone.add(dropped)
        return gone, used - self.formed.keys()

    def _cheapest(self, flow: Pair, available: Container[Route]) -> _CostedChain:
        chains = []
        for route in self.polygon.routes[flow]:
            to_stop, _on_from_stop = self._shortest_paths(route, self.polygon.cars[flow], available)
            chains.append(to_stop[-1])
        return min(chains)

    def _shortest_paths(
        self, route: Route, cars: float, available: Container[Route]
    ) -> tuple[list[_CostedChain], list[float]]:
        """The cheapest chain to each stop, and the least cost on from it. Both include re-sorting at that stop."""
        stops = self._stops(route)
        resorting = [0.0, *(cars * self._processing_hours(route[stop]) for stop in stops[1:-1]), 0.0]
        legs = self._usable_legs(route, stops, cars, available)

        to_stop = [_CostedChain(math.inf, [])] * len(stops)
        to_stop[0] = _CostedChain(0.0, [])
        for leg in legs:
            cost = to_stop[leg.first].cost + leg.cost + resorting[leg.last]
            if cost < to_stop[leg.last].cost - ROUNDING:
                to_stop[leg.last] = _CostedChain(cost, [*to_stop[leg.first].legs, leg.route])

        on_from_stop = [math.inf] * len(stops)
        on_from_stop[-1] = 0.0
        for leg in reversed(legs):
            cost = resorting[leg.first] + leg.cost + on_from_stop[leg.last]
            on_from_stop[leg.first] = min(on_from_stop[leg.first], cost)
        return to_stop, on_from_stop

    def _usable_legs(
        self, route: Route, stops: list[int], cars: float, available: Container[Route]
    ) -> list[_CostedLeg]:
        """By their last stop. A local destination that is not available may be formed, at its accumulation."""
        legs = []
        for last in range(1, len(stops)):
            for first in range(last):
                leg = route[stops[first] : stops[last] + 1]
                if leg in available:
                    legs.append(_CostedLeg(first, last, leg, cars * self._hours(leg)))
                elif last == first + 1:
                    legs.append(_CostedLeg(first, last, leg, cars * self._hours(leg) + self.accumulation(leg)))
        return legs

    def _stops(self, route: Route) -> list[int]:
        """The positions of all but its wayside stations."""
        return [position for position, name in enumerate(route) if name not in self.polygon.wayside]

    def _chain_cost(self, flow: Pair, chain: list[Route]) -> float:
        resorted_at = [leg[-1] for leg in chain if leg[-1] != flow[1]]
        processing = sum(self.polygon.stations[name].processing_hours or 0.0 for name in resorted_at)
        return self.polygon.cars[flow] * (sum(map(self._hours, chain)) + processing)

    def _processing_hours(self, name: str) -> float:
        hours = self.polygon.stations[name].processing_hours
        return math.inf if hours is None else hours

    def _accumulation(self, leg: Route) -> float:
        """Infinite for a destination that cannot be formed."""
        accumulation = accumulation_of(self.polygon, leg, self.objective)
        if accumulation is None or self.polygon.is_forbidden(ends_of(leg)):
            return math.inf
        return accumulation.cost
