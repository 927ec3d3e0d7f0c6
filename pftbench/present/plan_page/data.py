"""A plan as the data that the page's scripts read. Records refer to each other by their index in a table."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from pftbench.evaluation.records import DestinationCost, Evaluation, Load
from pftbench.evaluation.trips import Trip, trips
from pftbench.model.fields import Pair, Route
from pftbench.model.instance import Instance
from pftbench.model.limits import limit_kind
from pftbench.present.figures.layout import station_positions
from pftbench.present.figures.marks import cars_by_section, load_state
from pftbench.studies.revision.tables import change_names
from pftbench.wording.limits import load_words
from pftbench.wording.names import destination_name

if TYPE_CHECKING:
    from pftbench.studies.revision.revision import Revision

# The longer side of the network, in the map's units.
MAP_SIZE = 1000
DECIMALS = 4
TRIP_FIELDS = ("hours", "waiting", "processing", "transit", "running")

JsonObject = dict[str, Any]


def plan_data(
    instance: Instance,
    evaluation: Evaluation,
    *,
    trips_by_flow: dict[Pair, Trip],
    loads: Sequence[Load],
    revision: Revision | None,
) -> JsonObject:
    """`loads` are those that the page shows, in their order."""
    records = _PageRecords(instance, evaluation, trips_by_flow, revision)
    return {
        "stations": _table(records.stations()),
        "sections": _table(records.sections()),
        "destinations": _table(records.destinations()),
        "flows": _table(records.flows()),
        "loads": _table(records.loads(loads)),
        "relieved_limits": _table(records.relieved_limits()),
        "moved_flows": records.moved_flows(),
        "slower_flows": records.slower_flows(),
        "trips_in_force": _table(records.trips_in_force()),
        "gone_routes": records.gone_routes(),
    }


def _table(records: list[JsonObject]) -> JsonObject:
    """Field names are given once, which keeps a national plan small enough to mail."""
    fields = list(records[0]) if records else []
    rows = [[_rounded(record[field]) for field in fields] for record in records]
    return {"fields": fields, "rows": rows}


def _rounded(value: object) -> object:
    if not isinstance(value, float):
        return value
    return int(value) if value.is_integer() else round(value, DECIMALS)


def _indices(keys: Iterable[Any]) -> dict[Any, int]:
    return {key: index for index, key in enumerate(keys)}


class _PageRecords:
    """Makes the records of each table. Without a revision, those that tell of one are empty."""

    def __init__(
        self, instance: Instance, evaluation: Evaluation, trips_by_flow: dict[Pair, Trip], revision: Revision | None
    ) -> None:
        self._instance = instance
        self._polygon = instance.polygon
        self._evaluation = evaluation
        self._trips_by_flow = trips_by_flow
        self._revision = revision
        self._formed_routes = {destination.route for destination in evaluation.destinations}
        self._destinations = [*evaluation.destinations, *self._former_destinations()]
        self._station_index = _indices(sorted(self._polygon.stations))
        self._destination_index = _indices(destination.route for destination in self._destinations)
        self._flow_index = _indices(self._polygon.cars)

    def stations(self) -> list[JsonObject]:
        positions = self._map_positions()
        records = []
        for work in self._evaluation.stations:
            name = self._polygon.labels.of(work.station)
            x, y = positions[work.station]
            records.append(
                {
                    "name": name,
                    "code": "" if work.station in name else work.station,  # The id, where the name does not show it.
                    "x": x,
                    "y": y,
                    "yard": work.station in self._polygon.yards,
                    "resorted": work.resorted_cars,
                    "passing": work.passing_cars,
                    "cost": work.accumulation + work.processing + work.transit,
                }
            )
        return records

    def sections(self) -> list[JsonObject]:
        """One record for both directions."""
        cars = cars_by_section(self._evaluation)
        lengths = {}
        for pair, section in sorted((self._polygon.sections | self._polygon.closed_sections).items()):
            lengths[min(pair), max(pair)] = section.length_km
        closed = {(min(pair), max(pair)) for pair in self._polygon.closed_sections}
        return [
            {
                "ends": self._station_indices((first, second)),
                "km": length,
                "closed": int((first, second) in closed),
                "cars_out": cars[first, second],
                "cars_back": cars[second, first],
            }
            for (first, second), length in lengths.items()
        ]

    def destinations(self) -> list[JsonObject]:
        changes = self._revision.changes if self._revision else ()
        actions = {change.route: change.action for change in changes}
        forced = {change.route for change in changes if change.forced}
        names = change_names(self._instance, changes)
        records = []
        for destination in self._destinations:
            route = destination.route
            name = names.get(route) or destination_name(self._instance, route)
            stranded = [pair for pair in destination.flows if pair not in self._trips_by_flow]
            records.append(
                {
                    "route": self._station_indices(route),
                    # What tells it from others between the same ends, such as " via B".
                    "way": name.removeprefix(self._polygon.labels.ends(route)),
                    # As 0 or 1, which is shorter.
                    "local": int(self._polygon.is_local(route)),
                    "formed": int(route in self._formed_routes),
                    "cars": destination.cars,
                    "resorted": destination.resorted_cars,
                    "trains": destination.trains,
                    "cost": destination.cost,
                    "change": actions.get(route),
                    "forced": int(route in forced),
                    # Those without a whole chain. The scripts find its other flows from their chains.
                    "stranded_flows": self._flow_indices(stranded),
                }
            )
        return records

    def flows(self) -> list[JsonObject]:
        records = []
        for pair, cars in self._polygon.cars.items():
            trip = self._trips_by_flow.get(pair)
            record: JsonObject = {"ends": self._station_indices(pair), "cars": cars, "chain": self._chain_of(trip)}
            for field in TRIP_FIELDS:
                record[field] = getattr(trip, field) if trip else None
            records.append(record)
        return records

    def loads(self, loads: Sequence[Load]) -> list[JsonObject]:
        """A `place` is one station, the two ends of a section, or empty for the whole polygon."""
        return [
            {
                "place": self._station_indices(load.place),
                "unit": load_words(load.kind),
                "load": load.load,
                "capacity": load.capacity,
                "state": load_state(load),
            }
            for load in loads
        ]

    def relieved_limits(self) -> list[JsonObject]:
        if not self._revision:
            return []
        return [
            {
                "place": self._station_indices(limit.place),
                "unit": load_words(limit.kind),
                "capacity": limit.capacity,
                "before": limit.load_before,
                "after": limit.load_after,
            }
            for limit in self._revision.relieved_limits
            if limit_kind(limit.kind)  # The budget of changes is no limit of the polygon.
        ]

    def moved_flows(self) -> list[int]:
        if not self._revision:
            return []
        return self._flow_indices(change.flow for change in self._revision.moved_flows)

    def slower_flows(self) -> list[int]:
        if not self._revision:
            return []
        return self._flow_indices(change.flow for change in self._revision.slower_flows)

    def trips_in_force(self) -> list[JsonObject]:
        """Only of the flows that move or get slower."""
        if not self._revision:
            return []
        trips_before = trips(self._instance, self._revision.in_force.as_last_run)
        changed = {change.flow for change in (*self._revision.moved_flows, *self._revision.slower_flows)}
        records = []
        for pair in sorted(changed):
            trip = trips_before.get(pair)
            hours = trip.hours if trip else None
            records.append({"flow": self._flow_index[pair], "chain": self._chain_of(trip), "hours": hours})
        return records

    def gone_routes(self) -> list[list[str]]:
        """By their stations' names, since those stations may have left the network too. Only those not on the map."""
        if not self._revision:
            return []
        gone = [route for route in self._revision.in_force.gone_routes if route not in self._destination_index]
        return [self._polygon.labels.of_each(route) for route in gone]

    def _former_destinations(self) -> list[DestinationCost]:
        """Those of the plan in force that this plan does not form."""
        if not self._revision:
            return []
        in_force = self._revision.in_force.as_last_run.destinations
        return [destination for destination in in_force if destination.route not in self._formed_routes]

    def _map_positions(self) -> dict[str, list[float]]:
        positions = station_positions(self._instance)
        points = np.array(list(positions.values()), dtype=float)
        longer_side = np.ptp(points, axis=0).max()
        points = (points - points.min(axis=0)) * MAP_SIZE / longer_side
        return dict(zip(positions, points.tolist(), strict=True))

    def _station_indices(self, route: Route) -> list[int]:
        return [self._station_index[station] for station in route]

    def _flow_indices(self, pairs: Iterable[Pair]) -> list[int]:
        return [self._flow_index[pair] for pair in pairs]

    def _chain_of(self, trip: Trip | None) -> list[int]:
        if trip is None:
            return []
        return [self._destination_index[route] for route in trip.chain]
