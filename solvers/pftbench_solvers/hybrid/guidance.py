"""Roundings of the root relaxation, for the search to start from."""

from collections.abc import Iterator

import numpy as np

from pftbench import Problem
from pftbench_solvers.engines.kernels.chains import chains_over
from pftbench_solvers.engines.kernels.legs import Floats, Ints, legs_on
from pftbench_solvers.engines.lagrangian.relaxation import ROUNDING_THRESHOLD
from pftbench_solvers.hybrid.lagrangian_proof import LagrangianProof
from pftbench_solvers.hybrid.settings import SETTINGS


def roundings(problem: Problem, lagrangian: LagrangianProof, rng: np.random.Generator) -> Iterator[Ints]:
    """The legs of the plain rounding, and then of a few random ones. Each is made only when it is asked for."""
    yield _rounded(problem, lagrangian, ROUNDING_THRESHOLD)
    for _ in range(SETTINGS.random_roundings):
        thresholds = rng.uniform(
            SETTINGS.min_rounding_threshold, SETTINGS.max_rounding_threshold, size=len(lagrangian.shares)
        )
        yield _rounded(problem, lagrangian, thresholds)


def _rounded(problem: Problem, lagrangian: LagrangianProof, threshold: float | Floats) -> Ints:
    """Every flow on its cheapest chain of the candidates that the relaxation forms above a threshold."""
    formed = (lagrangian.shares > threshold) | (problem.candidates.span == 1)
    return chains_over(problem, formed, legs_on(problem, formed))
