"""The campaign file: instances × solvers × parameter settings × budgets × seeds."""

import re
import tomllib
from dataclasses import fields
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, PlainValidator

from pftbench.benchmark.campaign.time_limits import TimeRule, time_rule
from pftbench.benchmark.known.given import ReferenceEntry
from pftbench.benchmark.suite.catalogue import SUITE_SETS
from pftbench.errors import Fault, InputError, nearest_hint
from pftbench.io.storage.text import read_text
from pftbench.io.tables.options import TableOptions
from pftbench.model.fields import Amount, Count, Objective, Positive, Record, validated
from pftbench.model.instance import Instance

# A larger count of seeds is not listed in full. The campaign is refused for its number of runs in any case.
MAX_SEEDS_LISTED = 1_000_001


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _checked_reading(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    known = [field.name for field in fields(TableOptions)]
    for name in value:
        if name not in known:
            hint = nearest_hint(name, known) or f" Known names: {', '.join(known)}."
            raise ValueError(f'unknown name "{name}".{hint}')
    if value.get("decimal") not in (None, "comma", "point"):
        raise ValueError('decimal should be "comma" or "point".')
    return value


def _argument_list(value: Any) -> Any:
    if isinstance(value, str):
        raise ValueError('should be a list, as ["./mine", "{instance}", "{plans}"], because no shell is used')
    if not isinstance(value, list | tuple):
        return value
    if any("\0" in str(item) for item in value):
        raise ValueError("should hold no null character")
    return [str(item) if type(item) in (int, float) else item for item in value]


def _named_file(value: Any) -> Any:
    return {"file": value} if isinstance(value, str) else value


def _named_solver(value: Any) -> Any:
    return {"solver": value} if isinstance(value, str) else value


def _seed_list(value: Any) -> Any:
    """`seeds = 3` stands for the seeds 0, 1 and 2."""
    if type(value) is int:
        return list(range(min(value, MAX_SEEDS_LISTED)))
    return value


_ONE_OR_MANY = BeforeValidator(_as_list)
PositiveCount = Annotated[Count, Field(ge=1)]
Names = Annotated[tuple[str, ...], _ONE_OR_MANY]
TimeLimits = Annotated[tuple[Annotated[TimeRule, PlainValidator(time_rule)], ...], _ONE_OR_MANY]
IterationBudgets = Annotated[tuple[PositiveCount, ...], _ONE_OR_MANY]
Seeds = Annotated[tuple[Count, ...], Field(min_length=1), BeforeValidator(_seed_list)]
Reading = Annotated[TableOptions, BeforeValidator(_checked_reading)]


class Variant(Record):
    """A solver or a command, with its settings. A budget given here replaces the campaign's."""

    solver: str = ""
    command: Annotated[tuple[str, ...], BeforeValidator(_argument_list)] = ()
    files: Names = ()
    name: str | None = None
    parameters: dict[str, Any] = Field(default_factory=dict)
    sweep: dict[str, Annotated[list[Any], Field(min_length=1)]] = Field(default_factory=dict)
    time_limit: TimeLimits = ()
    iterations: IterationBudgets = ()
    threads: PositiveCount | None = None

    @property
    def first_parameters(self) -> dict[str, Any]:
        """With the first value of each that is swept."""
        return self.parameters | {name: values[0] for name, values in self.sweep.items()}


class LoadedVariant(Variant):
    """A solver that a Python program holds. Its `solver` only names it."""

    loaded: Any


class InstanceFiles(Record):
    """A file, a pattern, a bundled name or a set of the suite, with reading options of its own."""

    file: str
    reading: Reading = TableOptions()


class LoadedInstance(InstanceFiles):
    """An instance that a Python program holds. Its `file` is empty."""

    loaded: Instance


class ExternalPlan(Record):
    """A plan computed elsewhere."""

    instance: str
    name: str
    file: str
    seed: Count = 0
    seconds: Amount | None = None


# Either may be written as a table, or as just a name.
InstanceEntry = Annotated[InstanceFiles, BeforeValidator(_named_file)]
SolverEntry = Annotated[Variant, BeforeValidator(_named_solver)]


class Campaign(Record):
    """The whole file. Its fields are the file's keys."""

    format: Literal["pftbench-campaign/1"] = "pftbench-campaign/1"
    name: str = "Train formation plans compared"
    instances: Annotated[tuple[InstanceEntry, ...], _ONE_OR_MANY] = ()
    reading: Reading = TableOptions()
    generate: Annotated[tuple[dict[str, Any], ...], _ONE_OR_MANY] = ()
    solvers: tuple[SolverEntry, ...] = ()
    plans: tuple[ExternalPlan, ...] = ()
    baselines: Names = ()
    references: tuple[ReferenceEntry, ...] = ()
    reference_table: str = ""
    trust: Names = ()
    seeds: Seeds | None = None
    objective: Objective = "deterministic"
    time_limit: TimeLimits = ()
    time_limits: dict[str, Positive] = Field(default_factory=dict)
    iterations: IterationBudgets = ()
    threads: PositiveCount = 1
    memory_mb: Positive | None = None
    hard_stop: Positive | None = None
    target: Amount = Field(0.001, lt=1)
    against: str | None = None

    @property
    def seeds_to_run(self) -> list[int]:
        """By default one seed, or as many as the protocol of a set of the suite asks for."""
        if self.seeds is not None:
            return list(dict.fromkeys(self.seeds))
        counts = [SUITE_SETS[entry.file].seeds for entry in self.instances if entry.file in SUITE_SETS]
        return list(range(max(counts, default=1)))


def read_campaign(path: Path) -> Campaign:
    try:
        data = tomllib.loads(read_text(path, notes=[]))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        advice = "Check quotes and brackets; write Windows paths with / or in 'single quotes'."
        raise InputError(f"is not valid TOML: {error}. {advice}", path) from None
    default_name = re.sub(r"[-_]", " ", path.stem)
    campaign = validated(Campaign, {"name": default_name, **data}, path)
    if faults := _missing_parts(campaign):
        raise InputError(faults, path)
    return campaign


def _missing_parts(campaign: Campaign) -> list[Fault]:
    faults = []
    if not campaign.instances and not campaign.generate:
        faults.append(Fault('is missing. Add, for example, instances = ["butko2017"].', ("instances",)))
    if not campaign.solvers and not campaign.plans:
        faults.append(Fault('is missing. Add, for example, solvers = ["ga", "milp"].', ("solvers",)))
    for index, variant in enumerate(campaign.solvers):
        if bool(variant.solver) == bool(variant.command):
            faults.append(Fault('needs either solver = "NAME" or command = [...], and not both.', ("solvers", index)))
    return faults
