"""Keep the steps of an annealing on time."""

import time
from dataclasses import replace

from pftbench_solvers.engines.budget import MIN_SECONDS, Budget

# The share of each new measurement in the estimate of what a step takes besides its sweeps.
_SMOOTHING = 0.3


class Pacer:
    """Divides some seconds among so many steps of at most so many sweeps. Without seconds, the clock plays no part."""

    def __init__(self, steps: int, seconds: float, sweeps_per_step: float) -> None:
        self._steps = steps
        self._budget = Budget(seconds=max(MIN_SECONDS, seconds), iterations=sweeps_per_step)
        self._began = time.perf_counter()
        self._steps_begun = 0
        self._last_began = self._began
        self._last_seconds_given = 0.0
        self._overhead_seconds = 0.0

    @property
    def progress(self) -> float:
        """From 0 to 1: by the steps, or by the time if that is running out sooner."""
        time_share = (time.perf_counter() - self._began) / self._budget.seconds
        return min(1.0, max(self._steps_begun / self._steps, time_share))

    def next_step(self) -> Budget:
        """The budget for the next step's sweeps. It allows for what the earlier steps took beyond theirs."""
        steps_left = max(1, self._steps - self._steps_begun)
        self._steps_begun += 1
        if not self._budget.is_timed:
            return self._budget
        now = time.perf_counter()
        overrun = max(0.0, now - self._last_began - self._last_seconds_given)
        self._overhead_seconds += _SMOOTHING * (overrun - self._overhead_seconds)
        seconds_left = self._budget.seconds - (now - self._began)
        self._last_began = now
        self._last_seconds_given = max(MIN_SECONDS, seconds_left / steps_left - self._overhead_seconds)
        return replace(self._budget, seconds=self._last_seconds_given)
