"""What a change of load costs in penalties, and what load a destination puts on the rows."""

import math
from typing import Any

from pftbench_solvers.engines.kernels.compilation import inner
from pftbench_solvers.engines.kernels.records import Records
from pftbench_solvers.engines.local_search.settings import PENALTY


@inner
def penalty(row: Any, load: float) -> float:
    """The package's formula, for this load."""
    excess = load - row.max_load
    value = 0.0
    if row.quadratic > 0:
        value = max(0.0, row.price + row.quadratic * excess) ** 2 / (2 * row.quadratic)
    if excess > 0:
        value += row.weight * (excess + PENALTY.min_excess * row.scale)
    return value


@inner
def extra_penalty(row: Any, amount: float) -> float:
    """What the penalty would rise by with this much more load."""
    return penalty(row, row.load + amount) - penalty(row, row.load)


@inner
def marginal_price(row: Any) -> float:
    """The slope of the penalty at the row's load."""
    excess = row.load - row.max_load
    slope = max(0.0, row.price + row.quadratic * excess)
    if excess > 0:
        slope += row.weight
    return slope


@inner
def add_load(totals: Any, row: Any, amount: float) -> None:
    """Change a row's load, and keep the totals up to date."""
    totals.penalty += extra_penalty(row, amount)
    if row.load > row.max_load:
        totals.broken_rows -= 1
    row.load += amount
    if row.load > row.max_load:
        totals.broken_rows += 1
        if amount > 0 and row.station >= 0:
            totals.overloaded_station = row.station


@inner
def forming_penalty(rows: Records, terms: Records, candidate: Any, sign: float) -> float:
    """The extra penalty of the linear rows for forming a candidate (+1) or dropping it (-1)."""
    total = 0.0
    for term in terms[candidate.first_formed : candidate.end_formed]:
        total += extra_penalty(rows[term.row], sign * term.value)
    return total


@inner
def swapping_penalty(rows: Records, terms: Records, dropped: Any, formed: Any) -> float:
    """The extra penalty of the linear rows for forming one candidate once another is dropped."""
    total = 0.0
    for term in terms[formed.first_formed : formed.end_formed]:
        row = rows[term.row]
        load = row.load
        for freed in terms[dropped.first_formed : dropped.end_formed]:
            if freed.row == term.row:
                load -= freed.value
        total += penalty(row, load + term.value) - penalty(row, load)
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
    return PENALTY.min_shortfall + 1 - cars / candidate.least_cars


@inner
def volume_penalty(
    totals: Any, rows: Records, candidate: Any, cars: float, was_formed: bool, is_formed: bool, apply: bool
) -> float:
    """The extra penalty of whole tracks and minimum volumes when a candidate gets `cars` more.

    With `apply`, the loads change too.
    """
    total = 0.0
    cars_after = candidate.cars + cars
    if candidate.track_row >= 0:
        extra_load = further_tracks(candidate, cars_after) - further_tracks(candidate, candidate.cars)
        total += extra_penalty(rows[candidate.track_row], extra_load)
        if apply:
            add_load(totals, rows[candidate.track_row], extra_load)
    if candidate.least_cars > 0:
        extra_load = shortfall(candidate, is_formed, cars_after) - shortfall(candidate, was_formed, candidate.cars)
        total += extra_penalty(rows[totals.volume_row], extra_load)
        if apply:
            add_load(totals, rows[totals.volume_row], extra_load)
    return total


@inner
def set_penalties(totals: Any, rows: Records, quadratic: float, weight: float, price_step: float) -> None:
    """Give each row its ρ and w. With a `price_step` above 0, prices and weights also adapt to the loads."""
    totals.penalty = 0.0
    for row in rows:
        excess = row.load - row.max_load
        if price_step > 0:
            if excess > 0:
                row.weight_factor = min(PENALTY.max_weight_factor, row.weight_factor * PENALTY.weight_growth)
            else:
                row.weight_factor = max(1.0, row.weight_factor * PENALTY.weight_decay)

        # The arguments are in typical costs for each scale of load; the row's fields are in car-hours for each unit.
        unit = totals.typical_cost / row.scale
        if row.is_rule:
            row.quadratic = 0.0
            row.weight = max(weight, PENALTY.min_rule_weight) * row.weight_factor * unit
        else:
            row.quadratic = quadratic * unit / row.scale
            row.weight = weight * row.weight_factor * unit

        clipped_excess = max(-row.scale, min(row.scale, excess))
        price = max(0.0, row.price + price_step * row.quadratic * clipped_excess)
        row.price = min(price, PENALTY.max_price * unit)
        totals.penalty += penalty(row, row.load)
