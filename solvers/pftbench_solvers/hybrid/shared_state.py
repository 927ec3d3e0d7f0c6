"""What the search and the proof tell each other."""

import math
import threading

from pftbench_solvers.engines.local_search.search import Individual
from pftbench_solvers.hybrid.settings import SETTINGS

# Just inside what counts as a proof.
PROOF_GAP = 9e-7
# Lets a plan that costs nothing be proved too.
_ABSOLUTE_GAP = 1e-10


class Finished(Exception):
    """Ends the work of the search or the proof."""


class SharedState:
    """The incumbent, and what is proved of the whole problem. Two threads may use it at once."""

    def __init__(self) -> None:
        self.best: Individual | None = None
        self.bound = -math.inf
        self.infeasible = False
        self.search_has_ended = False
        self._lock = threading.Lock()

    @property
    def incumbent(self) -> Individual | None:
        """The best plan, if it is valid."""
        best = self.best
        return best if best is not None and best.is_valid else None

    @property
    def upper_bound(self) -> float:
        incumbent = self.incumbent
        return math.inf if incumbent is None else incumbent.cost

    @property
    def gap_is_wide(self) -> bool:
        return self.bound < (1 - SETTINGS.wide_gap) * self.upper_bound

    def record_plan(self, individual: Individual) -> None:
        with self._lock:
            if individual.beats(self.best):
                self.best = individual

    def record_bound(self, bound: float) -> None:
        with self._lock:
            self.bound = max(self.bound, bound)

    def is_settled(self, gap: float) -> bool:
        """Whether the incumbent is proved to be within `gap` of the optimum, or no plan to be valid."""
        if self.incumbent is None:
            return self.infeasible
        upper_bound = self.upper_bound
        return upper_bound - self.bound <= max(gap, PROOF_GAP) * upper_bound + _ABSOLUTE_GAP
