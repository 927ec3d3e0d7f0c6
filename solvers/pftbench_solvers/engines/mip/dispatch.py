"""Hand a Matrix to a backend other than HiGHS, with its costs scaled as for HiGHS."""

from dataclasses import replace

import numpy as np

from pftbench_solvers.engines.kernels.legs import Floats
from pftbench_solvers.engines.mip.backends import BackendRequest
from pftbench_solvers.engines.mip.matrix import Matrix, cost_scale
from pftbench_solvers.engines.mip.outcome import Outcome, Watcher


def solve_with_backend(matrix: Matrix, start: Floats | None, request: BackendRequest, watcher: Watcher) -> Outcome:
    scale = cost_scale(matrix)
    scaled = replace(matrix, cost=matrix.cost * scale.factor, offset=matrix.offset * scale.factor)
    if start is not None:
        start = np.clip(start, matrix.lower, matrix.upper)
    if request.backend == "scip":
        from pftbench_solvers.engines.mip.scip import solve_with_scip

        unscaling_watcher = replace(watcher, on_bound=lambda bound: watcher.on_bound(scale.true_bound(bound)))
        outcome = solve_with_scip(scaled, start, request, unscaling_watcher)
    else:
        from pftbench_solvers.engines.mip.pyomo_solvers import solve_with_pyomo

        outcome = solve_with_pyomo(scaled, start, request)
    return replace(outcome, bound=scale.true_bound(outcome.bound))
