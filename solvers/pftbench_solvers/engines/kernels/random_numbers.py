"""Random numbers for kernels, from a state that is passed in (SplitMix64)."""

import math

import numpy as np

from pftbench_solvers.engines.kernels.compilation import inner

# The constants of SplitMix64, like the shifts below.
_INCREMENT = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MULTIPLIER = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_MULTIPLIER = np.uint64(0x94D049BB133111EB)
# At a temperature of 0 a move must gain this much, so that rounding errors cannot make a descent go round in circles.
_MIN_GAIN = 1e-7


@inner
def uniform(random: np.ndarray) -> float:
    """In [0, 1)."""
    random[0] += _INCREMENT
    bits = (random[0] ^ (random[0] >> np.uint64(30))) * _FIRST_MULTIPLIER
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND_MULTIPLIER
    bits = bits ^ (bits >> np.uint64(31))
    # The top 53 bits are as many as a float holds.
    return (bits >> np.uint64(11)) * 2.0**-53


@inner
def between(random: np.ndarray, first: int, end: int) -> int:
    """An integer from `first` up to, but not including, `end`."""
    return first + int(uniform(random) * (end - first))


@inner
def acceptance_threshold(random: np.ndarray, temperature: float) -> float:
    """How much worse a move may make the plan: the Metropolis rule, drawn before the move is tried."""
    return -temperature * math.log(1.0 - uniform(random)) - _MIN_GAIN


def random_state(rng: np.random.Generator) -> np.ndarray:
    """The state that the functions above take, seeded from `rng`."""
    return rng.integers(2**63, size=1).astype(np.uint64)


def log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    """For Python: a number between `low` and `high`, evenly on a logarithmic scale."""
    log_low, log_high = np.log([low, high])
    return math.exp(rng.uniform(log_low, log_high))
