"""The arguments of `pftbench.compare`, turned into the entries of a campaign."""

import inspect
import numbers
import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from pftbench.benchmark.campaign.specification import InstanceFiles, LoadedInstance, LoadedVariant, Variant
from pftbench.benchmark.known.given import LoadedReference, ReferenceEntry
from pftbench.errors import InputError
from pftbench.model.fields import validated
from pftbench.model.instance import Instance
from pftbench.model.plan import Plan
from pftbench.solving.interface import Solver

PathLike = str | os.PathLike[str]
InstanceArgument = PathLike | Instance | Mapping[str, Any]
SolverArgument = PathLike | Solver | type[Solver] | Mapping[str, Any]
TimeLimitArgument = float | str | Mapping[str, float] | Callable[[Instance], float] | None
# The path of a table, or for each instance's name a plan, a plan's path or a figure.
ReferencesArgument = PathLike | Mapping[str, Plan | PathLike | float] | None


def as_list(value: Any) -> list[Any]:
    """One item may stand for a list of it."""
    is_single = isinstance(value, str | Mapping | Instance) or not isinstance(value, Iterable)
    return [value] if is_single else list(value)


def instance_entries(instances: InstanceArgument | Iterable[InstanceArgument]) -> list[InstanceFiles]:
    entries: list[InstanceFiles] = []
    for instance in as_list(instances):
        if isinstance(instance, Instance):
            entries.append(LoadedInstance(file="", loaded=instance))
        elif isinstance(instance, str | os.PathLike):
            entries.append(InstanceFiles(file=os.fspath(instance)))
        else:
            entries.append(validated(InstanceFiles, instance, "instances"))
    if not entries:
        raise InputError('no instances are given. Give, for example, ["butko2017"] or "suite-1-quick".')
    return entries


def solver_entries(solvers: SolverArgument | Iterable[SolverArgument]) -> list[Variant]:
    entries = [_variant(solver) for solver in as_list(solvers)]
    if not entries:
        raise InputError('no solvers are given. Give, for example, ["ga", "mine.py:Direct"].')
    return entries


def _variant(argument: SolverArgument) -> Variant:
    """A dictionary has the keys of a campaign file's `[[solvers]]`."""
    data = dict(argument) if isinstance(argument, Mapping) else {"solver": argument}
    if ("solver" in data) == ("command" in data):
        raise InputError('a solver that is given as a dictionary needs either the key "solver" or the key "command".')
    solver = data.get("solver", "")
    if isinstance(solver, str | os.PathLike):
        return validated(Variant, data | {"solver": os.fspath(solver)}, "solvers")
    loaded = _solver_object(solver)
    return validated(LoadedVariant, data | {"solver": type(loaded).__name__, "loaded": loaded}, "solvers")


def _solver_object(given: Any) -> Solver:
    solver = given() if isinstance(given, type) else given
    try:
        inspect.signature(solver.solve).bind("run", "parameters")
    except (AttributeError, TypeError):
        raise InputError(f"{given!r} is no solver. Give a class with `def solve(self, run, parameters)`.") from None
    return solver


def time_limit_keys(time_limit: TimeLimitArgument) -> dict[str, Any]:
    if time_limit is None:
        return {}
    if isinstance(time_limit, Mapping):
        return {"time_limits": dict(time_limit)}
    return {"time_limit": as_list(time_limit)}


def reference_keys(references: ReferencesArgument) -> dict[str, Any]:
    if references is None:
        return {}
    if isinstance(references, Mapping):
        return {"references": tuple(_reference(name, value) for name, value in references.items())}
    return {"reference_table": os.fspath(references)}


def _reference(instance: str, value: Plan | PathLike | float) -> ReferenceEntry:
    if isinstance(value, Plan):
        return LoadedReference(instance=instance, file="a plan of yours", plan=value)
    if isinstance(value, str | os.PathLike):
        return ReferenceEntry(instance=instance, file=os.fspath(value))
    if isinstance(value, numbers.Real):
        return validated(ReferenceEntry, {"instance": instance, "cost": value}, "references")
    raise InputError(f'the reference for "{instance}" should be a Plan, the path of a plan, or a cost.')
