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
from pftbench.solving.result import Result, Status, is_proved_optimal, is_refuted
from pftbench.studies.revision.curve_point import CurvePoint
from pftbench.studies.revision.in_force import PlanInForce

# Costs this close differ only by rounding.
TIE_TOLERANCE = 1e-11


@dataclass(frozen=True)
class ValidPlan:
    changes: int
    moved_flows: int
    cost: float
    plan: Plan


class KnownPlans:
    """The valid plans found so far, and the proofs, each with the budget for which it was made."""

    def __init__(self, instance: Instance, in_force: PlanInForce, objective: Objective) -> None:
        self._instance = instance
        self._in_force = in_force
        self._objective = objective
        self._plans: list[ValidPlan] = []
        self._bounds: list[tuple[int | None, float]] = []
        # Every destination that can no longer run is a change, so any smaller budget admits no plan.
        self._infeasible: list[int | None] = [len(in_force.gone_routes) - 1]

    def instance_within(self, max_changes: int | None) -> Instance:
        return with_change_budget(self._instance, ChangeBudget(self._in_force.routes, max_changes))

    def add_plan(self, plan: Plan, evaluation: Evaluation | None = None) -> None:
        """A plan that is not valid, whatever its changes, is ignored."""
        evaluation = evaluation or self._evaluated(plan)
        if evaluation.valid:
            plan, evaluation = self._without_needless_drops(plan, evaluation)
            changes = len(self._in_force.changed_routes(evaluation))
            moved_flows = self._in_force.count_moved_flows(plan)
            self._plans.append(ValidPlan(changes, moved_flows, evaluation.cost, self._with_empty_locals(plan)))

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
        """Of the cheapest plans, the first found that moves the fewest flows, and then makes the fewest changes."""
        within = [found for found in self._plans if _allows(max_changes, found.changes)]
        lowest = min((found.cost for found in within), default=0.0)
        cheapest = [found for found in within if found.cost <= lowest * (1 + TIE_TOLERANCE)]
        return min(cheapest, key=lambda found: (found.moved_flows, found.changes), default=None)

    def verdict(self, max_changes: int | None) -> tuple[Status, float | None]:
        """The status and the bound. As in a single run, a bound above the cost of a valid plan is discarded."""
        bound = self._bound(max_changes)
        best = self.best(max_changes)
        if best and bound is None:
            return "feasible", None
        if best and bound is not None:
            status: Status = "optimal" if is_proved_optimal(best.cost, bound) else "feasible"
            return status, min(bound, best.cost)
        if any(_allows(budget, max_changes) and not self.best(budget) for budget in self._infeasible):
            return "infeasible", None
        return "no_plan", bound

    def is_proved(self, max_changes: int | None) -> bool:
        status, _bound = self.verdict(max_changes)
        return status in ("optimal", "infeasible")

    def point(self, max_changes: int) -> CurvePoint:
        status, bound = self.verdict(max_changes)
        best = self.best(max_changes)
        if best is None:
            return CurvePoint(max_changes, status, changes=None, cost=None, bound=bound, saving=None, plan=None)
        saving = None if self._in_force.cost is None else self._in_force.cost - best.cost
        return CurvePoint(max_changes, status, best.changes, best.cost, bound, saving, best.plan)

    def improved(self, max_changes: int | None, result: Result) -> Result:
        """A run's result, with the best plan and bound that are known for its budget."""
        best = self.best(max_changes)
        if result.plan is None or best is None:
            return result
        status, bound = self.verdict(max_changes)
        if best.plan is not result.plan:
            evaluation = evaluate(self.instance_within(max_changes), best.plan, self._objective)
            result = replace(result, plan=best.plan, evaluation=evaluation)
        return replace(result, status=status, bound=bound)

    def _bound(self, max_changes: int | None) -> float | None:
        """The highest bound that was proved for this budget or a larger one, and that no plan refutes."""
        bounds = []
        for budget, bound in self._bounds:
            if not _allows(budget, max_changes):
                continue
            best = self.best(budget)
            if best is None or not is_refuted(bound, best.cost):
                bounds.append(bound)
        return max(bounds, default=None)

    def _evaluated(self, plan: Plan) -> Evaluation:
        return evaluate(self.instance_within(None), plan, self._objective)

    def _with_empty_locals(self, plan: Plan) -> Plan:
        """A local destination that falls empty is not dropped. It stays listed, so that using it later is no change."""
        unlisted = self._in_force.local_routes - {d.route for d in plan.destinations}
        empty = [Destination(route=route) for route in unlisted if not self._instance.polygon.serves_requirement(route)]
        if not empty:
            return plan
        return Plan(destinations=tuple(sorted([*plan.destinations, *empty], key=lambda d: d.route)))

    def _without_needless_drops(self, plan: Plan, evaluation: Evaluation) -> tuple[Plan, Evaluation]:
        """Dropping a destination that costs nothing is a change that saves nothing, unless a limit or rule asks it."""
        changed = self._in_force.changed_routes(evaluation)
        in_force = self._in_force.evaluation.destinations
        to_keep = [d.route for d in in_force if not d.accumulation and d.route in changed]
        while to_keep:
            with_them = Plan(destinations=(*plan.destinations, *(Destination(route=route) for route in to_keep)))
            evaluated = self._evaluated(with_them)
            if evaluated.valid:
                return with_them, evaluated
            # Try again without those at whose route or first station something is broken.
            places = {violation.place for violation in evaluated.violations}
            harmless = [route for route in to_keep if route not in places and route[:1] not in places]
            if harmless == to_keep:
                break
            to_keep = harmless
        return plan, evaluation


def _allows(budget: int | None, changes: int | None) -> bool:
    return budget is None or (changes is not None and changes <= budget)
