"""The user's own references: plans, which are costed again, and figures, which cannot be checked."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from pydantic import model_validator

from pftbench.benchmark.known.content import content_key
from pftbench.benchmark.known.knowledge import KnownCost, Origin
from pftbench.errors import InputError, nearest_hint
from pftbench.evaluation.evaluator import evaluate
from pftbench.io.bundled import bundled_plans
from pftbench.io.loading import load_plan
from pftbench.model.fields import Amount, Objective, Record, validated
from pftbench.model.instance import Instance
from pftbench.model.plan import Plan


class ReferenceEntry(Record):
    """As the user gives it. Without `instance`, it is for the campaign's only one."""

    instance: str = ""
    file: str = ""
    cost: Amount | None = None
    source: str = ""

    @model_validator(mode="after")
    def _has_plan_or_figure(self) -> "ReferenceEntry":
        if bool(self.file) == (self.cost is not None):
            raise ValueError('should have either file = "PLAN" or cost = FIGURE')
        return self

    def plan_for(self, instance: Instance, folder: Path, encoding: str | None) -> Plan:
        return plan_in_file(self.file, instance, folder, encoding)


class LoadedReference(ReferenceEntry):
    """A plan that a Python program holds. Its `file` only names it."""

    plan: Plan

    def plan_for(self, instance: Instance, folder: Path, encoding: str | None) -> Plan:
        return self.plan


class GivenReference(Record):
    """As a store keeps it, so that a report needs none of the user's files. It has a `plan` or a `cost`.

    `content` is the instance's `content_key`. A figure holds only under its `objective`.
    """

    content: str
    objective: Objective
    source: str
    cost: float | None = None
    plan: dict[str, Any] | None = None


def plan_in_file(file: str, instance: Instance, folder: Path, encoding: str | None) -> Plan:
    """The user's file goes before a bundled plan of the same name."""
    is_bundled = file in bundled_plans() and not (folder / file).exists()
    return load_plan(file if is_bundled else folder / file, instance, encoding=encoding)


def checked_references(
    entries: Iterable[ReferenceEntry],
    instances: Sequence[Instance],
    objective: Objective,
    folder: Path,
    encoding: str | None = None,
) -> list[GivenReference]:
    """Paths are relative to `folder`. A plan that is not valid is refused."""
    references = []
    for entry in entries:
        instance = _instance_of(entry, instances)
        content = content_key(instance)
        if entry.cost is not None:
            source = entry.source or "a figure of yours"
            references.append(GivenReference(content=content, objective=objective, source=source, cost=entry.cost))
            continue
        plan = entry.plan_for(instance, folder, encoding)
        evaluation = evaluate(instance, plan, objective)
        if not evaluation.valid:
            fault = f"is no valid plan for {instance.name}: {evaluation.violations[0].message}."
            raise InputError(
                f"{fault} A reference must be valid; `pftbench check` lists all that is wrong.", entry.file
            )
        source = entry.source or Path(entry.file).name
        references.append(GivenReference(content=content, objective=objective, source=source, plan=plan.to_dict()))
    return references


def _instance_of(entry: ReferenceEntry, instances: Sequence[Instance]) -> Instance:
    matches = [instance for instance in instances if entry.instance in ("", instance.name)]
    if len(matches) == 1:
        return matches[0]
    names = [instance.name for instance in instances]
    if entry.instance and matches:
        raise InputError(f'a reference is given for "{entry.instance}", but several instances have that name.')
    hint = nearest_hint(entry.instance, names) or f" The instances are: {', '.join(names)}."
    if entry.instance:
        raise InputError(f'a reference is given for "{entry.instance}", which is no instance here.{hint}')
    raise InputError(f"the reference {entry.file or entry.cost} must name its instance, as in INSTANCE=PLAN.{hint}")


def given_costs(references: Iterable[GivenReference], instance: Instance, objective: Objective) -> list[KnownCost]:
    """Of references to this instance. Plans are costed afresh, since a stored file can be edited."""
    costs = []
    for reference in references:
        if reference.plan is not None:
            evaluation = evaluate(instance, validated(Plan, reference.plan), objective)
            if evaluation.valid:
                costs.append(KnownCost(evaluation.cost, Origin.GIVEN, reference.source))
        elif reference.cost is not None and reference.objective == objective:
            costs.append(KnownCost(reference.cost, Origin.UNVERIFIED, reference.source))
    return costs
