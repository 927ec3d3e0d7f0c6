"""A sentence for each way in which a plan can break the model."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

from pftbench.common.formatting import decimals_to_show, number
from pftbench.common.phrase import Phrase
from pftbench.common.translation import _
from pftbench.model import breaches
from pftbench.model.breaches import Breach
from pftbench.model.fields import Route
from pftbench.model.labels import StationLabels
from pftbench.wording.limits import load_words
from pftbench.wording.names import place_name


@dataclass(frozen=True)
class Violation:
    """A breach as results give it. `kind` is a kind of limit, a rule's name, or "structure" for a broken plan."""

    kind: str
    place: Route
    message: str


def as_violations(found: Iterable[Breach], labels: StationLabels) -> tuple[Violation, ...]:
    """Worded in the current language."""
    return tuple(Violation(breach.kind, breach.place, _message(breach, labels)) for breach in found)


def _message(breach: Breach, labels: StationLabels) -> Phrase:
    place = labels.arrow(breach.place)
    match breach:
        case breaches.UnknownStation(station=station):
            return Phrase('destination {route} names the unknown station "{station}"', route=place, station=station)
        case breaches.MissingSection(section=section):
            gap = labels.arrow(section)
            return Phrase("destination {route} runs over {gap}, which is not a section", route=place, gap=gap)
        case breaches.ClosedSection(section=section):
            closed = labels.ends(section)
            return Phrase("destination {route} runs over {section}, which is closed", route=place, section=closed)
        case breaches.StationVisitedTwice():
            return Phrase("destination {route} visits a station twice", route=place)
        case breaches.DestinationListedTwice():
            return Phrase("destination {route} is listed twice", route=place)
        case breaches.FlowListedTwice(flow=flow):
            return Phrase("destination {route} lists flow {flow} twice", route=place, flow=labels.arrow(flow))
        case breaches.UnknownFlow(flow=flow):
            return Phrase(
                "destination {route} carries flow {flow}, which the instance does not have",
                route=place,
                flow=labels.arrow(flow),
            )
        case breaches.FlowNotCarried():
            return Phrase("flow {flow} rides no destination", flow=place)
        case breaches.FlowSplit():
            return Phrase("flow {flow} leaves one station in two destinations, but a flow is never split", flow=place)
        case breaches.FlowLeftStanding(station=station):
            return Phrase(
                "flow {flow} is left standing at {station}: no destination takes it on",
                flow=place,
                station=labels.of(station),
            )
        case breaches.FlowListedOffItsWay(destination=destination):
            return Phrase(
                "flow {flow} is also listed in {route}, which is not on its way",
                flow=place,
                route=labels.arrow(destination),
            )
        case breaches.RouteNotAllowed():
            return _route_message(breach, labels)
        case breaches.ForbiddenDestinationFormed():
            return Phrase("destination {route} is forbidden", route=place)
        case breaches.RequiredDestinationMissing(shortest_route=route):
            return Phrase("destination {route} is required but not formed", route=labels.arrow(route))
        case breaches.MergeRuleBroken():
            return _merge_message(breach, labels)
        case breaches.TooManyResortings(stations=stations, maximum=maximum):
            return Phrase(
                "flow {flow} is re-sorted at {stations}, but its max_resortings is {maximum}",
                flow=place,
                stations=", ".join(labels.of_each(stations)),
                maximum=maximum,
            )
        case breaches.BelowMinimumVolume():
            return _minimum_volume_message(breach, labels)
        case breaches.PlannedHoursOutOfReach():
            return Phrase(
                "destination {route} plans for c = {c}, but c must lie between {lowest} and {highest}",
                route=place,
                c=breach.hours,
                lowest=breach.lowest,
                highest=breach.highest,
            )
        case breaches.NoAccumulationCost():
            return Phrase(
                "destination {route} has no accumulation cost in the instance, so the total lacks it", route=place
            )
        case breaches.NoProcessingHours():
            return Phrase(
                "station {station} re-sorts cars but has no processing_hours, so the total lacks that cost",
                station=place,
            )
        case breaches.Overload():
            return _overload_message(breach, labels)
    raise NotImplementedError(f"{type(breach).__name__} has no wording")


# Values that depend on the language are given as functions, so that a phrase can be worded again in another.


def _route_message(breach: breaches.RouteNotAllowed, labels: StationLabels) -> Phrase:
    problem = Phrase(
        "flow {flow} travels {route}, which is not one of its allowed routes",
        flow=labels.arrow(breach.place),
        route=labels.arrow(breach.route),
    )
    if breach.rank:
        return Phrase(
            "{problem}; to allow it, the rules need at least max_routes {count} and max_detour {detour}",
            problem=problem,
            count=breach.rank.max_routes,
            detour=breach.rank.max_detour,
        )
    if len(set(breach.route)) < len(breach.route):
        return Phrase("{problem}; no route may pass a station twice", problem=problem)
    return Phrase("{problem}; to allow it, give it as the flow's own route", problem=problem)


def _merge_message(breach: breaches.MergeRuleBroken, labels: StationLabels) -> Phrase:
    station, final = breach.place
    routes = [labels.arrow(route) for route in breach.destinations]
    return Phrase(
        "station {station} splits its cars for {final} between {routes}; they must leave in one",
        station=labels.of(station),
        final=labels.of(final),
        routes=lambda: _(" and ").join(routes),
    )


def _minimum_volume_message(breach: breaches.BelowMinimumVolume, labels: StationLabels) -> Phrase:
    decimals = decimals_to_show(breach.minimum - breach.cars)
    return Phrase(
        "destination {route} carries {cars} cars a day but needs at least {minimum}",
        route=labels.arrow(breach.place),
        cars=partial(number, breach.cars, decimals),
        minimum=partial(number, breach.minimum, decimals),
    )


def _overload_message(breach: breaches.Overload, labels: StationLabels) -> Phrase:
    excess = breach.load - breach.capacity
    decimals = decimals_to_show(excess)
    return Phrase(
        "{place} is given {load} {unit} but can take {capacity}: {excess} too many",
        place=partial(place_name, breach.place, labels),
        load=partial(number, breach.load, decimals),
        unit=partial(load_words, breach.limit),
        capacity=partial(number, breach.capacity, decimals),
        excess=partial(number, excess, decimals),
    )
