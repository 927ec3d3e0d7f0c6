"""The parameters that users can set on a solver built on the genetic algorithm."""

from pydantic import Field

from pftbench import Parameters


class GeneticParameters(Parameters):
    population: int = Field(0, ge=0, le=1000, description="Plans in the population; 0 fits their number to the time")
    sweeps: int = Field(60, ge=0, description="Most annealing sweeps in a mutation; 0 is the pure genetic algorithm")
    spacing: float = Field(0.02, ge=0, le=1, description="Share of destinations by which survivors should differ")
    patience: int = Field(150, ge=0, description="Stop after this many generations without gain; 0 never")
    crossover: bool = Field(True, description="Whether plans exchange clusters of destinations")
