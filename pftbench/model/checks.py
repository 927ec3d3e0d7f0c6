"""Contradictions between the rows of an instance."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from pftbench.common.formatting import arrow, number
from pftbench.errors import Fault, Location, nearest_hint
from pftbench.model.fields import Pair
from pftbench.model.records import DestinationException, Flow, InstanceData, Link, Section, Station

# Finding the nearest name reads every station's, so only the first unknown names get a hint.
MAX_HINTS = 50
MAX_NAMES_COMPARED = 150_000


class _Hints:
    def __init__(self, known: set[str]) -> None:
        self._known = known
        self._given: dict[str, str] = {}

    def nearest(self, name: str) -> str:
        if name not in self._given and len(self._given) < min(MAX_HINTS, MAX_NAMES_COMPARED // len(self._known)):
            self._given[name] = nearest_hint(name, self._known)
        return self._given.get(name, "")


def contradictions(instance: InstanceData) -> Iterator[Fault]:
    known: set[str] = set()
    for index, station in enumerate(instance.stations):
        location, name = ("stations", index), f'station "{station.id}"'
        if station.id in known:
            yield Fault(f"{name} is listed twice. Keep one row.", (*location, "id"))
        known.add(station.id)
        yield from _both_accumulations(station, name, location)
        yield from _too_many_passenger_trains(station, name, location)

    hints = _Hints(known)
    yield from _bad_ends(instance.sections, "section", known, hints)
    yield from _bad_ends(instance.flows, "flow", known, hints)
    yield from _bad_ends(instance.destinations, "destination", known, hints)

    directions: set[Pair] = set()
    measured = any(section.length_km for section in instance.sections)
    for index, section in enumerate(instance.sections):
        location, name = ("sections", index), f"section {arrow(section.pair)}"
        own = {section.pair} if section.one_way else {section.pair, (section.to, section.origin)}
        if own & directions:
            cure = "A section runs both ways: keep one row, or mark both rows one_way."
            yield Fault(f"{name} is listed twice. {cure}", location)
        directions |= own
        if measured and section.length_km is None:
            yield Fault(f"{name} has no length_km. Give it for all sections or for none.", location)
        yield from _too_many_passenger_trains(section, name, location)

    yield from _repeated_pairs(instance.flows, "flow", "Add the cars up in one row.")
    yield from _repeated_pairs(instance.destinations, "destination", "Keep one row.")
    for index, flow in enumerate(instance.flows):
        if flow.route and (text := _route_fault(flow, known, directions, hints)):
            yield Fault(f"the route of flow {arrow(flow.pair)} {text}", ("flows", index, "route"))
    for index, exception in enumerate(instance.destinations):
        name = f"destination {arrow(exception.pair)}"
        yield from _both_accumulations(exception, name, ("destinations", index))


def _bad_ends(links: Sequence[Link], noun: str, known: set[str], hints: _Hints) -> Iterator[Fault]:
    for index, link in enumerate(links):
        for field, station in (("from", link.origin), ("to", link.to)):
            if station not in known:
                hint = hints.nearest(station) or " Add it to the stations or correct the name."
                text = f'{noun} {arrow(link.pair)} names the unknown station "{station}".{hint}'
                yield Fault(text, (f"{noun}s", index, field))
        if link.origin == link.to and getattr(link, "cars", True):
            yield Fault(f"{noun} {arrow(link.pair)} ends where it starts. Remove it.", (f"{noun}s", index))


def _repeated_pairs(links: Sequence[Link], noun: str, cure: str) -> Iterator[Fault]:
    seen = set()
    for index, link in enumerate(links):
        if link.pair in seen:
            yield Fault(f"{noun} {arrow(link.pair)} is listed twice. {cure}", (f"{noun}s", index))
        seen.add(link.pair)


def _route_fault(flow: Flow, known: set[str], directions: set[Pair], hints: _Hints) -> str:
    route = flow.route or ()
    for station in route:
        if station not in known:
            return f'names the unknown station "{station}".{hints.nearest(station) or " Correct it."}'
    if (route[0], route[-1]) != flow.pair:
        return f'must start at "{flow.origin}" and end at "{flow.to}".'
    if len(set(route)) < len(route):
        return "visits a station twice. Remove the loop."
    for pair in pairwise(route):
        if pair not in directions:
            return f"runs over {arrow(pair)}, which is not a section. List every station on the way."
    return ""


def _both_accumulations(record: Station | DestinationException, name: str, location: Location) -> Iterator[Fault]:
    if record.accumulation_hours is not None and record.accumulation_car_hours is not None:
        yield Fault(f"{name} gives both accumulation_hours and accumulation_car_hours. Keep one.", location)


def _too_many_passenger_trains(record: Station | Section, name: str, location: Location) -> Iterator[Fault]:
    if record.throughput_trains is not None and record.passenger_trains > record.throughput_trains:
        yield Fault(
            f"{name} has {number(record.passenger_trains)} passenger_trains but throughput_trains of only "
            f"{number(record.throughput_trains)}. The throughput counts passenger trains too: raise it.",
            (*location, "passenger_trains"),
        )
