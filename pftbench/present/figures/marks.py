"""What the printed map and the page's map both mark."""

from collections import defaultdict
from itertools import pairwise
from typing import Literal

from pftbench.evaluation.records import TOLERANCE, Evaluation, Load
from pftbench.model.fields import Pair
from pftbench.present.evaluation_tables import load_share

NEAR_LIMIT_SHARE = 0.9

LoadState = Literal["near", "broken"]


def load_state(load: Load) -> LoadState | None:
    """None for a load that is well within its limit."""
    if load.broken:
        return "broken"
    return "near" if load_share(load) >= NEAR_LIMIT_SHARE - TOLERANCE else None


def cars_by_section(evaluation: Evaluation) -> dict[Pair, float]:
    """Cars a day in each direction; 0 for any other pair."""
    cars: dict[Pair, float] = defaultdict(float)
    for destination in evaluation.destinations:
        for pair in pairwise(destination.route):
            cars[pair] += destination.cars
    return cars
