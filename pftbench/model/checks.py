"""Contradictions between the rows of an instance."""

from collections.abc import Iterator, Sequence

from pftbench.common.formatting import arrow, number
from pftbench.errors import Fault, Location, nearest_hint
from pftbench.model.fields import Pair
from pftbench.model.limits import LimitKind, Site, limit_kinds_at
from pftbench.model.records import DestinationException, Flow, InstanceData, Link, Section, Station

# Finding the nearest name reads every station's, so only the first unknown names get a hint.
MAX_HINTS = 50
MAX_NAMES_COMPARED = 150_000


class _Hints:
    def __init__(self, known: set[str]) -> None:
        self._known = known
        self._max_hints = min(MAX_HINTS, MAX_NAMES_COMPARED // len(known))
        self._given: dict[str, str] = {}

    def nearest(self, name: str) -> str:
        if name not in self._given and len(self._given) < self._max_hints:
            self._given[name] = nearest_hint(name, self._known)
        return self._given.get(name, "")


def contradictions(instance: InstanceData) -> Iterator[Fault]:
    known = {station.id for station in instance.stations}
    hints = _Hints(known)
    yield from _station_faults(instance.stations)
    yield from _bad_ends(instance.sections, "section", known, hints)
    yield from _bad_ends(instance.flows, "flow", known, hints)
    yield from _bad_ends(instance.destinations, "destination", known, hints)
    yield from _section_faults(instance.sections)
    yield from _repeated_pairs(instance.flows, "flow", "Add the cars up in one row.")
    yield from _repeated_pairs(instance.destinations, "destination", "Keep one row.")

    for index, flow in enumerate(instance.flows):
        if flow.route and (text := _route_fault(flow, known, hints)):
            yield Fault(f"the route of flow {arrow(flow.pair)} {text}", ("flows", index, "route"))
    for index, exception in enumerate(instance.destinations):
        name = f"destination {arrow(exception.pair)}"
        yield from _both_accumulations(exception, name, ("destinations", index))
    yield from _excessive_deductions(instance.rules, _kinds_with_deduction("polygon"), "the polygon", ("rules",))


def _station_faults(stations: Sequence[Station]) -> Iterator[Fault]:
    kinds = _kinds_with_deduction("station")
    seen = set()
    for index, station in enumerate(stations):
        location = ("stations", index)
        name = f'station "{station.id}"'
        if station.id in seen:
            yield Fault(f"{name} is listed twice. Keep one row.", (*location, "id"))
        seen.add(station.id)
        yield from _both_accumulations(station, name, location)
        yield from _excessive_deductions(station, kinds, name, location)


def _section_faults(sections: Sequence[Section]) -> Iterator[Fault]:
    kinds = _kinds_with_deduction("section")
    has_lengths = any(section.length_km for section in sections)
    seen: set[Pair] = set()
    for index, section in enumerate(sections):
        location = ("sections", index)
        name = f"section {arrow(section.pair)}"
        if not seen.isdisjoint(section.directions):
            advice = "A section runs both ways: keep one row, or mark both rows one_way."
            yield Fault(f"{name} is listed twice. {advice}", location)
        seen.update(section.directions)
        if has_lengths and section.length_km is None:
            text = f"{name} has no length_km. Give it for all sections or for none."
            yield Fault(text, location, missing="length_km")
        yield from _excessive_deductions(section, kinds, name, location)


def _bad_ends(links: Sequence[Link], noun: str, known: set[str], hints: _Hints) -> Iterator[Fault]:
    for index, link in enumerate(links):
        for field, station in (("from", link.origin), ("to", link.to)):
            if station not in known:
                hint = hints.nearest(station) or " Add it to the stations or correct the name."
                text = f'{noun} {arrow(link.pair)} names the unknown station "{station}".{hint}'
                yield Fault(text, (f"{noun}s", index, field))
        is_ignored = isinstance(link, Flow) and not link.cars
        if link.origin == link.to and not is_ignored:
            yield Fault(f"{noun} {arrow(link.pair)} ends where it starts. Remove it.", (f"{noun}s", index))


def _repeated_pairs(links: Sequence[Link], noun: str, advice: str) -> Iterator[Fault]:
    seen = set()
    for index, link in enumerate(links):
        if link.pair in seen:
            yield Fault(f"{noun} {arrow(link.pair)} is listed twice. {advice}", (f"{noun}s", index))
        seen.add(link.pair)


def _route_fault(flow: Flow, known: set[str], hints: _Hints) -> str:
    route = flow.route or ()
    for station in route:
        if station not in known:
            return f'names the unknown station "{station}".{hints.nearest(station) or " Correct it."}'
    if len(set(route)) < len(route):
        return "visits a station twice. Remove the loop."
    if flow.origin in route[1:] or flow.to in route[:-1]:
        return f'must start at "{flow.origin}" and end at "{flow.to}".'
    return ""


def _both_accumulations(record: Station | DestinationException, name: str, location: Location) -> Iterator[Fault]:
    if record.accumulation_hours is not None and record.accumulation_car_hours is not None:
        yield Fault(f"{name} gives both accumulation_hours and accumulation_car_hours. Keep one.", location)


def _kinds_with_deduction(site: Site) -> list[LimitKind]:
    return [kind for kind in limit_kinds_at(site) if kind.deduction]


def _excessive_deductions(record: object, kinds: list[LimitKind], name: str, location: Location) -> Iterator[Fault]:
    """Such as more passenger trains than the whole throughput."""
    for kind in kinds:
        capacity = kind.capacity(record)
        if kind.deduction and capacity is not None and capacity < 0:
            deducted = number(getattr(record, kind.deduction.field))
            given = number(getattr(record, kind.field))
            text = f"{name} has {deducted} {kind.deduction.field} but {kind.field} of only {given}."
            yield Fault(f"{text} {kind.deduction.advice}", (*location, kind.deduction.field))
