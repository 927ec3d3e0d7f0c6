"""An instance's stations, sections and exceptions by name. It looks up; it neither routes nor costs."""

from collections.abc import Container, Mapping
from functools import cached_property
from itertools import pairwise

from pftbench.model.fields import Pair, Route, ends_of
from pftbench.model.labels import StationLabels
from pftbench.model.limits import FIELDS_THAT_STOP_SORTING, LimitKey, Site, limit_kinds_at
from pftbench.model.records import DestinationException, InstanceData, Station


class Network:
    """`sections` are the open ones. They and the `closed_sections` are by direction."""

    def __init__(self, instance: InstanceData) -> None:
        self.instance = instance
        self.stations: dict[str, Station] = {station.id: station for station in instance.stations}
        self.labels = StationLabels(instance.stations)
        self.yards = frozenset(station.id for station in instance.stations if station.resort_cars != 0)
        flow_ends = {name for flow in instance.flows if flow.cars for name in flow.pair}
        self.wayside = frozenset(self.stations.keys() - self.yards - flow_ends)
        by_direction = {pair: section for section in instance.sections for pair in section.directions}
        self.sections = {pair: section for pair, section in by_direction.items() if not section.closed}
        self.closed_sections = {pair: section for pair, section in by_direction.items() if section.closed}
        self.exceptions = {exception.pair: exception for exception in instance.destinations}
        self._has_section_train_lengths = any(section.train_length for section in instance.sections)

    @cached_property
    def capacities(self) -> dict[LimitKey, float]:
        """The limits that the instance sets: the polygon's, then station by station, then section by section."""
        records: dict[Site, Mapping[Route, object]] = {
            "polygon": {(): self.instance.rules},
            "station": {(name,): self.stations[name] for name in sorted(self.stations)},
            "section": {pair: self.sections[pair] for pair in sorted(self.sections)},
        }
        found = {}
        for site, record_by_place in records.items():
            kinds = limit_kinds_at(site)
            for place, record in record_by_place.items():
                for kind in kinds:
                    capacity = kind.capacity(record)
                    if capacity is not None:
                        found[kind.name, place] = capacity
        return found

    @cached_property
    def max_resortings(self) -> dict[Pair, int]:
        """For each flow with cars that has a cap on its re-sortings: its own, or else that of the rules."""
        caps = {}
        for flow in self.instance.flows:
            cap = self.instance.rules.max_resortings if flow.max_resortings is None else flow.max_resortings
            if flow.cars and cap is not None:
                caps[flow.pair] = cap
        return caps

    def lengths(self, closed: Container[Pair] | None = None) -> dict[Pair, float]:
        """Those of the open sections by direction; or as they would be if these were the ones `closed`."""
        closed = self.closed_sections if closed is None else closed
        every_section = self.sections | self.closed_sections
        return {pair: section.length_km or 1.0 for pair, section in every_section.items() if pair not in closed}

    def closed_on(self, route: Route) -> list[Pair]:
        """The closed sections that a route runs over, in its direction."""
        return [pair for pair in pairwise(route) if pair in self.closed_sections]

    def hours_per_car(self, route: Route) -> float:
        """Running and transit, in a destination on this route. The evaluator works that out for itself."""
        sections = [self.sections[pair] for pair in pairwise(route)]
        running = sum((section.length_km or 1.0) / section.speed_kmh for section in sections if section.speed_kmh)
        return running + sum(self.stations[name].transit_hours for name in route[1:-1])

    def can_resort(self, station: str) -> bool:
        return all(getattr(self.stations[station], field) != 0 for field in FIELDS_THAT_STOP_SORTING)

    def train_length(self, route: Route) -> float | None:
        exception = self.exceptions.get(ends_of(route))
        if exception and exception.train_length:
            return exception.train_length
        if not self._has_section_train_lengths:
            return self.instance.train_length
        lengths = [self.sections[pair].train_length or self.instance.train_length for pair in pairwise(route)]
        return None if None in lengths else min(filter(None, lengths))

    def accumulation_source(self, pair: Pair) -> Station | DestinationException | None:
        """The record that gives c or c·m for destinations between these ends."""
        for record in (self.exceptions.get(pair), self.stations[pair[0]]):
            if record and (record.accumulation_hours, record.accumulation_car_hours) != (None, None):
                return record
        return None

    def accumulation_sd(self, pair: Pair) -> float:
        exception = self.exceptions.get(pair)
        if exception and exception.accumulation_sd is not None:
            return exception.accumulation_sd
        return self.stations[pair[0]].accumulation_sd or 0.0

    def can_run(self, route: Route) -> bool:
        """Whether open sections join these stations, and none is visited twice."""
        return len(set(route)) == len(route) and all(pair in self.sections for pair in pairwise(route))

    def is_local(self, route: Route) -> bool:
        """Whether it passes only wayside stations: those that cannot re-sort, and where no flow starts or ends."""
        return self.wayside.issuperset(route[1:-1])

    def is_paid(self, route: Route) -> bool:
        return self.instance.rules.local_trains == "paid" or not self.is_local(route)

    def is_forbidden(self, pair: Pair) -> bool:
        return pair in self.exceptions and self.exceptions[pair].status == "forbidden"

    def min_cars(self, route: Route) -> float:
        """The fewest cars a day that a destination on this route may carry, exemptions applied."""
        exception = self.exceptions.get(ends_of(route))
        if exception and exception.min_cars is not None:
            return exception.min_cars
        minimum = self.instance.rules.min_cars
        is_required = exception is not None and exception.status == "required"
        if not minimum or is_required or self.yards.isdisjoint(route[1:-1]):
            return 0.0
        return minimum
