"""The generations of one epoch, in which a heated population is cooled while it breeds."""

from collections.abc import Callable

import numpy as np

from pftbench_solvers.engines.genetic.parameters import GeneticParameters
from pftbench_solvers.engines.genetic.selection import fitness_of, least_fit, with_mates
from pftbench_solvers.engines.genetic.settings import SETTINGS
from pftbench_solvers.engines.genetic.sizing import EpochSize
from pftbench_solvers.engines.kernels.legs import Floats, Ints
from pftbench_solvers.engines.local_search.annealer import Annealer
from pftbench_solvers.engines.local_search.individual import Individual
from pftbench_solvers.engines.local_search.pacing import Pacer


class CoolingOperators:
    """The operators of `breeding`, for generations that may take so many `seconds` in all."""

    def __init__(
        self,
        annealer: Annealer,
        parameters: GeneticParameters,
        size: EpochSize,
        seconds: float,
        on_generation: Callable[[], None],
    ) -> None:
        # The fittest first.
        self.population: list[Individual] = []
        self._annealer = annealer
        self._parameters = parameters
        self._on_generation = on_generation
        self._pacer = Pacer(size.generations * size.children, seconds, size.mutation_sweeps)
        self._generation = 0

    def fitness(self, population: list[Individual]) -> Floats:
        """The population may converge as the epoch nears its end."""
        progress = self._pacer.progress
        costs = self._annealer.penalised_costs(population, progress)
        fitness = fitness_of(population, costs, spacing=(1 - progress) * self._parameters.spacing)
        self.population = [population[index] for index in np.argsort(-fitness, kind="stable")]
        return fitness

    def select(self, fitness: Floats, children: int) -> Ints:
        """A child takes the place of its own first parent, which keeps the population diverse."""
        first_parents = least_fit(fitness, children)
        if (self._generation + 1) % SETTINGS.selection_period == 0:
            first_parents[0] = np.argmax(fitness)
        return with_mates(self._annealer.search.rng, first_parents, len(fitness))

    def cross(self, first: Individual, second: Individual) -> Individual:
        if first is second or not self._parameters.crossover:
            return first
        return self._annealer.cross(first, second, self._pacer.progress)

    def mutate(self, child: Individual) -> Individual:
        budget = self._pacer.next_step()
        return self._annealer.step(child, self._pacer.progress, budget)

    def end_generation(self) -> bool:
        self._generation += 1
        self._on_generation()
        return self._pacer.progress >= 1
