"""Costs that some plan could incur and the instance does not give. No cost has a silent default."""

from collections.abc import Iterator
from itertools import pairwise

from pftbench.common.formatting import arrow
from pftbench.common.progress import report_progress
from pftbench.errors import Fault
from pftbench.model.fields import Pair, Route
from pftbench.model.network import Network

Routes = dict[Pair, tuple[Route, ...]]


def missing_costs(network: Network, routes: Routes, required: Routes) -> Iterator[Fault]:
    rows = {name: row for row, name in enumerate(network.stations)}
    resorting = {name for name in network.yards if network.stations[name].sort_tracks != 0}
    destinations = _PossibleDestinations(network, routes, required, resorting)

    lacking = {name for name in resorting if network.stations[name].processing_hours is None}
    for pair, route in _each_route(routes) if lacking else ():
        for name in sorted(lacking.intersection(route[1:-1])):
            lacking.remove(name)
            yield Fault(
                f'station "{name}" has no processing_hours, but flow {arrow(pair)} could be re-sorted there. '
                "Give it, or set resort_cars to 0.",
                ("stations", rows[name], "processing_hours"),
            )

    for route in destinations.without_accumulation():
        yield Fault(
            f'station "{route[0]}" has no accumulation cost, but destination {arrow(route)} could start '
            "there. Give accumulation_hours or accumulation_car_hours.",
            ("stations", rows[route[0]]),
        )

    for route in destinations.without_train_length():
        if reason := _why_train_length(network, route):
            bare = next(pair for pair in pairwise(route) if not network.sections[pair].train_length)
            yield Fault(
                f"section {arrow(bare)} has no train length, which destination {arrow(route)} needs for "
                f"{reason}. Give train_length for the instance or for the section.",
                ("train_length",),
            )
            return


def _each_route(routes: Routes) -> Iterator[tuple[Pair, Route]]:
    for done, (pair, choices) in enumerate(routes.items()):
        report_progress("Checking that no cost is missing", done, len(routes))
        for route in choices:
            yield pair, route


class _PossibleDestinations:
    """The required destinations, and the rides between the ends and re-sorting stations of the flows' routes."""

    def __init__(self, network: Network, routes: Routes, required: Routes, resorting: set[str]) -> None:
        self._network, self._routes, self._resorting = network, routes, resorting
        self._required = [route for choices in required.values() for route in choices]
        self._origins = resorting | {origin for origin, _ in (*routes, *required)}

    def without_accumulation(self) -> Iterator[Route]:
        """One paid destination for each station at which some have no accumulation cost."""
        network = self._network
        lacking = {name for name in self._origins if network.accumulation_source((name, name)) is None}
        for route in self._required:
            if (
                route[0] in lacking
                and network.is_paid(route)
                and not network.accumulation_source((route[0], route[-1]))
            ):
                lacking.remove(route[0])
                yield route
        covered = {p for p in network.exceptions if network.is_forbidden(p) or network.accumulation_source(p)}
        for _, route in _each_route(self._routes) if lacking else ():
            stops = [] if lacking.isdisjoint(route[:-1]) else self._stops(route)
            for k, first in enumerate(stops):
                for last in stops[k + 1 :] if route[first] in lacking else ():
                    if (route[first], route[last]) not in covered and network.is_paid(route[first : last + 1]):
                        lacking.remove(route[first])
                        yield route[first : last + 1]
                        break

    def without_train_length(self) -> Iterator[Route]:
        """Destinations with no train length, among them all that need one."""
        network = self._network
        bare = {pair for pair, section in network.sections.items() if not section.train_length}
        if network.instance.train_length is not None or not bare:
            return
        yield from (route for route in self._required if network.train_length(route) is None)
        stations, exceptions = network.stations.items(), network.exceptions.items()
        in_hours = {name for name, s in stations if s.accumulation_hours is not None or s.accumulation_sd}
        pairs_in_hours = {pair for pair, e in exceptions if e.accumulation_hours is not None or e.accumulation_sd}
        breaking_up = {name for name, s in stations if s.processing_trains is not None}
        limited: set[str | Pair] = {name for name, s in stations if s.throughput_trains is not None}
        limited |= {pair for pair, section in network.sections.items() if section.throughput_trains is not None}
        covered = {pair for pair, e in exceptions if e.train_length or network.is_forbidden(pair)}
        for _, route in _each_route(self._routes) if in_hours or pairs_in_hours or breaking_up or limited else ():
            if bare.isdisjoint(pairwise(route)):
                continue
            stops = self._stops(route)
            bare_by, limited_by = _first_reached(route, bare), _first_reached(route, limited)
            for k, first in enumerate(stops):
                for last in stops[k + 1 :]:
                    ends = route[first], route[last]
                    counts_trains = last >= limited_by[first] or ends[1] in breaking_up
                    may_need = counts_trains or ends[0] in in_hours or ends in pairs_in_hours
                    if last >= bare_by[first] and may_need and ends not in covered:
                        yield route[first : last + 1]

    def _stops(self, route: Route) -> list[int]:
        return [0, *(k for k in range(1, len(route) - 1) if route[k] in self._resorting), len(route) - 1]


def _first_reached(route: Route, places: set[Pair] | set[str | Pair]) -> list[int]:
    """For each position, how far a train from there must go to use one of these stations or sections."""
    reached = [len(route)] * (len(route) + 1)
    for k in reversed(range(len(route))):
        if route[k] in places:
            reached[k] = k
        else:
            reached[k] = k + 1 if route[k : k + 2] in places else reached[k + 1]
    return reached


def _why_train_length(network: Network, route: Route) -> str:
    ends = route[0], route[-1]
    source = network.accumulation_source(ends)
    if network.is_paid(route) and source and source.accumulation_hours is not None:
        return f'the accumulation_hours of "{route[0]}"'
    if network.is_paid(route) and network.accumulation_sd(ends):
        return f'the accumulation_sd of "{route[0]}"'
    if network.stations[route[-1]].processing_trains is not None:
        return f'the processing_trains of "{route[-1]}"'
    for name in route:
        if network.stations[name].throughput_trains is not None:
            return f'the throughput_trains of "{name}"'
    for pair in pairwise(route):
        if network.sections[pair].throughput_trains is not None:
            return f"the throughput_trains of section {arrow(pair)}"
    return ""
