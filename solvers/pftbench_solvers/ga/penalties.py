"""What breaking a limit costs during the search.

Each row has an augmented-Lagrangian term, whose price tells flows what scarce capacity is worth, and a
weight on any excess, which grows until the row holds.
"""

import math
from typing import Any

from pftbench_solvers.compiled import inner
from pftbench_solvers.legs import TOLERANCE

# Even the smallest excess counts as this share of a row's scale.
LEAST_EXCESS = 0.05


@inner
def penalty(row: Any, load: float) -> float:
    excess, value = load - row.capacity, 0.0
    if row.stiffness > 0:
        value = max(0.0, row.price + row.stiffness * excess) ** 2 / (2 * row.stiffness)
    if excess > TOLERANCE:
        value += row.weight * (excess + LEAST_EXCESS * row.scale)
    return value


@inner
def extra_penalty(row: Any, amount: float) -> float:
    return penalty(row, row.load + amount) - penalty(row, row.load)


@inner
def marginal_price(row: Any) -> float:
    excess = row.load - row.capacity
    return max(0.0, row.price + row.stiffness * excess) + (row.weight if excess > TOLERANCE else 0.0)


@inner
def add_load(totals: Any, row: Any, amount: float) -> None:
    totals.penalty += extra_penalty(row, amount)
    totals.broken -= row.load > row.capacity + TOLERANCE
    row.load += amount
    if row.load > row.capacity + TOLERANCE:
        totals.broken += 1
        if amount > 0 and row.station >= 0:
            totals.overloaded = row.station


@inner
def tracks(riders: int, cars: float, cars_per_track: float) -> int:
    if riders == 0:
        return 0
    return max(1, math.ceil((cars - TOLERANCE) / cars_per_track)) if cars_per_track > 0 else 1
