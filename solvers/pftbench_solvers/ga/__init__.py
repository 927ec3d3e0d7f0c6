"""The `ga` solver."""

from pftbench import Run
from pftbench_solvers.engines.budget import Budget
from pftbench_solvers.engines.genetic.parameters import GeneticParameters


class Genetic:
    """A PyGAD genetic algorithm with problem-aware crossover and annealing on numba kernels."""

    parameters = GeneticParameters
    keeps_any_row = True
    keeps = ("whole_tracks", "merge", "min_cars", "required", "forbidden", "routes", "stochastic")

    def warm_up(self, run: Run, parameters: GeneticParameters) -> None:
        from pftbench_solvers.engines.genetic.evolution import compile_kernels

        compile_kernels()

    def solve(self, run: Run, parameters: GeneticParameters) -> None:
        from pftbench_solvers.engines.genetic.evolution import Evolution
        from pftbench_solvers.engines.local_search.search import search_for, start_genes

        search = search_for(run)
        start = start_genes(run)
        evolution = Evolution(search, parameters, Budget.left_in(run))
        try:
            evolution.initialise(starts=[] if start is None else [start])
            evolution.run()
            run.stop_reason = evolution.stop_reason
        finally:
            run.details["generations"] = evolution.generations
            run.details["population"] = len(evolution.population)
            run.effective_parameters.update(evolution.effective_parameters)
