"""The keys of the named model: a family's subscripts, written with station names."""

from collections import Counter
from typing import Any

import numpy as np

from pftbench import Problem
from pftbench_solvers.engines.kernels.legs import Ints
from pftbench_solvers.engines.mip.statement import Family, Subscript

Key = tuple[Any, ...]


class KeyNames:
    """`routes` and `destinations` give the stations and the key of each of the `candidates`."""

    def __init__(self, problem: Problem, candidates: Ints) -> None:
        self._problem = problem
        self.routes = {candidate: problem.route_of(candidate) for candidate in candidates.tolist()}
        self.destinations = self._number_variants()
        self._limits = self._number_limits()

    def of_family(self, family: Family) -> list[Key]:
        """Each member's key: those of its subscripts, one after another."""
        by_subscript = [self.of(subscript, values) for subscript, values in family.index]
        return [sum(keys, start=()) for keys in zip(*by_subscript, strict=True)]

    def of(self, subscript: Subscript, values: Ints) -> list[Key]:
        problem = self._problem
        match subscript:
            case Subscript.STATION:
                return [(problem.stations[station],) for station in values.tolist()]
            case Subscript.FLOW:
                return [problem.flows[flow] for flow in values.tolist()]
            case Subscript.CANDIDATE:
                return [self.destinations[candidate] for candidate in values.tolist()]
            case Subscript.LIMIT:
                return [self._limits[limit] for limit in values.tolist()]
            case Subscript.STOP:
                return self._of_stops(values)
            case Subscript.LEG:
                return self._of_legs(values)

    def _of_stops(self, stops: Ints) -> list[Key]:
        """The route's key, and the station."""
        routes = self._problem.routes
        route_keys = self._of_routes(np.searchsorted(routes.first_stop, stops, side="right") - 1)
        stations = self.of(Subscript.STATION, routes.stop_station[stops])
        return [route + station for route, station in zip(route_keys, stations, strict=True)]

    def _of_legs(self, legs: Ints) -> list[Key]:
        """The route's key, and the leg's ends."""
        routes, _, _ = self._problem.locate(legs)
        destinations = self.of(Subscript.CANDIDATE, self._problem.leg_candidate[legs])
        return [
            (*route, start, end) for route, (start, end, _) in zip(self._of_routes(routes), destinations, strict=True)
        ]

    def _of_routes(self, routes: Ints) -> list[Key]:
        """The flow's ends, and the route's number among that flow's, from 1."""
        flows = self._problem.routes.flow[routes]
        numbers = routes - self._problem.routes.first[flows] + 1
        return [(*ends, number) for ends, number in zip(self.of(Subscript.FLOW, flows), numbers.tolist(), strict=True)]

    def _number_variants(self) -> dict[int, Key]:
        """The ends, and a number among those with the same ends: from 1, those with fewer stations first."""

        def order(candidate: int) -> Key:
            route = self.routes[candidate]
            return route[0], route[-1], len(route), route

        variants: Counter[Key] = Counter()
        keys = {}
        for candidate in sorted(self.routes, key=order):
            route = self.routes[candidate]
            ends = route[0], route[-1]
            variants[ends] += 1
            keys[candidate] = (*ends, variants[ends])
        return keys

    def _number_limits(self) -> list[Key]:
        """The kind and the place. Where those repeat, the later limits are numbered from 2."""
        seen: Counter[Key] = Counter()
        keys: list[Key] = []
        for kind, place in self._problem.limits.names:
            key = (kind, *place)
            seen[key] += 1
            keys.append(key if seen[key] == 1 else (*key, seen[key]))
        return keys
