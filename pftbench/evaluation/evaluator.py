"""Cost a plan and find all that it violates."""

from math import fsum

from pftbench.common.progress import report_progress
from pftbench.evaluation.accumulation import Accumulation, accumulation_of
from pftbench.evaluation.costs import cost_breaches, destination_cost, station_costs
from pftbench.evaluation.loads import plan_loads
from pftbench.evaluation.records import PARTS, Evaluation
from pftbench.evaluation.rules import formed_destinations, minimum_volume_breaches, rule_breaches
from pftbench.model.fields import Objective, check_objective
from pftbench.model.instance import Instance
from pftbench.model.plan import Plan


def evaluate(instance: Instance, plan: Plan, objective: Objective = "deterministic") -> Evaluation:
    """Cost by part, destination and station, load against every limit, and each violation."""
    check_objective(objective)
    polygon = instance.polygon
    formed, breaches = formed_destinations(polygon, plan)
    breaches += rule_breaches(polygon, formed)

    costs = []
    for done, destination in enumerate(formed):
        report_progress("Costing the plan", done, len(formed))
        accumulation = accumulation_of(polygon, destination.route, objective, destination.accumulation_hours)
        cost = destination_cost(polygon, destination, accumulation or Accumulation(0.0))
        costs.append(cost)
        breaches += cost_breaches(polygon, cost, accumulation)
        breaches += minimum_volume_breaches(polygon, cost)

    loads = plan_loads(polygon, costs)
    breaches += [load.overload() for load in loads if load.broken]

    parts = {part: fsum(getattr(cost, part) for cost in costs) for part in PARTS}
    evaluation = Evaluation(
        objective=objective,
        cost=fsum(parts.values()),
        parts=parts,
        destinations=tuple(costs),
        stations=station_costs(polygon, costs),
        loads=loads,
        breaches=tuple(breaches),
    )
    return evaluation.worded(polygon.labels)
