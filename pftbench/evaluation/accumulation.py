"""What a formed destination pays for gathering its trains."""

import math
from dataclasses import dataclass

from pftbench.model.fields import Objective, Route
from pftbench.model.polygon import Polygon

# Standard deviations below the mean at which the risk charge outweighs any further saving.
BEST_DEVIATIONS = 0.75179152


@dataclass(frozen=True)
class Accumulation:
    """`hours` is the c that was charged for and `mean` the instance's; None without a train length."""

    cost: float
    hours: float | None = None
    mean: float | None = None
    sd: float = 0.0


def accumulation(
    polygon: Polygon, route: Route, objective: Objective, planned_hours: float | None = None
) -> Accumulation | None:
    """None when the instance lacks the data, as it may for a destination that no valid plan forms."""
    if not polygon.is_paid(route):
        return Accumulation(0.0)
    ends = route[0], route[-1]
    source, length = polygon.accumulation_source(ends), polygon.train_length(route)
    if source is None:
        return None
    if source.accumulation_car_hours is not None:
        cost = source.accumulation_car_hours
    elif length and source.accumulation_hours is not None:
        cost = source.accumulation_hours * length
    else:
        return None
    if length is None:
        return Accumulation(cost)
    mean, sd = cost / length, polygon.accumulation_sd(ends)
    if objective == "deterministic" or not sd:
        return Accumulation(cost, mean, mean, sd)
    hours = planned_hours
    if hours is None:
        hours = max((1 - polygon.instance.rules.accumulation_reach) * mean, mean - BEST_DEVIATIONS * sd)
    chance_of_missing = math.erfc((hours - mean) / (sd * math.sqrt(2))) / 2
    return Accumulation(length * (hours + chance_of_missing * (mean - hours)), hours, mean, sd)
