"""The parameters that users can set on `hybrid`."""

from pydantic import Field

from pftbench_solvers.engines.genetic.parameters import GeneticParameters
from pftbench_solvers.hybrid.settings import SETTINGS


class HybridParameters(GeneticParameters):
    gap: float = Field(0, ge=0, lt=1, description="Stop at this proved gap; 0.01 is 1%")
    direct_below: int = Field(SETTINGS.direct_below, ge=0, description="With fewer possible legs, go straight to HiGHS")
