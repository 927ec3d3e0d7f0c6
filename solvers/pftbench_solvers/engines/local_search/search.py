"""Local search on whole plans, driven in slices so that a run can stop at any time."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from pftbench import Problem, Run
from pftbench_solvers.engines.kernels.legs import TOLERANCE, Flags, Floats
from pftbench_solvers.engines.local_search import annealing
from pftbench_solvers.engines.local_search.settings import (
    FINAL_TEMPERATURE,
    FIRM,
    HARD,
    INITIAL_TEMPERATURE,
    LIMITED_INITIAL_TEMPERATURE,
    MIN_EXCESS,
    PACKING_SHARE,
    PACKING_TEMPERATURES,
    REPAIR_SWEEPS,
    SOFT,
    Penalties,
)
from pftbench_solvers.engines.local_search.setup import build_state
from pftbench_solvers.engines.local_search.state import Genes, legs_of


@dataclass(frozen=True)
class Individual:
    """`excess` is the overload of all limits, each on its own scale; 0 for a valid plan."""

    genes: Genes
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
        self.is_limited = bool(self._totals["limited"])
        self.initial_temperature = LIMITED_INITIAL_TEMPERATURE if self.is_limited else INITIAL_TEMPERATURE
        self._packs_tracks = bool((self.state.candidates["track_row"] >= 0).any())
        # Empty destinations first, so that cars can count on them; then short flows, which long ones can join.
        self._insertion_order = np.lexsort(
            (np.diff(problem.routes.first_stop)[problem.routes.first[:-1]], problem.cars > 0)
        )
        self._usable = np.flatnonzero(self.state.candidates["end_ride"] > self.state.candidates["first_ride"])

    def measure(self, genes: Genes) -> Individual:
        """Cost a chromosome, after giving a chain to any flow that it leaves out."""
        self.load(genes, SOFT, label=False)
        return self._current()

    def blank(self) -> Genes:
        return np.zeros_like(self.state.genes)

    def anneal(
        self,
        genes: Genes,
        *,
        temperature: float,
        sweeps: int,
        seconds: float = math.inf,
        final_temperature: float = FINAL_TEMPERATURE,
    ) -> Individual:
        """Cool a plan from `temperature` in so many sweeps, or in fewer if those would take over `seconds`."""
        self.load(genes, SOFT)
        first, last = np.array([temperature, *SOFT]), np.array([min(final_temperature, temperature), *FIRM])
        deadline = time.perf_counter() + 1.5 * seconds
        # `count` sweeps at a time advance the cooling by their share of the sweeps, or of the time if that is more.
        progress, pace, count = 0.0, 1 / sweeps, 1
        while progress < 1 - 1e-9:
            began = time.perf_counter()
            self.sweep(first * (last / first) ** (progress + pace * np.arange(count))[:, None])
            spent = (time.perf_counter() - began) / seconds
            progress += max(count / sweeps, spent)
            pace = max(1 / sweeps, spent / count)
            count = int(np.clip(min(0.1, 1 - progress) / pace, 1, 256))
        return self.descend(deadline)

    def reheat(self, genes: Genes, *, temperature: float, sweeps: int, seconds: float = math.inf) -> Individual:
        """An annealing for when a good plan is in hand already; under whole tracks, often a far hotter one."""
        first, final = temperature, FINAL_TEMPERATURE
        if self._packs_tracks and self.rng.random() < PACKING_SHARE:
            first, final = PACKING_TEMPERATURES
        return self.anneal(genes, temperature=first, sweeps=sweeps, seconds=seconds, final_temperature=final)

    def load(self, genes: Genes, penalties: Penalties, label: bool = True) -> None:
        self._totals["best_cost"] = np.inf
        self.state.rows["escalation"] = 1.0
        annealing.load_plan(self.state, genes, self._insertion_order, *penalties, label)
        if label:
            self._announce_progress()
            if self.best is None:
                self._current()  # A plan that breaks limits is better than none, should the run stop now.
            self._checkpoint()

    def descend(self, deadline: float = math.inf) -> Individual:
        """Descend, raising the weights until all limits hold; give the best plan met since loading."""
        quadratic, weight = FIRM
        for sweep in range(REPAIR_SWEEPS):
            cost, broken = self._totals["cost"], self._totals["broken"]
            began = time.perf_counter()
            self.sweep(
                np.array([[FINAL_TEMPERATURE * bool(broken and sweep > 2), quadratic, weight * 2 ** min(sweep, 8)]])
            )
            self.sweep_seconds = time.perf_counter() - began
            settled = not broken and (sweep > 1 or abs(cost - self._totals["cost"]) < TOLERANCE)
            if not self._totals["broken"] and (settled or time.perf_counter() > deadline):
                break
        if self._totals["limited"] and np.isfinite(self._totals["best_cost"]):
            # Prices keep some capacity unused; a last descent on true costs hands it out.
            prices = self.state.rows["price"].copy()
            self.load(self.state.best_genes.copy(), HARD)
            self.sweep(np.array([[0.0, *HARD]]))
            self.state.rows["price"] = prices
        if np.isfinite(self._totals["best_cost"]):
            return self.measure(self.state.best_genes.copy())
        return self._current()

    def sweep(self, schedule: Floats) -> None:
        order = self.rng.permutation(self._usable)
        steps = len(schedule) * (len(order) + len(self.state.stations))
        self.in_slices(steps, partial(annealing.anneal, self.state, order, schedule))

    def in_slices(self, steps: int, work: Callable[[int], int], deadline: float = math.inf) -> None:
        step = 0
        while step < steps and time.perf_counter() < deadline:
            step = work(step)
            self._announce_progress()
            self._checkpoint()

    def _announce_progress(self) -> None:
        """Pass on a valid plan that a kernel met on its way."""
        cost = float(self._totals["best_cost"])
        if np.isfinite(cost) and (self.best is None or self.best.excess or cost < self.best.cost - TOLERANCE):
            genes = self.state.best_genes.copy()
            formed = np.zeros(len(self.state.candidates), dtype=bool)
            formed[self.problem.leg_candidate[legs_of(self.problem, genes)]] = True
            self._announce(Individual(genes, cost, 0.0, formed))

    def _current(self) -> Individual:
        rows = self.state.rows
        over = rows["load"] - rows["max_load"]
        excess = float((over / rows["scale"] + MIN_EXCESS)[over > 0].sum())
        formed = self.state.candidates["riders"] > 0
        individual = Individual(self.state.genes.copy(), float(self._totals["cost"]), excess, formed)
        self._announce(individual)
        return individual

    def _announce(self, individual: Individual) -> None:
        if individual.beats(self.best):
            self.best = individual
            self._on_better(individual)


def offer_to(run: Run, individual: Individual) -> None:
    run.offer(lambda: run.yard_problem.plan(legs_of(run.yard_problem, individual.genes)))


def search_for(run: Run) -> Search:
    """A search that stops with the run and offers it every better plan."""
    return Search(run.yard_problem, run.rng, run.checkpoint, partial(offer_to, run))
