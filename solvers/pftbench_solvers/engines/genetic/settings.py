"""The tuning constants of the genetic algorithm."""

from dataclasses import dataclass


@dataclass(frozen=True)
class EpochGrowth:
    """The first epoch has `first_effort`, and each later one `factor` times that of the last.

    An epoch that would take more than `max_share_before_last` of the time left takes all of it.
    """

    first_effort: int = 300
    factor: int = 6
    max_share_before_last: float = 0.1


@dataclass(frozen=True)
class GeneticSettings:
    """An epoch's effort is the number of sweeps that it is worth."""

    # The generations of an epoch, unless it is too short to give each a child.
    generations: int = 24
    # A child takes the time of at least this many sweeps, most of it for exchanging clusters.
    min_child_sweeps: int = 10
    # In every so many generations, the fittest plan takes the place of the least fit.
    selection_period: int = 3

    # Unless the user sets it, the population is the square root of the effort divided by this, within these limits.
    effort_per_squared_population: int = 60
    min_population: int = 3
    max_population: int = 16
    # Under an iteration budget it is this.
    untimed_population: int = 8
    # A hasty heating chooses bad hubs, which no crossover mends. The last epoch has few enough founders for each to
    # get this many sweeps.
    min_founder_sweeps: int = 90
    # A plan is heated for at most this many times the sweeps of a mutation, or this many under an iteration budget.
    max_heating_factor: int = 12
    untimed_heating_factor: int = 2

    # The pure genetic algorithm has this population, unless the user sets one.
    pure_population: int = 20
    # Its first plans differ from the greedy plan by this share of the destinations, and a mutant by at most so many.
    pure_initial_changes: float = 0.5
    pure_max_changes: int = 8


SETTINGS = GeneticSettings()
