"""The `anneal` solver.

Source: the Metropolis rule with geometric cooling of Kirkpatrick, Gelatt and Vecchi (1983), on the set of formed
destinations. Departures: the moves and penalties are those of `ga`, so that the two differ only in the population; the
cooling is fitted to the budget; and what one cooling leaves of the budget goes to reheating the best plan.
"""

from pftbench import Run
from pftbench_solvers.anneal.parameters import AnnealingParameters


class Annealing:
    """Simulated annealing alone, with its cooling fitted to the time limit."""

    parameters = AnnealingParameters
    keeps_any_row = True
    keeps = ("whole_tracks", "merge", "min_cars", "required", "forbidden", "routes", "stochastic")

    def warm_up(self, run: Run, parameters: AnnealingParameters) -> None:
        from pftbench_solvers.anneal.cooling import compile_kernels

        compile_kernels()

    def solve(self, run: Run, parameters: AnnealingParameters) -> None:
        from pftbench_solvers.anneal.cooling import cool_and_reheat

        cool_and_reheat(run, parameters)
