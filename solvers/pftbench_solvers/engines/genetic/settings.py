"""The tuning constants of the genetic algorithm."""

from dataclasses import dataclass


@dataclass(frozen=True)
class GeneticSettings:
    """Temperatures are in typical costs of one destination, and shares are of the algorithm's time."""

    # The initial population's share. It shrinks until each member gets the time of this many cold sweeps.
    initial_share: float = 0.55
    min_initial_sweeps: int = 60
    # Under limits, annealing goes on gaining for longer.
    min_initial_sweeps_under_limits: int = 150
    # Where that leaves one member, its annealing gets this share, and the second member is its mutant.
    single_member_share: float = 0.65
    # A member of the initial population is annealed this many times as long as a mutant.
    initial_effort: int = 2
    # The first members are annealed from the usual temperature. Later ones are reheated, which may be hotter.
    members_before_reheating: int = 2

    # A mutation's temperature is drawn between these, evenly on a logarithmic scale.
    min_mutation_temperature: float = 0.12
    max_mutation_temperature: float = 0.6
    max_mutation_share: float = 0.1

    # A crossover has at most this share of a mutation's time.
    crossover_share_of_mutation: float = 0.5
    # Each destination on which the parents differ is the seed of this many clusters.
    crossover_passes: int = 3
    # A cluster's size, in destinations, is drawn between these, evenly on a logarithmic scale.
    min_cluster_size: int = 2
    max_cluster_size: int = 120


SETTINGS = GeneticSettings()
