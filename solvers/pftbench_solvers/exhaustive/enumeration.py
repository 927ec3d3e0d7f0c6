"""Go through every set of destinations, and for each through every choice of chains.

A branch is skipped only when it breaks a limit or provably costs more than the plans already listed.
"""

import heapq
import math
from dataclasses import replace

import numpy as np

from pftbench import Declined, Run
from pftbench_solvers.engines.kernels.legs import Flags, Floats, Ints
from pftbench_solvers.exhaustive.chains import Chain, every_chain
from pftbench_solvers.exhaustive.partial_plan import PartialPlan

MAX_FLOWS = 400


class Enumeration:
    def __init__(self, run: Run, best: int, most_choices: int) -> None:
        self._run, self._problem, self._best = run, run.yard_problem, best
        problem = run.yard_problem
        if len(problem.flows) > MAX_FLOWS:
            raise Declined(f"more than {MAX_FLOWS} flows are too many to enumerate. Use milp or hybrid.")
        self._chains = every_chain(problem)
        self._cost = np.array([chain.cost for chain in self._chains])
        self._flow = np.array([chain.flow for chain in self._chains])
        self._first_chain = np.searchsorted(self._flow, np.arange(len(problem.flows)))
        self._rides = np.zeros((len(self._chains), len(problem.candidates.span)), dtype=bool)
        for k, chain in enumerate(self._chains):
            self._rides[k, chain.candidates] = True
        self._loads = np.zeros((len(self._chains), len(problem.limits.names)))
        for k, chain in enumerate(self._chains):
            for row, load in chain.loads:
                self._loads[k, row] = load
        formed = problem.limits.formed
        self._forming_loads = np.zeros((len(problem.candidates.span), len(problem.limits.names)))
        self._forming_loads[formed.item, formed.row] = formed.value
        self._unavoidable = np.logical_and.reduceat(self._rides, self._first_chain).sum(axis=0) > 0
        # A void candidate is no destination: flows ride it or not as they please.
        self._unavoidable &= ~problem.candidates.void
        self._optional = self._rides.any(axis=0) & ~self._unavoidable & ~problem.candidates.void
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
        undecided = undecided & could_ride.any(axis=0)
        # No plan here loads a row less than each flow's lightest chain, the formed destinations, and those undecided
        # ones that the row rewards.
        spare = limits.max_load - least_load.sum(axis=0) - self._forming_loads[formed].sum(axis=0)
        spare -= np.minimum(0, self._forming_loads[undecided]).sum(axis=0)
        if (spare < 0).any() or (formed & (problem.cars @ could_ride < problem.candidates.least_cars)).any():
            return
        further_load = self._loads - least_load[self._flow]
        possible = possible & (further_load <= spare).all(axis=1)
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

        `loads` and `spare` are net of these destinations and of each flow's least load, which shows an overload early.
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
        due = [[d for d, last in last_chance.items() if last == depth and formed[d]] for depth in range(len(by_flow))]
        partial = PartialPlan(self._problem, spare)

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
                if partial.add(chain) and all(map(partial.has_enough, due[depth])):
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
