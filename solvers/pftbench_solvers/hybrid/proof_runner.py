"""How the proof gets its time: in a thread of its own, or in turns between the steps of the search."""

import math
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
        self._prover = Prover(run, shared, budget, self._thread_checkpoint if self.has_own_thread else checkpoint)
        self._steps = self._prover.steps()
        self.lagrangian = self._prover.lagrangian

    @property
    def is_cutting(self) -> bool:
        return self._prover.is_cutting

    def start_thread(self) -> None:
        self._thread = self._pool.submit(self._prove_alone)

    def solve_root(self) -> None:
        try:
            self._prover.relax()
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

    def _prove_alone(self) -> None:
        with suppress(Finished):
            self.solve_root()
            for legs in self._steps:
                if legs == WAITING:
                    time.sleep(_PROOF_IDLE_SECONDS)
                self._thread_checkpoint()

    def _thread_checkpoint(self) -> None:
        if self._stopping.is_set() or self._shared.is_settled(self._gap):
            raise Finished


class TurnSizer:
    """The longer the search has gone without a better plan, the longer the proof's turns get."""

    def __init__(self, shared: SharedState, budget: Budget) -> None:
        self._shared = shared
        self._budget = budget
        self._last_upper_bound = shared.upper_bound
        self._turns_without_gain = 0

    def next_turn(self, search_seconds: float, is_cutting: bool) -> Budget:
        """`search_seconds` is the time since the last turn ended."""
        upper_bound = self._shared.upper_bound
        if upper_bound < self._last_upper_bound:
            self._turns_without_gain = 0
        else:
            self._turns_without_gain = min(SETTINGS.max_turns_counted, self._turns_without_gain + 1)
        self._last_upper_bound = upper_bound

        if not is_cutting:
            ratio = SETTINGS.tree_ratio.after(self._turns_without_gain)
        elif math.isfinite(upper_bound):
            ratio = SETTINGS.cut_ratio.after(self._turns_without_gain)
        else:
            ratio = SETTINGS.cut_ratio_without_valid_plan

        if self._budget.counts_iterations:
            return Budget(iterations=ratio * SETTINGS.passes_per_turn)
        return Budget(seconds=ratio * search_seconds)
