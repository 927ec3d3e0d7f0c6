"""Passes over the yards until none improves, from one start after another."""

import itertools
from collections.abc import Iterator
from functools import cache, partial

import numpy as np

from pftbench import Problem, Run
from pftbench_solvers.engines.kernels.chains import cheapest_chains
from pftbench_solvers.engines.kernels.compilation import smallest_instance
from pftbench_solvers.engines.kernels.legs import TOLERANCE, Ints, legs_on
from pftbench_solvers.engines.kernels.resortings import has_caps, without_caps
from pftbench_solvers.engines.local_search.annealer import start_legs
from pftbench_solvers.engines.local_search.coding import Genes
from pftbench_solvers.engines.local_search.cooling import make_valid, repair_stage, stage_at
from pftbench_solvers.engines.local_search.search import Search
from pftbench_solvers.engines.local_search.settings import COOLING, HARD, MOVES, WARM, Stage
from pftbench_solvers.engines.offering import Offerer
from pftbench_solvers.vlsn.parameters import NeighbourhoodParameters
from pftbench_solvers.vlsn.scratch import scratch_for
from pftbench_solvers.vlsn.yard import pass_over_yards

# The first start tightens the penalties in so many passes, for an early valid plan. Each later one takes twice as many.
FIRST_PRICED_PASSES = 4


@cache
def compile_kernels() -> None:
    run = Run(smallest_instance())
    passes = Passes(run, _search_of(run), repair=True)
    passes.improve(passes.search.coding.blank(), priced_passes=1)
    passes.search.sweep([HARD])


def search_from_many_starts(run: Run, parameters: NeighbourhoodParameters) -> None:
    """An iteration is one start."""
    passes = Passes(run, _search_of(run), repair=parameters.repair)
    search = passes.search
    priced_passes = min(FIRST_PRICED_PASSES, parameters.priced_passes)
    starts_without_gain = 0
    for genes in itertools.islice(itertools.cycle(_starts(run, search)), run.iterations):
        best_before = search.best
        passes.improve(genes, priced_passes)
        priced_passes = min(2 * priced_passes, parameters.priced_passes)
        # Without a valid plan, there is no reason to stop.
        if search.best is best_before and search.has_valid_plan:
            starts_without_gain += 1
        else:
            starts_without_gain = 0
        if parameters.patience > 0 and starts_without_gain >= parameters.patience:
            run.stop_reason = "no_gain"
            return
    run.stop_reason = "iterations"


def _search_of(run: Run) -> Search:
    return Search(run.yard_problem, run.rng, run.checkpoint, Offerer(run), bundled=False)


def _starts(run: Run, search: Search) -> Iterator[Genes]:
    """They take turns: any given plan, cheapest chains, and local destinations."""
    problem = run.yard_problem
    if run.start is not None:
        yield search.coding.genes_of(start_legs(run))
    yield search.coding.blank()
    yield search.coding.genes_of(_plan_without_caps(run) if has_caps(problem) else _local_plan(problem))


def _local_plan(problem: Problem) -> Ints:
    """Every flow is re-sorted at every yard, if it may be."""
    is_local = problem.candidates.span == 1
    return cheapest_chains(problem, legs_on(problem, is_local), fixed_charge=np.zeros(len(is_local)))


def _plan_without_caps(run: Run) -> Ints:
    """Caps rule out local destinations as a start, and one yard at a time seldom finds the hubs from direct ones."""
    problem = without_caps(run.yard_problem)
    search = Search(problem, run.rng, run.checkpoint, on_better=lambda _plan: None, bundled=False)
    Passes(run, search, repair=False).improve(search.coding.genes_of(_local_plan(problem)), FIRST_PRICED_PASSES)
    return search.loaded().legs


class Passes:
    """Improves one start after another, and counts starts, passes and repairs in the run's details."""

    def __init__(self, run: Run, search: Search, repair: bool) -> None:
        self.search = search
        self._repair = repair
        self._scratch = scratch_for(self.search.state)
        self._counts = run.details
        for name in ("starts", "passes", "repairs"):
            self._counts.setdefault(name, 0)

    def improve(self, genes: Genes, priced_passes: int) -> None:
        """One start. Flows that `genes` leaves out first take their cheapest chains, the short ones first."""
        search = self.search
        self._counts["starts"] += 1
        search.load(genes, WARM)
        if search.is_limited:
            search.load(self._within_limits(priced_passes), HARD)
        self._descend_on_true_costs()
        search.loaded()

    def _within_limits(self, priced_passes: int) -> Genes:
        """The best valid plan met while the penalties tighten, or else the last plan."""
        search = self.search
        for progress in np.linspace(0, 1, priced_passes):
            self._one_pass(stage_at(progress))
        for repair_pass in range(COOLING.max_repair_sweeps):
            if search.loaded_is_valid:
                break
            self._one_pass(repair_stage(repair_pass))
        valid_genes = search.best_genes_since_loading()
        if valid_genes is not None:
            return valid_genes
        # The descent has moves of its own, so it serves only while the method has no valid plan at all.
        if self._repair and not search.has_valid_plan:
            self._counts["repairs"] += 1
            return make_valid(search).genes
        return search.loaded().genes

    def _descend_on_true_costs(self) -> None:
        """Prices keep some capacity unused, so the last passes go without them."""
        search = self.search
        prices = search.row_prices
        search.set_row_prices(np.zeros_like(prices))
        while True:
            saving = self._one_pass(HARD)
            if saving <= TOLERANCE or not search.loaded_is_valid:
                break
        search.set_row_prices(prices)

    def _one_pass(self, stage: Stage) -> float:
        """Gives what the pass has saved. The prices move as often as in a sweep of the annealing."""
        search = self.search
        cost_before = search.loaded_cost
        order = search.rng.permutation(len(search.state.stations))
        for yards in np.array_split(order, MOVES.pricings_per_sweep if search.is_limited else 1):
            search.set_stage(stage, stage.price_step)
            search.in_slices(len(yards), partial(pass_over_yards, search.state, self._scratch, yards))
        self._counts["passes"] += 1
        return cost_before - search.loaded_cost
