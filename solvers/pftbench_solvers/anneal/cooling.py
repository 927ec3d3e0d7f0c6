"""How `anneal` spends its budget: one long cooling, then shorter ones from the best plan."""

from functools import cache

from pftbench import Run
from pftbench_solvers.anneal.parameters import AnnealingParameters
from pftbench_solvers.anneal.settings import SETTINGS
from pftbench_solvers.engines.budget import MIN_SECONDS, Budget
from pftbench_solvers.engines.kernels.compilation import smallest_instance
from pftbench_solvers.engines.kernels.random_numbers import log_uniform
from pftbench_solvers.engines.local_search.search import Search, search_for, start_genes
from pftbench_solvers.engines.local_search.settings import COOLING
from pftbench_solvers.engines.local_search.state import Genes


@cache
def compile_kernels() -> None:
    search = search_for(Run(smallest_instance()))
    search.anneal(search.blank(), temperature=COOLING.gentle_temperature, sweeps=1)


def cool_and_reheat(run: Run, parameters: AnnealingParameters) -> None:
    """Ends when the sweeps of an iteration budget are spent, or else when the run stops it."""
    search = search_for(run)
    run.details["coolings"] = 0
    start = start_genes(run)
    # A first plan, as early as possible, and a measure of the time that a sweep takes.
    first = search.anneal(search.blank() if start is None else start, temperature=COOLING.gentle_temperature, sweeps=1)
    coolings = _Coolings(run, search, parameters)
    # The parameter's default, 0, stands for the search's own choice.
    first_temperature = parameters.temperature if parameters.temperature > 0 else search.initial_temperature
    run.effective_parameters["temperature"] = round(first_temperature, 3)

    if start is not None:
        # The first temperature would undo the start, so it is first annealed at a low one.
        best = search.best or first
        coolings.cool(best.genes, temperature=COOLING.gentle_temperature, share=SETTINGS.reheating_share)
    if coolings.sweeps_left > 0:
        coolings.cool(first.genes, temperature=first_temperature, share=parameters.share)
    while coolings.sweeps_left > 0:
        run.checkpoint()
        factor = log_uniform(run.rng, SETTINGS.min_temperature_factor, SETTINGS.max_temperature_factor)
        best = search.best or first
        coolings.cool(best.genes, temperature=first_temperature * factor, share=SETTINGS.reheating_share, reheat=True)
    run.stop_reason = "iterations"


class _Coolings:
    """Gives each cooling its share of the budget, and counts what is spent. In a timed run the sweeps never end."""

    def __init__(self, run: Run, search: Search, parameters: AnnealingParameters) -> None:
        self._run = run
        self._search = search
        self._budget = Budget.left_in(run)
        self._max_sweeps = parameters.max_sweeps
        self._total_sweeps = self._budget.iterations * parameters.sweeps
        self.sweeps_left = self._total_sweeps

    def cool(self, genes: Genes, *, temperature: float, share: float, reheat: bool = False) -> None:
        sweeps = max(1, int(min(self._max_sweeps, share * self._total_sweeps, self.sweeps_left)))
        self.sweeps_left -= sweeps
        anneal = self._search.reheat if reheat else self._search.anneal
        anneal(genes, temperature=temperature, sweeps=sweeps, seconds=self._seconds_for(share))
        self._run.details["coolings"] += 1

    def _seconds_for(self, share: float) -> float:
        seconds = share * self._budget.seconds
        if not self._budget.is_timed:
            return seconds
        seconds = max(MIN_SECONDS, min(seconds, self._run.seconds_left))
        for_descent = min(SETTINGS.descent_sweeps * self._search.sweep_seconds, SETTINGS.max_descent_share * seconds)
        return seconds - for_descent
