"""Number the distinct stretches of all routes, and add up what a train meets along each.

A stretch runs from one stop of a route to a later one. Legs of different flows over the same stretch ride the same
candidate destination.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pftbench.model.fields import Route
from pftbench.model.polygon import Polygon
from pftbench.problem.arrays import Floats, Ints, Routes
from pftbench.problem.stops import Segments

# All of these add up along a stretch, except `train_length`, which is the least met, or NaN if none is given.
# Wayside stations do not count as passed.
TOTALS = np.dtype([("hours", "f8"), ("train_length", "f8"), ("stations_passed", "i4"), ("yards_passed", "i4")])


@dataclass(frozen=True)
class Stretches:
    """For each stretch: a stop at which it starts, its number of segments, and its TOTALS."""

    first_stop: Ints
    span: Ints
    totals: np.ndarray


def station_column(polygon: Polygon, stations: tuple[str, ...], field: str) -> Floats:
    """A station field, with NaN where it is not given."""
    return np.array([getattr(polygon.stations[name], field) for name in stations], dtype=float)


def number_stretches(
    polygon: Polygon,
    stations: tuple[str, ...],
    routes: Routes,
    segments: Segments,
    cars: Floats,
    checkpoint: Callable[[], None],
) -> tuple[Ints, Stretches]:
    """Each leg's stretch, or -1 where its flow cannot be sorted at both ends of the leg, and the stretches.

    They are found span by span, for all routes at once: each stretch is a shorter one and one more segment.
    """
    segment_totals = _segment_totals(polygon, segments)
    segment_count = len(segment_totals)
    transit_hours = station_column(polygon, stations, "transit_hours")
    is_yard = np.array([name in polygon.yards for name in stations])
    counts_as_passed = np.array([name not in polygon.wayside for name in stations])

    stop_count = len(routes.stop_station)
    stops_on_route = np.diff(routes.first_stop)
    stop_route = np.repeat(np.arange(len(stops_on_route)), stops_on_route)
    position = np.arange(stop_count) - routes.first_stop[stop_route]
    stops_ahead = stops_on_route[stop_route] - 1 - position

    # A flow cannot be re-sorted where that has no cost, and a flow of 0 cars nowhere.
    is_inner = (position > 0) & (stops_ahead > 0)
    lacks_cost = np.isnan(station_column(polygon, stations, "processing_hours"))[routes.stop_station]
    lacks_cars = cars[routes.flow[stop_route]] == 0
    unsortable = is_inner & (lacks_cost | lacks_cars)

    leg_stretch = np.empty(routes.first_leg[-1], dtype=np.int32)
    by_span = [Stretches(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0, TOTALS))]
    # The stops from which a stretch of the current span starts, and its number among those of that span.
    starts = np.arange(stop_count)
    stretch = np.zeros(stop_count, np.int64)
    numbered = 0
    for span in range(1, int(stops_on_route.max(initial=1))):
        checkpoint()
        reaches = stops_ahead[starts] >= span
        starts = starts[reaches]
        shorter = stretch[reaches]
        last_segment = routes.stop_segment[starts + span - 1]
        keys, stretch = np.unique(shorter * segment_count + last_segment, return_inverse=True)

        first_stop = np.empty(len(keys), dtype=np.int64)
        first_stop[stretch] = starts
        totals = segment_totals[keys % segment_count]
        if span > 1:
            before = by_span[-1].totals[keys // segment_count]
            passed = routes.stop_station[first_stop + span - 1]
            totals["hours"] += before["hours"] + transit_hours[passed]
            totals["train_length"] = np.minimum(totals["train_length"], before["train_length"])
            totals["stations_passed"] += before["stations_passed"] + counts_as_passed[passed]
            totals["yards_passed"] = before["yards_passed"] + is_yard[passed]
        by_span.append(Stretches(first_stop, np.full(len(keys), span), totals))

        legs = routes.leg_between(stop_route[starts], position[starts], position[starts] + span)
        unusable = unsortable[starts] | unsortable[starts + span]
        leg_stretch[legs] = np.where(unusable, -1, numbered + stretch)
        numbered += len(keys)

    return leg_stretch, Stretches(
        first_stop=np.concatenate([part.first_stop for part in by_span]),
        span=np.concatenate([part.span for part in by_span]),
        totals=np.concatenate([part.totals for part in by_span]),
    )


def _segment_totals(polygon: Polygon, segments: Segments) -> np.ndarray:
    totals = np.zeros(len(segments.routes), TOTALS)
    real = np.flatnonzero(~segments.void)
    totals[real] = [_totals_along(polygon, segments.routes[segment]) for segment in real]
    return totals


def _totals_along(polygon: Polygon, segment: Route) -> tuple[float, float, int, int]:
    sections = [polygon.sections[pair] for pair in pairwise(segment)]
    passed = segment[1:-1]
    running = sum((section.length_km or 1.0) / section.speed_kmh for section in sections if section.speed_kmh)
    transit = sum(polygon.stations[name].transit_hours for name in passed)
    lengths = np.array([section.train_length or polygon.instance.train_length for section in sections], dtype=float)
    stations_passed = sum(name not in polygon.wayside for name in passed)
    yards_passed = 0  # Every yard is a stop.
    return running + transit, lengths.min(), stations_passed, yards_passed
