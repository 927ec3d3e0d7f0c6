"""The `anneal` solver.

Source: the Metropolis rule with geometric cooling of Kirkpatrick, Gelatt and Vecchi (1983), on the set of formed
destinations. Departures: the moves and penalties are those of `ga`, so that the two differ only in the population; the
cooling is fitted to the budget; and what one cooling leaves of the budget goes to reheating the best plan.
"""

from pftbench import Instance, Run
from pftbench_solvers.anneal.parameters import AnnealingParameters
from pftbench_solvers.engines.kernels.readiness import SEARCH_KERNELS


class Annealing:
    """Simulated annealing alone, with its cooling fitted to the time limit."""

    parameters = AnnealingParameters
    keeps_any_row = True
    keeps = ("whole_tracks", "merge", "min_cars", "max_resortings", "required", "forbidden", "routes", "stochastic")

    def needs_compiling(self, instance: Instance, parameters: AnnealingParameters) -> bool:
        return SEARCH_KERNELS.need_compiling

    def warm_up(self, run: Run, parameters: AnnealingParameters) -> None:
        SEARCH_KERNELS.load()

    def solve(self, run: Run, parameters: AnnealingParameters) -> None:
        from pftbench_solvers.anneal.cooling import cool_and_reheat

        cool_and_reheat(run, parameters)
