"""The `vlsn` solver.

Source: Ahuja, Jha and Liu, "Solving real-life railroad blocking problems", Interfaces 37(5), 2007. One yard's
destinations are deleted and built again, one by one by maximum saving, while all other yards stay fixed. Passes over
the yards repeat until none improves. It follows the method's outline, and was not checked against the paper's full
text. Departures:

- A destination costs its accumulation, so building stops when none saves more than that, not only at the last track.
- Flows keep to their allowed routes. One that is re-routed may form a destination elsewhere if it pays for it alone.
- Where a rebuilt yard is no better as a whole, each of its changes is tried singly.
- Limits and rules are priced and penalised as in `ga`. If they still do not hold, the descent of `ga` repairs the plan.
- Under caps on re-sorting, one of its starts is the plan that it finds without them.
- It starts again with other random orders of the yards, while the budget and its patience last.
"""

from pftbench import Instance, Run
from pftbench_solvers.engines.kernels.readiness import KernelSet
from pftbench_solvers.vlsn.parameters import NeighbourhoodParameters

_KERNELS = KernelSet("pftbench_solvers.vlsn.passes")


class VeryLargeNeighbourhood:
    """The very large-scale neighbourhood search of Ahuja, Jha and Liu: one yard's destinations at a time."""

    parameters = NeighbourhoodParameters
    keeps_any_row = True
    keeps = ("whole_tracks", "merge", "min_cars", "max_resortings", "required", "forbidden", "routes", "stochastic")

    def needs_compiling(self, instance: Instance, parameters: NeighbourhoodParameters) -> bool:
        return _KERNELS.need_compiling

    def warm_up(self, run: Run, parameters: NeighbourhoodParameters) -> None:
        _KERNELS.load()

    def solve(self, run: Run, parameters: NeighbourhoodParameters) -> None:
        from pftbench_solvers.vlsn.passes import search_from_many_starts

        search_from_many_starts(run, parameters)
