"""A campaign spelt out as its runs. Everything is checked before the first one starts."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any

from pftbench.benchmark.campaign.external_plans import record_of_external_plan
from pftbench.benchmark.campaign.keys import instance_hash
from pftbench.benchmark.campaign.machine import own_versions
from pftbench.benchmark.campaign.methods import Method, method_of
from pftbench.benchmark.campaign.placeholders import placeholders
from pftbench.benchmark.campaign.sources import Loader, load_instances
from pftbench.benchmark.campaign.specification import Campaign, Variant
from pftbench.benchmark.campaign.user_code import UserCode
from pftbench.benchmark.record import RunRecord, RunSettings
from pftbench.common.formatting import counted, number
from pftbench.errors import InputError
from pftbench.model.instance import Instance
from pftbench.solving.options import DEFAULT_TIME_LIMIT

MAX_RUNS = 200_000


@dataclass(frozen=True)
class RunGrid:
    """`instances` is by hash and `code` by solver. Plans computed elsewhere are finished records from the start."""

    instances: dict[str, Instance]
    runs: list[RunSettings]
    code: dict[str, UserCode] = field(default_factory=dict)


@dataclass(frozen=True)
class _Configuration:
    """A solver with one choice of parameters and budget. A report shows it as a solver of its own, under `name`."""

    name: str
    method: Method
    made_by: dict[str, str]
    parameters: dict[str, Any]
    time_limit: float | None
    iterations: int | None
    threads: int


def spell_out(campaign: Campaign, folder: Path, load: Loader) -> RunGrid:
    """Paths are relative to `folder`."""
    configurations: list[_Configuration] = []
    for variant in campaign.solvers:
        configurations += _configurations(campaign, variant, method_of(variant, folder))
    _refuse_repeated_names(configurations)
    instances = _instances_by_hash(campaign, folder, load)
    seeds = list(dict.fromkeys(campaign.seeds))
    if len(instances) * len(configurations) * len(seeds) > MAX_RUNS:
        raise InputError(f"the campaign has more than {MAX_RUNS} runs. Split it, and merge the reports.")

    runs = [
        RunSettings(
            instance=instances[key].name,
            instance_hash=key,
            solver=configuration.name,
            method=configuration.method.key,
            parameters=configuration.parameters,
            objective=campaign.objective,
            seed=seed,
            time_limit=configuration.time_limit,
            iterations=configuration.iterations,
            threads=configuration.threads,
            memory_mb=campaign.memory_mb,
            hard_stop=campaign.hard_stop,
            made_by=configuration.made_by,
        )
        for key, configuration, seed in product(instances, configurations, seeds)
    ]
    external = [record_of_external_plan(plan, campaign, instances, folder) for plan in campaign.plans]
    _refuse_clashing_plans(external, runs)
    code = {each.name: each.method.code for each in configurations if each.method.code}
    return RunGrid(instances, [*runs, *external], code)


def _instances_by_hash(campaign: Campaign, folder: Path, load: Loader) -> dict[str, Instance]:
    instances = load_instances(campaign.instances, campaign.reading, folder, load)
    for table in campaign.generate:
        from pftbench.benchmark.generator import generate  # Slow to load, and most campaigns need none of it.

        instances += [generate(**settings) for settings in _combinations(table)]
    return {instance_hash(instance): instance for instance in instances}


def _configurations(campaign: Campaign, variant: Variant, method: Method) -> Iterator[_Configuration]:
    """One for each combination of the variant's swept parameters, time limits and iteration budgets."""
    has_own_budget = variant.time_limit or variant.iterations
    budget: Campaign | Variant = variant if has_own_budget else campaign
    only_iterations = budget.iterations and not budget.time_limit
    if only_iterations and variant.command and "iterations" not in placeholders(variant.command):
        raise InputError(f'command "{method.name}" is not told its budget. Add "{{iterations}}", or a time_limit.')
    default_time_limit = None if only_iterations else DEFAULT_TIME_LIMIT
    time_limits = budget.time_limit or (default_time_limit,)
    iteration_budgets = budget.iterations or (None,)
    made_by = own_versions(method.key)

    for swept, time_limit, iterations in product(_combinations(variant.sweep), time_limits, iteration_budgets):
        parameters = variant.parameters | swept
        # The name shows what varies. A name that the user gave already stands for the fixed parameters.
        shown = swept if variant.name else parameters
        words = [variant.name or method.name]
        words += [f"{name}={value}" for name, value in shown.items()]
        if time_limit and len(time_limits) > 1:
            words.append(f"{number(time_limit)} s")
        if iterations and len(iteration_budgets) > 1:
            words.append(counted(iterations, "iteration"))
        yield _Configuration(
            name=" ".join(words),
            method=method,
            made_by=made_by,
            parameters=method.parameters(parameters),
            time_limit=time_limit,
            iterations=iterations,
            threads=variant.threads or campaign.threads,
        )


def _combinations(table: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """Every way to choose one item from each list in the table. Other values stay as they are."""
    choices = [value if isinstance(value, list) else [value] for value in table.values()]
    if math.prod(map(len, choices)) > MAX_RUNS:
        raise InputError(f"the lists of {', '.join(table)} make more than {MAX_RUNS} combinations. Shorten them.")
    return (dict(zip(table, values, strict=True)) for values in product(*choices))


def _refuse_repeated_names(configurations: list[_Configuration]) -> None:
    for name, count in Counter(configuration.name for configuration in configurations).items():
        if count > 1:
            raise InputError(f'two solvers are both named "{name}". Give each its own name.')


def _refuse_clashing_plans(external: list[RunRecord], runs: list[RunSettings]) -> None:
    counts = Counter((run.instance_hash, run.solver, run.seed) for run in (*runs, *external))
    for plan in external:
        if counts[plan.instance_hash, plan.solver, plan.seed] > 1:
            raise InputError(f'the plan named "{plan.solver}" clashes with another run. Change its name or seed.')
