"""The tuning constants of the local search.

Temperatures and penalties are in typical accumulation costs of one destination; loads are in their row's scale.
"""

from typing import NamedTuple


class Penalties(NamedTuple):
    """ρ and w of the package's formula."""

    quadratic: float
    weight: float


# Annealing from nothing starts this hot. Under limits, hotter sweeps cost more than they give.
INITIAL_TEMPERATURE, LIMITED_INITIAL_TEMPERATURE = 0.4, 0.25
# Packings of whole tracks lie far apart, so this share of reheatings stays this hot while the penalties tighten.
PACKING_SHARE, PACKING_TEMPERATURES = 0.6, (1.2, 0.5)
# Annealing ends at this temperature, and a descent follows.
FINAL_TEMPERATURE = 0.03
# Penalties tighten from the first to the second while the temperature falls.
SOFT, FIRM = Penalties(0.3, 0.003), Penalties(3.0, 0.1)
# For a last descent on true costs, which must not break a limit.
HARD = Penalties(0.0, 1e3)
# The merge rule and minimum volumes have no price, so their weight is never below this.
MIN_RULE_WEIGHT = 0.2
# One breach of the merge rule weighs like this many destinations too many.
MERGE_BREACHES_PER_SCALE = 0.2
# Even the smallest excess counts as this much, so that nearly keeping a limit is not good enough.
MIN_EXCESS = 0.05
# A destination below its minimum volume counts this much, plus the share of its minimum that it lacks.
MIN_SHORTFALL = 0.2
# In each sweep a price moves by this share of its gradient, and the weight of a row by these factors.
PRICE_STEP = 0.15
ESCALATION, RELIEF = 1.3, 0.8
MAX_PRICE = 100.0
# Sweeps of descent with doubling weights, before a plan is given up as invalid.
REPAIR_SWEEPS = 14
# Flows that may be moved to make room for a move that overloads a row.
RELIEF_TRIES = 12
# Under whole tracks, a repacking draws fewer than so many flows at each end of a destination.
REPACKING_DRAWS = 12
# Forming or swapping is not tried if the labels put its loss above so many temperatures.
FORMING_CUTOFF, SWAPPING_CUTOFF = 12.0, 8.0
# In a row with more candidates, only a move that gains looks for a destination to displace.
SHORT_ROW = 600
# Up to this many genes, copying the plan after every improving move costs next to nothing.
CHEAP_COPY = 20_000
# Legs that a kernel goes through before it lets Python look at the clock: some hundredths of a second.
WORK_PER_SLICE = 3_000_000
# What rounding may leave in a rule's row once its breaches are mended. One breach loads it by far more.
RULE_DRIFT = 1e-6
