"""Bootstrap confidence intervals of means."""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pftbench.benchmark.statistics.design import LEVEL

RESAMPLES = 9999
# A report of the same runs always shows the same intervals.
SEED = 0
# With fewer values, such an interval is too narrow: it covers the true mean clearly less often than it says.
MIN_RELIABLE_SAMPLE = 20


@dataclass(frozen=True)
class MeanInterval:
    """`low` and `high` are None for a single value, which shows nothing of the spread."""

    mean: float
    low: float | None = None
    high: float | None = None


def mean_interval(values: ArrayLike) -> MeanInterval:
    """The 95% interval, bias-corrected and accelerated (BCa), because gaps are skewed: many are 0, and a few large."""
    sample = np.sort(np.asarray(values, dtype=float))  # So that the order of the instances changes nothing.
    mean = float(sample.mean())
    if len(sample) < 2:
        return MeanInterval(mean)
    if np.isclose(sample[0], sample[-1], rtol=1e-9, atol=1e-12):  # BCa would divide by a spread of 0.
        return MeanInterval(mean, mean, mean)
    from scipy import stats  # Slow to load, and a report of one run needs none of it.

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        result = stats.bootstrap((sample,), np.mean, n_resamples=RESAMPLES, confidence_level=1 - LEVEL, rng=SEED)
    low, high = result.confidence_interval
    return MeanInterval(mean, float(low), float(high))
