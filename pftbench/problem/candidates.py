"""Number the candidate destinations and cost them, with array operations that keep up at national scale."""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from pftbench.model.fields import Objective, Route
from pftbench.model.polygon import Polygon
from pftbench.problem.arrays import Candidates, Floats, Ints, Routes
from pftbench.problem.stops import Segments

# What adds up along a stretch of line, but for `train_length`, which is the least met. NaN if none is given.
# Wayside stations do not count as passed.
STRETCH = np.dtype([("hours", "f8"), ("train_length", "f8"), ("stations_passed", "i4"), ("yards_passed", "i4")])


def station_column(polygon: Polygon, names: tuple[str, ...], field: str) -> Floats:
    """A station field, with NaN where it is not given."""
    return np.array([getattr(polygon.stations[name], field) for name in names], dtype=float)


def compile_candidates(
    polygon: Polygon,
    names: tuple[str, ...],
    routes: Routes,
    segments: Segments,
    cars: Floats,
    objective: Objective,
    checkpoint: Callable[[], None],
) -> tuple[Ints, Candidates]:
    """Each leg's candidate, and the candidates."""
    leg_candidate, first_stop, span, stretches = _stretches(polygon, names, routes, segments, cars, checkpoint)
    origin, end = routes.stop_station[first_stop], routes.stop_station[first_stop + span]
    void = segments.void[routes.stop_segment[first_stop]]
    train_length = stretches["train_length"].copy()
    hours = station_column(polygon, names, "accumulation_hours")[origin]
    car_hours = station_column(polygon, names, "accumulation_car_hours")[origin]
    sd = np.nan_to_num(station_column(polygon, names, "accumulation_sd"))[origin]
    min_cars = np.where(stretches["yards_passed"] > 0, float(polygon.instance.rules.min_cars), 0.0)
    forbidden = np.zeros(len(origin), dtype=bool)
    for candidate in np.flatnonzero(~void).tolist() if polygon.exceptions else ():
        if (own := polygon.exceptions.get((names[origin[candidate]], names[end[candidate]]))) is None:
            continue
        forbidden[candidate] = own.status == "forbidden"
        if (own.accumulation_hours, own.accumulation_car_hours) != (None, None):
            hours[candidate], car_hours[candidate] = own.accumulation_hours, own.accumulation_car_hours
        if own.accumulation_sd is not None:
            sd[candidate] = own.accumulation_sd
        if own.train_length:
            train_length[candidate] = own.train_length
        if own.min_cars is not None or own.status == "required":
            min_cars[candidate] = own.min_cars or 0.0

    cost = np.where(np.isnan(car_hours), hours * train_length, car_hours)
    local = stretches["stations_passed"] == 0
    unpaid = void | (local & (polygon.instance.rules.local_trains == "free"))
    cost[unpaid] = sd[unpaid | np.isnan(train_length)] = 0.0
    mean = np.divide(cost, train_length, out=np.zeros(len(cost)), where=sd > 0)
    if objective == "stochastic":
        cost = cost - _risk_saving(mean, sd, polygon.instance.rules.accumulation_reach) * np.nan_to_num(train_length)
    if (barred := forbidden | np.isnan(cost)).any():
        leg_candidate[barred[leg_candidate]] = -1
    return leg_candidate, Candidates(
        origin=origin,
        end=end,
        first_stop=first_stop,
        span=span,
        train_length=train_length,
        hours=stretches["hours"].copy(),
        accumulation=np.nan_to_num(cost),
        mean_hours=np.nan_to_num(mean),
        sd=sd,
        min_cars=min_cars,
        void=void,
        local=local,
    )


def _measure(polygon: Polygon, segment: Route) -> tuple[float, float, int, int]:
    sections = [polygon.sections[pair] for pair in pairwise(segment)]
    running = sum((s.length_km or 1.0) / s.speed_kmh for s in sections if s.speed_kmh)
    transit = sum(polygon.stations[name].transit_hours for name in segment[1:-1])
    lengths = np.array([s.train_length or polygon.instance.train_length for s in sections], dtype=float)
    passed = sum(name not in polygon.wayside for name in segment[1:-1])
    return running + transit, lengths.min(), passed, 0  # Every yard is a stop.


def _stretches(
    polygon: Polygon,
    names: tuple[str, ...],
    routes: Routes,
    segments: Segments,
    cars: Floats,
    checkpoint: Callable[[], None],
) -> tuple[Ints, Ints, Ints, np.ndarray]:
    """Number the distinct stretches of all routes, span by span: each is a shorter one plus a segment."""
    measured = np.zeros(len(segments.routes), STRETCH)
    measured[~segments.void] = [_measure(polygon, segments.routes[k]) for k in np.flatnonzero(~segments.void)]
    transit = station_column(polygon, names, "transit_hours")
    is_yard = np.array([name in polygon.yards for name in names])
    counts_as_passed = np.array([name not in polygon.wayside for name in names])

    sizes, station = np.diff(routes.first_stop), routes.stop_station
    stop_route = np.repeat(np.arange(len(sizes)), sizes)
    position = np.arange(len(station)) - routes.first_stop[stop_route]
    ahead = sizes[stop_route] - 1 - position
    # A flow cannot be sorted where that has no cost, and one of 0 cars only at its ends.
    no_cost = np.isnan(station_column(polygon, names, "processing_hours"))
    unsortable = (position > 0) & (ahead > 0) & (no_cost[station] | (cars[routes.flow[stop_route]] == 0))

    leg_candidate = np.empty(routes.first_leg[-1], dtype=np.int32)
    levels = [(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0, STRETCH))]
    stop, stretch, known = np.arange(len(station)), np.zeros(len(station), np.int64), 0
    for span in range(1, int(sizes.max(initial=1))):
        checkpoint()
        reaching = ahead[stop] >= span
        stop, shorter = stop[reaching], stretch[reaching]
        keys, stretch = np.unique(shorter * len(measured) + routes.stop_segment[stop + span - 1], return_inverse=True)
        sample = np.empty(len(keys), dtype=np.int64)
        sample[stretch] = stop
        level = measured[keys % len(measured)]
        if span > 1:
            before, passed = levels[-1][2][keys // len(measured)], station[sample + span - 1]
            level["hours"] += before["hours"] + transit[passed]
            level["train_length"] = np.minimum(level["train_length"], before["train_length"])
            level["stations_passed"] += before["stations_passed"] + counts_as_passed[passed]
            level["yards_passed"] = before["yards_passed"] + is_yard[passed]
        levels.append((sample, np.full(len(keys), span), level))
        last = position[stop] + span
        leg = routes.first_leg[stop_route[stop]] + last * (last - 1) // 2 + position[stop]
        leg_candidate[leg] = np.where(unsortable[stop] | unsortable[stop + span], -1, known + stretch)
        known += len(keys)
    first_stop, spans, stretches = (np.concatenate(part) for part in zip(*levels, strict=True))
    return leg_candidate, first_stop, spans, stretches


def _risk_saving(mean: Floats, sd: Floats, reach: float) -> Floats:
    """Hours saved per car of a train by the best c: the cut, times the chance of achieving it."""
    cut = np.minimum(reach * mean, 0.75179152 * sd)
    deviations = np.divide(cut, sd, out=np.zeros(len(sd)), where=sd > 0)
    return cut * np.array([math.erfc(z / math.sqrt(2)) / 2 for z in deviations.tolist()])
