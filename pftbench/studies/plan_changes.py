"""What a plan would cost with one destination dropped or one more formed."""

import math
from collections import Counter, defaultdict
from collections.abc import Container
from functools import cache
from itertools import pairwise

from pftbench.errors import InputError
from pftbench.evaluation.accumulation import accumulation
from pftbench.evaluation.evaluator import evaluate
from pftbench.evaluation.rules import chains, formed_destinations
from pftbench.model.fields import Objective, Pair, Route
from pftbench.model.instance import Instance
from pftbench.model.plan import Destination, Plan

# The new chain of each flow that moves.
Moves = dict[Pair, list[Route]]


class PlanChanges:
    def __init__(self, instance: Instance, plan: Plan, objective: Objective) -> None:
        self.instance, self.objective, self.polygon = instance, objective, instance.polygon
        evaluation = evaluate(instance, plan, objective)
        if not evaluation.complete:
            raise InputError(f"only a complete plan can be explained: {evaluation.violations[0].message}.")
        destinations = formed_destinations(self.polygon, plan)[0]
        self.formed = {destination.route: destination for destination in destinations}
        self.paid = {destination.route: destination.accumulation for destination in evaluation.destinations}
        self.chains = chains(destinations)
        self.violated = {(violation.kind, violation.place) for violation in evaluation.violations}
        self.hours, self.price = cache(self._hours), cache(self._price)
        self.could_ride: dict[Route, list[tuple[Pair, float]]] = defaultdict(list)

    def dropping(self, dropped: Route) -> Moves | None:
        if self.formed.keys() & self.polygon.required.get((dropped[0], dropped[-1]), ()) == {dropped}:
            return None
        available, moves = set(self.formed) - {dropped}, {}
        for pair in sorted(self.formed[dropped].flows, key=lambda pair: -self.polygon.cars[pair]):
            cost, moves[pair] = self._cheapest(pair, available)
            if cost == math.inf:
                return None
            available.update(moves[pair])
        return moves

    def promising(self, count: int) -> list[Route]:
        """The candidates whose cars save most beyond their accumulation."""
        for pair, cars in self.polygon.cars.items():
            now, gains = self._chain_cost(pair, self.chains[pair]), dict[Route, float]()
            for route in self.polygon.routes[pair]:
                before, after = self._labels(route, cars, self.formed.keys())
                stops = self._stops(route)
                for first, last in ((i, j) for j in range(2, len(stops)) for i in range(j - 1)):
                    leg = route[stops[first] : stops[last] + 1]
                    gain = now - before[first][0] - cars * self.hours(leg) - after[last]
                    if gain > gains.get(leg, 1e-9) and leg not in self.formed:
                        gains[leg] = gain
            best_now = now - min(now, self._cheapest(pair, self.formed.keys())[0]) if gains else 0.0
            for leg, gain in gains.items():
                # What the flow could save without the candidate is not the candidate's doing.
                if gain > best_now + 1e-9:
                    self.could_ride[leg].append((pair, gain))
        saving = {leg: sum(gain for _, gain in riders) - self.price(leg) for leg, riders in self.could_ride.items()}
        return sorted((leg for leg in saving if saving[leg] > -math.inf), key=lambda leg: -saving[leg])[:count]

    def forming(self, formed: Route) -> Moves:
        available = {*self.formed, formed}
        return {pair: self._cheapest(pair, available)[1] for pair, _ in self.could_ride[formed]}

    def extra_cost(self, moves: Moves, dropped: Route = ()) -> float:
        cost = sum(self._chain_cost(p, new) - self._chain_cost(p, self.chains[p]) for p, new in moves.items())
        gone, added = self._destination_changes(moves, dropped)
        return cost + sum(map(self.price, added)) - sum(self.paid[route] for route in gone)

    def changed_plan(self, moves: Moves, dropped: Route = ()) -> Plan:
        gone, _ = self._destination_changes(moves, dropped)
        carried = {r: [p for p in d.flows if p not in moves] for r, d in self.formed.items() if r not in gone}
        for pair, chain in moves.items():
            for leg in chain:
                carried.setdefault(leg, []).append(pair)
        hours = {route: destination.accumulation_hours for route, destination in self.formed.items()}
        return Plan.model_construct(
            destinations=tuple(
                Destination.model_construct(route=route, flows=tuple(flows), accumulation_hours=hours.get(route))
                for route, flows in carried.items()
            )
        )

    def new_violation(self, moves: Moves, dropped: Route) -> str:
        violations = evaluate(self.instance, self.changed_plan(moves, dropped), self.objective).violations
        return next((v.message for v in violations if (v.kind, v.place) not in self.violated), "")

    def _destination_changes(self, moves: Moves, dropped: Route) -> tuple[set[Route], set[Route]]:
        """The destinations that these moves leave empty, and those that they need anew."""
        leaving = Counter(leg for pair in moves for leg in self.chains[pair])
        used = {leg for chain in moves.values() for leg in chain}
        empty = {leg for leg, count in leaving.items() if count == len(self.formed[leg].flows) and leg not in used}
        gone = {leg for leg in empty if (leg[0], leg[-1]) not in self.polygon.required}
        return gone | ({dropped} if dropped else set()), used - self.formed.keys()

    def _cheapest(self, pair: Pair, available: Container[Route]) -> tuple[float, list[Route]]:
        routes = self.polygon.routes[pair]
        return min(self._labels(route, self.polygon.cars[pair], available)[0][-1] for route in routes)

    def _labels(
        self, route: Route, cars: float, available: Container[Route]
    ) -> tuple[list[tuple[float, list[Route]]], list[float]]:
        """The cheapest way to each stop and on from it. A local destination that is not available is bought."""
        stops = self._stops(route)
        resort = [0.0, *(cars * self._processing(route[stop]) for stop in stops[1:-1]), 0.0]
        legs = [
            (first, last, leg, cars * self.hours(leg) + (0.0 if leg in available else self.price(leg)))
            for last in range(1, len(stops))
            for first in range(last)
            if (leg := route[stops[first] : stops[last] + 1]) in available or last == first + 1
        ]
        before: list[tuple[float, list[Route]]] = [(0.0, []), *[(math.inf, [])] * (len(stops) - 1)]
        after = [*[math.inf] * (len(stops) - 1), 0.0]
        for first, last, leg, cost in legs:
            if before[first][0] + cost + resort[last] < before[last][0] - 1e-9:
                before[last] = before[first][0] + cost + resort[last], [*before[first][1], leg]
        for first, last, _, cost in reversed(legs):
            after[first] = min(after[first], resort[first] + cost + after[last])
        return before, after

    def _stops(self, route: Route) -> list[int]:
        """The positions of all but its wayside stations."""
        return [position for position, name in enumerate(route) if name not in self.polygon.wayside]

    def _chain_cost(self, pair: Pair, chain: list[Route]) -> float:
        sorting = sum(self.polygon.stations[leg[-1]].processing_hours or 0.0 for leg in chain if leg[-1] != pair[1])
        return self.polygon.cars[pair] * (sum(map(self.hours, chain)) + sorting)

    def _processing(self, name: str) -> float:
        hours = self.polygon.stations[name].processing_hours
        return math.inf if hours is None else hours

    def _hours(self, leg: Route) -> float:
        sections = [self.polygon.sections[pair] for pair in pairwise(leg)]
        running = sum((section.length_km or 1.0) / section.speed_kmh for section in sections if section.speed_kmh)
        return running + sum(self.polygon.stations[name].transit_hours for name in leg[1:-1])

    def _price(self, leg: Route) -> float:
        gathering = accumulation(self.polygon, leg, self.objective)
        return math.inf if gathering is None or self.polygon.is_forbidden((leg[0], leg[-1])) else gathering.cost
