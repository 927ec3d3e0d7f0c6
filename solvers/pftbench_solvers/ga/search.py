"""Local search and crossover on whole plans, driven in slices so that a run can stop at any time."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from pftbench import Problem, Run
from pftbench_solvers.compiled import smallest_instance
from pftbench_solvers.ga import operations
from pftbench_solvers.ga.state import Hops, build_state, legs_of
from pftbench_solvers.legs import TOLERANCE, Flags, Floats

# Temperatures, stiffness and weights are in typical accumulation costs of one destination.
COLD = 0.03
SOFT, FIRM = (0.3, 0.003), (3.0, 0.1)
REPAIR_SWEEPS = 14
LARGEST_CLUSTER = 120


@dataclass(frozen=True)
class Individual:
    """`excess` is the overload of all limits, each on its own scale; 0 for a valid plan."""

    hops: Hops
    cost: float
    excess: float
    formed: Flags

    def beats(self, other: "Individual | None") -> bool:
        if other is None or abs(self.excess - other.excess) > 1e-9:
            return other is None or self.excess < other.excess
        return self.cost < other.cost - 1e-9 * abs(other.cost)


class Search:
    """`checkpoint` raises to stop; `on_better` is told of each plan that beats all before it."""

    def __init__(
        self,
        problem: Problem,
        rng: np.random.Generator,
        checkpoint: Callable[[], None],
        on_better: Callable[[Individual], None],
        allowed: Flags | None = None,
    ) -> None:
        self.problem, self.rng = problem, rng
        self.state = build_state(problem, rng, allowed, checkpoint)
        self.sweep_seconds = 0.0
        self.best: Individual | None = None
        self._checkpoint, self._on_better = checkpoint, on_better
        self._totals = self.state.totals[0]
        self._shortest_first = np.argsort(np.diff(problem.routes.first_stop)[problem.routes.first[:-1]], kind="stable")
        self._usable = np.flatnonzero(self.state.candidates["end_ride"] > self.state.candidates["first_ride"])

    def measure(self, hops: Hops) -> Individual:
        """Cost a chromosome, after giving a chain to any flow that it leaves out."""
        self._load(hops, SOFT, label=False)
        return self._current()

    def blank(self) -> Hops:
        return np.zeros_like(self.state.hops)

    def anneal(self, hops: Hops, heat: float, sweeps: int, seconds: float = math.inf) -> Individual:
        """Cool a plan from `heat` in so many sweeps, or in fewer if those would take over `seconds`."""
        self._load(hops, SOFT)
        first, last = np.array([heat, *SOFT]), np.array([min(COLD, heat), *FIRM])
        deadline = time.perf_counter() + 1.5 * seconds
        progress, pace, count = 0.0, 1 / sweeps, 1
        while progress < 1 - 1e-9:
            began = time.perf_counter()
            self._sweep(first * (last / first) ** (progress + pace * np.arange(count))[:, None])
            spent = (time.perf_counter() - began) / seconds
            progress += max(count / sweeps, spent)
            pace = max(1 / sweeps, spent / count)
            count = int(np.clip(min(0.1, 1 - progress) / pace, 1, 256))
        return self._settle(deadline)

    def mix(self, own: Individual, other: Individual, tries: int = 3) -> Individual:
        """`own`, with those of `other`'s clusters of destinations that improve it."""
        differing = np.flatnonzero(own.formed != other.formed)
        if not len(differing):
            return other if other.beats(own) else own
        self._load(own.hops, FIRM)
        seeds = np.concatenate([self.rng.permutation(differing) for _ in range(tries)])
        largest = min(LARGEST_CLUSTER, len(differing))
        sizes = np.ceil(2 * max(1, largest / 2) ** self.rng.random(len(seeds))).astype(np.int64)
        self._in_slices(len(seeds), partial(operations.mix, self.state, other.hops, other.formed, seeds, sizes))
        child = self._settle()
        return own if own.beats(child) else child

    def _load(self, hops: Hops, penalties: tuple[float, float], label: bool = True) -> None:
        self._totals["best_cost"] = np.inf
        self.state.rows["boost"] = 1.0
        operations.load_plan(self.state, hops, self._shortest_first, *penalties, label)
        if label:
            self._announce_progress()
            self._checkpoint()

    def _settle(self, deadline: float = math.inf) -> Individual:
        """Descend, raising the weights until all limits hold; give the best plan met since loading."""
        stiffness, weight = FIRM
        for sweep in range(REPAIR_SWEEPS):
            cost, broken = self._totals["cost"], self._totals["broken"]
            began = time.perf_counter()
            self._sweep(np.array([[COLD * bool(broken and sweep > 2), stiffness, weight * 2 ** min(sweep, 8)]]))
            self.sweep_seconds = time.perf_counter() - began
            settled = not broken and (sweep > 1 or abs(cost - self._totals["cost"]) < TOLERANCE)
            if not self._totals["broken"] and (settled or time.perf_counter() > deadline):
                break
        if self._totals["limited"] and np.isfinite(self._totals["best_cost"]):
            # Prices keep some capacity unused; a last descent on true costs hands it out.
            prices = self.state.rows["price"].copy()
            self._load(self.state.best_hops.copy(), (0.0, 1e3))
            self._sweep(np.array([[0.0, 0.0, 1e3]]))
            self.state.rows["price"] = prices
        if np.isfinite(self._totals["best_cost"]):
            return self.measure(self.state.best_hops.copy())
        return self._current()

    def _sweep(self, schedule: Floats) -> None:
        order = self.rng.permutation(self._usable)
        steps = len(schedule) * (len(order) + len(self.state.stations))
        self._in_slices(steps, partial(operations.anneal, self.state, order, schedule))

    def _in_slices(self, steps: int, work: Callable[[int], int]) -> None:
        step = 0
        while step < steps:
            step = work(step)
            self._announce_progress()
            self._checkpoint()

    def _announce_progress(self) -> None:
        """Pass on a valid plan that a kernel met on its way."""
        cost = float(self._totals["best_cost"])
        if np.isfinite(cost) and (self.best is None or self.best.excess or cost < self.best.cost - TOLERANCE):
            hops = self.state.best_hops.copy()
            formed = np.zeros(len(self.state.candidates), dtype=bool)
            formed[self.problem.leg_candidate[legs_of(self.problem, hops)]] = True
            self._announce(Individual(hops, cost, 0.0, formed))

    def _current(self) -> Individual:
        rows = self.state.rows
        over = rows["load"] - rows["capacity"]
        excess = float((over / rows["scale"] + 0.05)[over > TOLERANCE].sum())
        formed = self.state.candidates["riders"] > 0
        individual = Individual(self.state.hops.copy(), float(self._totals["cost"]), excess, formed)
        self._announce(individual)
        return individual

    def _announce(self, individual: Individual) -> None:
        if individual.beats(self.best):
            self.best = individual
            self._on_better(individual)


def offer_to(run: Run, individual: Individual) -> None:
    run.offer(lambda: run.problem.plan(legs_of(run.problem, individual.hops)))


def search_for(run: Run) -> Search:
    """A search that stops with the run and offers it every better plan."""
    return Search(run.problem, run.rng, run.checkpoint, partial(offer_to, run))


@cache
def compile_kernels() -> None:
    """Compile every kernel, or load it from the cache, by calling it with no work to do."""
    search = search_for(Run(smallest_instance()))
    plan, nothing = search.measure(search.blank()), np.zeros(0, np.int64)
    operations.anneal(search.state, nothing, np.zeros((0, 3)), 0)
    operations.mix(search.state, plan.hops, plan.formed, nothing, nothing, 0)
