"""The options of a run, as the one value that `solve`, `revise`, `seasons` and the commands pass on."""

import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypedDict, TypeVar

from pftbench.errors import InputError
from pftbench.model.fields import Objective, check_objective
from pftbench.model.plan import Plan
from pftbench.solving.interface import Solver
from pftbench.solving.result import Improvement

DEFAULT_SOLVER = "hybrid"
DEFAULT_TIME_LIMIT = 60.0

Function = TypeVar("Function", bound=Callable[..., Any])


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    """Making one checks it. `solver` is a name, "mine.py:Direct", or an object."""

    solver: str | Solver = DEFAULT_SOLVER
    time_limit: float | None = None
    iterations: int | None = None
    seed: int = 0
    objective: Objective = "deterministic"
    threads: int = 1
    start: Plan | None = None
    parameters: Mapping[str, Any] | None = None
    on_improvement: Callable[[Improvement], None] | None = None

    def __post_init__(self) -> None:
        check_objective(self.objective)
        if self.time_limit is not None and not (math.isfinite(self.time_limit) and self.time_limit > 0):
            raise InputError(f"the time limit must be a number of seconds above 0, not {self.time_limit}.")
        if self.iterations is not None and self.iterations < 1:
            raise InputError(f"iterations must be at least 1, not {self.iterations}.")
        if self.seed < 0:
            raise InputError(f"the seed must be 0 or more, not {self.seed}.")
        if self.threads < 1:
            raise InputError(f"threads must be at least 1, not {self.threads}.")

    @property
    def seconds_allowed(self) -> float | None:
        """The time limit, which has a default only where no iterations are given either."""
        if self.time_limit is None and self.iterations is None:
            return DEFAULT_TIME_LIMIT
        return self.time_limit

    @property
    def solver_name(self) -> str:
        return self.solver if isinstance(self.solver, str) else type(self.solver).__name__


class RunKeywords(TypedDict, total=False):
    """The same options as keyword arguments, for type checkers and editors. A test holds the two together."""

    time_limit: float | None
    iterations: int | None
    seed: int
    objective: Objective
    threads: int
    start: Plan | None
    parameters: Mapping[str, Any] | None
    on_improvement: Callable[[Improvement], None] | None


def shows_run_options(function: Function) -> Function:
    """Let `help` and `inspect` list each option with its default, in place of the function's `**options`."""
    signature = inspect.signature(function)
    parameters = {name: parameter for name, parameter in signature.parameters.items() if name != "options"}
    for name, option in inspect.signature(RunOptions).parameters.items():
        parameters.setdefault(name, option)
    function.__signature__ = signature.replace(parameters=list(parameters.values()))  # type: ignore[attr-defined]
    return function
