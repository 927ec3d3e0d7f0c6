"""What a MILP solver tells while it works, and when it has ended."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from pftbench_solvers.engines.kernels.legs import Floats


@dataclass(frozen=True)
class Outcome:
    """The columns' `values` in the best solution, if any, and a proved lower `bound`.

    A solve has `finished` when it has closed the gap that was asked for, or proved the program `infeasible`.
    """

    values: Floats | None = None
    bound: float = -math.inf
    finished: bool = False
    infeasible: bool = False


@dataclass(frozen=True)
class Watcher:
    """Told of progress from inside the MILP solver. HiGHS swallows exceptions that are raised there."""

    on_solution: Callable[[Floats], None] = lambda values: None
    on_bound: Callable[[float], None] = lambda bound: None
    should_stop: Callable[[], bool] = lambda: False
