"""The tuning constants of the hybrid's schedule. None affects whether a plan or a bound is valid."""

from dataclasses import dataclass

from pftbench_solvers.engines.genetic.settings import EpochGrowth

_EPOCHS = EpochGrowth(first_effort=200, factor=3, max_share_before_last=0.15)
_SHORT_EPOCHS = EpochGrowth(first_effort=80, factor=3, max_share_before_last=1.0)


@dataclass(frozen=True)
class ProofTimeRatio:
    """Seconds of proof for each second of search. The ratio grows with each turn that brings no better plan."""

    initial: float
    growth: float
    maximum: float

    def after(self, turns_without_gain: int) -> float:
        return min(self.maximum, self.initial * self.growth**turns_without_gain)


@dataclass(frozen=True)
class SubproblemEffort:
    """The size of the first sub-MILP, and the seconds of sub-MILPs for each second of search."""

    initial_legs: float
    time_ratio: float


@dataclass(frozen=True)
class HybridSettings:
    """Sizes are in legs, and shares are of the time limit."""

    # SIZES OF PROBLEM
    # HiGHS proves a smaller polygon than this sooner than numba can load.
    direct_below: int = 250
    # A small problem may be proved at once. On a large one, which is any past medium, the relaxation needs most time.
    max_small_legs: int = 60_000
    max_medium_legs: int = 1_000_000
    # Up to where independent parts are looked for, and branching and fixing are affordable.
    max_legs_to_split: int = 200_000
    max_legs_to_branch: int = 3_000_000
    max_legs_to_fix: int = 4_000_000
    # SCIP takes a problem that fixing has brought down to this size,
    max_legs_for_cuts: int = 15_000
    # or a small one with at most this many legs for each second of the limit.
    cut_legs_per_second: int = 400

    # THE ROOT RELAXATION
    # It makes a pass for each so many legs, within these limits, unless its share of the time ends first.
    legs_per_root_pass: int = 100
    min_root_passes: int = 200
    max_root_passes: int = 1200
    relaxation_share: float = 0.3
    large_relaxation_share: float = 0.5
    # The same under tight limits.
    tight_relaxation_share: float = 0.1
    large_tight_relaxation_share: float = 0.2
    # Under them, a large problem gets no bound if its share affords fewer passes than this, at about this speed.
    min_useful_passes: int = 40
    pass_legs_per_second: float = 30e6
    # Each time that its cooling has advanced by this much, the degree to which it forms each candidate is sampled.
    sampling_interval: float = 0.2
    # A candidate is offered to the sub-MILPs if the last sample has it formed above this degree.
    min_degree_to_recombine: float = 0.1
    # A problem too large to branch on is cooled again instead, between these multiples of the root's last temperature.
    recooling_start_factor: float = 4
    recooling_end_divisor: float = 3
    recooling_passes: int = 1500

    # THE SEARCH
    # Its epochs grow more slowly than those of `ga`, since the proof waits while one runs.
    epochs: EpochGrowth = _EPOCHS
    # They are shorter still where SCIP works on a gap that it may close, since it finds plans too.
    short_epochs: EpochGrowth = _SHORT_EPOCHS
    # Besides the plain rounding of the relaxation, an epoch starts from so many with thresholds drawn between these.
    random_roundings: int = 1
    min_rounding_threshold: float = 0.1
    max_rounding_threshold: float = 0.7

    # THE PROOF'S TURNS
    # No tree closes a gap wider than the first of these, and one below the second may soon be closed.
    wide_gap: float = 0.03
    narrow_gap: float = 0.004
    # Where no limit binds at the root, the tree gets this share before SCIP does.
    tree_share: float = 0.25
    # Without any valid plan, the search gets this share of a problem too large for cuts before SCIP tries.
    feasibility_share: float = 0.6
    # The proof has a turn after each epoch.
    narrow_tree_ratio: ProofTimeRatio = ProofTimeRatio(initial=2.0, growth=2.5, maximum=20.0)
    tree_ratio: ProofTimeRatio = ProofTimeRatio(initial=0.3, growth=2.0, maximum=6.0)
    wide_tree_ratio: ProofTimeRatio = ProofTimeRatio(initial=0.02, growth=2.0, maximum=1.0)
    cut_ratio: ProofTimeRatio = ProofTimeRatio(initial=3.0, growth=2.0, maximum=20.0)
    wide_cut_ratio: ProofTimeRatio = ProofTimeRatio(initial=0.3, growth=2.0, maximum=6.0)
    ratio_without_valid_plan: float = 1.0
    # All ratios have reached their maximum by then.
    max_turns_counted: int = 20
    # SCIP pauses for news of a better plan after this long.
    cut_turn_seconds: float = 0.2
    # Under an iteration budget the clock must not matter: a turn is so many passes over all legs, times the ratio,
    passes_per_turn: int = 1500
    # and a MILP of the whole problem has so many nodes for each iteration.
    nodes_per_iteration: int = 50

    # THE LEAVES OF THE TREE
    # Where limits bind, SCIP takes over the whole problem if, after so many nodes, the tree has not closed this share
    # of the root's gap. The rest then comes of packing flows, and not of choosing destinations.
    required_progress: tuple[tuple[int, float], ...] = ((60, 0.3), (120, 0.45), (400, 0.6), (1600, 0.75))
    # SCIP has so many nodes for a leaf, and this many times more in each of the later attempts.
    first_leaf_nodes: int = 100
    leaf_nodes_growth: int = 8
    max_leaf_attempts: int = 6
    # Under an iteration budget, a leaf counts as so many passes over its legs.
    passes_per_leaf: int = 300

    # THE SUB-MILPS
    # HiGHS is at its best where flows compete for room under limits, which annealing does badly.
    competing_flows: SubproblemEffort = SubproblemEffort(initial_legs=1500.0, time_ratio=0.7)
    independent_flows: SubproblemEffort = SubproblemEffort(initial_legs=12_000.0, time_ratio=0.2)
    # They get only this much where the gap is wide. Where SCIP solves the tree's leaves, those take their place.
    wide_gap_subproblem_ratio: float = 0.05
    # After this many in a row without gain, they get half as much time.
    failures_to_halve_time: int = 15
    # One has at most this share of the time, though never less than these seconds, and this many nodes.
    subproblem_share: float = 0.025
    min_subproblem_seconds: float = 0.3
    subproblem_nodes: int = 200
    # The size grows after one that was solved to the end, and shrinks otherwise.
    subproblem_growth: float = 1.3
    subproblem_shrinkage: float = 0.7
    min_subproblem_legs: float = 200.0


SETTINGS = HybridSettings()
