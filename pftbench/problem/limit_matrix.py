"""Gather the rows of limits into sparse matrices."""

import hashlib
from collections.abc import Callable, Iterable

import numpy as np

from pftbench.model.polygon import Polygon
from pftbench.problem.arrays import Coefficients, Ints, Limits
from pftbench.problem.incidence import NO_ITEMS, Incidence
from pftbench.problem.limit_rows import LimitRow, RowLoad, Terms


def kept_rows(rows: Iterable[LimitRow], drop_redundant: bool, checkpoint: Callable[[], None]) -> list[LimitRow]:
    """All rows, or with `drop_redundant` only those that the others do not imply.

    A row without terms holds by itself, unless its capacity is negative. Of rows with equal terms, as along a line of
    small stations, the tightest implies the rest. A row of tracks may get further load from whole tracks, so it is
    never compared with another.
    """
    kept: dict[object, LimitRow] = {}
    for row in rows:
        checkpoint()
        if not drop_redundant:
            kept[row.kind, row.place] = row
            continue
        has_terms = any(len(terms.items) for terms in row.load)
        if not has_terms and row.capacity >= 0:
            continue
        key = row.place if row.kind == "sort_tracks" else _digest(row.load)
        if key not in kept or row.capacity < kept[key].capacity:
            kept[key] = row
    return list(kept.values())


def assemble_limits(polygon: Polygon, incidence: Incidence, rows: list[LimitRow]) -> Limits:
    stations = list(incidence.index)
    candidate_count = len(incidence.candidates.span)
    ridden = _by_item([row.load.ridden for row in rows], candidate_count)
    resorted = _by_item([row.load.resorted for row in rows], len(stations))
    formed = _by_item([row.load.formed for row in rows], candidate_count)
    if (ridden.value < 0).any() or (resorted.value < 0).any():
        raise ValueError("a row may have negative coefficients only on the destinations formed")
    row_number = {(row.kind, row.place): k for k, row in enumerate(rows)}

    def station_rows(kind: str) -> Ints:
        return np.array([row_number.get((kind, (name,)), -1) for name in stations])

    return Limits(
        names=tuple((row.kind, row.place) for row in rows),
        capacity=np.array([row.capacity for row in rows], dtype=float),
        first_use=ridden.first,
        use_row=ridden.row,
        use_per_car=ridden.value,
        resort_row=station_rows("resort_cars"),
        track_row=station_rows("sort_tracks"),
        cars_per_track=np.array([polygon.stations[name].cars_per_track or 0.0 for name in stations]),
        resorted=resorted,
        formed=formed,
        station=np.array([_nearest_station(row, incidence) for row in rows], dtype=np.int32),
    )


def _each_coefficient(terms: Terms) -> np.ndarray:
    return np.broadcast_to(terms.coefficients, len(terms.items))


def _digest(load: RowLoad) -> bytes:
    digest = hashlib.sha256()
    for terms in load:
        for array in (np.array([len(terms.items)]), terms.items, _each_coefficient(terms)):
            digest.update(array.astype(float).tobytes())
    return digest.digest()


def _by_item(terms_by_row: list[Terms], item_count: int) -> Coefficients:
    """Turn the terms of each row into the entries of each item."""
    sizes = [len(terms.items) for terms in terms_by_row]
    row = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
    item = np.concatenate([NO_ITEMS, *(terms.items for terms in terms_by_row)])
    value = np.concatenate([np.zeros(0), *map(_each_coefficient, terms_by_row)])
    order = np.argsort(item, kind="stable")
    first = np.searchsorted(item[order], np.arange(item_count + 1))
    return Coefficients(first, row[order], value[order])


def _nearest_station(row: LimitRow, incidence: Incidence) -> int:
    if not row.place:
        return -1
    if row.place[-1] in incidence.index:
        return incidence.index[row.place[-1]]
    loading = row.load.ridden.items
    if not len(loading):
        return -1
    # Candidates are numbered by span, so the first one that loads the row is a shortest.
    return int(incidence.candidates.end[loading.min()])
