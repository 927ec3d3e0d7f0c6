"""SCIP's part of the proof, in a worker process: the whole problem, or a leaf of the Lagrangian tree."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from pftbench import Run
from pftbench_solvers.engines.budget import Budget
from pftbench_solvers.engines.kernels.legs import Flags, Ints
from pftbench_solvers.engines.lagrangian.tree import Leaf, Tree
from pftbench_solvers.engines.mip.branch_and_cut import ProofJob, prove_in_turns
from pftbench_solvers.engines.mip.worker import Worker, WorkerFailed, borrowed_worker
from pftbench_solvers.hybrid.lagrangian_proof import Checkpoint
from pftbench_solvers.hybrid.settings import SETTINGS
from pftbench_solvers.hybrid.shared_state import SharedState

# How long to wait for a message from SCIP before asking whether to stop.
_POLL_SECONDS = 0.02

_Handlers = Mapping[str, Callable[[Any], None]]


class ScipTurns:
    """Its methods work in steps, and give the legs that each step went through. `budget` is that of the whole run."""

    def __init__(self, run: Run, shared: SharedState, budget: Budget, checkpoint: Checkpoint) -> None:
        self._run = run
        self._shared = shared
        self._budget = budget
        self._checkpoint = checkpoint
        self._turn_seconds = math.inf if budget.counts_iterations else SETTINGS.cut_turn_seconds

    def prove_whole(self, legs: Ints, formed: Flags, start: Ints | None) -> Iterator[int]:
        """`legs` and the candidates held `formed` must admit `start` and every plan that is better."""
        job = ProofJob(
            problem=self._run.yard_problem,
            legs=legs,
            formed=formed,
            start=start,
            seed=self._run.seed,
            turn_seconds=self._turn_seconds,
            max_nodes=self._budget.max_steps(per_iteration=SETTINGS.nodes_per_iteration),
            gap_is_wide=self._shared.gap_is_wide,
        )
        yield from self._turns_of(job, self._shared.message_handlers())

    def prove_leaf(self, tree: Tree, leaf: Leaf) -> Iterator[int]:
        """A hard leaf must not hold up the others, so it goes back to the tree, and gets more nodes the next time."""
        job = ProofJob(
            problem=self._run.yard_problem,
            legs=leaf.relaxation.legs,
            formed=leaf.relaxation.formed,
            start=None,
            seed=self._run.seed,
            turn_seconds=self._turn_seconds,
            max_nodes=SETTINGS.first_leaf_nodes * SETTINGS.leaf_nodes_growth**leaf.attempts,
            cutoff=self._shared.upper_bound,
        )
        bounds = [leaf.bound]
        endings: list[bool] = []
        handlers: _Handlers = {"legs": self._shared.record_legs, "bound": bounds.append, "done": endings.append}
        yield from self._turns_of(job, handlers)
        was_cut_short = endings == [False]
        tree.give_back(leaf, max(bounds), try_again=was_cut_short and leaf.attempts < SETTINGS.max_leaf_attempts)
        yield SETTINGS.passes_per_leaf * len(job.legs)

    def _turns_of(self, job: ProofJob, handlers: _Handlers) -> Iterator[int]:
        try:
            with borrowed_worker(threads=1) as worker:
                yield from self._turns_in(worker, job, handlers)
        except WorkerFailed as error:
            self._run.details["scip"] = str(error)

    def _turns_in(self, worker: Worker, job: ProofJob, handlers: _Handlers) -> Iterator[int]:
        """SCIP waits after each turn, and goes on when it is told the incumbent's cost."""
        worker.start(prove_in_turns, job)
        try:
            while worker.busy:
                for kind, content in worker.messages(_POLL_SECONDS):
                    if kind in handlers:
                        handlers[kind](content)
                    elif kind == "waiting":
                        yield len(job.legs)
                        worker.reply(self._shared.upper_bound)
                self._checkpoint()
        finally:
            for kind, content in worker.stop():
                if kind in handlers:
                    handlers[kind](content)
