"""The solvers in order of merit, with all the figures that a verdict rests on."""

from dataclasses import dataclass
from functools import cached_property

from pandas import DataFrame, Series

from pftbench.benchmark.statistics import measures
from pftbench.benchmark.statistics.comparison import Case
from pftbench.benchmark.statistics.design import common_block
from pftbench.benchmark.statistics.intervals import MeanInterval, mean_interval
from pftbench.benchmark.statistics.significance import (
    DECIMALS,
    Pairing,
    SeedPairing,
    mann_whitney_pairings,
    wilcoxon_pairings,
)


@dataclass(frozen=True)
class Standings:
    """Of the solvers that ran the same instances, on those of them that have a best known cost.

    `runs` holds their measures, against all that is known. `tested` is their summary over seeds as if there were no
    other entry, whose plans would move the gaps and so the tests.
    """

    cases: list[Case]
    runs: DataFrame
    tested: DataFrame
    against: str | None

    @cached_property
    def median_gaps(self) -> DataFrame:
        """What ranks and tests use: instances down and solvers across. Infinite where half the runs have no plan."""
        return measures.by_instance(self.tested, "median_gap_to_best")

    @cached_property
    def mean_gaps(self) -> DataFrame:
        return measures.by_instance(measures.over_seeds(self.runs), "mean_gap_to_best")

    @cached_property
    def ranks(self) -> DataFrame:
        return self.median_gaps.round(DECIMALS).rank(axis="columns")

    @cached_property
    def solvers(self) -> list[str]:
        return self.best_first([case.name for case in self.cases])

    def best_first(self, instances: list[str]) -> list[str]:
        merits = self.merits(instances)
        return sorted(merits, key=lambda solver: merits[solver])

    def leaders(self, instances: list[str]) -> list[str]:
        """More than one if they tie."""
        merits = self.merits(instances)
        return [solver for solver, merit in merits.items() if merit == min(merits.values())]

    def merits(self, instances: list[str]) -> dict[str, tuple[float, float]]:
        """The mean rank, which no single instance can sway, and then the mean gap."""
        mean_ranks = self.ranks.loc[instances].mean().round(DECIMALS)
        mean_gaps = self.mean_gaps.loc[instances].mean().round(DECIMALS)
        return {str(solver): (mean_ranks[solver], mean_gaps[solver]) for solver in mean_ranks.index}

    def runs_of(self, solver: str) -> DataFrame:
        return self.runs[self.runs["solver"] == solver]

    @property
    def is_over_seeds(self) -> bool:
        """With one instance, seeds are all that varies."""
        return len(self.cases) == 1

    def sample_of(self, solver: str) -> Series:
        """An instance's runs go into the sample as one mean, since they are not independent of each other."""
        return self.runs_of(solver)["scored_gap"] if self.is_over_seeds else self.mean_gaps[solver]

    @cached_property
    def intervals(self) -> dict[str, MeanInterval]:
        return {solver: mean_interval(self.sample_of(solver)) for solver in self.solvers}

    def lead(self, first: str, second: str) -> MeanInterval:
        """By how much the mean gap of `first` is lower, paired by instance."""
        return mean_interval(self.mean_gaps[second] - self.mean_gaps[first])

    @cached_property
    def pairings(self) -> list[Pairing] | list[SeedPairing]:
        if self.is_over_seeds:
            return seed_pairings(self.runs, self.against)
        return wilcoxon_pairings(self.median_gaps, self.against)


def standings_of(cases: list[Case], target: float, against: str | None = None) -> Standings | None:
    """None if there is nothing to score."""
    solvers, instances = common_block((run.solver, case.name) for case in cases for run in case.runs)
    alone = [case.among(solvers) for case in cases if case.name in instances]
    scored_names = {case.name for case in alone if case.best_known}
    scored = [case for case in cases if case.name in scored_names]
    if not scored:
        return None
    runs = measures.run_measures(scored, target)
    is_alone = runs["solver"].isin(solvers).all()
    tested_runs = runs if is_alone else measures.run_measures(alone, target)
    return Standings(scored, runs[runs["solver"].isin(solvers)], measures.over_seeds(tested_runs), against)


def seed_pairings(instance_runs: DataFrame, against: str | None) -> list[SeedPairing]:
    """Between the solvers that ran one instance more than once."""
    costs_by_solver = {}
    for solver, costs in instance_runs.groupby("solver", sort=False)["cost"]:
        if len(costs) > 1:
            costs_by_solver[str(solver)] = costs.to_numpy()
    return mann_whitney_pairings(costs_by_solver, against)
