"""Go through every set of destinations, and for each through every choice of chains.

A branch is skipped only when it breaks a limit or provably costs more than the plans already listed.
"""

from dataclasses import dataclass, replace

import numpy as np

from pftbench import Declined, Run
from pftbench_solvers.engines.kernels.legs import Flags, Floats
from pftbench_solvers.exhaustive.best_plans import BestPlans, FoundPlan
from pftbench_solvers.exhaustive.chains import Chain, every_chain
from pftbench_solvers.exhaustive.partial_plan import PartialPlan

MAX_FLOWS = 400
STEPS_PER_CHECKPOINT = 256
# With this weight, flows of 0 cars bear the accumulation of a destination that no other flow could ride.
MIN_FLOW_WEIGHT = 1e-9
# Keeps a division by a sum of 0 weights finite.
MIN_TOTAL_WEIGHT = 1e-300
# Of destinations that are equally in doubt, the one that is paid more is decided first.
TIE_BREAK = 1e-6
# A smaller load is left over from subtracting equal ones.
MIN_LOAD = 1e-12


@dataclass(frozen=True)
class _Branch:
    """The plans that form these candidates, form any of the `undecided` ones, and use only the `possible` chains."""

    formed: Flags
    undecided: Flags
    possible: Flags


@dataclass(frozen=True)
class _Room:
    """The rows, net of what every plan of a branch loads them with. That shows an overload early.

    `spare` is what is left of each row, and `further_loads` is what each chain loads it with beyond its flow's least.
    """

    spare: Floats
    further_loads: Floats


class Enumeration:
    """Its tables have a row for each chain, flow or candidate. `variants` counts the sets of destinations tried."""

    def __init__(self, run: Run, best_count: int, max_choices: int) -> None:
        problem = run.yard_problem
        if len(problem.flows) > MAX_FLOWS:
            raise Declined(f"more than {MAX_FLOWS} flows are too many to enumerate. Use milp or hybrid.")
        self._run = run
        self._problem = problem
        self._best = BestPlans(best_count)
        self._steps = 0
        self.variants = 0

        candidate_count = len(problem.candidates.span)
        row_count = len(problem.limits.names)
        self._chains = every_chain(problem)
        self._cost = np.array([chain.cost for chain in self._chains])
        self._flow = np.array([chain.flow for chain in self._chains])
        self._first_chain = np.searchsorted(self._flow, np.arange(len(problem.flows)))
        self._rides = np.zeros((len(self._chains), candidate_count), dtype=bool)
        self._loads = np.zeros((len(self._chains), row_count))
        for number, chain in enumerate(self._chains):
            self._rides[number, chain.candidates] = True
            for row, load in chain.loads:
                self._loads[number, row] = load
        formed = problem.limits.formed
        self._forming_loads = np.zeros((candidate_count, row_count))
        self._forming_loads[formed.item, formed.row] = formed.value

        self._root = self._all_plans()
        choices = int(self._root.undecided.sum())
        if choices > max_choices:
            raise Declined(
                f"{choices} optional destinations make 2^{choices} variants, past the limit of 2^{max_choices}. "
                "Use milp or hybrid, or raise most_choices."
            )

    def run_all(self) -> None:
        self._choose_destinations(self._root)

    def ranking(self) -> list[FoundPlan]:
        return self._best.ranking()

    def _all_plans(self) -> _Branch:
        # A void candidate is no destination: flows ride it or not as they please.
        is_destination = ~self._problem.candidates.void
        on_every_chain_of_flow = np.logical_and.reduceat(self._rides, self._first_chain)
        unavoidable = on_every_chain_of_flow.any(axis=0) & is_destination
        optional = self._rides.any(axis=0) & is_destination & ~unavoidable
        return _Branch(formed=unavoidable, undecided=optional, possible=np.ones(len(self._chains), dtype=bool))

    def _choose_destinations(self, branch: _Branch) -> None:
        self._run.checkpoint()
        # By flow and candidate.
        could_ride = np.logical_or.reduceat(self._rides & branch.possible[:, None], self._first_chain)
        if self._lacks_flows_or_chains(branch.formed, could_ride):
            return
        branch = replace(branch, undecided=branch.undecided & could_ride.any(axis=0))
        room = self._room(branch)
        if (room.spare < 0).any():
            return
        fits = (room.further_loads <= room.spare).all(axis=1)
        branch = replace(branch, possible=branch.possible & fits)

        # Each undecided destination's cost is split among the flows that could ride it. Those that do ride it pay at
        # most the whole, so no plan costs less than every flow's cheapest chain with its shares.
        shares = self._shares_of_accumulation(branch.undecided, could_ride)
        chain_shares = self._rides * shares[self._flow]
        chain_cost = np.where(branch.possible, self._cost + chain_shares.sum(axis=1), np.inf)
        least_cost = np.minimum.reduceat(chain_cost, self._first_chain)
        accumulation = float(self._problem.candidates.accumulation[branch.formed].sum())
        if accumulation + least_cost.sum() >= self._best.cutoff:
            return

        if branch.undecided.any():
            is_cheapest = chain_cost <= least_cost[self._flow]
            for child in self._split(branch, paid=chain_shares[is_cheapest].sum(axis=0)):
                self._choose_destinations(child)
        else:
            self.variants += 1
            self._choose_chains(branch, room, accumulation)

    def _lacks_flows_or_chains(self, formed: Flags, could_ride: Flags) -> bool:
        """Whether a flow has no chain left, or a formed destination cannot get any flow or its minimum volume."""
        if not could_ride.any(axis=1).all():
            return True
        unridden = ~could_ride.any(axis=0)
        too_few_cars = self._problem.cars @ could_ride < self._problem.candidates.least_cars
        return bool((formed & (unridden | too_few_cars)).any())

    def _room(self, branch: _Branch) -> _Room:
        # No plan here loads a row less than each flow's lightest chain, the formed destinations, and those undecided
        # ones that the row rewards.
        possible_loads = np.where(branch.possible[:, None], self._loads, np.inf)
        least_loads = np.minimum.reduceat(possible_loads, self._first_chain)
        spare = self._problem.limits.max_load - least_loads.sum(axis=0)
        spare -= self._forming_loads[branch.formed].sum(axis=0)
        spare -= np.minimum(0, self._forming_loads[branch.undecided]).sum(axis=0)
        return _Room(spare, further_loads=self._loads - least_loads[self._flow])

    def _shares_of_accumulation(self, undecided: Flags, could_ride: Flags) -> Floats:
        """By flow and candidate, in proportion to the flows' cars."""
        weights = np.where(could_ride, self._problem.cars[:, None] + MIN_FLOW_WEIGHT, 0.0)
        accumulation = np.where(undecided, self._problem.candidates.accumulation, 0.0)
        return weights / np.maximum(weights.sum(axis=0), MIN_TOTAL_WEIGHT) * accumulation

    def _split(self, branch: _Branch, paid: Floats) -> list[_Branch]:
        """The plans with and without the destination that is most in doubt, the likelier ones first.

        `paid` is how much of each one's accumulation the flows' cheapest chains bear. It is most in doubt at half.
        """
        accumulation = self._problem.candidates.accumulation
        doubt = np.minimum(paid, accumulation - paid) + TIE_BREAK * paid
        candidate = np.argmax(np.where(branch.undecided, doubt, -1))
        undecided = branch.undecided.copy()
        undecided[candidate] = False
        formed = branch.formed.copy()
        formed[candidate] = True
        with_it = _Branch(formed, undecided, branch.possible)
        without_it = _Branch(branch.formed, undecided, branch.possible & ~self._rides[:, candidate])
        if paid[candidate] >= accumulation[candidate] / 2:
            return [with_it, without_it]
        return [without_it, with_it]

    def _choose_chains(self, branch: _Branch, room: _Room, accumulation: float) -> None:
        """Go through the plans that use every one of the formed destinations, so that each plan turns up once."""
        if (branch.formed & ~self._rides[branch.possible].any(axis=0)).any():
            return
        # The search gives one flow its chain at each depth.
        options = self._chains_by_flow(branch.possible, room)
        least_cost_from = _least_costs_from(options)
        settled_at = _destinations_settled_at(options, branch.formed)
        partial = PartialPlan(self._problem, room.spare)

        def descend(depth: int, cost: float) -> None:
            self._steps += 1
            if self._steps % STEPS_PER_CHECKPOINT == 0:
                self._run.checkpoint()
            if depth == len(options):
                self._keep(cost, partial.chains)
                return
            for chain in options[depth]:
                if cost + chain.cost + least_cost_from[depth + 1] >= self._best.cutoff:
                    break  # The later chains cost more still.
                holds = partial.add(chain)
                if holds and all(map(partial.has_enough, settled_at[depth])):
                    descend(depth + 1, cost + chain.cost)
                partial.remove_last()

        descend(0, accumulation)

    def _chains_by_flow(self, possible: Flags, room: _Room) -> list[list[Chain]]:
        """Each flow's chains, the cheapest first, with their further loads.

        Flows without a choice come first, and then the largest ones.
        """
        by_flow: list[list[Chain]] = [[] for _ in self._problem.flows]
        for number in np.flatnonzero(possible)[np.argsort(self._cost[possible], kind="stable")]:
            chain = self._chains[number]
            loads = enumerate(room.further_loads[number].tolist())
            further_loads = tuple((row, load) for row, load in loads if load > MIN_LOAD)
            by_flow[chain.flow].append(replace(chain, loads=further_loads))
        return sorted(by_flow, key=lambda chains: (len(chains) > 1, -self._problem.cars[chains[0].flow]))

    def _keep(self, cost: float, chains: list[Chain]) -> None:
        legs = tuple(leg for chain in chains for leg in chain.legs)
        if cost < self._best.least_cost:
            self._run.offer(lambda: self._problem.plan(np.array(legs)))
        self._best.add(FoundPlan(cost, legs))


def _least_costs_from(options: list[list[Chain]]) -> list[float]:
    """For each depth, the cost of the cheapest chains of the flows from there on. It is 0 after the last."""
    costs = [0.0]
    for chains in reversed(options):
        costs.append(costs[-1] + chains[0].cost)
    return costs[::-1]


def _destinations_settled_at(options: list[list[Chain]], formed: Flags) -> list[list[int]]:
    """For each depth, the formed destinations that no later flow could ride."""
    last_depth = {}
    for depth, chains in enumerate(options):
        for chain in chains:
            for candidate in chain.candidates:
                last_depth[candidate] = depth
    settled: list[list[int]] = [[] for _ in options]
    for candidate, depth in last_depth.items():
        if formed[candidate]:
            settled[depth].append(candidate)
    return settled
