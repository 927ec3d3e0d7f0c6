"""The `ga-paper` solver."""

from functools import cache

from pydantic import Field

from pftbench import Instance, Parameters, Run
from pftbench_solvers.engines.kernels.readiness import KernelSet

_KERNELS = KernelSet(__name__)


class PaperParameters(Parameters):
    population: int = Field(100, ge=2, le=100_000, description="Chromosomes in a generation")
    elite: int = Field(2, ge=1, description="Best chromosomes that survive unchanged")
    tournament: int = Field(3, ge=1, le=1000, description="Chromosomes that compete to be a parent")
    crossover: float = Field(0.8, ge=0, le=1, description="Chance that a child has two parents")
    mutations: float = Field(1.5, ge=0, le=1000, description="Mean number of mutations of a child")
    along_routes: float = Field(0.7, ge=0, le=1, description="Share of mutations that span several sections")
    penalty: float = Field(2.0, gt=0, description="Price of excess, in mean accumulation costs")
    restart: int = Field(300, ge=0, description="Start afresh after this many generations without gain; 0 never")
    patience: int = Field(3000, ge=0, description="Stop after this many generations without gain; 0 never")


class PaperGenetic:
    """The genetic algorithm of Butko, Prokhorov and Chekhunov (2017), with their chromosome and no local search."""

    parameters = PaperParameters
    keeps = ("limits", "whole_tracks", "merge", "min_cars", "required", "forbidden", "stochastic")
    ignores = ("routes", "max_resortings")

    def needs_compiling(self, instance: Instance, parameters: PaperParameters) -> bool:
        return _KERNELS.need_compiling

    def warm_up(self, run: Run, parameters: PaperParameters) -> None:
        _KERNELS.load()

    def solve(self, run: Run, parameters: PaperParameters) -> None:
        from pftbench_solvers.ga_paper.evolution import PaperEvolution

        PaperEvolution(run, parameters).evolve()


@cache
def compile_kernels() -> None:
    from pftbench_solvers.engines.kernels.compilation import smallest_instance
    from pftbench_solvers.ga_paper.evolution import PaperEvolution

    for objective in ("deterministic", "stochastic"):
        PaperEvolution(Run(smallest_instance(), objective, iterations=1), PaperParameters(population=2)).evolve()
