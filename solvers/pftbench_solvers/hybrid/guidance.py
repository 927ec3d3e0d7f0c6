"""What the root relaxation tells the search: which candidates look useful, and plans to start from."""

from collections.abc import Iterator

import numpy as np

from pftbench import Problem
from pftbench_solvers.engines.kernels.chains import chains_over
from pftbench_solvers.engines.kernels.costing import CostedPlan
from pftbench_solvers.engines.kernels.legs import Flags, Floats, Ints, formed_by, legs_on
from pftbench_solvers.engines.lagrangian.relaxation import ROUNDING_THRESHOLD
from pftbench_solvers.hybrid.lagrangian_proof import LagrangianProof
from pftbench_solvers.hybrid.settings import SETTINGS


def promising_candidates(problem: Problem, lagrangian: LagrangianProof, best: CostedPlan) -> Flags:
    """Those that the relaxation has had a use for, the local ones, and those of the best plan."""
    return lagrangian.support | (problem.candidates.span == 1) | formed_by(problem, best.legs)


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
