"""A first plan for the search: the plan in force, with a chain for each flow that lacks one."""

from collections import defaultdict
from collections.abc import Container, Mapping

from pftbench.model.fields import Pair, Route
from pftbench.model.plan import Destination, Plan
from pftbench.model.polygon import Polygon
from pftbench.studies.revision.in_force import PlanInForce

# What a chain is judged by, in this order: breaches of the merge rule, new destinations, and legs.
Score = tuple[int, int, int]


def completed(polygon: Polygon, in_force: PlanInForce) -> Plan | None:
    """It may break limits. None if forbidden destinations leave some flow no chain."""
    if not in_force.flows_without_chain:
        return in_force.plan
    lacking = set(in_force.flows_without_chain)
    carried = {d.route: [pair for pair in d.flows if pair not in lacking] for d in in_force.plan.destinations}
    leaving: dict[Pair, Route] = {(route[0], final): route for route, flows in carried.items() for _, final in flows}
    for pair in in_force.flows_without_chain:
        usual = leaving if polygon.instance.rules.merge == "by_destination" else {}
        found = [chain for route in polygon.routes[pair] if (chain := _best_chain(polygon, route, carried, usual))]
        if not found:
            return None
        for leg in min(found)[1]:
            carried.setdefault(leg, []).append(pair)
            leaving.setdefault((leg[0], pair[1]), leg)
    return Plan(destinations=tuple(Destination(route=route, flows=tuple(flows)) for route, flows in carried.items()))


def _best_chain(
    polygon: Polygon, route: Route, formed: Container[Route], usual: Mapping[Pair, Route]
) -> tuple[Score, list[Route]] | None:
    stops = [0, *(k for k in range(1, len(route) - 1) if route[k] in polygon.yards), len(route) - 1]
    ways: dict[int, list[tuple[Score, list[Route]]]] = defaultdict(list, {0: [((0, 0, 0), [])]})
    for k, first in enumerate(stops[:-1]):
        if not ways[first]:
            continue
        (breaches, new, legs), chain = min(ways[first])
        for last in stops[k + 1 :]:
            leg = route[first : last + 1]
            if not polygon.is_forbidden((leg[0], leg[-1])):
                breach = usual.get((leg[0], route[-1]), leg) != leg
                ways[last].append(((breaches + breach, new + (leg not in formed), legs + 1), [*chain, leg]))
    return min(ways[stops[-1]], default=None)
