"""How much work may be done: so many seconds, or so many iterations."""

import math
from dataclasses import dataclass, replace

from pftbench import Run

# A step that is given a time gets at least this much, even when the run's time is up.
MIN_SECONDS = 1e-3


@dataclass(frozen=True)
class Budget:
    """Whichever ends first. What counts as an iteration is for the user of the budget to say."""

    seconds: float = math.inf
    iterations: float = math.inf

    @classmethod
    def left_in(cls, run: Run) -> "Budget":
        """A run with an iteration budget plans by that alone, so that its result does not depend on the clock.

        If it has a time limit too, that only stops it.
        """
        if run.iterations:
            return cls(iterations=run.iterations)
        return cls(seconds=run.seconds_left)

    @property
    def is_timed(self) -> bool:
        return math.isfinite(self.seconds)

    @property
    def counts_iterations(self) -> bool:
        return math.isfinite(self.iterations)

    def with_share_of_time(self, share: float) -> "Budget":
        return replace(self, seconds=share * self.seconds)

    def share(self, share: float) -> "Budget":
        """Of both the seconds and the iterations."""
        return Budget(seconds=max(MIN_SECONDS, share * self.seconds), iterations=share * self.iterations)

    def max_steps(self, per_iteration: int = 1) -> int | None:
        """The iterations as a limit on generations, nodes or the like; None if there is no such limit."""
        if not self.counts_iterations:
            return None
        return int(self.iterations) * per_iteration
