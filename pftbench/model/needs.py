"""Costs that some plan could incur and the instance does not give. No cost has a silent default."""

from collections.abc import Iterator, Set
from itertools import combinations, pairwise

from pftbench.common.formatting import arrow
from pftbench.common.progress import report_progress
from pftbench.errors import Fault
from pftbench.model.fields import Pair, Route, ends_of, stop_positions
from pftbench.model.limits import LimitKind, Site, Unit, limit_kinds_at
from pftbench.model.network import Network
from pftbench.model.records import DestinationException, Station

RoutesByEnds = dict[Pair, tuple[Route, ...]]


def missing_costs(network: Network, routes: RoutesByEnds, required: RoutesByEnds) -> Iterator[Fault]:
    """`routes` are those of the flows, and `required` those of the required destinations."""
    station_row = {name: row for row, name in enumerate(network.stations)}
    possible = _PossibleDestinations(network, routes, required)

    for station, flow in possible.resortings_without_hours():
        yield Fault(
            f'station "{station}" has no processing_hours, but flow {arrow(flow)} could be re-sorted there. '
            "Give it, or set resort_cars to 0.",
            ("stations", station_row[station], "processing_hours"),
            missing="processing_hours",
        )

    for route in possible.without_accumulation():
        yield Fault(
            f'station "{route[0]}" has no accumulation cost, but destination {arrow(route)} could start '
            "there. Give accumulation_hours or accumulation_car_hours.",
            ("stations", station_row[route[0]]),
            missing="accumulation_car_hours",
        )

    for route in possible.without_train_length():
        if reason := _what_needs_train_length(network, route):
            section = next(pair for pair in pairwise(route) if not network.sections[pair].train_length)
            yield Fault(
                f"section {arrow(section)} has no train length, which destination {arrow(route)} needs for "
                f"{reason}. Give train_length for the instance or for the section.",
                ("train_length",),
                missing="train_length",
            )
            return


class _PossibleDestinations:
    """The required destinations, and the rides between the ends and re-sorting stations of the flows' routes.

    A national network has millions of those, so each search first narrows down where something could be missing.
    """

    def __init__(self, network: Network, routes: RoutesByEnds, required: RoutesByEnds) -> None:
        self._network = network
        self._routes = routes
        self._required = [route for choices in required.values() for route in choices]
        self._resorting = {name for name in network.yards if network.stations[name].sort_tracks != 0}
        self._origins = self._resorting | {origin for origin, _end in (*routes, *required)}

    def resortings_without_hours(self) -> Iterator[tuple[str, Pair]]:
        """Each station without processing_hours that could re-sort, with one flow that it could re-sort."""
        lacking = {name for name in self._resorting if self._network.stations[name].processing_hours is None}
        if not lacking:
            return
        for route in self._flow_routes():
            for station in sorted(lacking.intersection(route[1:-1])):
                lacking.remove(station)
                yield station, ends_of(route)

    def without_accumulation(self) -> Iterator[Route]:
        """One paid destination for each station at which some have no accumulation cost."""
        network = self._network
        lacking = {name for name in self._origins if network.accumulation_source((name, name)) is None}
        for route in self._required:
            if route[0] in lacking and self._lacks_accumulation(route):
                lacking.remove(route[0])
                yield route
        if not lacking:
            return
        for route in self._flow_routes():
            if lacking.isdisjoint(route[:-1]):
                continue
            stops = stop_positions(route, self._resorting)
            for k, first in enumerate(stops):
                if route[first] not in lacking:
                    continue
                legs = (route[first : last + 1] for last in stops[k + 1 :])
                if leg := next(filter(self._lacks_accumulation, legs), None):
                    lacking.remove(route[first])
                    yield leg

    def _lacks_accumulation(self, route: Route) -> bool:
        network = self._network
        ends = ends_of(route)
        return not network.is_forbidden(ends) and network.accumulation_source(ends) is None and network.is_paid(route)

    def without_train_length(self) -> Iterator[Route]:
        """Destinations with no train length, among them all that need one."""
        network = self._network
        sections_without_length = {pair for pair, section in network.sections.items() if not section.train_length}
        if network.instance.train_length is not None or not sections_without_length:
            return
        for route in self._required:
            if network.train_length(route) is None:
                yield route

        origins_in_hours = {name for name, station in network.stations.items() if _is_in_hours(station)}
        pairs_in_hours = {ends for ends, exception in network.exceptions.items() if _is_in_hours(exception)}
        counting_ending, counting_all = _places_that_count_trains(network)
        if not (origins_in_hours or pairs_in_hours or counting_ending or counting_all):
            return
        exempt = {ends for ends, own in network.exceptions.items() if own.train_length or network.is_forbidden(ends)}

        for route in self._flow_routes():
            if sections_without_length.isdisjoint(pairwise(route)):
                continue
            lacks_length_by = _first_reached(route, sections_without_length)
            is_counted_by = _first_reached(route, counting_all)
            for first, last in combinations(stop_positions(route, self._resorting), 2):
                ends = route[first], route[last]
                if last < lacks_length_by[first] or ends in exempt:
                    continue
                is_counted = last >= is_counted_by[first] or route[last] in counting_ending
                if is_counted or route[first] in origins_in_hours or ends in pairs_in_hours:
                    yield route[first : last + 1]

    def _flow_routes(self) -> Iterator[Route]:
        for done, choices in enumerate(self._routes.values()):
            report_progress("Checking that no cost is missing", done, len(self._routes))
            yield from choices


def _is_in_hours(record: Station | DestinationException) -> bool:
    """Whether it gives accumulation in hours, which only a train length turns into car-hours."""
    return record.accumulation_hours is not None or bool(record.accumulation_sd)


def _train_limits(site: Site, record: object) -> list[LimitKind]:
    """The limits in trains that this station, section or set of rules sets."""
    return [kind for kind in limit_kinds_at(site) if kind.unit is Unit.TRAINS and kind.capacity(record) is not None]


def _places_that_count_trains(network: Network) -> tuple[set[str], set[str | Pair]]:
    """The stations whose limits count the trains that end there, and the places whose limits may count any train."""
    counting_ending: set[str] = set()
    counting_all: set[str | Pair] = set()
    for name, station in network.stations.items():
        for kind in _train_limits("station", station):
            if kind.counts_only_ending_trains:
                counting_ending.add(name)
            else:
                counting_all.add(name)
    for pair, section in network.sections.items():
        if _train_limits("section", section):
            counting_all.add(pair)
    if _train_limits("polygon", network.instance.rules):
        counting_all.update(network.stations)
    return counting_ending, counting_all


def _first_reached(route: Route, places: Set[str | Pair]) -> list[int]:
    """For each position, how far a train from there must go to use one of these stations or sections."""
    reached = [len(route)] * (len(route) + 1)
    for position in reversed(range(len(route))):
        if route[position] in places:
            reached[position] = position
        elif route[position : position + 2] in places:
            reached[position] = position + 1
        else:
            reached[position] = reached[position + 1]
    return reached


def _what_needs_train_length(network: Network, route: Route) -> str | None:
    ends = ends_of(route)
    origin, end = ends
    if network.is_paid(route):
        source = network.accumulation_source(ends)
        if source and source.accumulation_hours is not None:
            return f'the accumulation_hours of "{origin}"'
        if network.accumulation_sd(ends):
            return f'the accumulation_sd of "{origin}"'
    for kind in _train_limits("station", network.stations[end]):
        if kind.counts_only_ending_trains:
            return f'the {kind.field} of "{end}"'
    for name in route:
        for kind in _train_limits("station", network.stations[name]):
            if not kind.counts_only_ending_trains:
                return f'the {kind.field} of "{name}"'
    for pair in pairwise(route):
        if kinds := _train_limits("section", network.sections[pair]):
            return f"the {kinds[0].field} of section {arrow(pair)}"
    if kinds := _train_limits("polygon", network.instance.rules):
        return f"rules.{kinds[0].field}"
    return None
