"""What a solver is, and how one is found by its name."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from importlib.metadata import entry_points
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from pydantic import BaseModel, ConfigDict

from pftbench.errors import InputError, nearest_hint
from pftbench.model.fields import validated
from pftbench.solving.solver_file import load_solver, solver_file

if TYPE_CHECKING:
    from pftbench.model.instance import Instance
    from pftbench.solving.run import Run

ENTRY_POINT_GROUP = "pftbench.solvers"
COMPILING = "compiling kernels, which is needed once after installing"


class Parameters(BaseModel):
    """Base of a solver's typed parameters. Each field needs a default and can be set with `--set`."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


class Solver(Protocol):
    """Anything with a `solve` method that offers plans to a Run.

    The first line of its docstring describes it. These members are optional:

    - `parameters`, a subclass of Parameters.
    - `warm_up(run, parameters)`, called before the clock starts, for imports and compilation only.
    - `keeps` and `ignores`, the names of the features of the model that it keeps or ignores. See `features.py`.
    - `keeps_any_row = True`, if it reads limits as rows of any kind, and so can keep to a budget of changes.
    - `files`, the data that a solver in a file reads, so that campaigns send them along and notice when they change.

    Two more are for the built-in solvers, and are not part of the public API:

    - `needs_compiling(instance, parameters)`, whether `warm_up` would have to compile kernels.
    - `solve_while_compiling(run, parameters)`, which is tried first in that case, though never in a campaign. It
      either settles the instance and gives True, or hands in nothing.
    """

    def solve(self, run: Run, parameters: Any) -> object: ...


def solver_names() -> list[str]:
    return sorted(entry_points(group=ENTRY_POINT_GROUP).names)


@cache
def built_in_solvers() -> frozenset[str]:
    points = entry_points(group=ENTRY_POINT_GROUP)
    return frozenset(point.name for point in points if point.dist and point.dist.name == "pftbench")


def find_solver(name: str, folder: Path = Path()) -> Solver:
    """An installed solver, or `mine.py:Direct` with its path from `folder`. Never pass a name from stored data."""
    if file := solver_file(name, folder):
        class_name, solver = load_solver(file)
        model = parameter_model(solver)
        if not (isinstance(model, type) and issubclass(model, BaseModel)):
            raise InputError(f"{class_name}.parameters should be a subclass of pftbench.Parameters.", file.path)
        return solver
    found = entry_points(group=ENTRY_POINT_GROUP)
    if name not in found.names:
        known = sorted(found.names)
        choices = f"Installed: {', '.join(known)}. A solver in a file is named as FILE.py:CLASS."
        raise InputError(f'unknown solver "{name}".{nearest_hint(name, known)} {choices}')
    try:
        solver_class = found[name].load()
        return solver_class()
    except Exception as error:
        raise InputError(
            f'solver "{name}" ({found[name].value}) does not load: {error!r}. Reinstall its package.'
        ) from error


def parameter_model(solver: Solver) -> type[Parameters]:
    return getattr(solver, "parameters", Parameters)


def parse_parameters(name: str, solver: Solver, values: Mapping[str, Any]) -> Parameters:
    return validated(parameter_model(solver), dict(values), f'parameters of solver "{name}"')


def needs_compiling(solver: Solver, instance: Instance, parameters: Parameters) -> bool:
    return hasattr(solver, "needs_compiling") and solver.needs_compiling(instance, parameters)


def describe(solver: Solver) -> str:
    return (type(solver).__doc__ or "").strip().split("\n")[0]
