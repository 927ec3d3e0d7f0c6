"""What people call a destination, a flow or the place of a limit."""

from collections.abc import Collection, Sequence

from pftbench.common.translation import _
from pftbench.model.fields import Pair, Route, ends_of
from pftbench.model.instance import Instance
from pftbench.model.labels import StationLabels

# Up to this count, a destination's name gives all the stations that it passes.
MAX_VIA_IN_FULL = 3


def place_name(place: Route, labels: StationLabels) -> str:
    if not place:
        return _("the polygon")
    template = _("station {name}") if len(place) == 1 else _("section {name}")
    return template.format(name=labels.arrow(place))


def destination_name(instance: Instance, route: Route, rivals: Collection[Route] = ()) -> str:
    """The two ends, and what tells this way between them from the others: the allowed ones, and any `rivals`."""
    polygon = instance.polygon
    labels = polygon.labels
    name = labels.ends(route)
    ends = ends_of(route)
    inner = route[1:-1]
    others = {other for other in rivals if other != route and ends_of(other) == ends}
    may_have_other_ways = bool(others) or instance.rules.max_routes > 1 or polygon.has_own_routes
    if not inner or not may_have_other_ways:
        return name

    passed = set(inner)
    avoided: set[str] = set()
    if len(inner) > MAX_VIA_IN_FULL:
        others.update(polygon.stretches(*ends), polygon.required.get(ends, ()))
        passed, avoided = _telling_stations(route, others - {route}, polygon.yards)
    if passed:
        via = [station for station in inner if station in passed]
        name += _(" via {stations}").format(stations=", ".join(labels.of_each(via)))
    if avoided:
        name += _(" avoiding {stations}").format(stations=", ".join(labels.of_each(sorted(avoided))))
    return name


def way_name(instance: Instance, route: Route, rivals: Collection[Route]) -> str:
    """The stations that a route passes. A wayside one is named only if it tells the route from a rival."""
    polygon = instance.polygon
    others = {other for other in rivals if other != route and ends_of(other) == ends_of(route)}
    telling, _avoided = _telling_stations(route, others, polygon.yards)
    passed = [station for station in route[1:-1] if station in telling or station not in polygon.wayside]
    return ", ".join(polygon.labels.of_each(passed))


def _telling_stations(route: Route, others: set[Route], yards: frozenset[str]) -> tuple[set[str], set[str]]:
    """A few stations that the route passes and a few that it avoids, such that no other route fits them all."""
    passed: set[str] = set()
    avoided: set[str] = set()
    for other in sorted(others):
        still_fits = passed.issubset(other) and avoided.isdisjoint(other)
        if not still_fits:
            continue
        if own := _station_off(route, other, yards):
            passed.add(own)
        elif foreign := _station_off(other, route, yards):
            avoided.add(foreign)
        else:  # The same stations in another order.
            passed.update(route[1:-1])
    return passed, avoided


def _station_off(route: Route, other: Route, yards: frozenset[str]) -> str | None:
    """A station midway along the part of a route that the other does not share; a yard if there is one."""
    shared = set(other)
    own = [station for station in route if station not in shared]
    best_known = [station for station in own if station in yards] or own
    return best_known[len(best_known) // 2] if own else None


def flow_names(instance: Instance, flows: Sequence[Pair]) -> list[str]:
    labels = instance.polygon.labels
    return [labels.ends(pair) for pair in flows]
