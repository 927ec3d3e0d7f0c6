"""A campaign spelt out as its runs. Everything is checked before the first one starts."""

import hashlib
import json
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from itertools import product
from pathlib import Path
from typing import Any

from pftbench.benchmark.campaign.command import placeholders
from pftbench.benchmark.campaign.machine import own_versions
from pftbench.benchmark.campaign.methods import Method, method_of
from pftbench.benchmark.campaign.sources import Loader, load_instances
from pftbench.benchmark.campaign.specification import Campaign, ExternalPlan, Variant
from pftbench.benchmark.campaign.user_code import UserCode
from pftbench.benchmark.record import RunRecord, RunSettings
from pftbench.common.formatting import counted, number
from pftbench.errors import InputError, nearest_hint
from pftbench.evaluation.evaluator import evaluate
from pftbench.io.bundled import bundled_plans
from pftbench.io.loading import load_plan
from pftbench.model.instance import Instance
from pftbench.solving.solve import DEFAULT_TIME_LIMIT

MAX_RUNS = 200_000


def digest(data: Any) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()[:24]


def instance_hash(instance: Instance) -> str:
    """The same for any order of rows."""
    data = instance.to_dict()
    return digest(
        {key: sorted(map(digest, value)) if isinstance(value, list) else value for key, value in data.items()}
    )


def run_key(run: RunSettings) -> str:
    """Changes with anything that decides a run, so that an old result is never taken for a new one."""
    return digest(run.model_dump(mode="json", include=set(RunSettings.model_fields)))


@dataclass(frozen=True)
class Grid:
    """`instances` is by hash and `code` by solver. Plans computed elsewhere are finished records from the start."""

    instances: dict[str, Instance]
    runs: list[RunSettings]
    code: dict[str, UserCode] = field(default_factory=dict)


def spell_out(campaign: Campaign, folder: Path, load: Loader) -> Grid:
    """Paths are relative to `folder`."""
    variants, code = [], {}
    for variant in campaign.solvers:
        method = method_of(variant, folder)
        for settings in _settings(campaign, variant, method):
            variants.append(settings)
            if method.code:
                code[settings["solver"]] = method.code
    if repeated := [name for name, count in Counter(v["solver"] for v in variants).items() if count > 1]:
        raise InputError(f'two solvers are both named "{repeated[0]}". Give each its own name.')
    loaded = load_instances(campaign.instances, campaign.reading, folder, load)
    if campaign.generate:
        from pftbench.benchmark.generator import generate  # Slow to load, and a report needs none of it.

        loaded += [generate(**settings) for table in campaign.generate for settings in _combinations(table)]
    instances = {instance_hash(instance): instance for instance in loaded}
    seeds = list(dict.fromkeys(campaign.seeds))
    if len(instances) * len(variants) * len(seeds) > MAX_RUNS:
        raise InputError(f"the campaign has more than {MAX_RUNS} runs. Split it, and merge the reports.")
    shared = {"objective": campaign.objective, "memory_mb": campaign.memory_mb, "hard_stop": campaign.hard_stop}
    runs = [
        RunSettings(instance=instance.name, instance_hash=key, seed=seed, **shared, **variant)
        for key, instance in instances.items()
        for variant in variants
        for seed in seeds
    ]
    external = [_external(plan, campaign, instances, folder) for plan in campaign.plans]
    names = Counter((run.instance_hash, run.solver, run.seed) for run in (*runs, *external))
    for plan in external:
        if names[plan.instance_hash, plan.solver, plan.seed] > 1:
            raise InputError(f'the plan named "{plan.solver}" clashes with another run. Change its name or seed.')
    return Grid(instances, [*runs, *external], code)


def _combinations(table: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    choices = [value if isinstance(value, list) else [value] for value in table.values()]
    if math.prod(map(len, choices)) > MAX_RUNS:
        raise InputError(f"the lists of {', '.join(table)} make more than {MAX_RUNS} combinations. Shorten them.")
    return (dict(zip(table, values, strict=True)) for values in product(*choices))


def _settings(campaign: Campaign, variant: Variant, method: Method) -> Iterator[dict[str, Any]]:
    budget: Campaign | Variant = variant if variant.time_limit or variant.iterations else campaign
    time_limits = budget.time_limit or (None if budget.iterations else DEFAULT_TIME_LIMIT,)
    if (
        variant.command
        and not budget.time_limit
        and budget.iterations
        and "iterations" not in placeholders(variant.command)
    ):
        raise InputError(f'command "{method.name}" is not told its budget. Add "{{iterations}}", or a time_limit.')
    for swept, seconds, iterations in product(_combinations(variant.sweep), time_limits, budget.iterations or (None,)):
        shown = swept if variant.name else variant.parameters | swept
        tags = [f"{name}={value}" for name, value in shown.items()]
        tags += [f"{number(seconds or 0)} s"] * (len(time_limits) > 1)
        tags += [counted(iterations or 0, "iteration")] * (len(budget.iterations) > 1)
        yield {
            "solver": " ".join([variant.name or method.name, *tags]),
            "method": method.key,
            "made_by": own_versions(method.key),
            "parameters": method.parameters(variant.parameters | swept),
            "time_limit": seconds,
            "iterations": iterations,
            "threads": variant.threads or campaign.threads,
        }


def _external(given: ExternalPlan, campaign: Campaign, instances: dict[str, Instance], folder: Path) -> RunRecord:
    names = [instance.name for instance in instances.values()]
    keys = [key for key, instance in instances.items() if instance.name == given.instance or not given.instance]
    if len(keys) != 1:
        hint = nearest_hint(given.instance, names) or f" The instances are: {', '.join(names)}."
        raise InputError(f'the plan "{given.name}" must belong to exactly one instance.{hint}')
    bundled = given.file in bundled_plans() and not (folder / given.file).exists()
    plan = load_plan(
        given.file if bundled else folder / given.file, instances[keys[0]], encoding=campaign.reading.encoding
    )
    evaluation = evaluate(instances[keys[0]], plan, campaign.objective)
    point = {"seconds": given.seconds, "cost": evaluation.cost, "valid": evaluation.valid}
    return RunRecord.model_validate(
        {
            "instance": instances[keys[0]].name,
            "instance_hash": keys[0],
            "solver": given.name,
            "made_by": own_versions(""),
            "parameters": {"plan": digest(plan.to_dict()), "seconds": given.seconds},
            "objective": campaign.objective,
            "seed": given.seed,
            "status": "feasible" if evaluation.valid else "violates_limits" if evaluation.complete else "no_plan",
            "cost": evaluation.cost if evaluation.complete else None,
            "seconds": given.seconds,
            "message": "Computed elsewhere."
            if evaluation.complete
            else f"Incomplete: {evaluation.violations[0].message}.",
            "violations": [asdict(violation) for violation in evaluation.violations],
            "trace": [point] if given.seconds is not None and evaluation.complete else [],
            "plan": plan.to_dict() if evaluation.complete else None,
        }
    )
