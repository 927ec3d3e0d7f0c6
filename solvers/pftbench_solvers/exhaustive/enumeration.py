"""Go through every set of destinations, and for each through every choice of chains.

A branch is skipped only when it breaks a limit or provably costs more than the plans already listed.
"""

import heapq
import math
from collections import Counter
from dataclasses import replace

import numpy as np

from pftbench import Declined, Problem, Run
from pftbench_solvers.exhaustive.chains import Chain, every_chain
from pftbench_solvers.legs import TOLERANCE, Flags, Floats, Ints

MOST_FLOWS = 400


class Enumeration:
    def __init__(self, run: Run, best: int, most_choices: int) -> None:
        self._run, self._problem, self._best = run, run.problem, best
        problem = run.problem
        if len(problem.flows) > MOST_FLOWS:
            raise Declined(f"more than {MOST_FLOWS} flows are too many to enumerate. Use milp or hybrid.")
        self._chains = every_chain(problem)
        self._cost = np.array([chain.cost for chain in self._chains])
        self._flow = np.array([chain.flow for chain in self._chains])
        self._first_chain = np.searchsorted(self._flow, np.arange(len(problem.flows)))
        self._rides = np.zeros((len(self._chains), len(problem.candidates.span)), dtype=bool)
        for k, chain in enumerate(self._chains):
            self._rides[k, chain.candidates] = True
        self._loads = np.zeros((len(self._chains), len(problem.limits.capacity)))
        for k, chain in enumerate(self._chains):
            for row, load in chain.loads:
                self._loads[k, row] = load
        self._unavoidable = np.logical_and.reduceat(self._rides, self._first_chain).sum(axis=0) > 0
        self._optional = self._rides.any(axis=0) & ~self._unavoidable
        if (choices := int(self._optional.sum())) > most_choices:
            raise Declined(
                f"{choices} optional destinations make 2^{choices} variants, past the limit of 2^{most_choices}. "
                "Use milp or hybrid, or raise most_choices."
            )
        self._found: list[tuple[float, int, tuple[int, ...]]] = []
        self._cheapest = math.inf
        self._steps = self.variants = 0

    def run_all(self) -> None:
        self._choose_destinations(self._unavoidable, self._optional, np.ones(len(self._chains), dtype=bool))

    def ranking(self) -> list[tuple[float, Ints]]:
        return [(-cost, np.array(legs)) for cost, _, legs in sorted(self._found, reverse=True)]

    @property
    def _cutoff(self) -> float:
        return -self._found[0][0] - 1e-9 if len(self._found) == self._best else math.inf

    def _choose_destinations(self, formed: Flags, undecided: Flags, possible: Flags) -> None:
        self._run.checkpoint()
        problem, limits = self._problem, self._problem.limits
        could_ride = np.logical_or.reduceat(self._rides & possible[:, None], self._first_chain)
        if (formed & ~could_ride.any(axis=0)).any() or not could_ride.any(axis=1).all():
            return
        least_load = np.minimum.reduceat(np.where(possible[:, None], self._loads, np.inf), self._first_chain)
        spare = limits.capacity + TOLERANCE - least_load.sum(axis=0)
        tracks = limits.track_row[problem.candidates.origin[formed]]
        if (np.bincount(tracks[tracks >= 0], minlength=len(spare)) > spare).any():
            return
        further_load = self._loads - least_load[self._flow]
        possible = possible & (further_load <= spare).all(axis=1)
        undecided = undecided & could_ride.any(axis=0)
        # Split each undecided destination's cost among the flows that could ride it: no plan pays less.
        weight = could_ride * (problem.cars[:, None] + 1e-9)
        share = weight / np.maximum(weight.sum(axis=0), 1e-300) * problem.candidates.accumulation * undecided
        cost = np.where(possible, self._cost + (self._rides * share[self._flow]).sum(axis=1), np.inf)
        least = np.minimum.reduceat(cost, self._first_chain)
        accumulation = float(problem.candidates.accumulation[formed].sum())
        if accumulation + least.sum() >= self._cutoff:
            return
        if not undecided.any():
            self.variants += 1
            self._choose_chains(formed, possible, accumulation, further_load, spare)
            return
        taken = cost <= least[self._flow]
        paid = (self._rides[taken] * share[self._flow[taken]]).sum(axis=0)
        unpaid = np.minimum(paid, problem.candidates.accumulation - paid) + 1e-6 * paid
        chosen = np.arange(len(formed)) == np.argmax(np.where(undecided, unpaid, -1))
        branches = [(formed | chosen, possible), (formed, possible & ~self._rides[:, chosen][:, 0])]
        likely = paid[chosen] >= problem.candidates.accumulation[chosen] / 2
        for now_formed, still_possible in branches if likely else branches[::-1]:
            self._choose_destinations(now_formed, undecided & ~chosen, still_possible)

    def _choose_chains(self, formed: Flags, possible: Flags, accumulation: float, loads: Floats, spare: Floats) -> None:
        """Plans that use every one of these destinations, so that each plan turns up once.

        `loads` and `spare` are net of what each flow needs at least, which shows an overload early.
        """
        if (formed & ~self._rides[possible].any(axis=0)).any():
            return
        by_flow: list[list[Chain]] = [[] for _ in self._problem.flows]
        for k in np.flatnonzero(possible)[np.argsort(self._cost[possible], kind="stable")]:
            own = tuple((row, load) for row, load in enumerate(loads[k].tolist()) if load > 1e-12)
            by_flow[self._flow[k]].append(replace(self._chains[k], loads=own))
        by_flow.sort(key=lambda chains: (len(chains) > 1, -self._problem.cars[chains[0].flow]))
        least_left = np.cumsum([0, *(chains[0].cost for chains in reversed(by_flow))])[::-1].tolist()
        last_chance = {d: depth for depth, chains in enumerate(by_flow) for c in chains for d in c.candidates}
        due = [[d for d, last in last_chance.items() if last == depth] for depth in range(len(by_flow))]
        partial = _PartialPlan(self._problem, spare)

        def descend(depth: int, cost: float) -> None:
            self._steps += 1
            if self._steps % 256 == 0:
                self._run.checkpoint()
            if depth == len(by_flow):
                self._keep(cost, tuple(leg for chain in partial.chains for leg in chain.legs))
                return
            for chain in by_flow[depth]:
                if cost + chain.cost + least_left[depth + 1] >= self._cutoff:
                    break
                if partial.add(chain) and all(partial.riders[d] for d in due[depth]):
                    descend(depth + 1, cost + chain.cost)
                partial.remove_last()

        descend(0, accumulation)

    def _keep(self, cost: float, legs: tuple[int, ...]) -> None:
        if cost < self._cheapest:
            self._cheapest = cost
            self._run.offer(lambda: self._problem.plan(np.array(legs)))
        heapq.heappush(self._found, (-cost, -self._steps, legs))
        if len(self._found) > self._best:
            heapq.heappop(self._found)


class _PartialPlan:
    """Some flows on their chains, and whether the limits and the merge rule still hold."""

    def __init__(self, problem: Problem, spare: Floats) -> None:
        self.chains: list[Chain] = []
        self.riders: Counter[int] = Counter()
        self._problem, self._spare = problem, spare.tolist()
        self._origin = problem.candidates.origin.tolist()
        self._track_row, self._per_track = problem.limits.track_row.tolist(), problem.limits.cars_per_track.tolist()
        self._cars = [0.0] * len(self._origin)
        self._leaving: dict[tuple[int, str], list[int]] = {}

    def add(self, chain: Chain) -> bool:
        self.chains.append(chain)
        return self._apply(chain, 1)

    def remove_last(self) -> None:
        self._apply(self.chains.pop(), -1)

    def _apply(self, chain: Chain, sign: int) -> bool:
        holds, cars = True, float(self._problem.cars[chain.flow])
        for row, load in chain.loads:
            self._spare[row] -= sign * load
            holds &= self._spare[row] >= 0
        for d in chain.candidates:
            before = self._tracks(d)
            self.riders[d] += sign
            self._cars[d] += sign * cars
            if (row := self._track_row[self._origin[d]]) >= 0:
                self._spare[row] -= self._tracks(d) - before
                holds &= self._spare[row] >= 0
            if self._problem.merge_by_destination and cars:
                leaving = self._leaving.setdefault((self._origin[d], self._problem.flows[chain.flow][1]), [])
                leaving[len(leaving) - (sign < 0) :] = [d] * (sign > 0)
                holds &= not leaving or leaving[0] == d
        return holds

    def _tracks(self, d: int) -> int:
        per_track = self._per_track[self._origin[d]]
        filled = math.ceil((self._cars[d] - TOLERANCE) / per_track) if per_track else 1
        return max(1, filled) if self.riders[d] else 0
