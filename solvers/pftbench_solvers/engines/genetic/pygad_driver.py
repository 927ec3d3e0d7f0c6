"""The PyGAD loop, as both genetic algorithms configure it."""

import logging
from collections.abc import Callable
from typing import Any

import numpy as np
import pygad

# PyGAD logs every exception that passes through it, including the one that ends a run on time.
_SILENT = logging.Logger("pftbench_solvers.pygad", logging.CRITICAL)
# PyGAD wants a number of generations even where only `is_finished` or the clock ends the run.
_UNLIMITED_GENERATIONS = 2**31 - 1


class BatchGA(pygad.GA):
    """PyGAD, with one call of the fitness function for the whole population."""

    def cal_pop_fitness(self) -> np.ndarray:
        """This leaves out PyGAD's cache of solutions, which costs more than it saves."""
        return np.asarray(self.fitness_func(self, self.population, range(len(self.population))))


def breed(
    population: np.ndarray,
    elite: int,
    generations: int | None,
    fitness: Callable[[np.ndarray], np.ndarray],
    select: Callable[[np.ndarray, int], np.ndarray],
    crossover: Callable[[np.ndarray], np.ndarray],
    mutate: Callable[[np.ndarray], np.ndarray],
    is_finished: Callable[[int], bool],
) -> None:
    """Run PyGAD with these operators, on a population with a chromosome in each row.

    In each generation the `elite` fittest survive, and children replace the rest. `select` gets the fitnesses and the
    number of children, and gives the indices of all first parents followed by those of all second parents.
    `crossover` gets the two groups as one array. `is_finished` gets the number of generations completed.
    """
    children = len(population) - elite

    def select_parents(scores: np.ndarray, _: int, ga: Any) -> tuple[np.ndarray, np.ndarray]:
        chosen = select(scores, children)
        return ga.population[chosen], chosen

    def on_generation(ga: Any) -> str | None:
        return "stop" if is_finished(ga.generations_completed) else None

    ga = BatchGA(
        num_generations=generations or _UNLIMITED_GENERATIONS,
        num_parents_mating=min(len(population), 2 * children),
        initial_population=population,
        gene_type=population.dtype.type,
        fitness_func=lambda ga, genes, indices: fitness(genes),
        fitness_batch_size=len(population),
        parent_selection_type=select_parents,
        crossover_type=lambda parents, size, ga: crossover(parents.reshape(2, children, -1)),
        mutation_type=lambda offspring, ga: mutate(offspring),
        keep_elitism=elite,
        keep_parents=0,
        on_generation=on_generation,
        mutation_num_genes=1,
        suppress_warnings=True,
        logger=_SILENT,
    )
    # Each child has its own two parents, which may be more than the constructor allows.
    ga.num_parents_mating = 2 * children
    ga.run()
