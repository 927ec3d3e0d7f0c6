"""Cost the plans of stored runs again, since a stored file can be edited."""

import math
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any, NamedTuple

from pftbench.benchmark.campaign.keys import digest
from pftbench.benchmark.record import RunRecord
from pftbench.evaluation.evaluator import evaluate
from pftbench.model.fields import Objective, validated
from pftbench.model.instance import Instance
from pftbench.model.plan import Plan

# A stored cost that differs from the evaluator's by a larger share is wrong.
COST_TOLERANCE = 1e-9


class PlanCost(NamedTuple):
    cost: float
    violations: tuple[dict[str, Any], ...]


# By the digest of each plan.
PlanCosts = dict[str, PlanCost]


def plan_costs(runs: Iterable[RunRecord], instance: Instance, objective: Objective) -> PlanCosts:
    """Many runs end with the same plan, which is costed once."""
    plans = {digest(plan): plan for run in runs for plan in (run.plan, run.plan_at_limit) if plan}
    costs = {}
    for key, plan in plans.items():
        evaluation = evaluate(instance, validated(Plan, plan), objective)
        costs[key] = PlanCost(evaluation.cost, tuple(asdict(violation) for violation in evaluation.violations))
    return costs


def recosted(run: RunRecord, costs: PlanCosts, warnings: list[str]) -> RunRecord:
    """The run with the evaluator's figures."""
    if not run.plan:
        return run
    last = costs[digest(run.plan)]
    update: dict[str, object] = {"cost": last.cost, "violations": last.violations}
    if not _is_borne_out(run, last, costs):
        warnings.append(f"A stored result of {run.solver} on {run.instance} was wrong; the evaluator's stands.")
        # Nothing else that the record says can be trusted either.
        update["trace"] = ()
        update["bound"] = None
        update["plan_at_limit"] = None
        if not run.failed:
            update["status"] = "violates_limits" if last.violations else "feasible"
    return run.model_copy(update=update)


def _is_borne_out(run: RunRecord, last: PlanCost, costs: PlanCosts) -> bool:
    if not run.failed and run.valid == bool(last.violations):
        return False
    if not math.isclose(last.cost, run.cost or 0, rel_tol=COST_TOLERANCE):
        return False
    if run.plan_at_limit and run.cost_at_limit is not None:
        at_limit = costs[digest(run.plan_at_limit)]
        return not at_limit.violations and math.isclose(at_limit.cost, run.cost_at_limit, rel_tol=COST_TOLERANCE)
    return True
