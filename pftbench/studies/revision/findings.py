"""What the runs so far say about every budget of changes.

A plan within K changes is also within K + 1. So a valid plan serves every larger budget, and a bound or a proof of
infeasibility holds for every smaller one. A budget of None allows any number of changes.
"""

from dataclasses import dataclass, replace

from pftbench.evaluation.evaluator import evaluate
from pftbench.evaluation.records import Evaluation
from pftbench.model.change_budget import ChangeBudget
from pftbench.model.fields import Objective
from pftbench.model.instance import Instance, with_change_budget
from pftbench.model.plan import Destination, Plan
from pftbench.solving.result import PROOF_TOLERANCE, Result, Status, relative_gap
from pftbench.studies.revision.curve_point import CurvePoint
from pftbench.studies.revision.in_force import PlanInForce

# Costs this close differ only by rounding.
TIE_TOLERANCE = 1e-11


@dataclass(frozen=True)
class ValidPlan:
    changes: int
    cost: float
    plan: Plan


class Findings:
    def __init__(self, instance: Instance, in_force: PlanInForce, objective: Objective) -> None:
        self._instance, self._in_force, self._objective = instance, in_force, objective
        self._plans: list[ValidPlan] = []
        self._bounds: list[tuple[int | None, float]] = []
        self._infeasible: list[int | None] = []

    def instance_within(self, max_changes: int | None) -> Instance:
        return with_change_budget(self._instance, ChangeBudget(self._in_force.routes, max_changes))

    def add_plan(self, plan: Plan, evaluation: Evaluation | None = None) -> None:
        """A plan that is not valid, whatever its changes, is ignored."""
        evaluation = evaluation or self._evaluated(plan)
        if evaluation.valid:
            plan, evaluation = self._without_needless_drops(plan, evaluation)
            changes = len(self._in_force.changed_routes(evaluation))
            self._plans.append(ValidPlan(changes, evaluation.cost, self._with_empty_locals(plan)))

    def add_result(self, max_changes: int | None, result: Result) -> None:
        if result.plan:
            self.add_plan(result.plan, result.evaluation)
        if result.bound is not None:
            self._bounds.append((max_changes, result.bound))
        if result.status == "infeasible":
            self._infeasible.append(max_changes)

    @property
    def fewest_changes(self) -> int | None:
        return min((found.changes for found in self._plans), default=None)

    def best(self, max_changes: int | None) -> ValidPlan | None:
        """Of the cheapest plans, the first found with the fewest changes."""
        within = [found for found in self._plans if _allows(max_changes, found.changes)]
        lowest = min((found.cost for found in within), default=0.0)
        cheapest = [found for found in within if found.cost <= lowest * (1 + TIE_TOLERANCE)]
        return min(cheapest, key=lambda found: found.changes, default=None)

    def verdict(self, max_changes: int | None) -> tuple[Status, float | None]:
        """The status and the bound. As in a single run, a proof that a valid plan refutes is dropped."""
        bounds = [
            bound for budget, bound in self._bounds if _allows(budget, max_changes) and self._holds(budget, bound)
        ]
        bound, best = max(bounds, default=None), self.best(max_changes)
        if best and bound is not None:
            return "optimal" if relative_gap(best.cost, bound) <= PROOF_TOLERANCE else "feasible", min(bound, best.cost)
        if best:
            return "feasible", None
        if any(_allows(budget, max_changes) and not self.best(budget) for budget in self._infeasible):
            return "infeasible", None
        return "no_plan", bound

    def is_proved(self, max_changes: int | None) -> bool:
        return self.verdict(max_changes)[0] in ("optimal", "infeasible")

    def point(self, max_changes: int) -> CurvePoint:
        (status, bound), best = self.verdict(max_changes), self.best(max_changes)
        if best is None:
            return CurvePoint(max_changes, status, None, None, bound, None, None)
        saving = None if self._in_force.cost is None else self._in_force.cost - best.cost
        return CurvePoint(max_changes, status, best.changes, best.cost, bound, saving, best.plan)

    def improved(self, max_changes: int | None, result: Result) -> Result:
        """A run's result, with the best plan and bound that are known for its budget."""
        if result.plan is None or (best := self.best(max_changes)) is None:
            return result
        status, bound = self.verdict(max_changes)
        if best.plan is not result.plan:
            evaluation = evaluate(self.instance_within(max_changes), best.plan, self._objective)
            result = replace(result, plan=best.plan, evaluation=evaluation)
        return replace(result, status=status, bound=bound)

    def _holds(self, max_changes: int | None, bound: float) -> bool:
        best = self.best(max_changes)
        return best is None or relative_gap(bound, best.cost) <= PROOF_TOLERANCE

    def _evaluated(self, plan: Plan) -> Evaluation:
        return evaluate(self.instance_within(None), plan, self._objective)

    def _with_empty_locals(self, plan: Plan) -> Plan:
        """No order drops them, so they stay listed, and using one again is no change to the revised plan either."""
        unlisted = self._in_force.local_routes - {d.route for d in plan.destinations}
        empty = [Destination(route=route) for route in unlisted if not self._instance.polygon.serves_requirement(route)]
        if not empty:
            return plan
        return Plan(destinations=tuple(sorted([*plan.destinations, *empty], key=lambda d: d.route)))

    def _without_needless_drops(self, plan: Plan, evaluation: Evaluation) -> tuple[Plan, Evaluation]:
        """Dropping a destination that costs nothing is a change that saves nothing, unless a limit or rule asks it."""
        changed = self._in_force.changed_routes(evaluation)
        free = [d.route for d in self._in_force.evaluation.destinations if not d.accumulation and d.route in changed]
        while free:
            kept = Plan(destinations=(*plan.destinations, *(Destination(route=route) for route in free)))
            if (with_them := self._evaluated(kept)).valid:
                return kept, with_them
            places = {violation.place for violation in with_them.violations}
            blameless = [route for route in free if route not in places and route[:1] not in places]
            free = blameless if len(blameless) < len(free) else []
        return plan, evaluation


def _allows(budget: int | None, changes: int | None) -> bool:
    return budget is None or (changes is not None and changes <= budget)
