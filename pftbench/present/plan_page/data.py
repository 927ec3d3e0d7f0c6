"""A plan as the data that the page's scripts read. Records refer to each other by their place in a list."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from pftbench.evaluation.records import DestinationCost, Evaluation, Load
from pftbench.evaluation.trips import Trip, trips
from pftbench.model.fields import Pair, Route
from pftbench.model.instance import Instance
from pftbench.present.evaluation_tables import loads_to_show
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


def shown_loads(evaluation: Evaluation) -> list[Load]:
    """Those that have a place on the map, the fullest first."""
    return [load for load in loads_to_show(evaluation) if load.place]


def plan_data(
    instance: Instance, evaluation: Evaluation, by_flow: dict[Pair, Trip], revision: Revision | None
) -> dict[str, Any]:
    destinations = list(evaluation.destinations)
    if revision:
        formed = {d.route for d in destinations}
        destinations += [d for d in revision.in_force.evaluation.destinations if d.route not in formed]
    data = _Records(instance, destinations, change_names(instance, revision.changes) if revision else {})
    actions = {change.route: change.action for change in revision.changes} if revision else {}
    return {
        "stations": data.stations(evaluation),
        "sections": data.sections(evaluation),
        "destinations": data.destinations(destinations, len(evaluation.destinations), actions, by_flow),
        "flows": data.flows(by_flow),
        "loads": data.loads(shown_loads(evaluation)),
        **data.differences(revision),
    }


def _table(fields: str, rows: Iterable[Sequence[object]]) -> dict[str, Any]:
    """Field names are given once, which keeps a national plan small enough to mail."""
    return {"fields": fields.split(), "rows": [[_rounded(value) for value in row] for row in rows]}


def _rounded(value: object) -> object:
    if not isinstance(value, float):
        return value
    return int(value) if value.is_integer() else round(value, DECIMALS)


class _Records:
    def __init__(self, instance: Instance, destinations: list[DestinationCost], change_names: dict[Route, str]) -> None:
        self._change_names = change_names
        self._instance, self._polygon = instance, instance.polygon
        self._station = {name: k for k, name in enumerate(sorted(self._polygon.stations))}
        self._destination = {destination.route: k for k, destination in enumerate(destinations)}
        self._flow = {pair: k for k, pair in enumerate(self._polygon.cars)}

    def _stations_of(self, route: Route) -> list[int]:
        return [self._station[name] for name in route]

    def _chain_of(self, trip: Trip) -> list[int]:
        return [self._destination[route] for route in trip.chain]

    def stations(self, evaluation: Evaluation) -> dict[str, Any]:
        """A `code` is the id, where the name does not show it."""
        at, labels = station_positions(self._instance), self._polygon.labels
        points = np.array([at[name] for name in self._station], dtype=float)
        points = (points - points.min(axis=0)) * MAP_SIZE / np.ptp(points, axis=0).max()
        rows = [
            [
                labels.of(s.station),
                "" if s.station in labels.of(s.station) else s.station,
                *points[self._station[s.station]].tolist(),
                s.station in self._polygon.yards,
                s.resorted_cars,
                s.passing_cars,
                s.accumulation + s.processing + s.transit,
            ]
            for s in evaluation.stations
        ]
        return _table("name code x y yard resorted passing cost", rows)

    def sections(self, evaluation: Evaluation) -> dict[str, Any]:
        """One record for both directions."""
        cars = cars_by_section(evaluation)
        lengths = {(min(pair), max(pair)): s.length_km for pair, s in sorted(self._polygon.sections.items())}
        rows = [[self._stations_of((a, b)), km, cars[a, b], cars[b, a]] for (a, b), km in lengths.items()]
        return _table("ends km cars_out cars_back", rows)

    def destinations(
        self, destinations: list[DestinationCost], formed: int, actions: dict[Route, Any], by_flow: dict[Pair, Trip]
    ) -> dict[str, Any]:
        """The first so many are `formed`; the rest were so under the plan in force.

        A destination's flows follow from the chains, except for the stranded ones, which have none.
        """
        rows = [
            [
                self._stations_of(d.route),
                self._way(d.route),
                int(self._polygon.is_local(d.route)),
                int(k < formed),
                d.cars,
                d.resorted_cars,
                d.trains,
                d.cost,
                actions.get(d.route),
                [self._flow[pair] for pair in d.flows if pair not in by_flow],
            ]
            for k, d in enumerate(destinations)
        ]
        return _table("route way local formed cars resorted trains cost change stranded_flows", rows)

    def _way(self, route: Route) -> str:
        """What tells this destination from others between the same ends, such as " via B"."""
        name = self._change_names.get(route) or destination_name(self._instance, route)
        return name.removeprefix(self._polygon.labels.ends(route))

    def flows(self, by_flow: dict[Pair, Trip]) -> dict[str, Any]:
        def trip_fields(trip: Trip | None) -> list[object]:
            if trip is None:
                return [[], None, None, None, None, None]
            return [self._chain_of(trip), trip.hours, trip.waiting, trip.processing, trip.transit, trip.running]

        cars = self._polygon.cars
        rows = [[self._stations_of(pair), cars[pair], *trip_fields(by_flow.get(pair))] for pair in cars]
        return _table("ends cars chain hours waiting processing transit running", rows)

    def loads(self, loads: list[Load]) -> dict[str, Any]:
        rows = [[self._stations_of(x.place), load_words(x.kind), x.load, x.capacity, load_state(x)] for x in loads]
        return _table("place unit load capacity state", rows)

    def differences(self, revision: Revision | None) -> dict[str, Any]:
        if revision is None:
            lists = ("moved_flows", "slower_flows", "trips_in_force", "gone_routes")
            return {"relieved_limits": _table("", []), **{name: [] for name in lists}}
        before = trips(self._instance, revision.in_force.evaluation)
        changed = sorted({change.flow for change in (*revision.moved_flows, *revision.slower_flows)})
        relieved = [
            [self._stations_of(x.place), load_words(x.kind), x.capacity, x.load_before, x.load_after]
            for x in revision.relieved_limits
            if x.place
        ]
        return {
            "relieved_limits": _table("place unit capacity before after", relieved),
            "moved_flows": [self._flow[change.flow] for change in revision.moved_flows],
            "slower_flows": [self._flow[change.flow] for change in revision.slower_flows],
            "trips_in_force": [
                [self._flow[pair], self._chain_of(before[pair]), _rounded(before[pair].hours)]
                if pair in before
                else [self._flow[pair], [], None]
                for pair in changed
            ],
            "gone_routes": [self._polygon.labels.of_each(route) for route in revision.in_force.gone_routes],
        }
