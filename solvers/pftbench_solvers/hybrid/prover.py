"""Which method of proof works when: the Lagrangian tree, that tree with SCIP at its leaves, or SCIP alone."""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass

import numpy as np

from pftbench import Run
from pftbench_solvers.engines.budget import Budget
from pftbench_solvers.engines.kernels.legs import Flags, Ints, has_whole_tracks, is_unconstrained, usable_legs
from pftbench_solvers.engines.lagrangian.settings import RELAXATION, GeometricCooling
from pftbench_solvers.engines.mip.tasks import MilpJob, solve_whole
from pftbench_solvers.engines.mip.whole import highs_options
from pftbench_solvers.engines.mip.worker import WorkerDied, run_task
from pftbench_solvers.hybrid.lagrangian_proof import Checkpoint, LagrangianProof
from pftbench_solvers.hybrid.scip_turns import ScipTurns
from pftbench_solvers.hybrid.settings import SETTINGS
from pftbench_solvers.hybrid.shared_state import SharedState

# A step that could do nothing, because the search should go first.
WAITING = -1


@dataclass(frozen=True)
class _Fixing:
    """The legs that a plan within `upper_bound` may ride, and the candidates that it must form."""

    upper_bound: float
    legs: Ints
    formed: Flags


class Prover:
    """Works in steps, so that one thread can take turns with the search. `budget` is that of the whole run."""

    def __init__(self, run: Run, shared: SharedState, budget: Budget, checkpoint: Checkpoint) -> None:
        self._run = run
        self._problem = run.yard_problem
        self._shared = shared
        self._budget = budget
        self._checkpoint = checkpoint
        self._scip = ScipTurns(run, shared, budget, checkpoint)
        self._last_fixing: _Fixing | None = None
        self.lagrangian = LagrangianProof(self._problem, shared, checkpoint)
        # Whether SCIP has the proof.
        self.is_cutting = False
        # Whether the tree is at work, and hands its leaves to SCIP.
        self.has_leaves = False

    def steps(self) -> Generator[int, None, None]:
        """They follow the root relaxation. Each step gives the legs that it went through, or WAITING."""
        if self._leaves_pay():
            yield from self._steps_with_leaves()
        elif not self._should_cut():
            if self.lagrangian.leg_count > SETTINGS.max_legs_to_branch:
                yield from self._recooling_steps()
            else:
                yield from self._tree_steps()
        # Without a valid plan, SCIP may find one or prove that there is none, even where it could not close a gap.
        if self._fits_cuts() or (self._shared.incumbent is None and not self.lagrangian.is_large):
            yield from self._cutting_steps()
            self._checkpoint()
            # SCIP has ended without a proof.
            if not self._budget.counts_iterations:
                self._solve_with_highs()

    # The Lagrangian relaxation.

    def _recooling_steps(self) -> Iterator[int]:
        cooling = GeometricCooling(
            first_temperature=RELAXATION.last_temperature * SETTINGS.recooling_start_factor,
            last_temperature=RELAXATION.last_temperature / SETTINGS.recooling_end_divisor,
            passes=SETTINGS.recooling_passes,
        )
        for temperature in cooling.temperatures:
            self.lagrangian.iterate(temperature)
            self._checkpoint()
            yield self.lagrangian.leg_count

    def _tree_steps(self) -> Iterator[int]:
        # The tree needs an upper bound to close nodes with.
        while self._shared.incumbent is None:
            if self._shared.search_has_ended or self._has_used(SETTINGS.feasibility_share):
                return
            yield WAITING
        self.lagrangian.start_trees(self._checkpoint)
        while self.lagrangian.is_branching and not self._should_cut():
            yield self.lagrangian.branch(self._checkpoint)
        self._checkpoint()

    def _steps_with_leaves(self) -> Iterator[int]:
        """The tree decides the destinations, and SCIP packs the flows in its leaves."""
        self.has_leaves = True
        root_bound = self._shared.bound
        self.lagrangian.start_trees(self._checkpoint, keeps_leaves=True)
        (tree,) = self.lagrangian.trees
        while not tree.finished and not (self._has_stalled(tree.nodes, root_bound) and self._fits_cuts()):
            leaf = tree.take_leaf()
            if leaf is not None:
                yield from self._scip.prove_leaf(tree, leaf)
            yield self.lagrangian.branch(self._checkpoint)
        self.has_leaves = False
        self._checkpoint()

    def _leaves_pay(self) -> bool:
        """The relaxation leaves out tracks after the first, so under whole tracks there would be too many leaves."""
        lagrangian = self.lagrangian
        if not lagrangian.limits_bind or len(lagrangian.roots) > 1 or has_whole_tracks(self._problem):
            return False
        return lagrangian.is_small and self._shared.incumbent is not None and not self._shared.gap_is_wide

    def _has_stalled(self, nodes: int, root_bound: float) -> bool:
        required = max((share for after, share in SETTINGS.required_progress if nodes >= after), default=0.0)
        return self._shared.bound - root_bound < required * (self._shared.upper_bound - root_bound)

    # When SCIP takes over, and on what.

    def _has_used(self, share_of_time: float) -> bool:
        return self._run.seconds > share_of_time * self._budget.seconds

    def _should_cut(self) -> bool:
        """The tree closes no gap that comes of packing whole flows, so SCIP takes over where that matters."""
        if is_unconstrained(self._problem):
            return False
        packing_matters = self.lagrangian.limits_bind or has_whole_tracks(self._problem)
        if packing_matters or self._has_used(SETTINGS.tree_share) or self._shared.incumbent is None:
            return self._fits_cuts()
        return False

    def _fits_cuts(self) -> bool:
        if self.lagrangian.leg_count > SETTINGS.max_legs_to_fix:
            return False
        max_legs: float = SETTINGS.max_legs_for_cuts
        if self._budget.is_timed:
            max_legs_by_time = SETTINGS.cut_legs_per_second * self._budget.seconds
            max_legs = min(max(max_legs, max_legs_by_time), SETTINGS.max_small_legs)
        return len(self._fixing().legs) <= max_legs

    def _fixing(self) -> _Fixing:
        """Reduced-cost fixing at the root, which is done again only when the incumbent has improved."""
        upper_bound = self._shared.upper_bound
        if self._last_fixing is not None and self._last_fixing.upper_bound <= upper_bound:
            return self._last_fixing
        roots = self.lagrangian.roots
        if len(roots) == 1 and math.isfinite(upper_bound):
            fixed = roots[0].after_fixing(upper_bound)
            self._last_fixing = _Fixing(upper_bound, legs=fixed.legs, formed=fixed.formed)
        else:
            nothing_formed = np.zeros_like(roots[0].formed)
            self._last_fixing = _Fixing(upper_bound, legs=usable_legs(self._problem), formed=nothing_formed)
        return self._last_fixing

    def _start_and_legs(self, fixing: _Fixing) -> tuple[Ints | None, Ints]:
        """The incumbent's legs, and all legs that a MILP needs.

        The incumbent is read after the fixing was made, so it is no worse than the upper bound that the fixing used.
        """
        incumbent = self._shared.incumbent
        if incumbent is None:
            return None, fixing.legs
        return incumbent.legs, np.union1d(fixing.legs, incumbent.legs)

    # The MILP solvers, in a worker process.

    def _cutting_steps(self) -> Iterator[int]:
        self.is_cutting = True
        fixing = self._fixing()
        start, legs = self._start_and_legs(fixing)
        yield from self._scip.prove_whole(legs, fixing.formed, start)
        self.is_cutting = False

    def _solve_with_highs(self) -> None:
        start, legs = self._start_and_legs(self._fixing())
        job = MilpJob(
            problem=self._problem,
            options=highs_options(seed=self._run.seed, threads=1),
            seconds=self._run.seconds_left,
            start=start,
            legs=legs,
            through_pyomo=False,
        )
        handlers = self._shared.message_handlers()
        try:
            run_task(threads=1, task=solve_whole, arguments=(job,), handlers=handlers, checkpoint=self._checkpoint)
        except WorkerDied as error:
            self._run.details["highs"] = str(error)
        self._checkpoint()
