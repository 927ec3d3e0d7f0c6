"""What people call a destination, a flow or the place of a limit."""

from collections.abc import Collection, Sequence

from pftbench.common.translation import _
from pftbench.model.fields import Pair, Route
from pftbench.model.instance import Instance
from pftbench.model.labels import StationLabels

# Up to this count, a destination's name gives all the stations that it passes.
MAX_VIA_IN_FULL = 3
MAX_NAMES_IN_A_SENTENCE = 5


def place_name(place: Route, labels: StationLabels) -> str:
    if not place:
        return _("the polygon")
    template = _("station {name}") if len(place) == 1 else _("section {name}")
    return template.format(name=labels.arrow(place))


def destination_name(instance: Instance, route: Route, rivals: Collection[Route] = ()) -> str:
    """The two ends, and what tells this way between them from the others: the allowed ones, and any `rivals`."""
    polygon, inner = instance.polygon, route[1:-1]
    labels = polygon.labels
    name = labels.ends(route)
    others = {other for other in rivals if other != route and (other[0], other[-1]) == (route[0], route[-1])}
    if not inner or not (others or instance.rules.max_routes > 1 or polygon.has_own_routes):
        return name
    if len(inner) <= MAX_VIA_IN_FULL:
        return name + _(" via {stations}").format(stations=", ".join(labels.of_each(inner)))
    others |= polygon.stretches(route[0], route[-1]).union(polygon.required.get((route[0], route[-1]), ()))
    passed: set[str] = set()
    avoided: set[str] = set()
    for other in sorted(others - {route}):
        if passed.issubset(other) and avoided.isdisjoint(other):
            if own := _landmark(route, other, polygon.yards):
                passed.add(own)
            elif foreign := _landmark(other, route, polygon.yards):
                avoided.add(foreign)
            else:  # The same stations in another order.
                passed.update(inner)
    if passed:
        name += _(" via {stations}").format(stations=", ".join(labels.of(s) for s in inner if s in passed))
    if avoided:
        name += _(" avoiding {stations}").format(stations=", ".join(labels.of_each(sorted(avoided))))
    return name


def _landmark(route: Route, other: Route, yards: frozenset[str]) -> str | None:
    """A station midway along the part of a route that the other does not share; a yard if there is one."""
    shared = set(other)
    own = [station for station in route if station not in shared]
    best_known = [station for station in own if station in yards] or own
    return best_known[len(best_known) // 2] if own else None


def flow_names(instance: Instance, flows: Sequence[Pair]) -> list[str]:
    labels = instance.polygon.labels
    return [labels.ends(pair) for pair in flows]


def listed(names: Sequence[str]) -> str:
    """The first few names, for a sentence."""
    shown, more = ", ".join(names[:MAX_NAMES_IN_A_SENTENCE]), len(names) - MAX_NAMES_IN_A_SENTENCE
    text = _("{names} and {count} more") if more > 0 else "{names}"
    return text.format(names=shown, count=more)
