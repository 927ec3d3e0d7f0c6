"""Cool the loaded plan from one stage to another, and bring it within the limits."""

import time

import numpy as np

from pftbench_solvers.engines.budget import Budget
from pftbench_solvers.engines.kernels.legs import TOLERANCE, Floats
from pftbench_solvers.engines.kernels.random_numbers import log_uniform
from pftbench_solvers.engines.local_search.individual import Individual
from pftbench_solvers.engines.local_search.search import Search
from pftbench_solvers.engines.local_search.settings import (
    BREAKOUT_END,
    BREAKOUT_START,
    COLD,
    COOLING,
    FIRM,
    HARD,
    WARM,
    Stage,
)

# A cooling this close to its end has ended.
_ROUNDING = 1e-9


def stage_at(progress: float) -> Stage:
    """The stage so far through the steps of an annealing, from 0 at WARM to 1 at FIRM."""
    if progress < COOLING.progress_at_cold:
        return Stage(*_between(WARM, COLD, progress / COOLING.progress_at_cold))
    return Stage(*_between(COLD, FIRM, (progress - COOLING.progress_at_cold) / (1 - COOLING.progress_at_cold)))


def _between(first: Stage, last: Stage, progress: float | Floats) -> Floats:
    """Geometrically. A value that is 0 at first stays 0."""
    ratios = np.divide(last, first, out=np.ones(len(first)), where=np.array(first) > 0)
    return np.array(first) * ratios**progress


def cool(search: Search, first: Stage, last: Stage, budget: Budget) -> None:
    """Go geometrically from one stage to the other, in the budget's sweeps or in its seconds if those end first."""
    least_progress_per_sweep = 1 / max(1, budget.iterations)
    progress = 0.0
    progress_per_sweep = least_progress_per_sweep
    batch_sweeps = 1
    while progress < 1 - _ROUNDING:
        began = time.perf_counter()
        progress_at_sweep = np.minimum(1, progress + progress_per_sweep * (1 + np.arange(batch_sweeps)))
        search.sweep(_between(first, last, progress_at_sweep[:, np.newaxis]))
        # A batch advances the cooling by its share of the sweeps, or of the time if that is more.
        time_share = (time.perf_counter() - began) / budget.seconds
        progress_per_sweep = max(least_progress_per_sweep, time_share / batch_sweeps, _ROUNDING)
        progress += batch_sweeps * progress_per_sweep
        batch_share = min(COOLING.max_batch_share, 1 - progress)
        batch_sweeps = int(np.clip(batch_share / progress_per_sweep, 1, COOLING.max_batch_sweeps))


def break_out(search: Search, budget: Budget, plans_are_rare: bool) -> None:
    """Go from packing to packing in short coolings, while the rows' weights learn which limits are hard to keep.

    Where valid plans are rare, it stays hot and strict, which puts keeping the limits before the cost.
    """
    deadline = time.perf_counter() + budget.seconds
    sweeps_left = budget.iterations
    while sweeps_left > 0 and (seconds_left := deadline - time.perf_counter()) > 0:
        sweeps = min(sweeps_left, COOLING.breakout_cooling_sweeps)
        factor = 1.0 if plans_are_rare else log_uniform(search.rng, COOLING.min_breakout_factor, 1.0)
        cooling = Budget(seconds=seconds_left, iterations=sweeps)
        cool(search, _scaled(BREAKOUT_START, factor), _scaled(BREAKOUT_END, factor), cooling)
        sweeps_left -= sweeps


def _scaled(stage: Stage, factor: float) -> Stage:
    return stage._replace(temperature=factor * stage.temperature, weight=factor * stage.weight)


def make_valid(search: Search) -> Individual:
    """Tighten the penalties until the limits hold, and descend on true costs. The prices are left as they were.

    Gives the best valid plan that comes of the loaded one, or else the last one tried.
    """
    prices = search.row_prices
    for sweep in range(COOLING.max_repair_sweeps):
        if search.loaded_is_valid:
            break
        search.sweep([repair_stage(sweep)])
    best_genes = search.best_genes_since_loading()
    if best_genes is not None:
        # Prices keep some capacity unused. A descent without them hands it out.
        search.set_row_prices(np.zeros_like(prices))
        search.load(best_genes, HARD)
        for _ in range(COOLING.max_descent_sweeps):
            cost_before = search.loaded_cost
            search.sweep([HARD])
            if search.loaded_cost > cost_before - TOLERANCE:
                break
    search.set_row_prices(prices)
    return search.loaded()


def repair_stage(sweep: int) -> Stage:
    """For a sweep of a repair, counted from 0. If a descent does not mend the limits, worse moves are let through."""
    stage = FIRM._replace(temperature=0.0, weight=FIRM.weight * COOLING.repair_growth**sweep)
    if sweep < COOLING.repair_sweeps_to_stuck:
        return stage
    return stage._replace(
        temperature=COLD.temperature, growth=COOLING.stuck_growth, decay=COOLING.stuck_decay, is_breakout=True
    )
