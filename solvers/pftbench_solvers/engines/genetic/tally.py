"""Count the generations of a run, and tell when it should end."""

import math

from pftbench_solvers.engines.budget import Budget
from pftbench_solvers.engines.kernels.costing import CostedPlan


class Tally:
    """`budget` is that of the whole run, in which an iteration is a generation."""

    def __init__(self, budget: Budget, patience: int) -> None:
        self.generations = 0
        self.population = 0
        self._budget = budget
        self._patience = patience or math.inf
        self._best: CostedPlan | None = None
        self._generation_of_last_gain = 0

    @property
    def effective_parameters(self) -> dict[str, int]:
        return {"population": self.population, "generations": self.generations}

    def count_generation(self) -> None:
        self.generations += 1

    def stop_reason(self, best: CostedPlan) -> str:
        """Given the best plan so far; empty if the run goes on. When time is up, a checkpoint ends it."""
        # With time left and no valid plan, there is no reason to stop.
        if best.beats(self._best) or (self._budget.is_timed and not best.is_valid):
            self._best = best
            self._generation_of_last_gain = self.generations
        if self.generations >= self._budget.iterations:
            return "iterations"
        return "no_gain" if self.generations - self._generation_of_last_gain >= self._patience else ""
