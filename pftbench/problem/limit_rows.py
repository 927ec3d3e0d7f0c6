"""Every limit of an instance as a row. A new kind of linear limit is one more function in ROW_MAKERS."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pftbench.model.fields import Route
from pftbench.model.polygon import Polygon
from pftbench.problem.arrays import Ints
from pftbench.problem.incidence import NONE, Incidence

# Distinct candidates or stations, and their coefficients: one for all, or one each.
Terms = tuple[Ints, ArrayLike]
NO_TERMS: Terms = (NONE, 0.0)


@dataclass(frozen=True)
class Row:
    """ridden · (cars on candidates) + resorted · (cars re-sorted at stations) + formed · (0 or 1) ≤ capacity.

    Only `formed` may have negative coefficients.
    """

    kind: str
    place: Route
    capacity: float
    ridden: Terms = NO_TERMS
    resorted: Terms = NO_TERMS
    formed: Terms = NO_TERMS


def _trains(incidence: Incidence, candidates: Ints) -> Terms:
    # Only candidates that no plan may use can lack a train length.
    candidates = candidates[~np.isnan(incidence.candidates.train_length[candidates])]
    return candidates, 1 / incidence.candidates.train_length[candidates]


def _processing_trains(polygon: Polygon, incidence: Incidence) -> Iterator[Row]:
    for name, station in sorted(polygon.stations.items()):
        if station.processing_trains is not None:
            trains = _trains(incidence, incidence.ending_at(name))
            yield Row("processing_trains", (name,), station.processing_trains, ridden=trains)


def _station_throughput(polygon: Polygon, incidence: Incidence) -> Iterator[Row]:
    for name, station in sorted(polygon.stations.items()):
        if station.throughput_trains is not None:
            capacity = station.throughput_trains - station.passenger_trains
            yield Row("station_throughput", (name,), capacity, ridden=_trains(incidence, incidence.calling_at(name)))


def _resort_cars(polygon: Polygon, incidence: Incidence) -> Iterator[Row]:
    for name, station in sorted(polygon.stations.items()):
        if station.resort_cars is not None:
            yield Row("resort_cars", (name,), station.resort_cars, resorted=(incidence.resorting_station(name), 1))


def _sort_tracks(polygon: Polygon, incidence: Incidence) -> Iterator[Row]:
    """Each destination's first track. Further ones are not linear: see `Limits.track_row`."""
    for name, station in sorted(polygon.stations.items()):
        if station.sort_tracks is not None:
            yield Row("sort_tracks", (name,), station.sort_tracks, formed=(incidence.starting_at(name), 1))


def _section_throughput(polygon: Polygon, incidence: Incidence) -> Iterator[Row]:
    for pair, section in sorted(polygon.sections.items()):
        if section.throughput_trains is not None:
            capacity = section.throughput_trains - section.passenger_trains
            yield Row("section_throughput", pair, capacity, ridden=_trains(incidence, incidence.running_over(pair)))


def _changes(polygon: Polygon, incidence: Incidence) -> Iterator[Row]:
    """The new destinations that are formed, plus those that are dropped unless formed, less those of them that are."""
    budget, droppable = polygon.change_budget, polygon.dropped_unless_formed
    if budget.max_changes is not None:
        kept = incidence.with_routes(droppable)
        new = np.setdiff1d(incidence.every, incidence.with_routes(budget.in_force))
        counted = np.union1d(kept, new)
        signs = np.where(np.isin(counted, kept), -1, 1)
        yield Row("changes", (), budget.max_changes - len(droppable), formed=(counted, signs))


ROW_MAKERS: list[Callable[[Polygon, Incidence], Iterator[Row]]] = [
    _processing_trains,
    _station_throughput,
    _resort_cars,
    _sort_tracks,
    _section_throughput,
    _changes,
]


def limit_rows(polygon: Polygon, incidence: Incidence) -> Iterator[Row]:
    for make_rows in ROW_MAKERS:
        yield from make_rows(polygon, incidence)
