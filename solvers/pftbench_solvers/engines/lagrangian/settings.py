"""The tuning constants of the relaxation and its tree. None affects whether a bound is valid.

Temperatures are in typical hours of one re-sorting.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np


@dataclass(frozen=True)
class RelaxationSettings:
    """How the multipliers move."""

    # The root cools from the first temperature to the last.
    first_temperature: float = 0.12
    last_temperature: float = 0.0015

    # A multiplier moves by this share of its distance from its target,
    multiplier_step: float = 0.4
    # plus this share of its last move.
    momentum: float = 0.85
    # A leg that is this many temperatures off its flow's best chain carries too little to matter.
    max_detour: float = 12.0


class PriceSettings(NamedTuple):
    """How the prices of rows move. It is a named tuple because kernels can read those."""

    # A price moves by this many temperatures, times the logarithm of load over capacity,
    step: float = 0.4
    # plus this share of its last move.
    momentum: float = 0.85
    # That logarithm is cut off at plus and minus this.
    max_log_ratio: float = 3.0
    # This share of the row's scale is added to both load and capacity, since either may be 0.
    ratio_margin: float = 0.01
    # A row that rewards forming, such as a budget of changes, gets its price only below this temperature. Hotter,
    # blurred shares drive the price far too high, and it can fall no faster than the multipliers of small flows rise.
    max_reward_temperature: float = 0.004


@dataclass(frozen=True)
class GeometricCooling:
    """Passes of the relaxation, each at a lower temperature."""

    first_temperature: float
    last_temperature: float
    passes: int

    @cached_property
    def temperatures(self) -> list[float]:
        return np.geomspace(self.first_temperature, self.last_temperature, self.passes).tolist()


@dataclass(frozen=True)
class TreeSettings:
    """How nodes are bounded, closed and kept."""

    # Every node is cooled like this,
    node_cooling: GeometricCooling = GeometricCooling(first_temperature=0.025, last_temperature=0.0015, passes=60)
    # and one that is nearly decided again like this.
    leaf_cooling: GeometricCooling = GeometricCooling(first_temperature=0.002, last_temperature=0.0001, passes=60)
    # A node is nearly decided if at most this many candidates are fractional,
    max_fractional_in_leaf: int = 6
    # which means that their share is further than this from 0 and from 1.
    fractional_distance: float = 0.1
    # Where a MILP solver finishes the leaves, a node with at most this many undecided candidates is one.
    max_undecided_in_leaf: int = 30
    # A node is closed once its bound is this close to the upper bound, which is within what counts as a proof.
    closing_gap: float = 5e-7

    # While the open nodes hold more legs than this, the tree goes depth first, which frees them.
    max_legs_for_best_first: int = 25_000_000
    # On a national network even one dive would fill the memory, so past this a node is not branched on.
    max_legs_in_dive: int = 35_000_000

    # The run is asked whether to stop once in this many passes,
    passes_per_checkpoint: int = 4
    # or before each pass over more legs than this.
    max_legs_in_quick_pass: int = 200_000


RELAXATION = RelaxationSettings()
PRICES = PriceSettings()
TREE = TreeSettings()
