"""The tuning constants of the local search.

Temperatures, losses and penalties are in typical accumulation costs of one destination; loads are in their row's scale.
The classes are named tuples because kernels can read those.
"""

from typing import NamedTuple

# Legs that a kernel goes through before it lets Python look at the clock: some hundredths of a second.
WORK_PER_SLICE = 3_000_000


class Stage(NamedTuple):
    """What a sweep works with: a temperature, ρ and w of the package's formula, and how fast the prices move."""

    temperature: float
    quadratic: float
    weight: float
    price_step: float
    # With each pricing, a row's own factor on w grows by this while the row is broken, or else decays toward 1.
    growth: float = 1.035
    decay: float = 0.935
    # In a breakout it also grows by a fixed increment. Single flows are then moved at overloaded yards, even where the
    # network is too large to do so everywhere.
    is_breakout: bool = False


# Kernels get a Stage as an array, with its fields at these places.
TEMPERATURE, QUADRATIC, WEIGHT, PRICE_STEP, GROWTH, DECAY, IS_BREAKOUT = range(len(Stage._fields))

# An annealing goes through these three. While it is hot, the limits are little more than prices. Those move in large
# steps, which also shakes up which yards serve as hubs.
HOT = Stage(temperature=0.2, quadratic=0.01, weight=1e-4, price_step=0.17)
WARM = Stage(temperature=0.06, quadratic=0.08, weight=0.007, price_step=0.07)
COLD = Stage(temperature=0.015, quadratic=1.5, weight=0.5, price_step=0.007)
# It ends here, and so a repair starts here.
FIRM = Stage(temperature=0.005, quadratic=4.0, weight=1.5, price_step=0.001)
# Packings of whole tracks and minimum volumes lie far apart, and a breakout between these two goes from one to another.
BREAKOUT_START = Stage(
    temperature=0.6, quadratic=0.1, weight=1.1, price_step=0.01, growth=1.004, decay=0.997, is_breakout=True
)
BREAKOUT_END = BREAKOUT_START._replace(temperature=0.22, quadratic=0.2)
# For a last descent on true costs, which must not break a limit.
HARD = Stage(temperature=0.0, quadratic=0.0, weight=1e6, price_step=0.0)


class CoolingSettings(NamedTuple):
    """How an annealing is paced, and the repair and descent that follow."""

    # Limits count as tight if their capacity, at their prices, is worth this share of the best plan's cost.
    tight_capacity_share: float = 0.05
    # Without tight limits no prices shake up the hubs, so an annealing starts at this temperature, above that of HOT.
    loose_temperature: float = 0.6
    # A plan that is worth keeping is heated only to this.
    gentle_temperature: float = 0.12
    # The share of an annealing that takes it from HOT to WARM, in one go.
    hot_share: float = 0.42
    # The rest is done in steps, and this share of them leads to COLD.
    progress_at_cold: float = 0.75
    # Within a step, the temperature falls to this share of the step's own.
    step_cooling: float = 0.5
    # Plans are compared at a moving average of the prices, to which each step adds this share.
    price_smoothing: float = 0.3
    # The first plan is heated for so many sweeps. A plan that is wanted at once then gets only so many more.
    first_plan_sweeps: int = 6
    quick_finish_sweeps: int = 6
    # An annealing leaves the time of so many repairs for its end, or so many if it ends unbundled,
    # though at most this share of its own.
    repairs_to_finish: float = 2.5
    repairs_to_finish_unbundled: float = 6.0
    max_repair_share: float = 0.25

    # On a small problem that is hard to pack, an annealing ends in a breakout with this share of its budget,
    breakout_share: float = 0.6
    # or with this one if the last annealing did not come to a valid plan before its breakout.
    long_breakout_share: float = 0.92
    # A breakout is a series of coolings of this many sweeps, each scaled at random by a factor between this and 1.
    breakout_cooling_sweeps: int = 150
    min_breakout_factor: float = 0.2
    # With less time left than so many sweeps take, the best plan is polished by steps of this progress and length.
    min_annealing_sweeps: int = 120
    polishing_progress: float = 0.6
    polishing_sweeps: int = 4

    # Flows that compete for room are searched singly throughout on a small problem, and otherwise in bundles.
    # Up to this many legs they are searched singly in the end, for this share of the annealing,
    max_legs_to_unbundle: int = 300_000
    unbundled_share: float = 0.08
    # and up to this many if bundles have given no valid plan.
    max_legs_to_unbundle_for_repair: int = 5_000_000

    # The pace is fitted to the clock after each batch of sweeps. A batch is at most this share of the cooling,
    max_batch_share: float = 0.1
    # and at most this many sweeps.
    max_batch_sweeps: int = 256

    # In a repair, the weight on excess grows by this factor with each sweep.
    repair_growth: float = 1.35
    # After so many sweeps it becomes a breakout, with these rates for the rows' own factors.
    repair_sweeps_to_stuck: int = 5
    stuck_growth: float = 1.15
    stuck_decay: float = 0.97
    max_repair_sweeps: int = 30
    max_descent_sweeps: int = 3


class PenaltySettings(NamedTuple):
    """What a broken limit or rule costs, and how that adapts each time that the prices are set."""

    # A destination below its minimum volume counts this much, plus the share of its minimum that it lacks.
    min_shortfall: float = 0.6
    # The discounts on all nearly empty tracks of a yard add up to at most this share of one track.
    max_track_discount: float = 0.9
    # The merge rule and minimum volumes have no price, so their weight is never below this.
    min_rule_weight: float = 0.2
    # The scale of the merge rule's row: one breach counts as an excess of 1 / this.
    merge_rule_scale: float = 0.2
    # What rounding may leave in a rule's row once its breaches are mended. One breach loads it by far more.
    rule_tolerance: float = 1e-6

    # A row's size is its capacity, though at least this. Its penalties fall with this power of the size,
    min_size: float = 0.22
    size_power: float = 0.6
    # and rise by this share of its price.
    firmness_by_price: float = 0.4

    # Besides the stage's step, a price moves by this share of the gradient of its quadratic term.
    gradient_share: float = 0.07
    max_price: float = 100.0
    # The labels charge the price, and this share of what the penalty's slope adds to it.
    label_share: float = 0.35
    # Under whole tracks, they charge each car this share of its part of a track's price.
    track_share: float = 0.7

    # For a row's own factor on the weight; see Stage.
    breakout_weight_increment: float = 0.06
    max_weight_factor: float = 1e4


class MoveSettings(NamedTuple):
    """Which moves are tried, and how large they are."""

    pricings_per_sweep: int = 5

    # A move is tried in every sweep if it last lost less than so many temperatures plus this loss,
    near_temperatures: float = 1.5
    near_loss: float = 0.15
    # and otherwise with this chance. Of a loss by forming, only this share counts.
    retry_chance: float = 0.2
    forming_loss_share: float = 0.5
    # A candidate that might gain this share of its accumulation is labelled, so that its gain is known for swaps.
    min_gain_share: float = 0.6
    # Cars are moved if the labels put the loss at most this far above what is accepted.
    estimate_slack: float = 0.12
    # A swap is labelled if a rougher estimate puts it at most this far above that,
    swapping_slack: float = 0.17
    # and is not considered if that estimate is this many temperatures further above the best option.
    swapping_cutoff: float = 8.0
    # In estimates, a car without a way on costs this many typical re-sortings.
    stranding_hours: float = 100.0

    # Up to this many stops, it costs little to move single flows in every step and to copy each better plan at once.
    max_stops_of_small_plan: int = 6_000
    # Flows that may be moved to make room for a move that overloads a row,
    max_ejections: int = 10
    # and the draws in which each is looked for among those that are sorted at the overloaded station.
    ejection_draws: int = 8
    # The chance that removed flows are reinserted by their rank, and not in random order.
    ranking_chance: float = 0.8

    # The chance that a closed candidate is offered to the flows, and the same under whole tracks or a minimum volume.
    attracting_chance: float = 0.2
    volume_attracting_chance: float = 0.85
    # Diverting pushes one bundle off a destination with this chance, all with this one, or else up to this many.
    divert_one_chance: float = 0.6
    divert_all_chance: float = 0.1
    max_diverted_bundles: int = 4
    # The chance that it offers them a random candidate.
    divert_offering_chance: float = 0.3

    # Under whole tracks, the chance of repacking in place of diverting. It draws up to this many flows at each end.
    repacking_chance: float = 0.7
    max_repacked_flows: int = 6
    # The chances that it closes the destination, and that it offers the flows a random candidate.
    repack_closing_chance: float = 0.55
    repack_offering_chance: float = 0.6


class ClusterSettings(NamedTuple):
    """How the clusters of a crossover grow."""

    # A cluster stops growing at this many destinations, or once it loses this much.
    max_size: int = 100
    max_interim_loss: float = 5.0
    # It is tried again, with all bundles weighed once more, if it lost less than this.
    max_loss_to_retry: float = 0.15
    # A tie counts up to this share more, at random.
    noise: float = 0.8
    # A destination that has been in so many clusters seeds no other.
    max_visits: int = 12


COOLING = CoolingSettings()
PENALTY = PenaltySettings()
MOVES = MoveSettings()
CLUSTERS = ClusterSettings()
