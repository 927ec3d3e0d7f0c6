"""Which prover works when: the Lagrangian tree, or SCIP where limits bind on a problem that is small enough."""

import math
from collections.abc import Generator, Iterator
from functools import partial

import numpy as np

from pftbench import Run
from pftbench_solvers.engines.kernels.legs import Flags, Ints, further_track_rows, is_unconstrained, usable_legs
from pftbench_solvers.engines.lagrangian.settings import LAST_TEMPERATURE
from pftbench_solvers.engines.local_search.state import legs_of
from pftbench_solvers.engines.mip.branch_and_cut import ProofJob, prove_in_turns
from pftbench_solvers.engines.mip.tasks import Job, solve_whole
from pftbench_solvers.engines.mip.whole import highs_options
from pftbench_solvers.engines.mip.worker import WorkerDied, WorkerFailed, borrowed_worker, run_task
from pftbench_solvers.hybrid import settings
from pftbench_solvers.hybrid.lagrangian_proof import Checkpoint, LagrangianProof
from pftbench_solvers.hybrid.shared_state import SharedState

# A step that could do nothing, because the search should go first.
WAITING = -1


class Proof:
    """Works in steps, so that one thread can take turns with the search. `seconds` may be infinite."""

    def __init__(self, run: Run, shared: SharedState, seconds: float, checkpoint: Checkpoint) -> None:
        self._run, self._shared, self._seconds, self._checkpoint = run, shared, seconds, checkpoint
        self._problem = run.yard_problem
        self.lagrangian = LagrangianProof(self._problem, shared, checkpoint)
        self.size = self.lagrangian.size
        self.is_cutting = False
        by_time = settings.CUT_LEGS_PER_SECOND * seconds if math.isfinite(seconds) else 0
        self._max_for_cuts = np.clip(by_time, settings.MAX_FOR_CUTS, settings.SMALL)
        self._fixed: tuple[float, Ints, Flags] | None = None

    def relax(self) -> None:
        share = settings.LARGE_RELAXATION_SHARE if self.size > settings.LARGE else settings.RELAXATION_SHARE
        self.lagrangian.relax(share * self._seconds, self._checkpoint)

    def steps(self) -> Generator[int, None, None]:
        """Each step gives the legs that it went through, or WAITING."""
        if not self._should_cut():
            yield from self._lagrangian_steps()
        if self._fits_cuts() or (math.isinf(self._shared.upper_bound) and self.size <= settings.LARGE):
            yield from self._cutting_steps()
            self._checkpoint()
            # SCIP has ended without a proof.
            if not self._run.iterations:
                self._solve_with_highs()

    def _lagrangian_steps(self) -> Iterator[int]:
        shared, lagrangian = self._shared, self.lagrangian
        if self.size > settings.MAX_TO_BRANCH:
            for temperature in np.geomspace(4 * LAST_TEMPERATURE, LAST_TEMPERATURE / 3, 1500).tolist():
                lagrangian.iterate(temperature)
                self._checkpoint()
                yield self.size
            return
        while math.isinf(shared.upper_bound):
            if shared.search_has_ended or self._run.seconds > settings.FEASIBILITY_SHARE * self._seconds:
                return
            yield WAITING
        lagrangian.plant_trees(self._checkpoint)
        while lagrangian.is_branching and not self._should_cut():
            yield lagrangian.branch(self._checkpoint)
        self._checkpoint()

    def _should_cut(self) -> bool:
        """The tree closes no gap that comes of packing whole flows, so SCIP takes over where that matters."""
        if is_unconstrained(self._problem):
            return False
        binding = self.lagrangian.roots[0].row_prices.any or (further_track_rows(self._problem) >= 0).any()
        overdue = self._run.seconds > settings.TREE_SHARE * self._seconds
        return bool(binding or overdue or math.isinf(self._shared.upper_bound)) and self._fits_cuts()

    def _fits_cuts(self) -> bool:
        return self.size <= settings.MAX_TO_FIX and len(self._after_fixing()[0]) <= self._max_for_cuts

    def _after_fixing(self) -> tuple[Ints, Flags]:
        """The legs that a plan as good as the best may ride, and the candidates that it must form."""
        upper_bound, roots = self._shared.upper_bound, self.lagrangian.roots
        if self._fixed is None or upper_bound < self._fixed[0]:
            if len(roots) == 1 and math.isfinite(upper_bound):
                fixed = roots[0].after_fixing(upper_bound)
                self._fixed = upper_bound, fixed.legs, fixed.formed
            else:
                self._fixed = upper_bound, usable_legs(self._problem), np.zeros_like(roots[0].formed)
        return self._fixed[1:]

    def _start_and_legs(self) -> tuple[Ints | None, Ints, Flags]:
        legs, formed = self._after_fixing()
        best = self._shared.best  # Read last: it is then no worse than what the fixing went by.
        start = legs_of(self._problem, best.genes) if best and not best.excess else None
        return start, legs if start is None else np.union1d(legs, start), formed

    def _on_message(self, kind: str, content: object) -> None:
        if kind == "legs":
            self.lagrangian.record_legs(np.asarray(content))
        elif kind == "bound" and isinstance(content, float):
            self._shared.record_bound(content)
        elif kind == "infeasible":
            self._shared.infeasible = True

    def _cutting_steps(self) -> Iterator[int]:
        run, self.is_cutting = self._run, True
        start, legs, formed = self._start_and_legs()
        turn = math.inf if run.iterations else settings.CUT_TURN_SECONDS
        nodes = run.iterations and run.iterations * settings.NODES_PER_ITERATION
        job = ProofJob(self._problem, legs, formed, start, run.seed, turn, nodes, self._shared.gap_is_wide)
        try:
            with borrowed_worker(1) as worker:
                worker.start(prove_in_turns, job)
                try:
                    while worker.busy:
                        for kind, content in worker.messages(0.02):
                            self._on_message(kind, content)
                            if kind == "waiting":
                                yield len(legs)
                                worker.reply(self._shared.upper_bound)
                        self._checkpoint()
                finally:
                    for message in worker.stop():
                        self._on_message(*message)
        except WorkerFailed as error:
            run.details["scip"] = str(error)
        self.is_cutting = False

    def _solve_with_highs(self) -> None:
        start, legs, _ = self._start_and_legs()
        job = Job(
            self._problem, highs_options(self._run.seed, 1), self._run.seconds_left, start, legs, through_pyomo=False
        )
        handlers = {kind: partial(self._on_message, kind) for kind in ("legs", "bound", "infeasible")}
        try:
            run_task(1, solve_whole, (job,), handlers, self._checkpoint)
        except WorkerDied as error:
            self._run.details["highs"] = str(error)
        self._checkpoint()
