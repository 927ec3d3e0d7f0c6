"""Cost the candidate destinations, with array operations that keep up at national scale."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from pftbench.model.fields import Objective
from pftbench.model.polygon import Polygon
from pftbench.model.records import DestinationException
from pftbench.problem.arrays import Candidates, Floats, Ints, Routes
from pftbench.problem.stops import Segments
from pftbench.problem.stretches import number_stretches, station_column

# Under the stochastic objective, the best c lies this many standard deviations below its mean.
BEST_DEVIATIONS = 0.75179152


def compile_candidates(
    polygon: Polygon,
    stations: tuple[str, ...],
    routes: Routes,
    segments: Segments,
    cars: Floats,
    objective: Objective,
    checkpoint: Callable[[], None],
) -> tuple[Ints, Candidates]:
    """Each leg's candidate, or -1 for a leg that no plan may use, and the candidates."""
    rules = polygon.instance.rules
    leg_candidate, stretches = number_stretches(polygon, stations, routes, segments, cars, checkpoint)
    origin = routes.stop_station[stretches.first_stop]
    end = routes.stop_station[stretches.first_stop + stretches.span]
    void = segments.void[routes.stop_segment[stretches.first_stop]]
    local = stretches.totals["stations_passed"] == 0

    train_length = stretches.totals["train_length"].copy()
    hours = station_column(polygon, stations, "accumulation_hours")[origin]
    car_hours = station_column(polygon, stations, "accumulation_car_hours")[origin]
    sd = np.nan_to_num(station_column(polygon, stations, "accumulation_sd"))[origin]
    min_cars = np.where(stretches.totals["yards_passed"] > 0, float(rules.min_cars), 0.0)
    forbidden = np.zeros(len(origin), dtype=bool)
    for candidate, exception in _exceptions(polygon, stations, origin, end, np.flatnonzero(~void)):
        forbidden[candidate] = exception.status == "forbidden"
        if exception.accumulation_hours is not None or exception.accumulation_car_hours is not None:
            hours[candidate] = exception.accumulation_hours
            car_hours[candidate] = exception.accumulation_car_hours
        if exception.accumulation_sd is not None:
            sd[candidate] = exception.accumulation_sd
        if exception.train_length:
            train_length[candidate] = exception.train_length
        if exception.min_cars is not None or exception.status == "required":
            min_cars[candidate] = exception.min_cars or 0.0

    cost = np.where(np.isnan(car_hours), hours * train_length, car_hours)
    unpaid = void | local if rules.local_trains == "free" else void
    cost[unpaid] = 0.0
    sd[unpaid | np.isnan(train_length)] = 0.0
    mean_hours = np.divide(cost, train_length, out=np.zeros(len(cost)), where=sd > 0)
    if objective == "stochastic":
        cost = cost - _hours_saved_by_best_c(mean_hours, sd, rules.accumulation_reach) * np.nan_to_num(train_length)

    unusable = forbidden | np.isnan(cost)
    if unusable.any():
        leg_candidate[unusable[leg_candidate]] = -1
    return leg_candidate, Candidates(
        origin=origin,
        end=end,
        first_stop=stretches.first_stop,
        span=stretches.span,
        train_length=train_length,
        hours=stretches.totals["hours"].copy(),
        accumulation=np.nan_to_num(cost),
        mean_hours=np.nan_to_num(mean_hours),
        sd=sd,
        min_cars=min_cars,
        void=void,
        local=local,
    )


def _exceptions(
    polygon: Polygon, stations: tuple[str, ...], origin: Ints, end: Ints, candidates: Ints
) -> Iterator[tuple[int, DestinationException]]:
    """Those of the candidates for whose ends the instance has an exception."""
    if not polygon.exceptions:
        return
    for candidate in candidates.tolist():
        ends = stations[origin[candidate]], stations[end[candidate]]
        if ends in polygon.exceptions:
            yield candidate, polygon.exceptions[ends]


def _hours_saved_by_best_c(mean: Floats, sd: Floats, reach: float) -> Floats:
    """For each car of a train: how far the best c lies below the mean, times the chance of achieving it."""
    reduction = np.minimum(reach * mean, BEST_DEVIATIONS * sd)
    deviations = np.divide(reduction, sd, out=np.zeros(len(sd)), where=sd > 0)
    chance = np.array([math.erfc(z / math.sqrt(2)) / 2 for z in deviations.tolist()])
    return reduction * chance
