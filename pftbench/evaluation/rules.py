"""Whether a plan is a whole plan, and whether it keeps the instance's rules."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import pairwise

from pftbench.common.formatting import number
from pftbench.common.phrase import Phrase
from pftbench.common.translation import N_, _
from pftbench.evaluation.records import TOLERANCE, DestinationCost, Violation
from pftbench.model.fields import Pair, Route
from pftbench.model.plan import Destination, Plan
from pftbench.model.polygon import Polygon


def formed_destinations(polygon: Polygon, plan: Plan) -> tuple[list[Destination], list[Violation]]:
    """The destinations that can be costed, each with only its real flows, and what was wrong with the rest."""
    formed: dict[Route, Destination] = {}
    violations: list[Violation] = []
    labels = polygon.labels
    empty_flows = {flow.pair for flow in polygon.instance.flows if not flow.cars}

    def reject(route: Route, text: str, **values: str) -> None:
        violations.append(Violation("structure", route, Phrase(text, route=labels.arrow(route), **values)))

    for destination in sorted(plan.destinations, key=lambda destination: destination.route):
        route = destination.route
        if unknown := [name for name in route if name not in polygon.stations]:
            reject(route, N_('destination {route} names the unknown station "{station}"'), station=unknown[0])
        elif gaps := [pair for pair in pairwise(route) if pair not in polygon.sections]:
            reject(route, N_("destination {route} runs over {gap}, which is not a section"), gap=labels.arrow(gaps[0]))
        elif len(set(route)) < len(route):
            reject(route, N_("destination {route} visits a station twice"))
        elif route in formed:
            reject(route, N_("destination {route} is listed twice"))
        else:
            flows: list[Pair] = []
            for pair in sorted(destination.flows):
                if flows and flows[-1] == pair:
                    reject(route, N_("destination {route} lists flow {flow} twice"), flow=labels.arrow(pair))
                elif pair in polygon.cars:
                    flows.append(pair)
                elif pair not in empty_flows:
                    text = N_("destination {route} carries flow {flow}, which the instance does not have")
                    reject(route, text, flow=labels.arrow(pair))
            # A local destination is formed only if it is used or required.
            if flows or not polygon.is_local(route) or polygon.serves_requirement(route):
                formed[route] = destination.model_copy(update={"flows": tuple(flows)})
    return list(formed.values()), violations


def chains(formed: list[Destination]) -> dict[Pair, list[Route]]:
    """The destinations that carry each flow, in no particular order."""
    carried: dict[Pair, list[Route]] = defaultdict(list)
    for destination in formed:
        for pair in destination.flows:
            carried[pair].append(destination.route)
    return carried


def rule_violations(polygon: Polygon, formed: list[Destination]) -> Iterator[Violation]:
    carried, labels = chains(formed), polygon.labels
    for pair in polygon.cars:
        yield from _chain_violations(polygon, pair, carried[pair])

    routes = {destination.route for destination in formed}
    for route in sorted(routes):
        if polygon.is_forbidden((route[0], route[-1])):
            yield Violation("forbidden", route, Phrase("destination {route} is forbidden", route=labels.arrow(route)))
    for pair, choices in polygon.required.items():
        if routes.isdisjoint(choices):
            text = Phrase("destination {route} is required but not formed", route=labels.arrow(choices[0]))
            yield Violation("required", pair, text)

    if polygon.instance.rules.merge == "by_destination":
        leaving: dict[Pair, set[Route]] = defaultdict(set)
        for destination in formed:
            for _origin, final in destination.flows:
                leaving[destination.route[0], final].add(destination.route)
        for (station, final), used in sorted(leaving.items()):
            if len(used) > 1:
                text = Phrase(
                    "station {station} splits its cars for {final} between {routes}; they must leave in one",
                    station=labels.of(station),
                    final=labels.of(final),
                    routes=partial(_with_and, [labels.arrow(route) for route in sorted(used)]),
                )
                yield Violation("merge", (station, final), text)


def _with_and(names: list[str]) -> str:
    return _(" and ").join(names)


def min_cars_violations(polygon: Polygon, destination: DestinationCost) -> Iterator[Violation]:
    minimum = polygon.min_cars(destination.route)
    if destination.cars < minimum - TOLERANCE:
        decimals = 2 if minimum - destination.cars >= 0.01 else 6
        text = Phrase(
            "destination {route} carries {cars} cars a day but needs at least {minimum}",
            route=polygon.labels.arrow(destination.route),
            cars=partial(number, destination.cars, decimals),
            minimum=partial(number, minimum, decimals),
        )
        yield Violation("min_cars", destination.route, text)


def _chain_violations(polygon: Polygon, pair: Pair, legs: list[Route]) -> Iterator[Violation]:
    labels = polygon.labels

    def broken(text: str, kind: str = "structure", **values: str) -> Violation:
        return Violation(kind, pair, Phrase(text, flow=labels.arrow(pair), **values))

    onward = {route[0]: route for route in legs}
    if not legs:
        yield broken(N_("flow {flow} rides no destination"))
        return
    if len(onward) < len(legs):
        yield broken(N_("flow {flow} leaves one station in two destinations, but a flow is never split"))
        return
    path: Route = pair[:1]
    while path[-1] != pair[1] and path[-1] in onward:
        path += onward.pop(path[-1])[1:]
    if path[-1] != pair[1]:
        yield broken(
            N_("flow {flow} is left standing at {station}: no destination takes it on"), station=labels.of(path[-1])
        )
    elif onward:
        text = N_("flow {flow} is also listed in {route}, which is not on its way")
        yield broken(text, route=labels.arrow(min(onward.values())))
    elif path not in polygon.routes[pair]:
        yield broken(
            N_("flow {flow} travels {route}, which is not one of its allowed routes"), "route", route=labels.arrow(path)
        )
