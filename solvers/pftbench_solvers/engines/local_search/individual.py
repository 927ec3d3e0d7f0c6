"""A plan as the search hands it out, to be loaded again or to be bred from."""

from dataclasses import dataclass

from pftbench_solvers.engines.kernels.costing import CostedPlan
from pftbench_solvers.engines.kernels.legs import Flags, Floats, Ints
from pftbench_solvers.engines.local_search.coding import Genes


@dataclass(frozen=True, eq=False)
class Individual(CostedPlan):
    """`ridden` is the candidate that each gene stands for, `formed` is by candidate, and `loads` is by row."""

    genes: Genes
    ridden: Ints
    formed: Flags
    loads: Floats
