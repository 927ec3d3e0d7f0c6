"""The campaign file: instances × solvers × parameter settings × budgets × seeds."""

import re
import tomllib
from dataclasses import fields
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from pftbench.errors import Fault, InputError, nearest_hint
from pftbench.io.storage.text import read_text
from pftbench.io.tables.options import TableOptions
from pftbench.model.fields import Amount, Count, Objective, Positive, Record, validated

_ONE_OR_MANY = BeforeValidator(lambda value: value if isinstance(value, list | tuple) else [value])
TimeLimits = Annotated[tuple[Positive, ...], _ONE_OR_MANY]
IterationBudgets = Annotated[tuple[Annotated[Count, Field(ge=1)], ...], _ONE_OR_MANY]
Threads = Annotated[Count, Field(ge=1)]


def _checked_reading(value: Any) -> Any:
    known = [field.name for field in fields(TableOptions)]
    if isinstance(value, dict):
        if unknown := [name for name in value if name not in known]:
            hint = nearest_hint(unknown[0], known) or f" Known names: {', '.join(known)}."
            raise ValueError(f'unknown name "{unknown[0]}".{hint}')
        if value.get("decimal") not in (None, "comma", "point"):
            raise ValueError('decimal should be "comma" or "point".')
    return value


Reading = Annotated[TableOptions, BeforeValidator(_checked_reading)]


def _argument_list(value: Any) -> Any:
    if isinstance(value, str):
        raise ValueError('should be a list, as ["./mine", "{instance}", "{plans}"], because no shell is used')
    if not isinstance(value, list | tuple):
        return value
    if any("\0" in str(item) for item in value):
        raise ValueError("should hold no null character")
    return [str(item) if type(item) in (int, float) else item for item in value]


class Variant(Record):
    """A solver or a command, with its settings. A budget given here replaces the campaign's."""

    solver: str = ""
    command: Annotated[tuple[str, ...], BeforeValidator(_argument_list)] = ()
    files: Annotated[tuple[str, ...], _ONE_OR_MANY] = ()
    name: str | None = None
    parameters: dict[str, Any] = Field(default_factory=dict)
    sweep: dict[str, Annotated[list[Any], Field(min_length=1)]] = Field(default_factory=dict)
    time_limit: TimeLimits = ()
    iterations: IterationBudgets = ()
    threads: Threads | None = None


class InstanceFiles(Record):
    """A file, a pattern or a bundled name, with reading options of its own."""

    file: str
    reading: Reading = TableOptions()


class ExternalPlan(Record):
    """A plan computed elsewhere."""

    instance: str
    name: str
    file: str
    seed: Count = 0
    seconds: Amount | None = None


def _named_file(value: Any) -> Any:
    return {"file": value} if isinstance(value, str) else value


def _named_solver(value: Any) -> Any:
    return {"solver": value} if isinstance(value, str) else value


def _seed_list(value: Any) -> Any:
    return list(range(min(value, 1_000_001))) if type(value) is int else value


class Campaign(Record):
    format: Literal["pftbench-campaign/1"] = "pftbench-campaign/1"
    name: str = "Train formation plans compared"
    instances: Annotated[tuple[Annotated[InstanceFiles, BeforeValidator(_named_file)], ...], _ONE_OR_MANY] = ()
    reading: Reading = TableOptions()
    generate: Annotated[tuple[dict[str, Any], ...], _ONE_OR_MANY] = ()
    solvers: tuple[Annotated[Variant, BeforeValidator(_named_solver)], ...] = ()
    plans: tuple[ExternalPlan, ...] = ()
    seeds: Annotated[tuple[Count, ...], Field(min_length=1), BeforeValidator(_seed_list)] = (0,)
    objective: Objective = "deterministic"
    time_limit: TimeLimits = ()
    iterations: IterationBudgets = ()
    threads: Threads = 1
    memory_mb: Positive | None = None
    hard_stop: Positive | None = None
    target: Amount = Field(0.001, lt=1)
    against: str | None = None


def read_campaign(path: Path) -> Campaign:
    try:
        data = tomllib.loads(read_text(path, []))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        cure = "Check quotes and brackets; write Windows paths with / or in 'single quotes'."
        raise InputError(f"is not valid TOML: {error}. {cure}", path) from None
    campaign = validated(Campaign, {"name": re.sub(r"[-_]", " ", path.stem), **data}, path)
    faults = []
    if not campaign.instances and not campaign.generate:
        faults.append(Fault('is missing. Add, for example, instances = ["butko2017"].', ("instances",)))
    if not campaign.solvers and not campaign.plans:
        faults.append(Fault('is missing. Add, for example, solvers = ["ga", "milp"].', ("solvers",)))
    for k, variant in enumerate(campaign.solvers):
        if bool(variant.solver) == bool(variant.command):
            faults.append(Fault('needs either solver = "NAME" or command = [...], and not both.', ("solvers", k)))
    if faults:
        raise InputError(faults, path)
    return campaign
