"""The genetic algorithm: a small population of annealed plans, bred by exchanging clusters of destinations."""

import itertools
import math
from collections.abc import Callable, Iterable

import numpy as np

from pftbench_solvers.breeding import breed
from pftbench_solvers.ga.parameters import GeneticParameters
from pftbench_solvers.ga.search import Individual, Search
from pftbench_solvers.ga.state import Hops

FOUNDING_HEAT, GENTLE_HEAT = 0.5, 0.15
MUTATION_HEAT = (0.12, 0.6)
# Shares of the time limit for the whole first population, and for one mutation.
FOUNDING_SHARE = 0.3
MUTATION_SHARE = 0.015
# Without a population, one long annealing is the best use of most of the time.
LONE_SHARE = 0.7


class Evolution:
    """`seconds` only sizes the annealing; with an infinite value the run does not depend on the clock."""

    def __init__(self, search: Search, parameters: GeneticParameters, seconds: float) -> None:
        self.search, self.parameters, self.seconds = search, parameters, seconds
        self.population: list[Individual] = []
        self.generations = 0
        self._immigrants: list[Individual] = []
        self._known: dict[bytes, Individual] = {}

    def found(self, starts: Iterable[Hops] = ()) -> None:
        """Fill the population with `starts`, each gently annealed, and then with plans annealed from nothing."""
        search, parameters = self.search, self.parameters
        seconds = self.seconds * FOUNDING_SHARE / parameters.population
        for hops in starts:
            given = search.measure(hops)
            self.population.append(self._combine(given, search.anneal(hops, GENTLE_HEAT, parameters.sweeps, seconds)))
        if search.best is None:
            search.anneal(search.blank(), GENTLE_HEAT, 1)  # A first plan, as early as possible.
        if parameters.population == 1 and not self.population and math.isfinite(self.seconds):
            self.population = [search.anneal(search.blank(), FOUNDING_HEAT, 10**9, LONE_SHARE * self.seconds)]
        while len(self.population) < parameters.population:
            self.population.append(search.anneal(search.blank(), FOUNDING_HEAT, 2 * parameters.sweeps, seconds))

    def adopt(self, individual: Individual) -> None:
        """Make a plan from outside a parent of the next child."""
        self._immigrants.append(individual)

    def run(self, generations: int | None, after_generation: Callable[[], bool] = lambda: False) -> None:
        """Breed until the budget or the patience ends, or `after_generation` returns True."""
        best, since = self.search.best, 0

        def is_finished(completed: int) -> bool:
            nonlocal best, since
            self.generations += 1
            stop = after_generation()
            # Without a valid plan there is nothing to be content with.
            if self.search.best is not best or (best and best.excess and math.isfinite(self.seconds)):
                best, since = self.search.best, completed
            return stop or 0 < self.parameters.patience <= completed - since

        if len(self.population) == 1:
            self._search_alone(generations, is_finished)
            return
        elite = len(self.population) // 2
        breed(
            self._genes(self.population),
            elite,
            generations,
            self._fitness,
            self._select,
            self._cross,
            self._mutate,
            is_finished,
        )

    def _search_alone(self, generations: int | None, is_finished: Callable[[int], bool]) -> None:
        """The baseline without a population: reheat the best plan again and again."""
        for completed in itertools.count(1):
            self.population = [self.search.best or self.population[0]]
            self._reheated(self.population[0])
            if is_finished(completed) or completed == generations:
                return

    def _reheated(self, plan: Individual) -> Individual:
        heat = math.exp(self.search.rng.uniform(*np.log(MUTATION_HEAT)))
        return self.search.anneal(plan.hops, heat, self.parameters.sweeps, self.seconds * MUTATION_SHARE)

    def _genes(self, individuals: list[Individual]) -> np.ndarray:
        self._known.update({individual.hops.tobytes(): individual for individual in individuals})
        return np.array([individual.hops for individual in individuals])

    def _individual(self, hops: Hops) -> Individual:
        return self._known.get(hops.tobytes()) or self.search.measure(hops)

    def _fitness(self, genes: np.ndarray) -> np.ndarray:
        """Valid plans by cost, then invalid ones by excess. Near-copies of a fitter plan come last."""
        self.population = [self._individual(hops) for hops in genes]
        self._known = {individual.hops.tobytes(): individual for individual in self.population}
        dearest = 1 + max(individual.cost for individual in self.population)
        fitness = np.array([-i.cost - dearest * (i.excess > 0) * (1 + i.excess) for i in self.population])
        order, spread = np.argsort(-fitness, kind="stable"), -2 * fitness.min() + 1
        for rank, k in enumerate(order):
            own = self.population[k].formed
            nearest = min((np.count_nonzero(own != self.population[j].formed) for j in order[:rank]), default=math.inf)
            if nearest <= self.parameters.spacing * np.count_nonzero(own):
                fitness[k] -= spread
        return fitness

    def _select(self, fitness: np.ndarray, children: int) -> np.ndarray:
        """A tournament of two for the first parent, and any other plan for the second."""
        rng, size = self.search.rng, len(fitness)
        rivals = rng.integers(size, size=(2, children))
        first = np.where(fitness[rivals[0]] >= fitness[rivals[1]], *rivals)
        return np.concatenate([first, (first + rng.integers(1, size, children)) % size])

    def _cross(self, parents: np.ndarray) -> np.ndarray:
        pairs = [(self._individual(a), self._individual(b)) for a, b in zip(*parents, strict=True)]
        if self._immigrants:
            pairs[0], self._immigrants = (self._immigrants[-1], pairs[0][0]), []
        return self._genes([self._combine(*pair) if self.parameters.crossover else pair[0] for pair in pairs])

    def _mutate(self, offspring: np.ndarray) -> np.ndarray:
        """Reheat and anneal each child, then keep the best parts of before and after."""
        mutants = []
        for child in map(self._individual, offspring):
            mutant = self._reheated(child)
            mutants.append(self._combine(child, mutant) if self.parameters.crossover else mutant)
        return self._genes(mutants)

    def _combine(self, one: Individual, other: Individual) -> Individual:
        return self.search.mix(other, one) if other.beats(one) else self.search.mix(one, other)
