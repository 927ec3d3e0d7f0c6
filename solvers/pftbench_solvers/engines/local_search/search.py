"""Local search on whole plans, driven in slices so that a run can stop at any time."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from pftbench import Problem
from pftbench_solvers.engines.kernels.costing import CostedPlan, excess_of
from pftbench_solvers.engines.kernels.legs import TOLERANCE, Floats
from pftbench_solvers.engines.local_search import annealing
from pftbench_solvers.engines.local_search.clusters import take_clusters
from pftbench_solvers.engines.local_search.coding import Coding, Genes
from pftbench_solvers.engines.local_search.differences import differences_from
from pftbench_solvers.engines.local_search.forest import build_forest
from pftbench_solvers.engines.local_search.individual import Individual
from pftbench_solvers.engines.local_search.loading import load_plan
from pftbench_solvers.engines.local_search.penalties import penalty_at
from pftbench_solvers.engines.local_search.settings import Stage
from pftbench_solvers.engines.local_search.state import NONE
from pftbench_solvers.engines.local_search.state_builder import build_state


class Search:
    """Holds one plan at a time, the loaded one, and improves it. `best` is the best of all plans that it has met.

    `checkpoint` raises to stop. `on_better` is told of each plan that beats all before it. With `bundled`, flows that
    meet at a yard stay together for the rest of their way, as the merge rule always has them do.
    """

    def __init__(
        self,
        problem: Problem,
        rng: np.random.Generator,
        checkpoint: Callable[[], None],
        on_better: Callable[[CostedPlan], None],
        *,
        bundled: bool,
    ) -> None:
        self.problem = problem
        self.rng = rng
        self.checkpoint = checkpoint
        self.is_bundled = bundled or problem.merge_by_destination
        forest = build_forest(problem, self.is_bundled)
        self.state = build_state(problem, forest, rng, self.is_bundled, checkpoint)
        self.coding = Coding(
            problem, forest, node_of_flow=self.state.flows["node"].copy(), node_count=len(self.state.nodes)
        )
        self.best: CostedPlan | None = None
        self.sweeps = 0
        self._on_better = on_better
        self._totals = self.state.totals[0]
        self._insertion_order = np.lexsort((self.state.flows["depth"], problem.cars > 0))
        candidates = self.state.candidates
        self._usable_candidates = np.flatnonzero(candidates["end_ride"] > candidates["first_ride"])

    @property
    def is_limited(self) -> bool:
        """Whether the search has any limit or rule to keep by penalties."""
        return len(self.state.rows) > 0

    @property
    def candidate_count(self) -> int:
        return len(self._usable_candidates)

    @property
    def has_valid_plan(self) -> bool:
        return self.best is not None and self.best.is_valid

    @property
    def loaded_cost(self) -> float:
        return float(self._totals["cost"])

    @property
    def loaded_is_valid(self) -> bool:
        return bool(self._totals["broken_rows"] == 0)

    @property
    def row_prices(self) -> Floats:
        """The limits' rows come before those of the rules."""
        return self.state.rows["price"].copy()

    def set_row_prices(self, prices: Floats) -> None:
        """Set the prices of the first rows. They hold from the next change of stage."""
        self.state.rows["price"][: len(prices)] = prices

    def load(self, genes: Genes, stage: Stage) -> None:
        """Make this the plan that moves work on. A flow that it leaves without a chain gets its cheapest one.

        Empty destinations are inserted first, so that cars can count on them; then short flows, which long ones join.
        """
        state = self.state
        for records in (state.nodes, state.candidates):
            records["riders"] = 0
            records["cars"] = 0
        state.rows["load"] = 0
        state.rows["weight_factor"] = 1
        self._totals["cost"] = 0
        self._totals["best_cost"] = np.inf
        self._totals["broken_rows"] = np.count_nonzero(state.rows["max_load"] < 0)
        load_plan(state, genes, self._insertion_order, np.array(stage._replace(price_step=0.0)))
        self.set_stage(stage)
        if self.best is None:
            self.loaded()  # A plan that breaks limits is better than none, should the run stop now.
        self.checkpoint()

    def set_stage(self, stage: Stage, price_step: float = 0.0) -> None:
        """Take in the stage's penalties and the prices, which move only by `price_step`. No car moves."""
        annealing.reprice(self.state, np.array(stage._replace(price_step=price_step)), False)

    def loaded(self) -> Individual:
        """The loaded plan. It is also passed on, if it is the best so far."""
        nodes = self.state.nodes
        rows = self.state.rows
        has_bundle = nodes["riders"] > 0
        genes = np.where(has_bundle, nodes["next_node"], NONE)
        individual = Individual(
            cost=self.loaded_cost,
            excess=excess_of(rows["load"] - rows["max_load"], rows["scale"]),
            find_legs=partial(self.coding.legs_of, genes),
            genes=genes,
            ridden=np.where(has_bundle, nodes["next_candidate"], NONE),
            formed=self.state.candidates["riders"] > 0,
            loads=rows["load"].copy(),
        )
        self._record(individual)
        return individual

    def best_genes_since_loading(self) -> Genes | None:
        """The best valid plan met since the last one was loaded, if there was any."""
        if math.isinf(self._totals["best_cost"]):
            return None
        return self.state.best_genes.copy()

    def penalised_cost(self, individual: Individual) -> float:
        """At the present stage and prices."""
        return individual.cost + penalty_at(self.state.rows, individual.loads)

    def sweep(self, stages: Floats | list[Stage]) -> None:
        """Make a sweep at each stage: a move on every candidate, in random order."""
        order = self.rng.permutation(self._usable_candidates)
        schedule = np.array(stages, dtype=float)
        self.sweeps += len(schedule)
        self.in_slices(len(schedule) * len(order), partial(annealing.anneal, self.state, order, schedule))

    def take_clusters_from(self, donor: Individual) -> None:
        """Let the loaded plan take over those clusters of the donor's destinations that lower its penalised cost."""
        differences = differences_from(self.state, self.loaded(), donor)
        seeds = self.rng.permutation(len(differences.members))
        self.in_slices(len(seeds), partial(take_clusters, self.state, differences, seeds))

    def in_slices(self, steps: int, work: Callable[[int], int]) -> None:
        """Call a kernel until it has done all `steps`. It takes the step to start from, and gives the next one."""
        step = 0
        while True:
            step = work(step)
            self._record_best_since_loading()
            self.checkpoint()
            if step >= steps:
                return

    def _record_best_since_loading(self) -> None:
        """Pass on a valid plan that a kernel met on its way."""
        cost = float(self._totals["best_cost"])
        cost_to_beat = self.best.cost if self.best and self.best.is_valid else math.inf
        if cost < cost_to_beat - TOLERANCE:
            find_legs = partial(self.coding.legs_of, self.state.best_genes.copy())
            self._record(CostedPlan(cost=cost, excess=0.0, find_legs=find_legs))

    def _record(self, plan: CostedPlan) -> None:
        if plan.beats(self.best):
            self.best = plan
            self._on_better(plan)
