"""Some flows on their chains, and whether the limits and rules still hold."""

import math
from collections import defaultdict

from pftbench import Problem
from pftbench_solvers.engines.kernels.legs import Floats, further_track_rows
from pftbench_solvers.exhaustive.chains import Chain


class PartialPlan:
    """`spare` is the room in each row once the destinations are formed.

    It keeps Python's lists, whose single items are much quicker to read than numpy's.
    """

    def __init__(self, problem: Problem, spare: Floats) -> None:
        self.chains: list[Chain] = []
        self._problem = problem
        self._spare = spare.tolist()
        self._flow_cars = problem.cars.tolist()
        self._origin = problem.candidates.origin.tolist()
        self._least_cars = problem.candidates.least_cars.tolist()
        self._track_row = further_track_rows(problem).tolist()
        self._first_track_cars = problem.limits.first_track_cars.tolist()
        self._cars_per_track = problem.limits.cars_per_track.tolist()
        self._flow_count = [0] * len(self._origin)
        self._cars = [0.0] * len(self._origin)
        # For a station and a final station: the destination in which each flow so far leaves the one for the other.
        self._departures: dict[tuple[int, str], list[int]] = defaultdict(list)

    def add(self, chain: Chain) -> bool:
        """Whether all still holds. Either way, `remove_last` undoes it."""
        self.chains.append(chain)
        holds = self._load(chain, sign=1)
        for candidate, departures in self._departures_along(chain):
            departures.append(candidate)
            if departures[0] != candidate:
                holds = False
        return holds

    def remove_last(self) -> None:
        chain = self.chains.pop()
        self._load(chain, sign=-1)
        for _, departures in self._departures_along(chain):
            departures.pop()

    def has_enough(self, candidate: int) -> bool:
        """Whether a destination is ridden and has its minimum volume."""
        return self._flow_count[candidate] > 0 and self._cars[candidate] >= self._least_cars[candidate]

    def _departures_along(self, chain: Chain) -> list[tuple[int, list[int]]]:
        """Under the merge rule: each destination of the chain, and those that leave its station for the same final."""
        if not self._problem.merge_by_destination or self._flow_cars[chain.flow] == 0:
            return []
        _, final = self._problem.flows[chain.flow]
        return [(candidate, self._departures[self._origin[candidate], final]) for candidate in chain.candidates]

    def _load(self, chain: Chain, sign: int) -> bool:
        """Put a chain's cars on, or with a `sign` of −1 take them off. Says whether the rows that they load hold."""
        holds = True
        for row, load in chain.loads:
            self._spare[row] -= sign * load
            if self._spare[row] < 0:
                holds = False
        for candidate in chain.candidates:
            before = self._cars[candidate]
            after = before + sign * self._flow_cars[chain.flow]
            self._cars[candidate] = after
            self._flow_count[candidate] += sign
            row = self._track_row[candidate]
            if row >= 0:
                self._spare[row] -= self._further_tracks(candidate, after) - self._further_tracks(candidate, before)
                if self._spare[row] < 0:
                    holds = False
        return holds

    def _further_tracks(self, candidate: int, cars: float) -> int:
        origin = self._origin[candidate]
        return max(0, math.ceil((cars - self._first_track_cars[origin]) / self._cars_per_track[origin]))
