"""The `ga` solver."""

from importlib import import_module

from pftbench import Instance, Run
from pftbench_solvers.engines.genetic.parameters import GeneticParameters
from pftbench_solvers.engines.kernels.readiness import SEARCH_KERNELS


class Genetic:
    """A PyGAD genetic algorithm with problem-aware crossover and annealing on numba kernels."""

    parameters = GeneticParameters
    keeps_any_row = True
    keeps = ("whole_tracks", "merge", "min_cars", "max_resortings", "required", "forbidden", "routes", "stochastic")

    def needs_compiling(self, instance: Instance, parameters: GeneticParameters) -> bool:
        return SEARCH_KERNELS.need_compiling

    def warm_up(self, run: Run, parameters: GeneticParameters) -> None:
        SEARCH_KERNELS.load()
        import_module("pftbench_solvers.ga.evolving")

    def solve(self, run: Run, parameters: GeneticParameters) -> None:
        from pftbench_solvers.ga.evolving import evolve

        evolve(run, parameters)
