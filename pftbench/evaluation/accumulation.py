"""What a formed destination pays for gathering its trains."""

import math
from dataclasses import dataclass

from pftbench.model.fields import Objective, Route, ends_of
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


def accumulation_of(
    polygon: Polygon, route: Route, objective: Objective, planned_hours: float | None = None
) -> Accumulation | None:
    """None when the instance lacks the data, as it may for a destination that no valid plan forms."""
    if not polygon.is_paid(route):
        return Accumulation(0.0)
    ends = ends_of(route)
    source = polygon.accumulation_source(ends)
    length = polygon.train_length(route)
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
    mean = cost / length
    sd = polygon.accumulation_sd(ends)
    if objective == "deterministic" or not sd:
        return Accumulation(cost, hours=mean, mean=mean, sd=sd)
    hours = planned_hours
    if hours is None:
        hours = max((1 - polygon.instance.rules.accumulation_reach) * mean, mean - BEST_DEVIATIONS * sd)
    chance_of_missing = math.erfc((hours - mean) / (sd * math.sqrt(2))) / 2
    cost = length * (hours + chance_of_missing * (mean - hours))
    return Accumulation(cost, hours=hours, mean=mean, sd=sd)
