"""The parameters of `anneal`. Temperatures are in typical accumulation costs of one destination."""

from pydantic import Field

from pftbench import Parameters


class AnnealingParameters(Parameters):
    temperature: float = Field(0, ge=0, le=100, description="First temperature, in destination costs; 0 as in ga")
    share: float = Field(0.8, gt=0, le=1, description="The main cooling's share of the budget; reheating has the rest")
    max_sweeps: int = Field(2000, ge=1, description="Most sweeps in one cooling")
    sweeps: int = Field(100, ge=1, description="Sweeps that count as one iteration")
