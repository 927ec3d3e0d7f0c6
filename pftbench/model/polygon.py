"""A network with every flow's allowed routes. Building one checks the instance whole."""

from functools import cached_property

from pftbench.common.progress import report_progress
from pftbench.errors import Fault, InputError
from pftbench.model.change_budget import ChangeBudget
from pftbench.model.checks import contradictions
from pftbench.model.fields import Pair, Route, ends_of
from pftbench.model.needs import missing_costs
from pftbench.model.network import Network
from pftbench.model.own_routes import own_routes
from pftbench.model.records import InstanceData
from pftbench.model.route_listing import RouteCount, list_routes, refuse_oversize
from pftbench.model.unrouted import unreachable


class Polygon(Network):
    """`legs` counts the possible rides between the ends and yards of each route, which is the size of the search."""

    def __init__(self, instance: InstanceData) -> None:
        report_progress("Checking the instance")
        self.cars: dict[Pair, float] = dict(sorted((flow.pair, flow.cars) for flow in instance.flows if flow.cars))
        refuse_oversize(len(instance.stations), len(self.cars), instance.rules.max_routes)
        if faults := list(contradictions(instance)):
            raise InputError(faults)
        super().__init__(instance)
        self.routes: dict[Pair, tuple[Route, ...]] = {}
        self.required: dict[Pair, tuple[Route, ...]] = {}
        self.change_budget = ChangeBudget()
        self.dropped_unless_formed: frozenset[Route] = frozenset()
        self.has_own_routes = any(flow.route for flow in instance.flows)
        # The cars of the flows that a closure cuts off, and that this run leaves out.
        self.held_cars: dict[Pair, float] = {}
        lengths = self.lengths()
        count = RouteCount(self.yards)
        faults = self._route_flows(lengths, count)
        self.legs = count.legs
        self.legs_at_every_station = count.legs_at_every_station
        faults += self._route_required(lengths, count)
        faults += missing_costs(self, self.routes, self.required)
        if faults:
            raise InputError(faults)

    def serves_requirement(self, route: Route) -> bool:
        return route in self.required.get(ends_of(route), ())

    def stretches(self, origin: str, end: str) -> set[Route]:
        """The ways from one station to another along the flows' allowed routes."""
        through_origin = self._routes_through(origin)
        through_end = self._routes_through(end)
        return {
            self._every_route[k][through_origin[k] : through_end[k] + 1]
            for k in through_origin.keys() & through_end.keys()
            if through_origin[k] < through_end[k]
        }

    @cached_property
    def _every_route(self) -> list[Route]:
        return [route for routes in self.routes.values() for route in routes]

    @cached_property
    def _positions(self) -> dict[str, dict[int, int]]:
        """Where each route passes each station at which a destination may start or end."""
        ends = self.yards.union(*self.cars, *self.exceptions)
        positions: dict[str, dict[int, int]] = {name: {} for name in ends}
        for k, route in enumerate(self._every_route):
            for position, name in enumerate(route):
                if name in ends:
                    positions[name][k] = position
        return positions

    def _routes_through(self, name: str) -> dict[int, int]:
        """The station's position on each route that has it, by the route's number."""
        if name not in self._positions:
            routes = enumerate(self._every_route)
            self._positions[name] = {k: route.index(name) for k, route in routes if name in route}
        return self._positions[name]

    def _route_flows(self, lengths: dict[Pair, float], count: RouteCount) -> list[Fault]:
        flows = self.instance.flows
        rules = self.instance.rules
        own, faults = own_routes(self)
        found: dict[Pair, tuple[Route, ...]] = {pair: (route,) for pair, route in own.items()}
        count.add(own.values())
        without_own_route = {flow.pair for flow in flows if flow.cars and not flow.route}
        for pair, routes in list_routes(lengths, without_own_route, max(1, rules.max_routes), rules.max_detour):
            count.add(routes)
            found[pair] = routes
        rows = sorted((row for row, flow in enumerate(flows) if flow.pair in found), key=lambda row: flows[row].to)
        self.routes = {flows[row].pair: found[flows[row].pair] for row in rows}
        unrouted = {flows[row].pair: row for row in rows if not found[flows[row].pair]}
        return [*faults, *unreachable(self, "flow", unrouted)]

    def _route_required(self, lengths: dict[Pair, float], count: RouteCount) -> list[Fault]:
        """A required pair may be served by its shortest route or by any stretch of a flow's route."""
        exceptions = enumerate(self.instance.destinations)
        rows = {exception.pair: row for row, exception in exceptions if exception.status == "required"}
        found = {}
        for pair, shortest in list_routes(lengths, rows):
            if shortest:
                others = self.stretches(*pair).difference(shortest)
                found[pair] = (*shortest, *sorted(others))
                count.add_stations(sum(map(len, found[pair])))
        self.required = dict(sorted(found.items()))
        return list(unreachable(self, "destination", {pair: row for pair, row in rows.items() if pair not in found}))
