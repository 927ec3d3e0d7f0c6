"""How large an epoch is: its population, its generations, and the work for each plan."""

import math
from dataclasses import dataclass

import numpy as np

from pftbench_solvers.engines.budget import Budget
from pftbench_solvers.engines.genetic.parameters import GeneticParameters
from pftbench_solvers.engines.genetic.settings import SETTINGS, EpochGrowth
from pftbench_solvers.engines.local_search.settings import COOLING


@dataclass(frozen=True)
class EpochSize:
    """The `founders` are heated, and the rest of the population begins as copies of them.

    `children` are bred in each generation. `seconds` is the most that the whole epoch may take.
    """

    population: int
    founders: int
    generations: int
    children: int
    heating_sweeps: float
    mutation_sweeps: float
    seconds: float

    @property
    def budget(self) -> Budget:
        """Of the whole epoch, in seconds and in sweeps."""
        sweeps = self.founders * self.heating_sweeps + self.generations * self.children * self.mutation_sweeps
        return Budget(seconds=self.seconds, iterations=sweeps)


def untimed_size(parameters: GeneticParameters, generations_left: float) -> EpochSize:
    population = parameters.population or SETTINGS.untimed_population
    return EpochSize(
        population=population,
        founders=population,
        generations=int(min(SETTINGS.generations, generations_left)),
        children=population,
        heating_sweeps=SETTINGS.untimed_heating_factor * parameters.sweeps,
        mutation_sweeps=parameters.sweeps,
        seconds=math.inf,
    )


def timed_size(
    parameters: GeneticParameters, growth: EpochGrowth, epoch: int, seconds: float, sweep_seconds: float
) -> EpochSize:
    """The size of an epoch, counted from 0, that has at most so many seconds.

    Short epochs come first, so that a run which is stopped early has a good plan. Where the time is too short to breed
    the whole population in each generation, fewer children are bred, rather than fewer generations.
    """
    affordable = seconds / sweep_seconds
    # The limit on the exponent only keeps the power from overflowing.
    effort = growth.first_effort * growth.factor ** min(epoch, 20)
    is_last = effort > growth.max_share_before_last * affordable
    if is_last:
        effort = affordable
    fitting_population = round(math.sqrt(effort / SETTINGS.effort_per_squared_population))
    population = parameters.population or int(
        np.clip(fitting_population, SETTINGS.min_population, SETTINGS.max_population)
    )

    founders = population
    if is_last:
        founders = int(np.clip(COOLING.hot_share * effort / SETTINGS.min_founder_sweeps, 1, population))

    breeding_effort = (1 - COOLING.hot_share) * effort
    child_count = breeding_effort / SETTINGS.min_child_sweeps
    children = int(np.clip(child_count / SETTINGS.generations, 1, population))
    generations = int(np.clip(child_count / children, 1, SETTINGS.generations))
    # In the last epoch the clock sets the pace, since later sweeps are quicker than the hot ones that were timed.
    heating_sweeps = math.inf if is_last else COOLING.hot_share * effort / population
    mutation_sweeps = math.inf if is_last else breeding_effort / (generations * children)
    return EpochSize(
        population=population,
        founders=founders,
        generations=generations,
        children=children,
        heating_sweeps=min(heating_sweeps, SETTINGS.max_heating_factor * parameters.sweeps),
        mutation_sweeps=min(mutation_sweeps, parameters.sweeps),
        seconds=seconds,
    )
