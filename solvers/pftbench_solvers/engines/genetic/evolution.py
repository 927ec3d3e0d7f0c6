"""The genetic algorithm: a small population of annealed plans, bred by exchanging clusters of destinations."""

import itertools
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache

import numpy as np

from pftbench import Run
from pftbench_solvers.engines.budget import Budget
from pftbench_solvers.engines.genetic.clusters import take_clusters
from pftbench_solvers.engines.genetic.crossover import cross
from pftbench_solvers.engines.genetic.parameters import GeneticParameters
from pftbench_solvers.engines.genetic.pygad_driver import breed
from pftbench_solvers.engines.genetic.settings import SETTINGS
from pftbench_solvers.engines.kernels.compilation import smallest_instance
from pftbench_solvers.engines.kernels.legs import Floats, Ints
from pftbench_solvers.engines.kernels.random_numbers import log_uniform
from pftbench_solvers.engines.local_search import annealing
from pftbench_solvers.engines.local_search.search import Individual, Search, search_for
from pftbench_solvers.engines.local_search.settings import COOLING
from pftbench_solvers.engines.local_search.state import Genes

# For an annealing that only the clock ends.
_UNLIMITED_SWEEPS = 10**9


@cache
def compile_kernels() -> None:
    """Compile every kernel, or load it from the cache, by calling it with no work to do."""
    search = search_for(Run(smallest_instance()))
    plan = search.measure(search.blank())
    nothing = np.zeros(0, np.int64)
    annealing.anneal(search.state, order=nothing, schedule=np.zeros((0, annealing.SCHEDULE_COLUMNS)), step=0)
    take_clusters(search.state, plan.genes, plan.formed, seeds=nothing, sizes=nothing, first_step=0)


@dataclass(frozen=True)
class _InitialAnnealings:
    """How many plans the initial population anneals, and the most that each may take."""

    count: int
    sweeps: int
    seconds: float


class Evolution:
    """An iteration of the budget is a generation. Its seconds only size the annealings: the search's checkpoint stops.

    `after_annealing` is called after each member of the initial population, and after each mutation.
    """

    def __init__(
        self,
        search: Search,
        parameters: GeneticParameters,
        budget: Budget,
        after_annealing: Callable[[], None] = lambda: None,
    ) -> None:
        self.population: list[Individual] = []
        self.generations = 0
        self._search = search
        self._parameters = parameters
        self._budget = budget
        self._after_annealing = after_annealing
        self._mutation_seconds = budget.seconds
        self._immigrant: Individual | None = None
        # PyGAD passes only chromosomes around. This finds their plans again, without costing them anew.
        self._individual_by_genes: dict[bytes, Individual] = {}

    @property
    def effective_parameters(self) -> dict[str, int]:
        """Where time is short, the population is smaller than was asked for, and may never breed."""
        return {"population": len(self.population), "generations": self.generations}

    @property
    def stop_reason(self) -> str:
        """Why `run` returned. When time is up it does not return, because the search's checkpoint raises."""
        return "iterations" if self.generations >= self._budget.iterations else "no_gain"

    def initialise(self, starts: Iterable[Genes] = ()) -> None:
        """Fill the population with `starts`, each gently annealed, and then with plans annealed from nothing."""
        search = self._search
        if search.sweep_seconds == 0:
            # A first plan, as early as possible, and a measure of the time that a sweep takes.
            search.anneal(search.blank(), temperature=COOLING.gentle_temperature, sweeps=1)
        annealings = self._initial_annealings()
        self._mutation_seconds = min(
            annealings.seconds / SETTINGS.initial_effort, self._budget.seconds * SETTINGS.max_mutation_share
        )
        # Breeding takes two, even if there is time to anneal only one.
        size = max(annealings.count, min(2, self._parameters.population))
        remaining_starts = iter(starts)
        while len(self.population) < size:
            start = next(remaining_starts, None)
            if start is not None:
                member = self._annealed_start(start)
            elif len(self.population) < annealings.count:
                member = self._annealed_from_nothing(annealings)
            else:
                member = self._mutant(self.population[0])
            self.population.append(member)
            self._after_annealing()

    def adopt(self, individual: Individual) -> None:
        """Make a plan from outside a parent of the next child."""
        self._immigrant = individual

    def run(self, after_generation: Callable[[], None] = lambda: None) -> None:
        """Breed until the budget or the patience ends."""
        best = self._search.best
        last_gain = 0

        def is_finished(generation: int) -> bool:
            nonlocal best, last_gain
            self.generations += 1
            after_generation()
            # With time left and no valid plan, there is no reason to stop.
            must_go_on = self._budget.is_timed and not self._search.has_valid_plan
            if self._search.best is not best or must_go_on:
                best = self._search.best
                last_gain = generation
            patience = self._parameters.patience
            return patience > 0 and generation - last_gain >= patience

        if len(self.population) == 1:
            self._search_alone(is_finished)
            return
        breed(
            self._chromosomes(self.population),
            elite=len(self.population) // 2,
            generations=self._budget.max_steps(),
            fitness=self._fitness,
            select=self._select,
            crossover=self._cross,
            mutate=self._mutate,
            is_finished=is_finished,
        )

    def _search_alone(self, is_finished: Callable[[int], bool]) -> None:
        """The baseline without a population: reheat the best plan again and again."""
        for generation in itertools.count(1):
            self.population = [self._search.best or self.population[0]]
            self._reannealed(self.population[0])
            if is_finished(generation) or generation == self._budget.iterations:
                return

    # The initial population.

    def _initial_annealings(self) -> _InitialAnnealings:
        """Where time is short, a few good plans beat many hasty ones."""
        sweeps = SETTINGS.initial_effort * self._parameters.sweeps
        if not self._budget.is_timed:
            return _InitialAnnealings(count=self._parameters.population, sweeps=sweeps, seconds=math.inf)
        seconds = self._budget.seconds * SETTINGS.initial_share
        is_limited = self._search.is_limited
        min_sweeps = SETTINGS.min_initial_sweeps_under_limits if is_limited else SETTINGS.min_initial_sweeps
        affordable = round(seconds / (min_sweeps * self._search.sweep_seconds))
        count = min(self._parameters.population, affordable)
        if count <= 1:
            seconds = self._budget.seconds * SETTINGS.single_member_share
            return _InitialAnnealings(count=1, sweeps=_UNLIMITED_SWEEPS, seconds=seconds)
        return _InitialAnnealings(count=count, sweeps=sweeps, seconds=seconds / count)

    def _annealed_start(self, genes: Genes) -> Individual:
        """Crossing the result with the start makes sure that it is no worse."""
        annealed = self._search.anneal(
            genes,
            temperature=COOLING.gentle_temperature,
            sweeps=self._parameters.sweeps,
            seconds=self._mutation_seconds,
        )
        return self._child(self._search.measure(genes), annealed)

    def _annealed_from_nothing(self, annealings: _InitialAnnealings) -> Individual:
        search = self._search
        anneal = search.anneal if len(self.population) < SETTINGS.members_before_reheating else search.reheat
        return anneal(
            search.blank(), temperature=search.initial_temperature, sweeps=annealings.sweeps, seconds=annealings.seconds
        )

    # The operators, on plans.

    def _child(self, one: Individual, other: Individual) -> Individual:
        return cross(self._search, one, other, seconds=self._mutation_seconds * SETTINGS.crossover_share_of_mutation)

    def _mutant(self, child: Individual) -> Individual:
        """Reheat and anneal a child, then keep the best parts of before and after."""
        mutant = self._reannealed(child)
        return self._child(child, mutant) if self._parameters.crossover else mutant

    def _reannealed(self, plan: Individual) -> Individual:
        search = self._search
        temperature = log_uniform(search.rng, SETTINGS.min_mutation_temperature, SETTINGS.max_mutation_temperature)
        return search.reheat(
            plan.genes, temperature=temperature, sweeps=self._parameters.sweeps, seconds=self._mutation_seconds
        )

    # The operators as PyGAD calls them, on arrays with a chromosome in each row.

    def _chromosomes(self, individuals: list[Individual]) -> Genes:
        self._remember(individuals)
        return np.array([individual.genes for individual in individuals])

    def _remember(self, individuals: list[Individual]) -> None:
        for individual in individuals:
            self._individual_by_genes[individual.genes.tobytes()] = individual

    def _individual(self, genes: Genes) -> Individual:
        known = self._individual_by_genes.get(genes.tobytes())
        return known if known is not None else self._search.measure(genes)

    def _fitness(self, chromosomes: Genes) -> Floats:
        self.population = [self._individual(genes) for genes in chromosomes]
        self._individual_by_genes.clear()
        self._remember(self.population)
        return _fitness_of(self.population, self._parameters.spacing)

    def _select(self, fitness: Floats, children: int) -> Ints:
        """A tournament of two for each first parent, and any other plan for the second."""
        rng = self._search.rng
        size = len(fitness)
        one, other = rng.integers(size, size=(2, children))
        first_parents = np.where(fitness[one] >= fitness[other], one, other)
        second_parents = (first_parents + rng.integers(1, size, children)) % size
        return np.concatenate([first_parents, second_parents])

    def _cross(self, parents: Genes) -> Genes:
        first_parents, second_parents = parents
        pairs = [
            (self._individual(first), self._individual(second))
            for first, second in zip(first_parents, second_parents, strict=True)
        ]
        if self._immigrant is not None:
            mate, _ = pairs[0]
            pairs[0] = (self._immigrant, mate)
            self._immigrant = None
        if not self._parameters.crossover:
            return self._chromosomes([first for first, _ in pairs])
        return self._chromosomes([self._child(first, second) for first, second in pairs])

    def _mutate(self, offspring: Genes) -> Genes:
        mutants = []
        for genes in offspring:
            mutants.append(self._mutant(self._individual(genes)))
            self._after_annealing()
        return self._chromosomes(mutants)


def _fitness_of(population: list[Individual], spacing: float) -> Floats:
    """Higher is fitter: valid plans by cost, then invalid ones by excess. Near-copies of a fitter plan come last."""
    above_all_costs = 1 + max(individual.cost for individual in population)
    fitness = np.array([-individual.cost for individual in population])
    for index, individual in enumerate(population):
        if not individual.is_valid:
            fitness[index] -= above_all_costs * (1 + individual.excess)

    # More than any two fitnesses differ by.
    copy_penalty = -2 * fitness.min() + 1
    fitter: list[Individual] = []
    for index in np.argsort(-fitness, kind="stable"):
        individual = population[index]
        max_difference = spacing * np.count_nonzero(individual.formed)
        if any(np.count_nonzero(individual.formed != other.formed) <= max_difference for other in fitter):
            fitness[index] -= copy_penalty
        fitter.append(individual)
    return fitness
