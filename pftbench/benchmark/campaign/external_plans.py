"""A plan that was computed elsewhere, entered in a campaign as a finished run."""

from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from pftbench.benchmark.campaign.keys import digest
from pftbench.benchmark.campaign.machine import own_versions
from pftbench.benchmark.campaign.specification import Campaign, ExternalPlan
from pftbench.benchmark.known.given import plan_in_file
from pftbench.benchmark.record import RunRecord, TracePoint
from pftbench.errors import InputError, nearest_hint
from pftbench.evaluation.evaluator import evaluate
from pftbench.evaluation.records import Evaluation
from pftbench.model.instance import Instance
from pftbench.model.plan import Plan


def record_of_external_plan(
    given: ExternalPlan, campaign: Campaign, instances: Mapping[str, Instance], folder: Path
) -> RunRecord:
    """`instances` is by hash, and the plan's path is relative to `folder`."""
    key = _hash_of_its_instance(given, instances)
    instance = instances[key]
    plan = plan_in_file(given.file, instance, folder, campaign.reading.encoding)
    evaluation = evaluate(instance, plan, campaign.objective)
    return RunRecord(
        instance=instance.name,
        instance_hash=key,
        solver=given.name,
        made_by=own_versions(method=""),
        # Parameters are part of a run's key, so another plan or another time makes another run.
        parameters={"plan": digest(plan.to_dict()), "seconds": given.seconds},
        objective=campaign.objective,
        seed=given.seed,
        seconds=given.seconds,
        violations=tuple(asdict(violation) for violation in evaluation.violations),
        **_outcome(plan, evaluation, given.seconds),
    )


def _hash_of_its_instance(given: ExternalPlan, instances: Mapping[str, Instance]) -> str:
    """A plan that names no instance is for the campaign's only one."""
    keys = [key for key, instance in instances.items() if given.instance in ("", instance.name)]
    if len(keys) != 1:
        names = [instance.name for instance in instances.values()]
        hint = nearest_hint(given.instance, names) or f" The instances are: {', '.join(names)}."
        raise InputError(f'the plan "{given.name}" must belong to exactly one instance.{hint}')
    return keys[0]


def _outcome(plan: Plan, evaluation: Evaluation, seconds: float | None) -> dict[str, Any]:
    if not evaluation.complete:
        return {"status": "no_plan", "message": f"Incomplete: {evaluation.violations[0].message}."}
    trace = []
    if seconds is not None:
        trace.append(TracePoint(seconds=seconds, cost=evaluation.cost, valid=evaluation.valid))
    return {
        "status": "feasible" if evaluation.valid else "violates_limits",
        "message": "Computed elsewhere.",
        "cost": evaluation.cost,
        "trace": trace,
        "plan": plan.to_dict(),
    }
