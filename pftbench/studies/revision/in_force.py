"""The plan in force under today's traffic."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from pftbench.evaluation.evaluator import evaluate
from pftbench.evaluation.records import Evaluation
from pftbench.evaluation.rules import destinations_by_flow
from pftbench.model.breaches import STRUCTURE
from pftbench.model.change_budget import dropped_unless_formed
from pftbench.model.fields import Objective, Pair, Route, ends_of
from pftbench.model.instance import Instance, Section
from pftbench.model.labels import StationLabels
from pftbench.model.plan import Destination, LineWording, Plan
from pftbench.model.reopening import closures_run_over, reopened
from pftbench.sorting.table import routes_by_rule


@dataclass(frozen=True)
class PlanInForce:
    """`routes` are all its destinations; `plan` is what of it can run today, and `evaluation` is that plan's.

    A destination in `gone_routes` needs a station or section that is closed or no more, so every revision drops it.
    `local_routes` are those that may fall empty without a change. `closures` are the closed sections that it runs
    over, and `before_closures` is its evaluation with those open, where the instance has the costs for that.
    """

    routes: frozenset[Route] = field(repr=False)
    plan: Plan = field(repr=False)
    evaluation: Evaluation = field(repr=False)
    flows_without_chain: tuple[Pair, ...]
    gone_flows: tuple[Pair, ...]
    gone_routes: tuple[Route, ...]
    local_routes: frozenset[Route] = field(repr=False)
    closures: tuple[Section, ...] = ()
    before_closures: Evaluation | None = field(default=None, repr=False)
    # Whether the run leaves out flows that the closures cut off.
    has_held_flows: bool = False
    # For each station and final station, the destinations that it has for such cars, whether or not any go today.
    rules: Mapping[Pair, set[Route]] = field(default_factory=dict, repr=False)
    # That of each line of its book which has more than names.
    wordings: Mapping[Route, LineWording] = field(default_factory=dict, repr=False)

    @cached_property
    def chains(self) -> dict[Pair, set[Route]]:
        """The destinations that each flow rides, for those that have a chain today."""
        ridden = destinations_by_flow(list(self.plan.destinations))
        lacking = set(self.flows_without_chain)
        return {flow: set(routes) for flow, routes in ridden.items() if flow not in lacking}

    def count_moved_flows(self, revised: Plan) -> int:
        """Those that ride other destinations in a revised plan, or that had no chain."""
        ridden = destinations_by_flow(list(revised.destinations))
        return sum(set(routes) != self.chains.get(flow) for flow, routes in ridden.items())

    @property
    def as_last_run(self) -> Evaluation:
        """What the yards know as the plan, and what a revision is set against."""
        return self.before_closures or self.evaluation

    @property
    def cost_before_closures(self) -> float | None:
        """None if flows are held, since it would lack their cars."""
        if self.has_held_flows or not self.before_closures or not self.before_closures.complete:
            return None
        return self.before_closures.cost

    @property
    def cost(self) -> float | None:
        return None if self.flows_without_chain else self.evaluation.cost

    def worded(self, labels: StationLabels) -> "PlanInForce":
        """With what it violates in the current language."""
        before_closures = self.before_closures and self.before_closures.worded(labels)
        return replace(self, evaluation=self.evaluation.worded(labels), before_closures=before_closures)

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
    closures = closures_run_over(polygon, gone_routes)
    return PlanInForce(
        routes=routes,
        plan=today,
        evaluation=evaluation,
        flows_without_chain=tuple(sorted(without_chain)),
        gone_flows=tuple(sorted(gone_flows)),
        gone_routes=tuple(sorted(gone_routes)),
        local_routes=routes - dropped_unless_formed(polygon, routes),
        closures=closures,
        before_closures=_before_closures(instance, closures, listed, objective),
        has_held_flows=bool(polygon.held_cars),
        rules=routes_by_rule(plan),
        wordings={rule.route: rule.wording for rule in plan.standing_rules if rule.wording},
    )


def _before_closures(
    instance: Instance, closures: tuple[Section, ...], listed: dict[Route, Destination], objective: Objective
) -> Evaluation | None:
    before = reopened(instance, closures) if closures else None
    if before is None:
        return None
    running = [listed[route] for route in sorted(listed) if before.polygon.can_run(route)]
    return evaluate(before, Plan(destinations=tuple(running)), objective)
