"""How `anneal` spends its budget: one long cooling, then shorter ones from the best plan."""

import time

import numpy as np

from pftbench import Run
from pftbench_solvers.anneal.parameters import AnnealingParameters
from pftbench_solvers.anneal.settings import SETTINGS
from pftbench_solvers.engines.budget import MIN_SECONDS, Budget
from pftbench_solvers.engines.kernels.random_numbers import log_uniform
from pftbench_solvers.engines.local_search.annealer import Annealer, annealer_for, start_legs
from pftbench_solvers.engines.local_search.pacing import Pacer
from pftbench_solvers.engines.local_search.settings import COOLING


def cool_and_reheat(run: Run, parameters: AnnealingParameters) -> None:
    """Ends when the sweeps of an iteration budget are spent, or else when the run stops it."""
    annealer = annealer_for(run)
    run.details["coolings"] = 0
    annealer.first_plan(start_legs(run))
    coolings = _Coolings(run, annealer, parameters)
    # The parameter's default, 0, stands for the search's own choice.
    first_temperature = parameters.temperature if parameters.temperature > 0 else annealer.hot_temperature
    run.effective_parameters["temperature"] = round(first_temperature, 3)

    if run.start is not None:
        # The first temperature would undo the start, so it is first annealed at a low one.
        coolings.cool(temperature=COOLING.gentle_temperature, share=SETTINGS.reheating_share)
    elif coolings.is_timed:
        # A run that is stopped early should have a good plan.
        coolings.cool(temperature=first_temperature, share=SETTINGS.early_share)
    if coolings.sweeps_left > 0:
        coolings.cool(temperature=first_temperature, share=parameters.share)
    while coolings.sweeps_left > 0:
        if not annealer.can_anneal_in(Budget.left_in(run)):
            annealer.polish(annealer.best)
            continue
        factor = log_uniform(run.rng, SETTINGS.min_temperature_factor, SETTINGS.max_temperature_factor)
        coolings.cool(temperature=first_temperature * factor, share=SETTINGS.reheating_share)
    run.stop_reason = "iterations"


class _Coolings:
    """Gives each cooling its share of the budget, and counts what is spent. In a timed run the sweeps never end."""

    def __init__(self, run: Run, annealer: Annealer, parameters: AnnealingParameters) -> None:
        self._run = run
        self._annealer = annealer
        self._budget = Budget.left_in(run)
        self._max_sweeps = parameters.max_sweeps
        self._total_sweeps = self._budget.iterations * parameters.sweeps
        self.sweeps_left = self._total_sweeps
        self.is_timed = self._budget.is_timed

    def cool(self, *, temperature: float, share: float) -> None:
        """Anneal the best plan so far."""
        sweeps = max(1, int(min(self._max_sweeps, share * self._total_sweeps, self.sweeps_left)))
        self.sweeps_left -= sweeps
        seconds = share * self._budget.seconds
        if self.is_timed:
            seconds = max(MIN_SECONDS, min(seconds, self._run.seconds_left))
        _anneal_best(self._annealer, temperature, Budget(seconds=seconds, iterations=sweeps))
        self._run.details["coolings"] += 1


def _anneal_best(annealer: Annealer, temperature: float, budget: Budget) -> None:
    began = time.perf_counter()
    best = annealer.best
    before_finish = budget.with_share_of_time(annealer.share_before_finish())
    plan = annealer.heat(annealer.genes_of(best.legs), before_finish.share(COOLING.hot_share), temperature)

    sweeps = (1 - COOLING.hot_share) * budget.iterations
    seconds = before_finish.seconds - (time.perf_counter() - began) - annealer.seconds_for_repairs(budget)
    affordable_sweeps = min(sweeps, seconds / annealer.sweep_seconds)
    steps = int(np.clip(affordable_sweeps / SETTINGS.min_step_sweeps, 1, SETTINGS.max_steps))
    pacer = Pacer(steps, seconds, sweeps_per_step=sweeps / steps)
    while pacer.progress < 1:
        step_budget = pacer.next_step()
        plan = annealer.step(plan, pacer.progress, step_budget)
    annealer.finish(plan, budget, rival=best)
