"""The generational loop of `ga-paper`."""

from typing import NamedTuple

import numpy as np

from pftbench import Declined, Plan, Run
from pftbench_solvers.engines.genetic.pygad_driver import breed
from pftbench_solvers.engines.kernels.legs import Floats, Ints
from pftbench_solvers.engines.kernels.random_numbers import random_state
from pftbench_solvers.engines.kernels.scales import typical_cost
from pftbench_solvers.ga_paper import PaperParameters
from pftbench_solvers.ga_paper.encoding import Genes, encode, lay_out, plan_of, planned_hours, region_sizes
from pftbench_solvers.ga_paper.fitness import find_destinations, fitness_arrays, score
from pftbench_solvers.ga_paper.mutation import mutate

# PyGAD cannot be stopped within a generation, so a population has at most this many genes in all.
MAX_POPULATION_GENES = 3_000_000
MAX_CHROMOSOME_GENES = 300_000
# About what costing a random chromosome takes, and by how much that may overrun the time limit.
SECONDS_PER_GENE = 1e-5
MAX_OVERRUN_SECONDS = 1
# A cost must fall by this much to replace the best plan, and by this share to count against patience and restarts.
MIN_GAIN = 1e-9
MIN_PROGRESS = 1e-6
# The generations of the history that a run's details keep.
MAX_HISTORY = 400


class _Merit(NamedTuple):
    """Less is better: of excess first, and then of cost."""

    excess: float
    cost: float


class PaperEvolution:
    """A chromosome has the layout's whole genes, and then a real one for the c of each `decided` candidate."""

    def __init__(self, run: Run, parameters: PaperParameters) -> None:
        self._run = run
        self._parameters = parameters
        self.problem = run.yard_problem
        self.rng = run.rng
        self.layout = lay_out(self.problem)
        self._integer_count = len(self.layout.passage_of_gene)
        self.decided = np.flatnonzero((self.problem.candidates.sd > 0) & (run.objective == "stochastic"))
        self.arrays = fitness_arrays(self.problem, self.layout, run.instance, self.decided)
        self.random = random_state(self.rng)
        self._penalty = parameters.penalty * typical_cost(self.problem)
        self._generation = 0
        # The best plan of the whole run, and the generation in which it last improved.
        self._best = _Merit(excess=np.inf, cost=np.inf)
        self._best_generation = 0
        # The least penalised cost since the last restart, and the generation in which it last fell.
        self._least_penalised = np.inf
        self._least_penalised_generation = 0
        # For each population that was scored: its number, and its least and mean penalised cost.
        self._history: list[tuple[int, float, float]] = []

    def evolve(self) -> None:
        if self._integer_count > MAX_CHROMOSOME_GENES:
            raise Declined(
                f"a chromosome of {self._integer_count} genes is past this solver's limit. Use ga or hybrid."
            )
        if self._run.seconds_left < SECONDS_PER_GENE * self._integer_count - MAX_OVERRUN_SECONDS:
            raise Declined("the time limit is too short to cost even one random chromosome. Raise it.")
        size = min(self._parameters.population, MAX_POPULATION_GENES // self._integer_count)
        self._run.details["population"] = size
        try:
            while not self._is_finished():
                self._evolve_until_restart(self._initial_population(size))
            self._run.stop_reason = "iterations" if self._generation == self._run.iterations else "no_gain"
        finally:
            self._run.effective_parameters.update(population=size, generations=self._generation)
            self._run.details.update(generations=self._generation, fitness_history=self._thinned_history())

    def _initial_population(self, size: int) -> Genes:
        """Random chromosomes. Before any restart, the first one is the run's starting plan, if it has one."""
        max_values = region_sizes(self.layout)
        population = self.rng.integers(1, max_values + 1, (size, self._integer_count), dtype=np.int32)
        if self._run.start and self._generation == 0:
            population[0] = encode(self.problem, self.layout, self._run.start)
        if len(self.decided):
            return np.hstack([population, self.rng.random((size, len(self.decided)))])
        return population

    def _evolve_until_restart(self, population: Genes) -> None:
        self._least_penalised = np.inf
        self._least_penalised_generation = self._generation
        breed(
            population,
            elite=min(self._parameters.elite, len(population) - 1),
            generations=None,
            fitness=self._fitness,
            select=self._select,
            crossover=self._cross,
            mutate=self._mutate,
            is_finished=self._end_generation,
        )

    def _fitness(self, population: Genes) -> Floats:
        """PyGAD maximises, so this is the penalised cost with its sign changed."""
        cost = np.zeros(len(population))
        excess = np.zeros(len(population))
        score(self.layout, self.arrays, population, cost, excess)
        penalised = cost + self._penalty * excess
        least = float(penalised.min())
        self._history.append((len(self._history), least, float(penalised.mean())))
        if least < self._least_penalised * (1 - MIN_PROGRESS):
            self._least_penalised = least
            self._least_penalised_generation = self._generation
        best = np.lexsort((cost, excess))[0]
        self._offer_if_best(population[best], _Merit(excess=excess[best], cost=cost[best]))
        self._run.checkpoint()
        return -penalised

    def _offer_if_best(self, genes: Genes, merit: _Merit) -> None:
        if _Merit(merit.excess, merit.cost + MIN_GAIN) >= self._best:
            return
        if merit.excess < self._best.excess or merit.cost < self._best.cost * (1 - MIN_PROGRESS):
            self._best_generation = self._generation
        self._best = merit
        kept_genes = genes.copy()
        self._run.offer(lambda: self.decode(kept_genes))

    def _select(self, fitness: Floats, children: int) -> Ints:
        """Two parents for each child, each the winner of a tournament."""
        rivals = self.rng.integers(len(fitness), size=(2 * children, self._parameters.tournament))
        return rivals[np.arange(len(rivals)), fitness[rivals].argmax(axis=1)]

    def _cross(self, parents: Genes) -> Genes:
        """Two cuts, between regions: a gene's value means nothing outside its own parent's region.

        Each real-valued gene comes from either parent.
        """
        first, second = parents
        child_count, gene_count = first.shape
        cuts = np.sort(self.rng.choice(self.layout.first_gene, (child_count, 2)), axis=1)
        gene = np.arange(gene_count)
        from_second = (cuts[:, :1] <= gene) & (gene < cuts[:, 1:])
        from_second[:, self._integer_count :] = self.rng.random((child_count, len(self.decided))) < 0.5
        has_two_parents = self.rng.random((child_count, 1)) < self._parameters.crossover
        from_second &= has_two_parents
        return np.where(from_second, second, first)

    def _mutate(self, children: Genes) -> Genes:
        mutations = float(self._parameters.mutations)
        along_routes = float(self._parameters.along_routes)
        mutate(self.layout, children, mutations, along_routes, self.random)
        return children

    def _end_generation(self, _: int) -> bool:
        """Count a generation, and say whether to stop or start afresh."""
        self._generation += 1
        return self._is_finished() or self._has_waited(self._parameters.restart, since=self._least_penalised_generation)

    def _is_finished(self) -> bool:
        if self._generation == self._run.iterations:
            return True
        return self._has_waited(self._parameters.patience, since=self._best_generation)

    def _has_waited(self, generations: int, since: int) -> bool:
        """Whether so many generations have passed. 0 stands for never."""
        return generations > 0 and self._generation - since >= generations

    def _thinned_history(self) -> list[tuple[int, float, float]]:
        """Evenly spread on a logarithmic scale, since most happens early."""
        if not self._history:
            return []
        numbers = np.geomspace(1, len(self._history), MAX_HISTORY).round().astype(int)
        return [self._history[number - 1] for number in np.unique(numbers)]

    def decode(self, genes: Genes) -> Plan:
        find_destinations(self.layout, self.arrays, genes)
        hours = planned_hours(self.problem, self.arrays.reach, self.decided, genes[self._integer_count :])
        return plan_of(self.problem, self.layout, dict(zip(self.decided.tolist(), hours.tolist(), strict=True)))
