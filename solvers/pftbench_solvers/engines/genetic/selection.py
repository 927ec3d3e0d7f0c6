"""Which plans are fit, and which become parents."""

import numpy as np

from pftbench_solvers.engines.kernels.legs import Floats, Ints
from pftbench_solvers.engines.local_search.individual import Individual


def fitness_of(population: list[Individual], penalised_costs: Floats, spacing: float) -> Floats:
    """Higher is fitter. A plan that differs from a fitter one by at most `spacing` of its destinations comes last."""
    fitness = -penalised_costs
    # More than any two plans differ by.
    copy_penalty = np.ptp(fitness) + 1
    order = np.argsort(penalised_costs, kind="stable")
    ever_formed = np.any([individual.formed for individual in population], axis=0)
    formed = np.array([population[index].formed[ever_formed] for index in order])
    for rank in range(1, len(order)):
        differences = np.count_nonzero(formed[:rank] != formed[rank], axis=1)
        if differences.min() <= spacing * np.count_nonzero(formed[rank]):
            fitness[order[rank]] -= copy_penalty
    return fitness


def least_fit(fitness: Floats, count: int) -> Ints:
    """The least fit first. These are the plans that PyGAD's elitism does not keep."""
    return np.argsort(fitness, kind="stable")[:count]


def tournament_winners(rng: np.random.Generator, fitness: Floats, count: int) -> Ints:
    one, other = rng.integers(len(fitness), size=(2, count))
    return np.where(fitness[one] >= fitness[other], one, other)


def with_mates(rng: np.random.Generator, first_parents: Ints, size: int) -> Ints:
    """The first parents, followed by any other plan for each. In a population of one, a plan is its own mate."""
    offsets = rng.integers(1, max(2, size), len(first_parents))
    return np.concatenate([first_parents, (first_parents + offsets) % size])
