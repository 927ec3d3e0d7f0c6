"""Every limit of an instance as a row of usage against a capacity."""

from collections.abc import Callable

import numpy as np

from pftbench.model.fields import Route
from pftbench.model.polygon import Polygon
from pftbench.problem.arrays import Candidates, Ints, Limits, Routes, ranges


def compile_limits(
    polygon: Polygon,
    names: tuple[str, ...],
    routes: Routes,
    candidates: Candidates,
    checkpoint: Callable[[], None],
) -> Limits:
    rows: list[tuple[str, Route]] = []
    capacity: list[float] = []

    def add_row(kind: str, place: Route, limit: float | None, taken: float = 0.0) -> int:
        if limit is None:
            return -1
        rows.append((kind, place))
        capacity.append(limit - taken)
        return len(rows) - 1

    stations = [polygon.stations[name] for name in names]
    ending = np.array([add_row("processing_trains", (s.id,), s.processing_trains) for s in stations])
    calling = np.array(
        [add_row("station_throughput", (s.id,), s.throughput_trains, s.passenger_trains) for s in stations]
    )
    resort_row = np.array([add_row("resort_cars", (s.id,), s.resort_cars) for s in stations])
    track_row = np.array([add_row("sort_tracks", (s.id,), s.sort_tracks) for s in stations])
    index = {name: station for station, name in enumerate(names)}
    running = np.full((len(names), len(names)), -1, dtype=np.int32)
    for pair, section in sorted(polygon.sections.items()):
        row = add_row("section_throughput", pair, section.throughput_trains, section.passenger_trains)
        running[index[pair[0]], index[pair[1]]] = row

    every, station = np.arange(len(candidates.span), dtype=np.int32), routes.stop_station
    uses: list[tuple[Ints, Ints]] = [(every, ending[candidates.end])]
    if (calling >= 0).any():
        stops = ranges(candidates.first_stop, candidates.span + 1)
        uses.append((np.repeat(every, candidates.span + 1), calling[station[stops]]))
    checkpoint()
    if (running >= 0).any():
        stops = ranges(candidates.first_stop, candidates.span)
        uses.append((np.repeat(every, candidates.span), running[station[stops], station[stops + 1]]))
    checkpoint()
    user, used = (np.concatenate(part) for part in zip(*uses, strict=True))
    counted = (used >= 0) & ~np.isnan(candidates.train_length[user])
    order = np.argsort(user[counted], kind="stable")
    user, used = user[counted][order], used[counted][order]
    return Limits(
        names=tuple(rows),
        capacity=np.array(capacity, dtype=float),
        first_use=np.searchsorted(user, np.arange(len(every) + 1)),
        use_row=used.astype(np.int32),
        use_per_car=1 / candidates.train_length[user],
        resort_row=resort_row,
        track_row=track_row,
        cars_per_track=np.array([station.cars_per_track or 0.0 for station in stations]),
    )
