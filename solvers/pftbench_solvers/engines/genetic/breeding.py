"""PyGAD's loop over plans. PyGAD itself passes only their chromosomes around."""

from typing import Protocol

import numpy as np

from pftbench_solvers.engines.genetic.pygad_driver import breed
from pftbench_solvers.engines.kernels.legs import Floats, Ints
from pftbench_solvers.engines.local_search.coding import Genes
from pftbench_solvers.engines.local_search.individual import Individual


class Operators(Protocol):
    def fitness(self, population: list[Individual]) -> Floats:
        """Called once for each generation, and once more at the end. Higher is fitter."""

    def select(self, fitness: Floats, children: int) -> Ints:
        """All first parents, followed by all second parents."""

    def cross(self, first: Individual, second: Individual) -> Individual: ...

    def mutate(self, child: Individual) -> Individual: ...

    def end_generation(self) -> bool:
        """Gives whether it was the last."""


def breed_plans(population: list[Individual], children: int, operators: Operators) -> None:
    """In each generation, so many children replace the least fit plans."""
    known: dict[bytes, Individual] = {}

    def chromosomes_of(individuals: list[Individual]) -> Genes:
        known.update({individual.genes.tobytes(): individual for individual in individuals})
        return np.array([individual.genes for individual in individuals])

    def plans_of(chromosomes: Genes) -> list[Individual]:
        return [known[genes.tobytes()] for genes in chromosomes]

    def fitness(chromosomes: Genes) -> Floats:
        individuals = plans_of(chromosomes)
        known.clear()
        chromosomes_of(individuals)
        return operators.fitness(individuals)

    def crossover(parents: Genes) -> Genes:
        pairs = zip(plans_of(parents[0]), plans_of(parents[1]), strict=True)
        return chromosomes_of([operators.cross(first, second) for first, second in pairs])

    def mutate(offspring: Genes) -> Genes:
        return chromosomes_of([operators.mutate(child) for child in plans_of(offspring)])

    breed(
        chromosomes_of(population),
        elite=len(population) - children,
        generations=None,
        fitness=fitness,
        select=operators.select,
        crossover=crossover,
        mutate=mutate,
        is_finished=lambda _: operators.end_generation(),
    )
