"""Some flows on their chains, and whether the limits and rules still hold."""

import math
from collections import defaultdict

from pftbench import Problem
from pftbench_solvers.engines.kernels.legs import Floats, further_track_rows
from pftbench_solvers.exhaustive.chains import Chain


class PartialPlan:
    """`spare` is the room in each row once the destinations are formed."""

    def __init__(self, problem: Problem, spare: Floats) -> None:
        self.chains: list[Chain] = []
        self._problem, self._spare = problem, spare.tolist()
        self._origin = problem.candidates.origin.tolist()
        self._least_cars = problem.candidates.least_cars.tolist()
        self._first_track_cars = problem.limits.first_track_cars.tolist()
        self._track_row, self._per_track = further_track_rows(problem).tolist(), problem.limits.cars_per_track.tolist()
        self._riders, self._cars = [0] * len(self._origin), [0.0] * len(self._origin)
        self._leaving: dict[tuple[int, str], list[int]] = defaultdict(list)

    def add(self, chain: Chain) -> bool:
        """Whether all still holds. Either way, `remove_last` undoes it."""
        self.chains.append(chain)
        holds = self._load(chain, 1)
        for d, leaving in self._merging(chain):
            leaving.append(d)
            holds &= leaving[0] == d
        return holds

    def remove_last(self) -> None:
        chain = self.chains.pop()
        self._load(chain, -1)
        for _, leaving in self._merging(chain):
            leaving.pop()

    def has_enough(self, d: int) -> bool:
        """Whether a destination is ridden and has its minimum volume."""
        return self._riders[d] > 0 and self._cars[d] >= self._least_cars[d]

    def _merging(self, chain: Chain) -> list[tuple[int, list[int]]]:
        """Under the merge rule: each destination of the chain, and those that leave its station for the same final."""
        if not (self._problem.merge_by_destination and self._problem.cars[chain.flow]):
            return []
        final = self._problem.flows[chain.flow][1]
        return [(d, self._leaving[self._origin[d], final]) for d in chain.candidates]

    def _load(self, chain: Chain, sign: int) -> bool:
        holds, cars = True, float(self._problem.cars[chain.flow])
        for row, load in chain.loads:
            self._spare[row] -= sign * load
            holds &= self._spare[row] >= 0
        for d in chain.candidates:
            before = self._cars[d]
            self._riders[d] += sign
            self._cars[d] += sign * cars
            if (row := self._track_row[d]) >= 0:
                self._spare[row] -= self._further_tracks(d, self._cars[d]) - self._further_tracks(d, before)
                holds &= self._spare[row] >= 0
        return holds

    def _further_tracks(self, d: int, cars: float) -> int:
        origin = self._origin[d]
        return max(0, math.ceil((cars - self._first_track_cars[origin]) / self._per_track[origin]))
