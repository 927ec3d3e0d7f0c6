"""How the proof gets its time: in a thread of its own, or in turns between the steps of the search."""

import threading
import time
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress

from pftbench import Run
from pftbench_solvers.engines.budget import Budget
from pftbench_solvers.hybrid.lagrangian_proof import Checkpoint
from pftbench_solvers.hybrid.prover import WAITING, Prover
from pftbench_solvers.hybrid.settings import SETTINGS
from pftbench_solvers.hybrid.shared_state import Finished, SharedState

# How long the proof's thread sleeps while it waits for a valid plan, and the main thread while it waits for the proof.
_PROOF_IDLE_SECONDS = 0.02
_MAIN_IDLE_SECONDS = 0.01


class ProofRunner:
    """`checkpoint` is that of the main thread, which calls the public methods. The proof may stop at `gap`."""

    def __init__(self, run: Run, shared: SharedState, budget: Budget, gap: float, checkpoint: Checkpoint) -> None:
        # Under an iteration budget the result must not depend on how threads interleave.
        self.has_own_thread = run.threads > 1 and not budget.counts_iterations
        self.root_is_solved = False
        self._shared = shared
        self._budget = budget
        self._gap = gap
        self._main_checkpoint = checkpoint
        self._stopping = threading.Event()
        self._pool = ThreadPoolExecutor(max_workers=1)
        self._thread: Future[None] | None = None
        self._checkpoint = self._thread_checkpoint if self.has_own_thread else checkpoint
        self._prover = Prover(run, shared, budget, self._checkpoint)
        self._steps = self._prover.steps()
        self.lagrangian = self._prover.lagrangian

    @property
    def is_cutting(self) -> bool:
        """Whether SCIP has the proof, or is about to."""
        return self._prover.is_cutting

    @property
    def has_leaves(self) -> bool:
        return self._prover.has_leaves

    def root_share(self, limits_are_tight: bool) -> float:
        """The most of the time that the root relaxation may take.

        Under tight limits even its best bound lies far below the plans, so the search has a better use for the time.
        """
        is_large = self.lagrangian.is_large
        if limits_are_tight and not self.has_own_thread:
            return SETTINGS.large_tight_relaxation_share if is_large else SETTINGS.tight_relaxation_share
        return SETTINGS.large_relaxation_share if is_large else SETTINGS.relaxation_share

    def start_thread(self, root_seconds: float) -> None:
        self._thread = self._pool.submit(self._prove_alone, root_seconds)

    def solve_root(self, seconds: float) -> None:
        try:
            self.lagrangian.relax(seconds, self._checkpoint)
        finally:
            self.root_is_solved = True

    def take_turn(self, turn: Budget) -> None:
        """Work on the proof. An iteration of `turn` is as much work as a pass over all legs."""
        deadline = time.perf_counter() + turn.seconds
        max_work = turn.iterations * self.lagrangian.leg_count
        work = 0
        while work < max_work and time.perf_counter() < deadline:
            legs = self._step()
            # SCIP's work is not measured in legs, so under an iteration budget one step of it is a whole turn.
            if legs == WAITING or (self.is_cutting and turn.counts_iterations):
                return
            work += legs

    def finish(self) -> None:
        """The search has ended, and the proof gets all time that is left."""
        self._shared.search_has_ended = True
        if self._budget.counts_iterations:
            return
        self.take_turn(Budget())
        while self._thread is not None and not self._thread.done():
            self.take_turn(Budget())
            self._main_checkpoint()
            time.sleep(_MAIN_IDLE_SECONDS)

    def stop(self) -> None:
        """End the thread and any MILP solver, taking in what they have found."""
        self._stopping.set()
        self._pool.shutdown()
        self._steps.close()

    def raise_error_of_thread(self) -> None:
        if self._thread is not None:
            self._thread.result()

    def _step(self) -> int:
        if not self.has_own_thread:
            return next(self._steps, WAITING)
        # The steps belong to the proof's thread, but this one can help with the tree.
        if self.lagrangian.is_branching and not self.is_cutting:
            return self.lagrangian.branch(self._main_checkpoint)
        return WAITING

    def _prove_alone(self, root_seconds: float) -> None:
        with suppress(Finished):
            self.solve_root(root_seconds)
            for legs in self._steps:
                if legs == WAITING:
                    time.sleep(_PROOF_IDLE_SECONDS)
                self._thread_checkpoint()

    def _thread_checkpoint(self) -> None:
        if self._stopping.is_set() or self._shared.is_settled(self._gap):
            raise Finished
