"""The relaxation of each independent part of a problem, and a tree on each."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from pftbench import Problem
from pftbench_solvers.engines.kernels.chains import cheapest_chains
from pftbench_solvers.engines.kernels.costing import CostedPlan
from pftbench_solvers.engines.kernels.legs import Flags, Floats, Ints, cost_of, flow_of_legs, usable_legs
from pftbench_solvers.engines.lagrangian.relaxation import ROUNDING_THRESHOLD, Relaxation
from pftbench_solvers.engines.lagrangian.settings import RELAXATION
from pftbench_solvers.engines.lagrangian.tree import Tree
from pftbench_solvers.engines.mip.reductions import independent_parts
from pftbench_solvers.hybrid.settings import SETTINGS
from pftbench_solvers.hybrid.shared_state import SharedState

Checkpoint = Callable[[], None]


@dataclass(frozen=True)
class _IncumbentByPart:
    """The incumbent, with what it pays for each part. One value, so that a thread replaces all of it at once."""

    plan: CostedPlan | None
    legs: Ints
    costs: list[float]


class LagrangianProof:
    """The parts share no flow, candidate or row, so their bounds add up. Two threads may call `branch` at once."""

    def __init__(self, problem: Problem, shared: SharedState, checkpoint: Checkpoint) -> None:
        self._problem = problem
        self._shared = shared
        legs = usable_legs(problem)
        self.leg_count = len(legs)
        parts = independent_parts(problem, legs) if self.leg_count <= SETTINGS.max_legs_to_split else [legs]
        self.roots = [Relaxation(problem, part, checkpoint) for part in parts]
        self.trees: list[Tree] = []

        candidate_count = len(problem.candidates.span)
        # The degree to which the roots formed each candidate when they were last sampled.
        self.shares = np.zeros(candidate_count)
        self._incumbent = _IncumbentByPart(plan=None, legs=legs[:0], costs=[math.inf] * len(parts))

    @property
    def is_small(self) -> bool:
        return self.leg_count <= SETTINGS.max_small_legs

    @property
    def is_large(self) -> bool:
        return self.leg_count > SETTINGS.max_medium_legs

    @property
    def row_prices(self) -> Floats:
        """At the root. A problem with rows is never split, so the first part has them all."""
        return self.roots[0].row_prices

    @property
    def limits_bind(self) -> bool:
        """Whether some row or minimum volume has a price at the root."""
        return self.roots[0].limits_bind

    @property
    def nodes(self) -> int:
        return sum(tree.nodes for tree in self.trees)

    @property
    def is_branching(self) -> bool:
        return not all(tree.finished for tree in self.trees)

    def relax(self, seconds: float, checkpoint: Checkpoint) -> None:
        """Cool the relaxation at the root, sampling on the way to what degree it forms each candidate."""
        passes_by_size = self.leg_count / SETTINGS.legs_per_root_pass
        passes = int(np.clip(passes_by_size, SETTINGS.min_root_passes, SETTINGS.max_root_passes))
        cooling_ratio = RELAXATION.last_temperature / RELAXATION.first_temperature
        progress = 0.0
        next_sample = SETTINGS.sampling_interval
        while progress < 1:
            began = time.perf_counter()
            self.iterate(RELAXATION.first_temperature * cooling_ratio**progress)
            checkpoint()
            # A pass advances the cooling by its share of the passes, or of the time if that is more.
            progress += max(1 / passes, (time.perf_counter() - began) / seconds)
            if progress >= min(next_sample, 1):
                next_sample += SETTINGS.sampling_interval
                self._sample_shares()

    def iterate(self, temperature: float) -> None:
        """One pass at every root."""
        self._shared.record_bound(sum(root.iterate(temperature) for root in self.roots))

    def start_trees(self, checkpoint: Checkpoint, keeps_leaves: bool = False) -> None:
        self.trees = [
            Tree(
                root,
                upper_bound=partial(self._upper_bound, part),
                try_rounding=partial(self._try_rounding, part),
                checkpoint=checkpoint,
                keeps_leaves=keeps_leaves,
            )
            for part, root in enumerate(self.roots)
        ]
        self._record_bound_of_trees()

    def branch(self, checkpoint: Checkpoint) -> int:
        """Work on one node of the smallest unfinished tree; gives the legs gone through."""
        unfinished = [tree for tree in self.trees if not tree.finished]
        work = 0
        if unfinished:
            smallest = min(unfinished, key=lambda tree: tree.nodes)
            work = smallest.step(checkpoint)
        self._record_bound_of_trees()
        checkpoint()
        return work

    def _record_bound_of_trees(self) -> None:
        self._shared.record_bound(sum(tree.bound for tree in self.trees))

    def _sample_shares(self) -> None:
        self.shares = np.max([root.shares for root in self.roots], axis=0)
        if self.is_small:
            for part, root in enumerate(self.roots):
                self._try_rounding(part, root, self.shares > ROUNDING_THRESHOLD)

    def _upper_bound(self, part: int) -> float:
        """What the incumbent pays for one independent part."""
        incumbent = self._shared.incumbent
        if incumbent is not None and incumbent is not self._incumbent.plan:
            self._incumbent = self._split_by_part(incumbent)
        return self._incumbent.costs[part]

    def _split_by_part(self, plan: CostedPlan) -> _IncumbentByPart:
        legs = plan.legs
        if len(self.roots) == 1:
            return _IncumbentByPart(plan, legs, costs=[plan.cost])
        costs = [cost_of(self._problem, legs[np.isin(legs, root.legs)]) for root in self.roots]
        return _IncumbentByPart(plan, legs, costs)

    def _try_rounding(self, part: int, relaxation: Relaxation, formed: Flags) -> None:
        """Send one part's flows over these destinations, and keep the incumbent's chains for the rest."""
        problem = self._problem
        upper_bound = self._upper_bound(part)
        available = formed | relaxation.formed | (problem.candidates.accumulation == 0)
        legs = relaxation.legs[available[problem.leg_candidate[relaxation.legs]]]
        chains = cheapest_chains(problem, legs, fixed_charge=np.zeros(len(available)))
        routed_flows = np.unique(flow_of_legs(problem, chains))
        if len(routed_flows) < len(relaxation.arrays.flows) or cost_of(problem, chains) >= upper_bound:
            return
        incumbent_legs = self._incumbent.legs
        other_parts = incumbent_legs[~np.isin(flow_of_legs(problem, incumbent_legs), routed_flows)]
        # Without an incumbent, one part of several makes no whole plan.
        if len(self.roots) == 1 or len(other_parts) > 0:
            self._shared.record_legs(np.concatenate([other_parts, chains]))
