"""Turn an instance into a Problem, with array operations that keep up at national scale."""

import math
from collections.abc import Callable

import numpy as np

from pftbench.model.fields import Objective, Route
from pftbench.model.instance import Instance
from pftbench.model.polygon import Polygon
from pftbench.problem.arrays import Candidates, Floats, Ints, Problem, Routes
from pftbench.problem.limit_rows import compile_limits


def compile_problem(
    instance: Instance, objective: Objective = "deterministic", checkpoint: Callable[[], None] = lambda: None
) -> Problem:
    """`checkpoint` is called between steps, so that the caller can give up by raising."""
    polygon = instance.polygon
    names = tuple(sorted(polygon.stations))
    index = {name: station for station, name in enumerate(names)}
    choices = [polygon.routes[pair] for pair in polygon.cars] + list(polygon.required.values())
    cars = np.array([*polygon.cars.values(), *[0.0] * len(polygon.required)], dtype=float)
    routes = _routes(choices, index)
    processing = _column(polygon, names, "processing_hours")
    leg_candidate, first_stop, span, hours, train_length = _stretches(
        polygon, names, routes, cars, processing, checkpoint
    )
    origin, end = routes.stop_station[first_stop], routes.stop_station[first_stop + span]
    cost, sd, forbidden = _terms(polygon, names, origin, end, span, train_length)
    mean = np.divide(cost, train_length, out=np.zeros(len(cost)), where=sd > 0)
    if objective == "stochastic":
        cost = cost - _risk_saving(mean, sd, instance.rules.accumulation_reach) * np.nan_to_num(train_length)
    barred = forbidden | np.isnan(cost)
    if barred.any():
        leg_candidate[barred[leg_candidate]] = -1
    candidates = Candidates(
        origin, end, first_stop, span, train_length, hours, np.nan_to_num(cost), np.nan_to_num(mean), sd
    )
    checkpoint()
    return Problem(
        stations=names,
        flows=(*polygon.cars, *polygon.required),
        cars=cars,
        processing_hours=np.nan_to_num(processing),
        routes=routes,
        leg_candidate=leg_candidate,
        candidates=candidates,
        limits=compile_limits(polygon, names, routes, candidates, checkpoint),
        merge_by_destination=instance.rules.merge == "by_destination",
    )


def _offsets(sizes: Ints) -> Ints:
    return np.concatenate(([0], np.cumsum(sizes))).astype(np.int64)


def _column(polygon: Polygon, names: tuple[str, ...], field: str) -> Floats:
    """A station field, with NaN where it is not given."""
    return np.array([getattr(polygon.stations[name], field) for name in names], dtype=float)


def _routes(choices: list[tuple[Route, ...]], index: dict[str, int]) -> Routes:
    counts = np.array([len(routes) for routes in choices], dtype=np.int64)
    sizes = np.array([len(route) for routes in choices for route in routes], dtype=np.int64)
    stops = [index[name] for routes in choices for route in routes for name in route]
    return Routes(
        first=_offsets(counts),
        flow=np.repeat(np.arange(len(choices)), counts),
        first_stop=_offsets(sizes),
        first_leg=_offsets(sizes * (sizes - 1) // 2),
        stop_station=np.array(stops, dtype=np.int32),
    )


def _stretches(
    polygon: Polygon,
    names: tuple[str, ...],
    routes: Routes,
    cars: Floats,
    processing: Floats,
    checkpoint: Callable[[], None],
) -> tuple[Ints, Ints, Ints, Floats, Floats]:
    """Number the distinct stretches of all routes, span by span: each is a shorter one plus a section."""
    count, index = len(names), {name: station for station, name in enumerate(names)}
    sections = sorted(polygon.sections.items())
    section_key = np.array([index[origin] * count + index[end] for (origin, end), _ in sections])
    running = np.array([(s.length_km or 1.0) / s.speed_kmh if s.speed_kmh else 0.0 for _, s in sections])
    lengths = np.array([s.train_length or polygon.instance.train_length for _, s in sections], dtype=float)
    transit = _column(polygon, names, "transit_hours")

    sizes, station = np.diff(routes.first_stop), routes.stop_station.astype(np.int64)
    stop_route = np.repeat(np.arange(len(sizes)), sizes)
    position = np.arange(len(station)) - routes.first_stop[stop_route]
    ahead = sizes[stop_route] - 1 - position
    # A flow cannot be sorted where that has no cost, and a required destination's flow only at its ends.
    inner = (position > 0) & (ahead > 0)
    unsortable = inner & (np.isnan(processing[station]) | (cars[routes.flow[stop_route]] == 0))

    leg_candidate = np.empty(routes.first_leg[-1], dtype=np.int32)
    levels = [(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0), np.empty(0))]
    stop, stretch, known = np.arange(len(station)), station, 0
    hours, length = -transit, np.full(count, np.inf)
    for span in range(1, int(sizes.max(initial=1))):
        checkpoint()
        reaching = ahead[stop] >= span
        stop, shorter = stop[reaching], stretch[reaching]
        keys, stretch = np.unique(shorter * count + station[stop + span], return_inverse=True)
        sample = np.empty(len(keys), dtype=np.int64)
        sample[stretch] = stop
        before = station[sample + span - 1]
        section = np.searchsorted(section_key, before * count + keys % count)
        hours = hours[keys // count] + transit[before] + running[section]
        length = np.minimum(length[keys // count], lengths[section])
        levels.append((sample, np.full(len(keys), span), hours, length))
        last = position[stop] + span
        leg = routes.first_leg[stop_route[stop]] + last * (last - 1) // 2 + position[stop]
        leg_candidate[leg] = np.where(unsortable[stop] | unsortable[stop + span], -1, known + stretch)
        known += len(keys)
    first_stop, spans, all_hours, train_length = (np.concatenate(part) for part in zip(*levels, strict=True))
    return leg_candidate, first_stop, spans, all_hours, train_length


def _terms(
    polygon: Polygon, names: tuple[str, ...], origin: Ints, end: Ints, span: Ints, train_length: Floats
) -> tuple[Floats, Floats, np.ndarray]:
    """Each candidate's c·m (NaN if not given), sd and ban. Own train lengths go into `train_length`."""
    hours = _column(polygon, names, "accumulation_hours")[origin]
    car_hours = _column(polygon, names, "accumulation_car_hours")[origin]
    sd = np.nan_to_num(_column(polygon, names, "accumulation_sd"))[origin]
    forbidden = np.zeros(len(origin), dtype=bool)
    if polygon.exceptions:
        for candidate, (first, last) in enumerate(zip(origin.tolist(), end.tolist(), strict=True)):
            if (own := polygon.exceptions.get((names[first], names[last]))) is None:
                continue
            forbidden[candidate] = own.status == "forbidden"
            if (own.accumulation_hours, own.accumulation_car_hours) != (None, None):
                hours[candidate], car_hours[candidate] = own.accumulation_hours, own.accumulation_car_hours
            if own.accumulation_sd is not None:
                sd[candidate] = own.accumulation_sd
            if own.train_length:
                train_length[candidate] = own.train_length
    cost = np.where(np.isnan(car_hours), hours * train_length, car_hours)
    if polygon.instance.rules.local_trains == "free":
        cost[span == 1] = sd[span == 1] = 0.0
    return cost, np.where(np.isnan(train_length), 0.0, sd), forbidden


def _risk_saving(mean: Floats, sd: Floats, reach: float) -> Floats:
    """Hours saved per car of a train by the best c: the cut, times the chance of achieving it."""
    cut = np.minimum(reach * mean, 0.75179152 * sd)
    deviations = np.divide(cut, sd, out=np.zeros(len(sd)), where=sd > 0)
    return cut * np.array([math.erfc(z / math.sqrt(2)) / 2 for z in deviations.tolist()])


def stranded_flow(problem: Problem) -> int | None:
    """A flow that forbidden destinations and stations that cannot sort leave without any chain."""
    routes = problem.routes
    touched = problem.locate(np.flatnonzero(problem.leg_candidate < 0))[0]
    for flow in np.unique(routes.flow[touched]).tolist():
        if not any(_has_chain(problem, route) for route in range(routes.first[flow], routes.first[flow + 1])):
            return flow
    return None


def _has_chain(problem: Problem, route: int) -> bool:
    usable = problem.leg_candidate[slice(*problem.routes.first_leg[route : route + 2])] >= 0
    if usable[-int(np.diff(problem.routes.first_stop[route : route + 2])[0]) + 1]:
        return True  # The direct leg.
    reached, leg = [True], 0
    while leg < len(usable):
        size = len(reached)
        reached.append(bool((usable[leg : leg + size] & reached).any()))
        leg += size
    return reached[-1]
