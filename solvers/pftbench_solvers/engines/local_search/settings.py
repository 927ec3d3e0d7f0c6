"""The tuning constants of the local search.

Temperatures and penalties are in typical accumulation costs of one destination; loads are in their row's scale.
The classes are named tuples because kernels can read those.
"""

from typing import NamedTuple

# Legs that a kernel goes through before it lets Python look at the clock: some hundredths of a second.
WORK_PER_SLICE = 3_000_000


class Penalties(NamedTuple):
    """ρ and w of the package's formula."""

    quadratic: float
    weight: float


# Penalties tighten from SOFT to FIRM while the temperature falls.
SOFT = Penalties(quadratic=0.3, weight=0.003)
FIRM = Penalties(quadratic=3.0, weight=0.1)
# For a last descent on true costs, which must not break a limit.
HARD = Penalties(quadratic=0.0, weight=1e3)


class CoolingSettings(NamedTuple):
    """How the temperature falls, and the descent that follows."""

    # Annealing from nothing starts this hot. Under limits, hotter sweeps cost more than they give.
    initial_temperature: float = 0.4
    initial_temperature_under_limits: float = 0.25
    # Annealing starts this hot from a plan that is worth keeping, or when a first plan is wanted at once.
    gentle_temperature: float = 0.15
    # Annealing ends at this temperature, and a descent follows.
    final_temperature: float = 0.03

    # Packings of whole tracks lie far apart, so this share of reheatings stays hot while the penalties tighten.
    packing_share: float = 0.6
    packing_initial_temperature: float = 1.2
    packing_final_temperature: float = 0.5

    # The pace is fitted to the clock after each batch of sweeps. A batch is at most this share of the cooling,
    max_batch_share: float = 0.1
    # and at most this many sweeps.
    max_batch_sweeps: int = 256
    # Once its plan is valid, a descent ends when the whole annealing has taken this many times its seconds.
    max_overrun: float = 1.5

    # A descent from a valid plan ends after this many sweeps, even if it still gains.
    descent_sweeps: int = 3
    # While a limit is broken it goes on, at the final temperature, up to this many sweeps in all.
    repair_sweeps: int = 14
    # The weight on excess doubles with each sweep, at most this many times.
    max_weight_doublings: int = 8


class PenaltySettings(NamedTuple):
    """What a broken limit or rule costs, and how that adapts in each sweep."""

    # Even the smallest excess counts as this much, so that nearly keeping a limit is not good enough.
    min_excess: float = 0.05
    # A destination below its minimum volume counts this much, plus the share of its minimum that it lacks.
    min_shortfall: float = 0.2

    # The merge rule and minimum volumes have no price, so their weight is never below this.
    min_rule_weight: float = 0.2
    # The scale of the merge rule's row: one breach counts as an excess of 1 / this.
    merge_rule_scale: float = 0.2
    # What rounding may leave in a rule's row once its breaches are mended. One breach loads it by far more.
    rule_tolerance: float = 1e-6

    # A price moves by this share of its gradient.
    price_step: float = 0.15
    max_price: float = 100.0
    # A row's own factor on the weight grows while the row is broken, and decays to 1 while it holds.
    weight_growth: float = 1.3
    weight_decay: float = 0.8
    max_weight_factor: float = 1e6


class MoveSettings(NamedTuple):
    """Which moves are tried, and how large they are."""

    # Forming or swapping is not tried if the labels put its loss above this many temperatures.
    forming_cutoff: float = 12.0
    swapping_cutoff: float = 8.0
    # In a row with more candidates than this, only a move that gains looks for a destination to displace.
    max_members_to_scan: int = 600

    # Flows that may be moved to make room for a move that overloads a row,
    max_ejections: int = 12
    # and the draws in which each is looked for among those that are sorted at the overloaded station.
    ejection_draws: int = 8
    # Under the merge rule, the chance that removed flows are reinserted shortest first, and not in random order.
    shortest_first_chance: float = 0.8

    # Diverting pushes one flow off a destination with this chance, and otherwise from two to this many.
    divert_one_chance: float = 0.6
    max_diverted_flows: int = 4
    # The chance that it opens a random candidate for them.
    divert_opening_chance: float = 0.3

    # Repacking draws from two to this many flows at each end of a destination.
    max_repacked_flows: int = 11
    # The chances that it closes the destination, and that it opens a random candidate for the flows.
    repack_closing_chance: float = 0.3
    repack_opening_chance: float = 0.7

    # Up to this many genes, it costs little to re-route all flows in each sweep and to copy each better plan at once.
    max_genes_of_small_plan: int = 20_000
    # In a larger plan, the flows for a final station are re-routed once in this many sweeps.
    rerouting_period: int = 3


COOLING = CoolingSettings()
PENALTY = PenaltySettings()
MOVES = MoveSettings()


def repair_penalties(sweep: int) -> Penalties:
    """The penalties in a sweep of a descent, counted from 0."""
    doublings = min(sweep, COOLING.max_weight_doublings)
    return Penalties(quadratic=FIRM.quadratic, weight=FIRM.weight * 2**doublings)
