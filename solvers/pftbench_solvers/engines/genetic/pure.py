"""The genetic algorithm without any annealing or descent, for ablations.

It has the same chromosome and crossover. Its mutation forms and drops destinations at random, and the better half of
the plans survives. The prices of the limits follow the loads of the fittest plan.
"""

from collections.abc import Iterable

import numpy as np

from pftbench_solvers.engines.budget import Budget
from pftbench_solvers.engines.genetic.breeding import breed_plans
from pftbench_solvers.engines.genetic.parameters import GeneticParameters
from pftbench_solvers.engines.genetic.selection import fitness_of, tournament_winners, with_mates
from pftbench_solvers.engines.genetic.settings import SETTINGS
from pftbench_solvers.engines.genetic.tally import Tally
from pftbench_solvers.engines.kernels.costing import CostedPlan
from pftbench_solvers.engines.kernels.legs import Floats, Ints
from pftbench_solvers.engines.local_search.individual import Individual
from pftbench_solvers.engines.local_search.search import Search
from pftbench_solvers.engines.local_search.settings import FIRM, WARM


class PureEvolution:
    """Also the operators of `breeding`."""

    def __init__(self, search: Search, parameters: GeneticParameters, tally: Tally) -> None:
        self.population: list[Individual] = []
        self._search = search
        self._parameters = parameters
        self._tally = tally
        self._last_generation = 0.0

    def run_epoch(self, budget: Budget, best: CostedPlan, starts: Iterable[Ints] = ()) -> None:
        """Breed for some generations. The first population is `best` and mutants of it, and later ones carry on."""
        if not self.population:
            self._initialise(best)
        self._last_generation = min(budget.iterations, self._tally.generations + SETTINGS.generations)
        breed_plans(self.population, children=(len(self.population) + 1) // 2, operators=self)

    def _initialise(self, best: CostedPlan) -> None:
        search = self._search
        search.load(search.coding.genes_of(best.legs), FIRM)
        first = search.loaded()
        changes = 1 + int(SETTINGS.pure_initial_changes * np.count_nonzero(first.formed))
        self._tally.population = self._parameters.population or SETTINGS.pure_population
        self.population = [first] + [self._changed(first, changes) for _ in range(self._tally.population - 1)]

    def fitness(self, population: list[Individual]) -> Floats:
        search = self._search
        self.population = population
        search.load(min(population, key=search.penalised_cost).genes, FIRM)
        search.set_stage(FIRM, price_step=WARM.price_step)
        costs = np.array([search.penalised_cost(plan) for plan in population])
        return fitness_of(population, costs, self._parameters.spacing)

    def select(self, fitness: Floats, children: int) -> Ints:
        rng = self._search.rng
        return with_mates(rng, tournament_winners(rng, fitness, children), len(fitness))

    def cross(self, first: Individual, second: Individual) -> Individual:
        if not self._parameters.crossover:
            return first
        self._search.load(first.genes, FIRM)
        self._search.take_clusters_from(second)
        return self._search.loaded()

    def mutate(self, child: Individual) -> Individual:
        return self._changed(child, changes=int(self._search.rng.integers(SETTINGS.pure_max_changes + 1)))

    def end_generation(self) -> bool:
        self._tally.count_generation()
        return self._tally.generations >= self._last_generation

    def _changed(self, plan: Individual, changes: int) -> Individual:
        """Each change draws a gene in use and a new leg for it. Every bundle that can then rides that leg's candidate.

        So one destination is formed, and another loses cars or is dropped.
        """
        search = self._search
        state = search.state
        genes = plan.genes.copy()
        for node in search.rng.choice(np.flatnonzero(genes >= 0), changes):
            leg = state.legs[search.rng.integers(state.nodes[node]["first_leg"], state.tree[node]["end_leg"])]
            genes[node] = leg["target"]
            if leg["candidate"] >= 0:
                candidate = state.candidates[leg["candidate"]]
                rides = state.rides[candidate["first_ride"] : candidate["end_ride"]]
                genes[rides["node"]] = rides["target"]
        search.load(genes, FIRM)
        return search.loaded()
