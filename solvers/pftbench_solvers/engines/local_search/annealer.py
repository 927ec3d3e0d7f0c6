"""An annealing in parts, which `anneal` runs on one plan and `ga` on each plan of its population.

A plan is heated, and cooled to WARM in one go. The rest of the cooling is done in steps, while the penalties tighten.
After each step the plan takes back, from itself as it was before, every cluster of destinations that was better then.
"""

import time
from collections.abc import Callable
from functools import cache, cached_property

import numpy as np

from pftbench import Problem, Run
from pftbench_solvers.engines.budget import Budget
from pftbench_solvers.engines.kernels.compilation import smallest_instance
from pftbench_solvers.engines.kernels.costing import CostedPlan
from pftbench_solvers.engines.kernels.legs import Floats, Ints, flows_compete, has_whole_tracks
from pftbench_solvers.engines.local_search.coding import Genes
from pftbench_solvers.engines.local_search.cooling import break_out, cool, make_valid, stage_at
from pftbench_solvers.engines.local_search.individual import Individual
from pftbench_solvers.engines.local_search.search import Search
from pftbench_solvers.engines.local_search.settings import (
    BREAKOUT_START,
    COLD,
    COOLING,
    FIRM,
    HOT,
    WARM,
    Stage,
)
from pftbench_solvers.engines.local_search.state_builder import is_small
from pftbench_solvers.engines.offering import Offerer

NO_LEGS = np.zeros(0, np.int64)


class Annealer:
    """The arguments are those of a `Search`. In a budget for it, an iteration is a sweep."""

    def __init__(
        self,
        problem: Problem,
        rng: np.random.Generator,
        checkpoint: Callable[[], None],
        on_better: Callable[[CostedPlan], None],
    ) -> None:
        # What a sweep took in the last heating, and what the last repair and descent took.
        self.sweep_seconds = 0.0
        self._repair_seconds = 0.0
        # Whether the last annealing failed to end in a valid plan, before any breakout.
        self._plans_are_rare = False
        self._best: CostedPlan | None = None
        self._on_better = on_better
        # Where flows do not compete, each takes its cheapest chain, and bundles lose nothing.
        self._bundles_restrict = flows_compete(problem) and not problem.merge_by_destination
        bundled = not (self._bundles_restrict and is_small(problem))
        self.search = Search(problem, rng, checkpoint, self._record, bundled=bundled)
        self._mean_prices: Floats | None = None

    @property
    def best(self) -> CostedPlan:
        """The best of all plans that it has met. It must have loaded one."""
        assert self._best is not None
        return self._best

    @property
    def limits_are_tight(self) -> bool:
        """By what all capacity is worth at the present prices."""
        priced_capacity = self.search.row_prices @ np.maximum(0, self.search.state.rows["max_load"])
        return bool(priced_capacity > COOLING.tight_capacity_share * self.best.cost)

    @property
    def hot_temperature(self) -> float:
        """Where an annealing starts, if it is to forget the plan that it is given."""
        return HOT.temperature if self.limits_are_tight else COOLING.loose_temperature

    def set_prices(self, prices: Floats) -> None:
        """Start from these prices of the limits, in place of 0."""
        self.search.set_row_prices(prices)
        self._mean_prices = self.search.row_prices

    def genes_of(self, legs: Ints) -> Genes:
        return self.search.coding.genes_of(legs)

    def first_plan(self, legs: Ints = NO_LEGS) -> None:
        """Find a valid plan as soon as may be, from these legs or else from nothing."""
        budget = Budget(iterations=COOLING.first_plan_sweeps)
        self.finish_quickly(self.heat(self.genes_of(legs), budget, COOLING.gentle_temperature))
        self._plans_are_rare = not self.best.is_valid

    def heat(self, genes: Genes, budget: Budget, temperature: float) -> Individual:
        """The first part of an annealing: from this temperature to WARM."""
        search = self.search
        self._load(genes, HOT)
        began = time.perf_counter()
        sweeps_before = search.sweeps
        warm = WARM._replace(temperature=min(WARM.temperature, temperature))
        cool(search, HOT._replace(temperature=temperature), warm, budget)
        self.sweep_seconds = (time.perf_counter() - began) / (search.sweeps - sweeps_before)
        self._average_prices()
        return search.loaded()

    def step(self, plan: Individual, progress: float, budget: Budget) -> Individual:
        """One of the later steps, at a `progress` from 0 to 1."""
        search = self.search
        stage = stage_at(progress)
        self._load(plan.genes, stage)
        cool(search, stage, stage._replace(temperature=COOLING.step_cooling * stage.temperature), budget)
        self._average_prices()
        search.set_stage(stage)
        search.take_clusters_from(plan)
        return search.loaded()

    def cross(self, plan: Individual, donor: Individual, progress: float) -> Individual:
        """`plan`, with those clusters of the donor that improve it at the penalties of this `progress`."""
        self._load(plan.genes, stage_at(progress))
        self.search.take_clusters_from(donor)
        return self.search.loaded()

    def penalised_costs(self, plans: list[Individual], progress: float) -> Floats:
        if self._mean_prices is not None:
            self.search.set_row_prices(self._mean_prices)
        self.search.set_stage(stage_at(progress))
        return np.array([self.search.penalised_cost(plan) for plan in plans])

    def finish_quickly(self, plan: Individual) -> None:
        """Make a heated plan valid in a few sweeps, in place of all the steps."""
        self._load(plan.genes, WARM)
        cool(self.search, WARM, COLD, Budget(iterations=COOLING.quick_finish_sweeps))
        self._repair_loaded()

    def repair(self, legs: Ints) -> None:
        """Make a plan from outside valid by a descent, which changes it least."""
        self._load(self.genes_of(legs), COLD)
        self._repair_loaded()

    def finish(self, plan: Individual, annealing: Budget, rival: CostedPlan) -> None:
        """The end of an annealing that had this whole budget: make its plan valid, and cross that with a rival."""
        breakout_share = self._breakout_share
        plan = self._valid_cross(plan, rival)
        if self._may_unbundle(COOLING.max_legs_to_unbundle):
            self._finish_unbundled(plan, annealing.share(COOLING.unbundled_share))
        if self._is_hard_to_pack:
            self._load(plan.genes, BREAKOUT_START)
            break_out(self.search, annealing.share(breakout_share), self._plans_are_rare)
            self._make_loaded_valid()

    def share_before_finish(self) -> float:
        """The share of an annealing's time that is not for the fixed parts of `finish`."""
        if self._is_hard_to_pack:
            return 1 - self._breakout_share
        return 1 - COOLING.unbundled_share if self._may_unbundle(COOLING.max_legs_to_unbundle) else 1.0

    def seconds_for_repairs(self, annealing: Budget) -> float:
        """The time that an annealing with this budget must leave besides, for the repairs in `finish`."""
        if not annealing.is_timed:
            return 0.0
        unbundles = self._may_unbundle(COOLING.max_legs_to_unbundle)
        repairs = COOLING.repairs_to_finish_unbundled if unbundles else COOLING.repairs_to_finish
        return min(repairs * self._repair_seconds, COOLING.max_repair_share * annealing.seconds)

    def can_anneal_in(self, budget: Budget) -> bool:
        return budget.seconds >= COOLING.min_annealing_sweeps * self.sweep_seconds

    def polish(self, best: CostedPlan) -> None:
        """For when there is no time to anneal: one late step on the best plan."""
        budget = Budget(iterations=COOLING.polishing_sweeps)
        self._valid_cross(self.step(self._measured(best), COOLING.polishing_progress, budget), best)

    @property
    def _is_hard_to_pack(self) -> bool:
        problem = self.search.problem
        has_volume_rules = has_whole_tracks(problem) or bool(problem.candidates.least_cars.any())
        return is_small(problem) and (has_volume_rules or not self.best.is_valid)

    @property
    def _breakout_share(self) -> float:
        return COOLING.long_breakout_share if self._plans_are_rare else COOLING.breakout_share

    def _measured(self, plan: CostedPlan) -> Individual:
        """As nearly as bundles can follow it."""
        self._load(self.genes_of(plan.legs), FIRM)
        return self.search.loaded()

    def _valid_cross(self, plan: Individual, rival: CostedPlan) -> Individual:
        """Make a plan valid, and let the better of it and the rival take clusters from the other."""
        self._load(plan.genes, FIRM)
        better = self._make_loaded_valid()
        self._plans_are_rare = not better.is_valid
        other = self._measured(rival)
        if other.beats(better):
            better, other = other, better
        self.cross(better, other, progress=1.0)
        child = self._make_loaded_valid()
        return child if child.beats(better) else better

    def _repair_loaded(self) -> None:
        plan = self._make_loaded_valid()
        if not self.best.is_valid and self._may_unbundle(COOLING.max_legs_to_unbundle_for_repair):
            self._finish_unbundled(plan, Budget(iterations=1))

    def _make_loaded_valid(self) -> Individual:
        began = time.perf_counter()
        plan = make_valid(self.search)
        self._repair_seconds = max(self._repair_seconds / 2, time.perf_counter() - began)
        return plan

    def _may_unbundle(self, max_legs: int) -> bool:
        is_restricted = self._bundles_restrict and self.search.is_bundled
        return is_restricted and len(self.search.problem.leg_candidate) <= max_legs

    def _finish_unbundled(self, plan: Individual, budget: Budget) -> None:
        search = self._unbundled_search
        search.set_row_prices(self.search.row_prices)
        search.load(search.coding.genes_of(plan.legs), COLD)
        cool(search, COLD, FIRM, budget)
        make_valid(search)

    @cached_property
    def _unbundled_search(self) -> Search:
        search = self.search
        return Search(search.problem, search.rng, search.checkpoint, self._record, bundled=False)

    def _load(self, genes: Genes, stage: Stage) -> None:
        if self._mean_prices is not None:
            self.search.set_row_prices(self._mean_prices)
        self.search.load(genes, stage)

    def _average_prices(self) -> None:
        prices = self.search.row_prices
        if self._mean_prices is not None:
            prices = self._mean_prices + COOLING.price_smoothing * (prices - self._mean_prices)
        self._mean_prices = prices
        self.search.set_row_prices(prices)

    def _record(self, plan: CostedPlan) -> None:
        if plan.beats(self._best):
            self._best = plan
            self._on_better(plan)


def annealer_for(run: Run) -> Annealer:
    """One that stops with the run and offers it every better plan."""
    return Annealer(run.yard_problem, run.rng, checkpoint=run.checkpoint, on_better=Offerer(run))


def start_legs(run: Run) -> Ints:
    """Those of the plan that the run is to start from, or none."""
    return NO_LEGS if run.start is None else run.yard_problem.legs_of(run.start)


@cache
def compile_kernels() -> None:
    """Compile every kernel of the search, or load it from the cache, by calling it on a toy."""
    annealer = annealer_for(Run(smallest_instance()))
    annealer.first_plan()
    plan = annealer.search.loaded()
    annealer.cross(plan, plan, progress=0.0)
    annealer.penalised_costs([plan], progress=0.0)
