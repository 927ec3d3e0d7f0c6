"""Cost the plans of stored runs again, since a stored file can be edited."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any, NamedTuple

from pftbench.benchmark.campaign.store import Store
from pftbench.benchmark.plan_text import PlanText
from pftbench.benchmark.record import RunRecord
from pftbench.evaluation.evaluator import evaluate
from pftbench.model.fields import Objective, validated
from pftbench.model.instance import Instance
from pftbench.model.plan import Plan

# A stored cost that differs from the evaluator's by a larger share is wrong.
COST_TOLERANCE = 1e-9


class RecostedRun(NamedTuple):
    run: RunRecord
    was_wrong: bool = False


class _RecostedPlan(NamedTuple):
    text: PlanText
    cost: float
    violations: tuple[dict[str, Any], ...]


class Recoster:
    """It reads each instance once. Many runs end with the same plan, which it costs once."""

    def __init__(self) -> None:
        self._instances: dict[str, Instance] = {}
        self._plans: dict[tuple[str, Objective, bytes], _RecostedPlan] = {}

    def instance_of(self, run: RunRecord, store: Store) -> Instance:
        if run.instance_hash not in self._instances:
            self._instances[run.instance_hash] = store.instance(run.instance_hash)
        return self._instances[run.instance_hash]

    def recosted(self, run: RunRecord, store: Store) -> RecostedRun:
        """The run with the evaluator's figures."""
        if not run.plan:
            return RecostedRun(run)
        last = self._costed(run.plan, run, store)
        at_limit = self._costed(run.plan_at_limit, run, store) if run.plan_at_limit else None
        update: dict[str, object] = {"plan": last.text, "cost": last.cost, "violations": last.violations}
        if _is_borne_out(run, last, at_limit):
            update["plan_at_limit"] = at_limit.text if at_limit else None
            return RecostedRun(run.model_copy(update=update))

        # Nothing else that the record says can be trusted either.
        update["trace"] = ()
        update["bound"] = None
        update["plan_at_limit"] = None
        if not run.failed:
            update["status"] = "violates_limits" if last.violations else "feasible"
        return RecostedRun(run.model_copy(update=update), was_wrong=True)

    def _costed(self, plan: Mapping[str, Any], run: RunRecord, store: Store) -> _RecostedPlan:
        text = PlanText(plan)
        key = (run.instance_hash, run.objective, text.packed)
        if key not in self._plans:
            evaluation = evaluate(self.instance_of(run, store), validated(Plan, plan), run.objective)
            violations = tuple(asdict(violation) for violation in evaluation.violations)
            self._plans[key] = _RecostedPlan(text, evaluation.cost, violations)
        return self._plans[key]


def _is_borne_out(run: RunRecord, last: _RecostedPlan, at_limit: _RecostedPlan | None) -> bool:
    if not run.failed and run.valid == bool(last.violations):
        return False
    if not math.isclose(last.cost, run.cost or 0, rel_tol=COST_TOLERANCE):
        return False
    if at_limit and run.cost_at_limit is not None:
        return not at_limit.violations and math.isclose(at_limit.cost, run.cost_at_limit, rel_tol=COST_TOLERANCE)
    return True
