"""What the search and the proof tell each other."""

import math
import threading
from collections.abc import Callable
from typing import Any

from pftbench import Run
from pftbench_solvers.engines.kernels.costing import CostedPlan, costed
from pftbench_solvers.engines.kernels.legs import Ints, starting_legs
from pftbench_solvers.engines.offering import Offerer
from pftbench_solvers.hybrid.settings import SETTINGS

# Just inside what counts as a proof.
PROOF_GAP = 9e-7
# Lets a plan that costs nothing be proved too.
_ABSOLUTE_GAP = 1e-10


class Finished(Exception):
    """Ends the work of the search or the proof."""


class SharedState:
    """The incumbent, and what is proved of the whole problem. Two threads may use it at once."""

    def __init__(self, run: Run) -> None:
        self.best: CostedPlan | None = None
        self.bound = -math.inf
        self.infeasible = False
        self.search_has_ended = False
        self._run = run
        self._problem = run.yard_problem
        self._offer = Offerer(run)
        self._offered: CostedPlan | None = None
        self._lock = threading.Lock()

    @property
    def incumbent(self) -> CostedPlan | None:
        """The best plan, if it is valid."""
        best = self.best
        return best if best is not None and best.is_valid else None

    @property
    def upper_bound(self) -> float:
        incumbent = self.incumbent
        return math.inf if incumbent is None else incumbent.cost

    def gap_exceeds(self, gap: float) -> bool:
        return self.bound < (1 - gap) * self.upper_bound

    @property
    def gap_is_wide(self) -> bool:
        return self.gap_exceeds(SETTINGS.wide_gap)

    def record_plan(self, plan: CostedPlan) -> None:
        with self._lock:
            if plan.beats(self.best):
                self.best = plan

    def record_legs(self, legs: Ints) -> None:
        self.record_plan(costed(self._problem, legs))

    def record_start(self, legs: Ints) -> None:
        """The legs of the user's plan, which may leave flows out."""
        if starting_legs(self._problem, legs) is not None:
            self.record_legs(legs)

    def record_bound(self, bound: float) -> None:
        with self._lock:
            self.bound = max(self.bound, bound)

    def message_handlers(self) -> dict[str, Callable[[Any], None]]:
        """For the messages of a MILP solver that works on the whole problem."""
        return {"legs": self.record_legs, "bound": self.record_bound, "infeasible": self._record_infeasible}

    def is_settled(self, gap: float) -> bool:
        """Whether the incumbent is proved to be within `gap` of the optimum, or no plan to be valid."""
        if self.incumbent is None:
            return self.infeasible
        upper_bound = self.upper_bound
        return upper_bound - self.bound <= max(gap, PROOF_GAP) * upper_bound + _ABSOLUTE_GAP

    def tell_run(self) -> None:
        """Hand in what has been found and proved. Only the main thread may do so."""
        best = self.best
        self._run.prove_bound(self.bound)
        if best is not None and best is not self._offered:
            self._offered = best
            self._offer(best)
        if self.infeasible:
            self._run.prove_infeasible()

    def _record_infeasible(self, _: None) -> None:
        self.infeasible = True
