"""The genetic algorithm's epochs: heat a population, cool it while it breeds, and make its best plan valid."""

import itertools
import time
from collections.abc import Iterable, Iterator

from pftbench_solvers.engines.budget import Budget
from pftbench_solvers.engines.genetic.breeding import breed_plans
from pftbench_solvers.engines.genetic.generations import CoolingOperators
from pftbench_solvers.engines.genetic.parameters import GeneticParameters
from pftbench_solvers.engines.genetic.settings import EpochGrowth
from pftbench_solvers.engines.genetic.sizing import EpochSize, timed_size, untimed_size
from pftbench_solvers.engines.genetic.tally import Tally
from pftbench_solvers.engines.kernels.costing import CostedPlan
from pftbench_solvers.engines.kernels.legs import Ints
from pftbench_solvers.engines.local_search.annealer import NO_LEGS, Annealer
from pftbench_solvers.engines.local_search.individual import Individual
from pftbench_solvers.engines.local_search.settings import COOLING


class Evolution:
    """`annealer` must have made its first plan, which tells how long a sweep takes."""

    def __init__(self, annealer: Annealer, parameters: GeneticParameters, tally: Tally, growth: EpochGrowth) -> None:
        self.population: list[Individual] = []
        self._annealer = annealer
        self._parameters = parameters
        self._tally = tally
        self._growth = growth
        self._epochs = 0

    def run_epoch(self, budget: Budget, best: CostedPlan, starts: Iterable[Ints] = ()) -> None:
        """`budget` has the seconds that are left, or the run's generations. The epoch may use only a part of it.

        The population is heated from the `best` plan so far, from the legs in `starts`, and then from nothing.
        """
        began = time.perf_counter()
        annealer = self._annealer
        if self._epochs > 0 and not annealer.can_anneal_in(budget):
            annealer.polish(best)
            return
        size = self._size(budget)
        self._epochs += 1
        self._tally.population = max(self._tally.population, size.population)
        seconds = annealer.share_before_finish() * size.seconds
        founders = list(self._heated_founders(size, seconds, best, starts))
        self.population = list(itertools.islice(itertools.cycle(founders), size.population))

        seconds -= time.perf_counter() - began + annealer.seconds_for_repairs(size.budget)
        operators = CoolingOperators(annealer, self._parameters, size, seconds, self._tally.count_generation)
        breed_plans(self.population, size.children, operators)
        self.population = operators.population
        annealer.finish(self.population[0], size.budget, rival=best)

    def _size(self, budget: Budget) -> EpochSize:
        if budget.is_timed:
            return timed_size(
                self._parameters, self._growth, self._epochs, budget.seconds, self._annealer.sweep_seconds
            )
        return untimed_size(self._parameters, budget.iterations - self._tally.generations)

    def _heated_founders(
        self, size: EpochSize, seconds: float, best: CostedPlan, starts: Iterable[Ints]
    ) -> Iterator[Individual]:
        annealer = self._annealer
        heating = Budget(seconds=COOLING.hot_share * seconds / size.founders, iterations=size.heating_sweeps)
        all_starts = itertools.chain([best.legs], starts, itertools.repeat(NO_LEGS))
        for member, legs in enumerate(itertools.islice(all_starts, size.founders)):
            # In every other epoch, more of the best plan is kept.
            is_gentle = member == 0 and self._epochs % 2 == 0
            temperature = COOLING.gentle_temperature if is_gentle else annealer.hot_temperature
            plan = annealer.heat(annealer.genes_of(legs), heating, temperature)
            if member == 0:
                # The next valid plan would come only at the epoch's end.
                annealer.finish_quickly(plan)
            yield plan
