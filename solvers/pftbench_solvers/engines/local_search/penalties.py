"""What a change of load costs in penalties, and what load a destination puts on the rows."""

import math
from typing import Any

from pftbench_solvers.engines.kernels.compilation import inner
from pftbench_solvers.engines.kernels.records import Records
from pftbench_solvers.engines.local_search.settings import MIN_EXCESS, MIN_SHORTFALL


@inner
def penalty(row: Any, load: float) -> float:
    excess, value = load - row.max_load, 0.0
    if row.quadratic > 0:
        value = max(0.0, row.price + row.quadratic * excess) ** 2 / (2 * row.quadratic)
    if excess > 0:
        value += row.weight * (excess + MIN_EXCESS * row.scale)
    return value


@inner
def extra_penalty(row: Any, amount: float) -> float:
    return penalty(row, row.load + amount) - penalty(row, row.load)


@inner
def marginal_price(row: Any) -> float:
    excess = row.load - row.max_load
    return max(0.0, row.price + row.quadratic * excess) + (row.weight if excess > 0 else 0.0)


@inner
def add_load(totals: Any, row: Any, amount: float) -> None:
    totals.penalty += extra_penalty(row, amount)
    totals.broken -= row.load > row.max_load
    row.load += amount
    if row.load > row.max_load:
        totals.broken += 1
        if amount > 0 and row.station >= 0:
            totals.overloaded = row.station


@inner
def forming_penalty(rows: Records, terms: Records, candidate: Any, sign: float) -> float:
    """Of the linear rows, for forming a candidate (+1) or dropping it (-1)."""
    total = 0.0
    for term in terms[candidate.first_formed : candidate.end_formed]:
        total += extra_penalty(rows[term.row], sign * term.value)
    return total


@inner
def further_tracks(candidate: Any, cars: float) -> float:
    """Whole tracks: what a destination loads its `track_row` with, beside its first track."""
    return max(0.0, math.ceil((cars - candidate.first_track_cars) / candidate.cars_per_track))


@inner
def shortfall(candidate: Any, formed: bool, cars: float) -> float:
    """Minimum volumes: what a destination loads the `volume_row` with."""
    if not formed or cars >= candidate.least_cars:
        return 0.0
    return MIN_SHORTFALL + 1 - cars / candidate.least_cars


@inner
def volume_penalty(
    totals: Any, rows: Records, candidate: Any, was_formed: bool, is_formed: bool, cars: float, apply: bool
) -> float:
    """Of whole tracks and minimum volumes, when a candidate gets `cars` more. With `apply`, the loads change too."""
    total, after = 0.0, candidate.cars + cars
    if candidate.track_row >= 0:
        more = further_tracks(candidate, after) - further_tracks(candidate, candidate.cars)
        total += extra_penalty(rows[candidate.track_row], more)
        if apply:
            add_load(totals, rows[candidate.track_row], more)
    if candidate.least_cars > 0:
        more = shortfall(candidate, is_formed, after) - shortfall(candidate, was_formed, candidate.cars)
        total += extra_penalty(rows[totals.volume_row], more)
        if apply:
            add_load(totals, rows[totals.volume_row], more)
    return total
