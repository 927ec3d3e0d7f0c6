"""Every limit of an instance as a linear row, which is all that a solver needs to know of it."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pftbench.model.change_budget import CHANGES
from pftbench.model.fields import Route, ends_of
from pftbench.model.limits import LIMIT_KINDS
from pftbench.model.polygon import Polygon
from pftbench.problem.arrays import Ints
from pftbench.problem.incidence import NO_ITEMS, Incidence


class Terms(NamedTuple):
    """Distinct candidates or stations, with one coefficient for them all or one for each."""

    items: Ints
    coefficients: ArrayLike


NO_TERMS = Terms(NO_ITEMS, 0.0)


class RowLoad(NamedTuple):
    """ridden · (cars on candidates) + resorted · (cars re-sorted at stations) + formed · (1 if formed, or else 0)

    Only `formed` may have negative coefficients.
    """

    ridden: Terms = NO_TERMS
    resorted: Terms = NO_TERMS
    formed: Terms = NO_TERMS


@dataclass(frozen=True)
class LimitRow:
    """load ≤ capacity"""

    kind: str
    place: Route
    load: RowLoad
    capacity: float


def trains_of(incidence: Incidence, candidates: Ints) -> Terms:
    """The coefficients that turn the cars on these candidates into trains."""
    train_length = incidence.candidates.train_length
    # Only candidates that no plan may use can lack a train length.
    candidates = candidates[~np.isnan(train_length[candidates])]
    return Terms(candidates, 1 / train_length[candidates])


def _processing_trains(incidence: Incidence, place: Route) -> RowLoad:
    (station,) = place
    return RowLoad(ridden=trains_of(incidence, incidence.ending_at(station)))


def _station_throughput(incidence: Incidence, place: Route) -> RowLoad:
    (station,) = place
    return RowLoad(ridden=trains_of(incidence, incidence.calling_at(station)))


def _resort_cars(incidence: Incidence, place: Route) -> RowLoad:
    (station,) = place
    return RowLoad(resorted=Terms(incidence.resorting_station(station), 1))


def _sort_tracks(incidence: Incidence, place: Route) -> RowLoad:
    """Each destination's first track. Further ones are not linear: see `Limits.track_row`."""
    (station,) = place
    return RowLoad(formed=Terms(incidence.starting_at(station), 1))


def _section_throughput(incidence: Incidence, place: Route) -> RowLoad:
    return RowLoad(ridden=trains_of(incidence, incidence.running_over(ends_of(place))))


# One entry for each kind in `model/limits.py`, by its name.
ROWS: dict[str, Callable[[Incidence, Route], RowLoad]] = {
    "processing_trains": _processing_trains,
    "station_throughput": _station_throughput,
    "resort_cars": _resort_cars,
    "sort_tracks": _sort_tracks,
    "section_throughput": _section_throughput,
}


def limit_rows(polygon: Polygon, incidence: Incidence) -> Iterator[LimitRow]:
    """Kind by kind and place by place, and then a revision's budget of changes."""
    capacities: dict[str, dict[Route, float]] = defaultdict(dict)
    for (name, place), capacity in polygon.capacities.items():
        capacities[name][place] = capacity
    for kind in LIMIT_KINDS:
        if kind.name not in ROWS:
            raise NotImplementedError(
                f'the limit "{kind.name}" is declared but has no row. Add it to ROWS in {__name__}.'
            )
        for place, capacity in capacities[kind.name].items():
            yield LimitRow(kind.name, place, ROWS[kind.name](incidence, place), capacity)
    if polygon.change_budget.max_changes is not None:
        yield _changes_row(polygon, incidence, polygon.change_budget.max_changes)


def _changes_row(polygon: Polygon, incidence: Incidence, max_changes: int) -> LimitRow:
    """changes = (new destinations formed) + (those in force that could be dropped) − (those of them that are formed)

    The middle term is a constant, and so is taken off the capacity.
    """
    droppable = polygon.dropped_unless_formed
    kept = incidence.with_routes(droppable)
    new = np.setdiff1d(incidence.every, incidence.with_routes(polygon.change_budget.in_force))
    counted = np.union1d(kept, new)
    signs = np.where(np.isin(counted, kept), -1, 1)
    return LimitRow(CHANGES, (), RowLoad(formed=Terms(counted, signs)), max_changes - len(droppable))
