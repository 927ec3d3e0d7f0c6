"""How much of the time the proof gets, beside the search."""

import math

from pftbench_solvers.engines.budget import Budget
from pftbench_solvers.hybrid.proof_runner import ProofRunner
from pftbench_solvers.hybrid.settings import SETTINGS
from pftbench_solvers.hybrid.shared_state import SharedState


class TurnSizer:
    """The narrower the gap, and the longer the search has gone without a better plan, the longer the proof's turns."""

    def __init__(self, shared: SharedState, budget: Budget, proof: ProofRunner) -> None:
        self._shared = shared
        self._budget = budget
        self._proof = proof
        self._last_upper_bound = shared.upper_bound
        self._turns_without_gain = 0

    def proof_ratio(self) -> float:
        """Seconds of the main thread for the proof, for each second of search."""
        is_cutting = self._proof.is_cutting
        if is_cutting and self._proof.has_own_thread:
            return 0.0
        if math.isinf(self._shared.upper_bound):
            return SETTINGS.ratio_without_valid_plan
        if self._shared.gap_is_wide:
            ratio = SETTINGS.wide_cut_ratio if is_cutting else SETTINGS.wide_tree_ratio
        elif is_cutting or self._proof.has_leaves:
            ratio = SETTINGS.cut_ratio
        elif self._shared.gap_exceeds(SETTINGS.narrow_gap):
            ratio = SETTINGS.tree_ratio
        else:
            ratio = SETTINGS.narrow_tree_ratio
        return ratio.after(self._turns_without_gain)

    def next_turn(self, search_seconds: float) -> Budget:
        """`search_seconds` is the time since the last turn ended."""
        upper_bound = self._shared.upper_bound
        if upper_bound < self._last_upper_bound:
            self._turns_without_gain = 0
        else:
            self._turns_without_gain = min(SETTINGS.max_turns_counted, self._turns_without_gain + 1)
        self._last_upper_bound = upper_bound

        ratio = self.proof_ratio()
        if self._budget.counts_iterations:
            return Budget(iterations=ratio * SETTINGS.passes_per_turn)
        return Budget(seconds=ratio * search_seconds)
