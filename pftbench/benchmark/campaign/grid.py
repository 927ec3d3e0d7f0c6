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
from pftbench.benchmark.campaign.solver_names import methods_named
from pftbench.benchmark.campaign.sources import Loader, load_instances
from pftbench.benchmark.campaign.specification import Campaign, Variant
from pftbench.benchmark.campaign.time_limits import TimeRule, check_instance_names
from pftbench.benchmark.campaign.user_code import UserCode
from pftbench.benchmark.known.content import content_key
from pftbench.benchmark.known.given import GivenReference, ReferenceEntry, checked_references
from pftbench.benchmark.known.reference_table import read_reference_table
from pftbench.benchmark.record import RunRecord, RunSettings
from pftbench.benchmark.statistics.design import check_against
from pftbench.benchmark.suite.baselines import baselines_beside
from pftbench.benchmark.suite.catalogue import SuiteEntry, suite_entry
from pftbench.common.formatting import counted
from pftbench.errors import InputError
from pftbench.model.instance import Instance
from pftbench.solving.options import DEFAULT_TIME_LIMIT

MAX_RUNS = 200_000


@dataclass(frozen=True)
class RunGrid:
    """`instances` is by hash and `code` by solver. Baselines and plans computed elsewhere are finished records."""

    instances: dict[str, Instance]
    runs: list[RunSettings]
    code: dict[str, UserCode] = field(default_factory=dict)
    references: tuple[GivenReference, ...] = ()
    trusted: tuple[str, ...] = ()
    has_suite_instances: bool = False


@dataclass(frozen=True)
class _Configuration:
    """A solver with one choice of parameters and budget. A report shows it as a solver of its own, under `name`."""

    name: str
    method: Method
    made_by: dict[str, str]
    parameters: dict[str, Any]
    has_own_budget: bool
    time_rule: TimeRule | None
    iterations: int | None
    threads: int


def spell_out(
    campaign: Campaign, folder: Path, load: Loader, default_time_limit: float = DEFAULT_TIME_LIMIT
) -> RunGrid:
    """Paths are relative to `folder`."""
    configurations: list[_Configuration] = []
    for variant in campaign.solvers:
        configurations += _configurations(campaign, variant, method_of(variant, folder))
    _refuse_repeated_names(configurations)
    instances = _instances_by_hash(campaign, folder, load)
    seeds = campaign.seeds_to_run
    if len(instances) * len(configurations) * len(seeds) > MAX_RUNS:
        raise InputError(f"the campaign has more than {MAX_RUNS} runs. Split it, and merge the reports.")
    entries = _suite_entries(instances)
    time_limits = _TimeLimits(campaign, instances, entries, default_time_limit)

    runs = [
        RunSettings(
            instance=instances[key].name,
            instance_hash=key,
            solver=configuration.name,
            method=configuration.method.key,
            parameters=configuration.parameters,
            objective=campaign.objective,
            seed=seed,
            time_limit=time_limits.of(key, configuration),
            iterations=configuration.iterations,
            threads=configuration.threads,
            memory_mb=campaign.memory_mb,
            hard_stop=campaign.hard_stop,
            made_by=configuration.made_by,
        )
        for key, configuration, seed in product(instances, configurations, seeds)
    ]
    external = [record_of_external_plan(plan, campaign, instances, folder) for plan in campaign.plans]
    baselines = baselines_beside(runs, campaign.baselines, entries)
    _refuse_clashing_entries([*baselines, *external], runs)
    check_against(campaign.against, [run.solver for run in (*runs, *baselines, *external)])
    return RunGrid(
        instances,
        runs=[*runs, *baselines, *external],
        code={each.name: each.method.code for each in configurations if each.method.code},
        references=tuple(_references(campaign, list(instances.values()), folder)),
        trusted=methods_named(campaign.trust, runs),
        has_suite_instances=bool(entries),
    )


class _TimeLimits:
    """The first of these decides: the solver's own budget, the instance's limit, the campaign's, and the suite's."""

    def __init__(
        self, campaign: Campaign, instances: Mapping[str, Instance], entries: Mapping[str, SuiteEntry], default: float
    ) -> None:
        check_instance_names(campaign.time_limits, [instance.name for instance in instances.values()])
        if campaign.time_limits and len(campaign.time_limit) > 1:
            raise InputError("time_limits cannot go with a list in time_limit, which is for every instance. Keep one.")
        self._by_name = campaign.time_limits
        self._instances = instances
        self._entries = entries
        self._default = default
        # A function of the user's is asked once for each instance, so that all solvers and seeds get the same.
        self._seconds_by_rule: dict[tuple[str, TimeRule], float] = {}

    def of(self, key: str, configuration: _Configuration) -> float | None:
        instance = self._instances[key]
        rule = configuration.time_rule
        if instance.name in self._by_name and not configuration.has_own_budget:
            return self._by_name[instance.name]
        if rule:
            if (key, rule) not in self._seconds_by_rule:
                self._seconds_by_rule[key, rule] = rule.seconds_for(instance)
            return self._seconds_by_rule[key, rule]
        if configuration.iterations:
            return None
        if key in self._entries:
            return self._entries[key].time_limit
        if self._by_name:
            raise InputError(f"{instance.name} has no time limit. Give it one too, or give one for all the others.")
        return self._default


def _suite_entries(instances: Mapping[str, Instance]) -> dict[str, SuiteEntry]:
    """Of those instances that belong to the suite, by their hash."""
    found = {key: suite_entry(content_key(instance)) for key, instance in instances.items()}
    return {key: entry for key, entry in found.items() if entry}


def _references(campaign: Campaign, instances: list[Instance], folder: Path) -> list[GivenReference]:
    entries: list[ReferenceEntry] = list(campaign.references)
    if campaign.reference_table:
        names = [instance.name for instance in instances]
        entries += read_reference_table(folder / campaign.reference_table, names, campaign.objective, campaign.reading)
    return checked_references(entries, instances, campaign.objective, folder, campaign.reading.encoding)


def _instances_by_hash(campaign: Campaign, folder: Path, load: Loader) -> dict[str, Instance]:
    instances = load_instances(campaign.instances, campaign.reading, folder, load)
    for table in campaign.generate:
        from pftbench.benchmark.generator import generate  # Slow to load, and most campaigns need none of it.

        instances += [generate(**settings) for settings in _combinations(table)]
    return {instance_hash(instance): instance for instance in instances}


def _configurations(campaign: Campaign, variant: Variant, method: Method) -> Iterator[_Configuration]:
    """One for each combination of the variant's swept parameters, time limits and iteration budgets."""
    has_own_budget = bool(variant.time_limit or variant.iterations)
    budget: Campaign | Variant = variant if has_own_budget else campaign
    only_iterations = budget.iterations and not budget.time_limit
    if only_iterations and variant.command and "iterations" not in placeholders(variant.command):
        raise InputError(f'command "{method.name}" is not told its budget. Add "{{iterations}}", or a time_limit.')
    time_rules = budget.time_limit or (None,)
    iteration_budgets = budget.iterations or (None,)
    made_by = own_versions(method.key)

    for swept, time_rule, iterations in product(_combinations(variant.sweep), time_rules, iteration_budgets):
        parameters = variant.parameters | swept
        # The name shows what varies. A name that the user gave already stands for the fixed parameters.
        shown = swept if variant.name else parameters
        words = [variant.name or method.name]
        words += [f"{name}={value}" for name, value in shown.items()]
        if time_rule and len(time_rules) > 1:
            words.append(time_rule.words)
        if iterations and len(iteration_budgets) > 1:
            words.append(counted(iterations, "iteration"))
        yield _Configuration(
            name=" ".join(words),
            method=method,
            made_by=made_by,
            parameters=method.parameters(parameters),
            has_own_budget=has_own_budget,
            time_rule=time_rule,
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


def _refuse_clashing_entries(finished: list[RunRecord], runs: list[RunSettings]) -> None:
    counts = Counter((run.instance_hash, run.solver, run.seed) for run in (*runs, *finished))
    for entry in finished:
        if counts[entry.instance_hash, entry.solver, entry.seed] > 1:
            raise InputError(f'the entry named "{entry.solver}" clashes with another run. Change its name or seed.')
