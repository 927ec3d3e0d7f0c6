"""Local search on whole plans, driven in slices so that a run can stop at any time."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from pftbench import Problem, Run
from pftbench_solvers.engines.kernels.legs import TOLERANCE, Flags, Floats, Ints, has_whole_tracks
from pftbench_solvers.engines.local_search import annealing
from pftbench_solvers.engines.local_search.settings import (
    COOLING,
    FIRM,
    HARD,
    PENALTY,
    SOFT,
    Penalties,
    repair_penalties,
)
from pftbench_solvers.engines.local_search.state import Genes, genes_of, legs_of
from pftbench_solvers.engines.local_search.state_builder import build_state

# Differences this small are rounding errors: in an excess, in a cooling's progress, or as a share of a cost.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Individual:
    """A complete plan. `excess` is the overload of all limits, each on its own scale; 0 for a valid plan."""

    genes: Genes
    cost: float
    excess: float
    formed: Flags

    @property
    def is_valid(self) -> bool:
        return self.excess == 0

    def beats(self, other: "Individual | None") -> bool:
        """Less excess wins, and at equal excess less cost."""
        if other is None:
            return True
        if abs(self.excess - other.excess) > _ROUNDING:
            return self.excess < other.excess
        return self.cost < other.cost - _ROUNDING * abs(other.cost)


class Search:
    """Holds one plan at a time, the loaded one, and improves it. `best` is the best of all plans that it has met.

    `checkpoint` raises to stop. `on_better` is told of each plan that beats all before it. `allowed` limits the
    candidates that may be formed.
    """

    def __init__(
        self,
        problem: Problem,
        rng: np.random.Generator,
        checkpoint: Callable[[], None],
        on_better: Callable[[Individual], None],
        allowed: Flags | None = None,
    ) -> None:
        self.problem = problem
        self.rng = rng
        self.state = build_state(problem, rng, allowed, checkpoint)
        self.best: Individual | None = None
        # What the last sweep of a descent took.
        self.sweep_seconds = 0.0
        self._checkpoint = checkpoint
        self._on_better = on_better
        self._totals = self.state.totals[0]
        self._has_whole_tracks = has_whole_tracks(problem)
        self._insertion_order = _insertion_order(problem)
        candidates = self.state.candidates
        self._usable_candidates = np.flatnonzero(candidates["end_ride"] > candidates["first_ride"])

    @property
    def is_limited(self) -> bool:
        """Whether the problem has any limit or rule to keep."""
        return bool(self._totals["is_limited"])

    @property
    def initial_temperature(self) -> float:
        return COOLING.initial_temperature_under_limits if self.is_limited else COOLING.initial_temperature

    @property
    def has_valid_plan(self) -> bool:
        return self.best is not None and self.best.is_valid

    @property
    def loaded_cost(self) -> float:
        return float(self._totals["cost"])

    @property
    def loaded_is_valid(self) -> bool:
        return bool(self._totals["broken_rows"] == 0)

    def loaded_genes(self) -> Genes:
        return self.state.genes.copy()

    def best_genes_since_loading(self) -> Genes | None:
        """The best valid plan met since the last one was loaded, if there was any."""
        if math.isinf(self._totals["best_cost"]):
            return None
        return self.state.best_genes.copy()

    def row_prices(self) -> Floats:
        return self.state.rows["price"].copy()

    def set_row_prices(self, prices: Floats) -> None:
        """Set the prices of the first rows. The limits' rows come before those of the rules."""
        self.state.rows["price"][: len(prices)] = prices

    def blank(self) -> Genes:
        """A chromosome that gives no flow a chain."""
        return np.zeros_like(self.state.genes)

    def measure(self, genes: Genes) -> Individual:
        """Cost a chromosome, after giving a chain to any flow that it leaves out."""
        self.load(genes, SOFT, label=False)
        return self._record_loaded()

    def load(self, genes: Genes, penalties: Penalties, label: bool = True) -> None:
        """Make this the plan that moves work on. Without `label` it is only costed."""
        self._totals["best_cost"] = np.inf
        self.state.rows["weight_factor"] = 1.0
        annealing.load_plan(self.state, genes, self._insertion_order, *penalties, label)
        if label:
            self._record_best_since_loading()
            if self.best is None:
                self._record_loaded()  # A plan that breaks limits is better than none, should the run stop now.
            self._checkpoint()

    def anneal(
        self,
        genes: Genes,
        *,
        temperature: float,
        sweeps: int,
        seconds: float = math.inf,
        final_temperature: float = COOLING.final_temperature,
    ) -> Individual:
        """Cool a plan from `temperature` in so many sweeps, or in fewer if those would take over `seconds`."""
        self.load(genes, SOFT)
        deadline = time.perf_counter() + COOLING.max_overrun * seconds
        # The temperature and the penalties move geometrically from the first row to the last.
        first_row = np.array([temperature, *SOFT])
        last_row = np.array([min(final_temperature, temperature), *FIRM])
        progress = 0.0
        progress_per_sweep = 1 / sweeps
        batch_sweeps = 1
        while progress < 1 - _ROUNDING:
            began = time.perf_counter()
            progress_at_sweep = progress + progress_per_sweep * np.arange(batch_sweeps)
            self.sweep(first_row * (last_row / first_row) ** progress_at_sweep[:, np.newaxis])
            # A batch advances the cooling by its share of the sweeps, or of the time if that is more.
            time_share = (time.perf_counter() - began) / seconds
            progress += max(batch_sweeps / sweeps, time_share)
            progress_per_sweep = max(1 / sweeps, time_share / batch_sweeps)
            batch_share = min(COOLING.max_batch_share, 1 - progress)
            batch_sweeps = int(np.clip(batch_share / progress_per_sweep, 1, COOLING.max_batch_sweeps))
        return self.descend(deadline)

    def reheat(self, genes: Genes, *, temperature: float, sweeps: int, seconds: float = math.inf) -> Individual:
        """An annealing for when a good plan is in hand already; under whole tracks, often a far hotter one."""
        final_temperature = COOLING.final_temperature
        if self._has_whole_tracks and self.rng.random() < COOLING.packing_share:
            temperature = COOLING.packing_initial_temperature
            final_temperature = COOLING.packing_final_temperature
        return self.anneal(
            genes, temperature=temperature, sweeps=sweeps, seconds=seconds, final_temperature=final_temperature
        )

    def descend(self, deadline: float = math.inf) -> Individual:
        """Descend, raising the weights until all limits hold; give the best plan met since loading."""
        for sweep in range(COOLING.repair_sweeps):
            cost_before = self.loaded_cost
            was_valid = self.loaded_is_valid
            # If descending has not mended the limits by now, some worse moves must be let through.
            is_stuck = not was_valid and sweep >= COOLING.descent_sweeps
            began = time.perf_counter()
            self._sweep_once(COOLING.final_temperature if is_stuck else 0.0, repair_penalties(sweep))
            self.sweep_seconds = time.perf_counter() - began
            if not self.loaded_is_valid:
                continue
            has_converged = sweep + 1 >= COOLING.descent_sweeps or abs(cost_before - self.loaded_cost) < TOLERANCE
            if (was_valid and has_converged) or time.perf_counter() > deadline:
                break
        if self.is_limited:
            self._use_spare_capacity()
        best_genes = self.best_genes_since_loading()
        if best_genes is None:
            return self._record_loaded()
        return self.measure(best_genes)

    def sweep(self, schedule: Floats) -> None:
        """Sweep once for each row of `schedule`, which holds a temperature and then the two `Penalties`."""
        order = self.rng.permutation(self._usable_candidates)
        steps = len(schedule) * (len(order) + len(self.state.stations))
        self.in_slices(steps, partial(annealing.anneal, self.state, order, schedule))

    def in_slices(self, steps: int, work: Callable[[int], int], deadline: float = math.inf) -> None:
        """Call a kernel until it has done all `steps`. It takes the step to start from, and gives the next one."""
        step = 0
        while step < steps and time.perf_counter() < deadline:
            step = work(step)
            self._record_best_since_loading()
            self._checkpoint()

    def _sweep_once(self, temperature: float, penalties: Penalties) -> None:
        self.sweep(np.array([[temperature, *penalties]]))

    def _use_spare_capacity(self) -> None:
        """Prices keep some capacity unused. A last descent of the best valid plan, on true costs, hands it out."""
        best_genes = self.best_genes_since_loading()
        if best_genes is None:
            return
        prices = self.row_prices()
        self.load(best_genes, HARD)
        self._sweep_once(temperature=0.0, penalties=HARD)
        self.set_row_prices(prices)

    def _record_best_since_loading(self) -> None:
        """Pass on a valid plan that a kernel met on its way."""
        cost = float(self._totals["best_cost"])
        cost_to_beat = self.best.cost if self.best and self.best.is_valid else math.inf
        if cost >= cost_to_beat - TOLERANCE:
            return
        genes = self.state.best_genes.copy()
        formed = np.zeros(len(self.state.candidates), dtype=bool)
        formed[self.problem.leg_candidate[legs_of(self.problem, genes)]] = True
        self._record(Individual(genes=genes, cost=cost, excess=0.0, formed=formed))

    def _record_loaded(self) -> Individual:
        rows = self.state.rows
        overload = rows["load"] - rows["max_load"]
        row_excess = overload / rows["scale"] + PENALTY.min_excess
        individual = Individual(
            genes=self.loaded_genes(),
            cost=self.loaded_cost,
            excess=float(row_excess[overload > 0].sum()),
            formed=self.state.candidates["riders"] > 0,
        )
        self._record(individual)
        return individual

    def _record(self, individual: Individual) -> None:
        if individual.beats(self.best):
            self.best = individual
            self._on_better(individual)


def _insertion_order(problem: Problem) -> Ints:
    """Empty destinations first, so that cars can count on them; then short flows, which long ones can join."""
    first_routes = problem.routes.first[:-1]
    stop_counts = np.diff(problem.routes.first_stop)[first_routes]
    return np.lexsort((stop_counts, problem.cars > 0))


def start_genes(run: Run) -> Genes | None:
    """The plan that the run is to start from, if it has one."""
    if run.start is None:
        return None
    return genes_of(run.yard_problem, run.yard_problem.legs_of(run.start))


def offer_to(run: Run, individual: Individual) -> None:
    run.offer(lambda: run.yard_problem.plan(legs_of(run.yard_problem, individual.genes)))


def search_for(run: Run) -> Search:
    """A search that stops with the run and offers it every better plan."""
    return Search(run.yard_problem, run.rng, checkpoint=run.checkpoint, on_better=partial(offer_to, run))
