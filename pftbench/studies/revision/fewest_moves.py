"""Of equally cheap revisions, the one that moves the fewest flows off their chains."""

from dataclasses import replace
from importlib.metadata import entry_points

from pftbench.common.progress import reporting_only
from pftbench.evaluation.rules import destinations_by_flow
from pftbench.model.fields import Pair, Route
from pftbench.model.instance import Instance
from pftbench.model.plan import Plan
from pftbench.solving.options import RunOptions
from pftbench.solving.result import ROUNDING, Result
from pftbench.solving.solve import solve_with
from pftbench.studies.revision.in_force import PlanInForce
from pftbench.studies.revision.known_plans import KnownPlans

TIE_BREAKERS = "pftbench.revision"
# Each attempt to put flows back costs an evaluation. All of them together go through at most so many flows.
MAX_FLOWS_EVALUATED = 100_000
MAX_ATTEMPTS = 64
# The MILP has to prove the optimum again, so it is tried only where that was easy, and for about as long.
MAX_LEGS_FOR_MILP = 20_000
MIN_MILP_SECONDS = 3.0


def put_flows_back(known: KnownPlans, in_force: PlanInForce, max_changes: int | None) -> None:
    """Moved flows return to their old chains, where those survive and cost no more. Adds to what is `known`.

    They go back in groups, by final station as the merge rule has them move. A group that does harm is halved.
    """
    best = known.best(max_changes)
    if best is None:
        return
    instance = known.instance_within(max_changes)
    old_chains = in_force.chains
    chains = destinations_by_flow(list(best.plan.destinations))
    listed = {destination.route for destination in best.plan.destinations}
    returning = [
        flow
        for flow, old in old_chains.items()
        if old != set(chains[flow])
        and old <= listed
        and _hours(instance, flow, old) <= _hours(instance, flow, set(chains[flow])) + ROUNDING
    ]
    groups = [sorted(returning, key=lambda flow: flow[::-1])] if returning else []
    for _ in range(min(MAX_ATTEMPTS, 1 + MAX_FLOWS_EVALUATED // max(1, len(chains)))):
        if not groups or best is None:
            return
        group = groups.pop(0)
        known.add_plan(_with_chains(best.plan, {flow: old_chains[flow] for flow in group}))
        if known.best(max_changes) is best:
            groups += _halves(group)
        best = known.best(max_changes)


def break_ties_exactly(
    known: KnownPlans, in_force: PlanInForce, result: Result, max_changes: int | None, options: RunOptions
) -> float:
    """After a run that proved its optimum, in the time that it left. Adds to what is `known`; gives its seconds."""
    instance = known.instance_within(max_changes)
    best = known.best(max_changes)
    if result.status != "optimal" or result.interrupted or instance.polygon.legs > MAX_LEGS_FOR_MILP:
        return 0.0
    if best is None or best.moved_flows == len(instance.polygon.cars) - len(in_force.chains):
        return 0.0  # Only flows that had no chain have moved.
    seconds = None
    if options.seconds_allowed is not None:
        seconds = min(options.seconds_allowed - result.seconds, max(MIN_MILP_SECONDS, result.seconds))
        if seconds <= 0:
            return 0.0
    tie_breaker = entry_points(group=TIE_BREAKERS)["fewest-moves"].load()(in_force.plan)
    options = replace(
        options, solver=tie_breaker, parameters=None, time_limit=seconds, start=best.plan, on_improvement=None
    )
    with reporting_only("Looking for an equally cheap plan that moves fewer flows"):
        tied = solve_with(instance, options)
    if tied.plan:
        known.add_plan(tied.plan, tied.evaluation)
    return tied.seconds


def _hours(instance: Instance, flow: Pair, chain: set[Route]) -> float:
    polygon = instance.polygon
    processing = sum(polygon.stations[leg[-1]].processing_hours or 0.0 for leg in chain if leg[-1] != flow[1])
    return processing + sum(map(polygon.hours_per_car, chain))


def _with_chains(plan: Plan, chains: dict[Pair, set[Route]]) -> Plan:
    riders = {d.route: [flow for flow in d.flows if flow not in chains] for d in plan.destinations}
    for flow, chain in chains.items():
        for route in chain:
            riders[route].append(flow)
    destinations = [d.model_copy(update={"flows": tuple(sorted(riders[d.route]))}) for d in plan.destinations]
    return Plan(destinations=tuple(destinations))


def _halves(flows: list[Pair]) -> list[list[Pair]]:
    """Between two final stations, if the flows have several."""
    finals = sorted({final for _origin, final in flows})
    middle = len(flows) // 2
    if len(finals) > 1:
        middle = sum(final < finals[len(finals) // 2] for _origin, final in flows)
    return [flows[:middle], flows[middle:]] if middle else []
