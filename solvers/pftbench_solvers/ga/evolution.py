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
# The first population's share of the time limit, and the time of so many cold sweeps that each founder needs.
FOUNDING_SHARE, FOUNDER_SWEEPS = 0.45, 70
# Without a population, one long annealing is the best use of most of the time.
LONE_SHARE = 0.7


class Evolution:
    """`seconds` only sizes the annealing; with an infinite value the run does not depend on the clock."""

    def __init__(self, search: Search, parameters: GeneticParameters, seconds: float) -> None:
        self.search, self.parameters, self.seconds = search, parameters, seconds
        self.population: list[Individual] = []
        self.generations = 0
        self._mutation_seconds = seconds
        self._immigrants: list[Individual] = []
        self._known: dict[bytes, Individual] = {}

    def found(self, starts: Iterable[Hops] = ()) -> None:
        """Fill the population with `starts`, each gently annealed, and then with plans annealed from nothing."""
        search, parameters, starts = self.search, self.parameters, iter(starts)
        if not search.sweep_seconds:
            search.anneal(search.blank(), GENTLE_HEAT, 1)  # A first plan, as early as possible.
        size, sweeps, founding = parameters.population, 2 * parameters.sweeps, self.seconds * FOUNDING_SHARE
        if size == 1 and math.isfinite(founding):
            sweeps, founding = 10**9, self.seconds * LONE_SHARE
        elif math.isfinite(founding):
            # A few well annealed plans breed better than many hasty ones.
            size = int(np.clip(founding / (FOUNDER_SWEEPS * search.sweep_seconds), 2, size))
        self._mutation_seconds = min(founding / size, self.seconds / 8) / 2
        while len(self.population) < size:
            if (hops := next(starts, None)) is None:
                self.population.append(search.anneal(search.blank(), FOUNDING_HEAT, sweeps, founding / size))
            else:
                annealed = search.anneal(hops, GENTLE_HEAT, parameters.sweeps, self._mutation_seconds)
                self.population.append(self._combine(search.measure(hops), annealed))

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
        return self.search.anneal(plan.hops, heat, self.parameters.sweeps, self._mutation_seconds)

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
