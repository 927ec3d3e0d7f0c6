"""How fast this machine is, measured by a fixed piece of work.

Stored runs carry the time that this work took on their machine, so it must never change. It uses no code of pftbench,
whose speed changes from release to release.
"""

import time

import numpy as np

# The best of several tries is the least disturbed by other programs.
TRIES = 7
LOOP_STEPS = 400_000
# Large enough to leave a core's own cache, as the solvers' arrays do.
ARRAY_LENGTH = 2**20
# It is odd, so its multiples visit every position once.
STRIDE = 648_391
PASSES = 4


def calibration_seconds() -> float:
    return min(_time_the_work() for _ in range(TRIES))


def _time_the_work() -> float:
    """One half is interpreted, and the other reads an array out of order in compiled code."""
    order = np.arange(ARRAY_LENGTH, dtype=np.int64) * STRIDE % ARRAY_LENGTH
    values = order.astype(float)
    began = time.perf_counter()
    totals: dict[int, int] = {}
    for step in range(LOOP_STEPS):
        totals[step % 1000] = totals.get(step % 1000, 0) + step
    for _ in range(PASSES):
        values = np.sqrt(values[order] + 1)
    return time.perf_counter() - began
