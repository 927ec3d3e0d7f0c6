"""What a change of load costs in penalties, and what load a destination puts on the rows."""

import math
from typing import Any

from pftbench_solvers.engines.kernels.compilation import inner, kernel
from pftbench_solvers.engines.kernels.costing import MIN_EXCESS
from pftbench_solvers.engines.kernels.records import Records
from pftbench_solvers.engines.local_search.settings import (
    DECAY,
    GROWTH,
    IS_BREAKOUT,
    PENALTY,
    PRICE_STEP,
    QUADRATIC,
    WEIGHT,
)


@inner
def penalty(row: Any, load: float) -> float:
    """The package's formula, for this load."""
    excess = load - row.max_load
    value = 0.0
    if row.quadratic > 0:
        value = max(0.0, row.price + row.quadratic * excess) ** 2 / (2 * row.quadratic)
    if excess > 0:
        value += row.weight * (excess + MIN_EXCESS * row.scale)
    return value


@kernel
def penalty_at(rows: Records, loads: Records) -> float:
    """Of all rows together, if they had these loads."""
    total = 0.0
    for row_id in range(len(rows)):
        total += penalty(rows[row_id], loads[row_id])
    return total


@inner
def extra_penalty(row: Any, amount: float) -> float:
    """What the penalty would rise by with this much more load."""
    return penalty(row, row.load + amount) - penalty(row, row.load)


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
    """Whole tracks: what a destination loads its `track_row` with, beside its first track.

    A last track that is nearly empty gets a discount, which leads the search toward freeing it. See `_track_discounts`
    in `state_builder` for why that hides no overload.
    """
    needed = (cars - candidate.first_track_cars) / candidate.cars_per_track
    if needed <= 0:
        return 0.0
    tracks = math.ceil(needed)
    return tracks - candidate.track_discount * (tracks - needed) ** 2


@inner
def shortfall(candidate: Any, formed: bool, cars: float) -> float:
    """Minimum volumes: what a destination loads its `volume_row` with."""
    if not formed or cars >= candidate.least_cars:
        return 0.0
    return PENALTY.min_shortfall + 1 - cars / candidate.least_cars


@inner
def volume_penalty(
    totals: Any, rows: Records, candidate: Any, cars: float, was_formed: bool, is_formed: bool, apply: bool
) -> float:
    """The extra penalty of whole tracks and minimum volumes when a candidate gets `cars` more.

    With `apply`, it changes the loads instead, and gives 0.
    """
    total = 0.0
    cars_after = candidate.cars + cars
    if candidate.track_row >= 0 and max(candidate.cars, cars_after) > candidate.first_track_cars:
        extra_load = further_tracks(candidate, cars_after) - further_tracks(candidate, candidate.cars)
        if apply:
            add_load(totals, rows[candidate.track_row], extra_load)
        else:
            total += extra_penalty(rows[candidate.track_row], extra_load)
    if candidate.least_cars > max(0.0, min(candidate.cars, cars_after)):
        extra_load = shortfall(candidate, is_formed, cars_after) - shortfall(candidate, was_formed, candidate.cars)
        if apply:
            add_load(totals, rows[candidate.volume_row], extra_load)
        else:
            total += extra_penalty(rows[candidate.volume_row], extra_load)
    return total


@inner
def set_penalties(totals: Any, rows: Records, stage: Records) -> None:
    """Give each row the ρ and w of a Stage. If its price step is above 0, prices and weights adapt to the loads."""
    quadratic = stage[QUADRATIC]
    weight = stage[WEIGHT]
    price_step = stage[PRICE_STEP]
    increment = PENALTY.breakout_weight_increment if stage[IS_BREAKOUT] else 0.0
    totals.penalty = 0.0
    for row in rows:
        excess = row.load - row.max_load
        if price_step > 0 and excess > 0:
            row.weight_factor = min(PENALTY.max_weight_factor, row.weight_factor * stage[GROWTH] + increment)
        elif price_step > 0:
            row.weight_factor = max(1.0, row.weight_factor * stage[DECAY])

        # The arguments are in typical costs for each scale of load; the row's fields are in car-hours for each unit.
        unit = totals.typical_cost / row.scale
        if row.is_rule:
            row.weight = max(weight, PENALTY.min_rule_weight) * row.weight_factor * unit
        else:
            firmness = _firmness(row, unit)
            row.weight = weight * firmness * row.weight_factor * unit
            row.quadratic = quadratic * firmness * unit / row.scale
            if price_step > 0:
                _move_price(row, unit, price_step)
            steepening = row.quadratic * excess + (row.weight if excess > 0 else 0.0)
            row.label_price = max(0.0, row.price + PENALTY.label_share * steepening)
        totals.penalty += penalty(row, row.load)


@inner
def _firmness(row: Any, unit: float) -> float:
    """A row's own factor on its penalties.

    A large yard can shed an excess by re-routing a few of its many bundles, so it may stay soft for longer than a small
    one. And the dearer a car is there, the fewer cars it takes to matter. A row that counts destinations has neither.
    """
    if row.first_member < row.end_member:
        return 1.0
    size = max(PENALTY.min_size, row.max_load / row.scale)
    return (1 + PENALTY.firmness_by_price * row.price / unit) / size**PENALTY.size_power


@inner
def _move_price(row: Any, unit: float, price_step: float) -> None:
    """A subgradient step in proportion to the price and the relative excess, and one of the augmented Lagrangian."""
    excess = row.load - row.max_load
    relative_excess = excess / max(row.max_load, PENALTY.min_size * row.scale)
    step = price_step * (unit + row.price) * max(-1.0, min(1.0, relative_excess))
    step += PENALTY.gradient_share * row.quadratic * max(-row.scale, min(row.scale, excess))
    row.price = min(max(0.0, row.price + step), PENALTY.max_price * unit)
