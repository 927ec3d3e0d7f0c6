"""The plan in force under today's traffic."""

from dataclasses import dataclass, field, replace

from pftbench.evaluation.evaluator import evaluate
from pftbench.evaluation.records import Evaluation
from pftbench.model.breaches import STRUCTURE
from pftbench.model.change_budget import dropped_unless_formed
from pftbench.model.fields import Objective, Pair, Route, ends_of
from pftbench.model.instance import Instance
from pftbench.model.labels import StationLabels
from pftbench.model.plan import Destination, Plan


@dataclass(frozen=True)
class PlanInForce:
    """`routes` are all its destinations; `plan` is what of it can run today, and `evaluation` is that plan's.

    A destination in `gone_routes` needs a station or section that is no more, so every revision drops it.
    `local_routes` are those that may fall empty without a change.
    """

    routes: frozenset[Route] = field(repr=False)
    plan: Plan = field(repr=False)
    evaluation: Evaluation = field(repr=False)
    flows_without_chain: tuple[Pair, ...]
    gone_flows: tuple[Pair, ...]
    gone_routes: tuple[Route, ...]
    local_routes: frozenset[Route] = field(repr=False)

    @property
    def cost(self) -> float | None:
        return None if self.flows_without_chain else self.evaluation.cost

    def worded(self, labels: StationLabels) -> "PlanInForce":
        """With what it violates in the current language."""
        return replace(self, evaluation=self.evaluation.worded(labels))

    def changed_routes(self, revised: Evaluation) -> frozenset[Route]:
        """The destinations that a revised plan forms or drops."""
        return (self.routes ^ {d.route for d in revised.destinations}) - self.local_routes


def plan_in_force(instance: Instance, plan: Plan, objective: Objective) -> PlanInForce:
    polygon = instance.polygon
    listed: dict[Route, Destination] = {}
    for destination in plan.destinations:
        # A destination that is listed twice carries the flows of both entries.
        first = listed.get(destination.route, destination)
        flows = {pair for pair in (*first.flows, *destination.flows) if pair in polygon.cars}
        listed[destination.route] = first.model_copy(update={"flows": tuple(sorted(flows))})
    routes = frozenset(listed)
    gone_routes = {route for route in routes if not polygon.can_run(route)}
    today = Plan(destinations=tuple(listed[route] for route in sorted(routes - gone_routes)))
    evaluation = evaluate(instance, today, objective)
    # The destinations are sound by now, so each fault of structure is a flow's.
    without_chain = {ends_of(breach.place) for breach in evaluation.breaches if breach.kind == STRUCTURE}
    gone_flows = {pair for d in plan.destinations for pair in d.flows if pair not in polygon.cars}
    return PlanInForce(
        routes=routes,
        plan=today,
        evaluation=evaluation,
        flows_without_chain=tuple(sorted(without_chain)),
        gone_flows=tuple(sorted(gone_flows)),
        gone_routes=tuple(sorted(gone_routes)),
        local_routes=routes - dropped_unless_formed(polygon, routes),
    )
