"""The routes that flows give for themselves, with the stations that they leave out filled in."""

from collections import Counter
from itertools import pairwise

from pftbench.common.formatting import arrow
from pftbench.errors import Fault
from pftbench.model.fields import Pair, Route
from pftbench.model.network import Network
from pftbench.model.records import Flow
from pftbench.model.route_listing import list_routes
from pftbench.model.unrouted import blocked_route


def own_routes(network: Network, with_cars: bool = True) -> tuple[dict[Pair, Route], list[Fault]]:
    """Of the flows that have cars, or else of the others.

    Two neighbours on a route are joined by their section, even where that is not the shortest way between them.
    """
    rows = enumerate(network.instance.flows)
    flows = {row: flow for row, flow in rows if flow.route and bool(flow.cars) == with_cars}
    steps = {step for flow in flows.values() for step in pairwise(named_stations(flow))}
    gaps = steps - network.sections.keys() - network.closed_sections.keys()
    ways: dict[Pair, Route] = {step: step for step in steps - gaps}
    ways |= {gap: routes[0] for gap, routes in list_routes(network.lengths(), gaps) if routes}

    found = {}
    faults = []
    for row, flow in flows.items():
        route: Route = (flow.origin,)
        for step in pairwise(named_stations(flow)):
            if step not in ways or step in network.closed_sections:
                faults.append(blocked_route(network, flow.pair, step, row))
                break
            route += ways[step][1:]
        else:
            found[flow.pair] = route
            if len(set(route)) < len(route):
                faults.append(_loop(network, flow, route, row))
    return found, faults


def named_stations(flow: Flow) -> Route:
    """A route need not name the flow's own ends."""
    inner = [station for station in flow.route or () if station not in flow.pair]
    return flow.origin, *inner, flow.to


def _loop(network: Network, flow: Flow, route: Route, row: int) -> Fault:
    if step := _step_closed_on_way(network, flow):
        return blocked_route(network, flow.pair, step, row)
    [(station, _visits)] = Counter(route).most_common(1)
    text = (
        f'the route of flow {arrow(flow.pair)} visits "{station}" twice, once the shortest ways between its stations '
        f"are filled in: {arrow(route)}. Name more of its stations."
    )
    return Fault(text, ("flows", row, "route"))


def _step_closed_on_way(network: Network, flow: Flow) -> Pair | None:
    """The step of a route whose shortest way is closed, which is then why its detour doubles back."""
    gaps = [step for step in pairwise(named_stations(flow)) if step not in network.sections]
    ways = dict(list_routes(network.lengths(closed=()), gaps))
    return next((gap for gap in gaps if network.closed_on(ways[gap][0])), None)
