"""HiGHS as a recombination operator: the best mix of the population's destinations, in one region or all."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from pftbench import Problem, Run
from pftbench_solvers.engines.budget import Budget
from pftbench_solvers.engines.kernels.costing import CostedPlan
from pftbench_solvers.engines.kernels.legs import Flags, Floats, Ints, flow_of_legs, flows_compete, formed_by, legs_on
from pftbench_solvers.engines.mip.tasks import reoptimise_flows
from pftbench_solvers.engines.mip.whole import highs_options
from pftbench_solvers.engines.mip.worker import WorkerDied, run_task
from pftbench_solvers.hybrid.settings import SETTINGS
from pftbench_solvers.hybrid.shared_state import SharedState

# HiGHS takes seeds below this.
_SEED_RANGE = 2**31
# The distance, in local destinations, of a station that cannot be reached by them.
_FAR_AWAY = 1e3


class Reoptimiser:
    """Solves sub-MILPs around the best plan. `budget` is that of the whole run."""

    def __init__(self, run: Run, shared: SharedState, budget: Budget, checkpoint: Callable[[], None]) -> None:
        self.solves = 0
        self.gains = 0
        self._problem = run.yard_problem
        self._rng = run.rng
        self._shared = shared
        self._budget = budget
        self._checkpoint = checkpoint
        effort = SETTINGS.competing_flows if flows_compete(self._problem) else SETTINGS.independent_flows
        self._max_legs = effort.initial_legs
        self._time_ratio = effort.time_ratio
        # Below 0 when a sub-MILP has overrun, which later turns make up for.
        self._seconds_in_hand = 0.0
        self._failures_in_a_row = 0

    @property
    def time_ratio(self) -> float:
        """Seconds of sub-MILPs for each second of search. It falls after failures."""
        ratio = SETTINGS.wide_gap_subproblem_ratio if self._shared.gap_is_wide else self._time_ratio
        return ratio / (1 + self._failures_in_a_row / SETTINGS.failures_to_halve_time)

    def take_turn(self, pool: Flags, seconds: float) -> None:
        """Work for so many seconds or, under an iteration budget, once. `pool` holds the candidates to choose from."""
        if self._shared.best is None:
            return
        if self._budget.counts_iterations:
            self._try_to_improve(self._shared.best, pool)
            self._checkpoint()
            return
        self._seconds_in_hand += seconds
        while self._seconds_in_hand > 0:
            began = time.perf_counter()
            self._try_to_improve(self._shared.best, pool)
            self._seconds_in_hand -= time.perf_counter() - began
            self._checkpoint()

    def _try_to_improve(self, best: CostedPlan, pool: Flags) -> None:
        formed = formed_by(self._problem, best.legs)
        legs = legs_on(self._problem, pool | formed)
        if len(legs) > self._max_legs:
            legs = self._random_region(legs, formed)
        is_solved = self._solve(legs, best)

        factor = SETTINGS.subproblem_growth if is_solved else SETTINGS.subproblem_shrinkage
        self._max_legs = max(SETTINGS.min_subproblem_legs, min(len(legs), self._max_legs) * factor)
        self.solves += 1
        if self._shared.best is not best:
            self.gains += 1
            self._failures_in_a_row = 0
        else:
            self._failures_in_a_row += 1

    def _solve(self, legs: Ints, best: CostedPlan) -> bool:
        """Re-optimise the flows of `legs` in `best`. Gives whether HiGHS got to the end."""
        problem = self._problem
        # Names are of no use to the worker, and on a whole network they are most of the problem.
        nameless = replace(problem, routes=replace(problem.routes, whole=()))
        try:
            return run_task(
                threads=1,
                task=reoptimise_flows,
                arguments=(nameless, legs, best.legs, self._highs_options()),
                handlers={"legs": self._shared.record_legs},
                checkpoint=self._checkpoint,
            )
        except WorkerDied:
            return False

    def _highs_options(self) -> dict[str, Any]:
        options = highs_options(seed=int(self._rng.integers(_SEED_RANGE)), threads=1, nodes=SETTINGS.subproblem_nodes)
        # No restarts and no strong branching, which a search of so few nodes does not repay.
        options["mip_allow_restart"] = False
        options["mip_pscost_minreliable"] = 0
        if self._budget.is_timed:
            seconds = SETTINGS.subproblem_share * self._budget.seconds
            options["time_limit"] = max(SETTINGS.min_subproblem_seconds, seconds)
        return options

    def _random_region(self, legs: Ints, formed: Flags) -> Ints:
        """All legs of as many flows as fit, those that could ride near a random disputed destination first."""
        problem = self._problem
        candidates = problem.candidates
        flow_of_leg = flow_of_legs(problem, legs)
        candidate_of_leg = problem.leg_candidate[legs]
        disputed = np.unique(candidate_of_leg[~formed[candidate_of_leg]])
        centre = self._rng.choice(disputed if len(disputed) > 0 else candidate_of_leg)

        between_origins = _distances_from(problem, candidates.origin[centre])[candidates.origin]
        between_ends = _distances_from(problem, candidates.end[centre])[candidates.end]
        tie_breaker = self._rng.random(len(between_ends))
        candidate_distance = between_origins + between_ends + tie_breaker
        flow_distance = np.full(len(problem.cars), np.inf)
        np.minimum.at(flow_distance, flow_of_leg, candidate_distance[candidate_of_leg])

        nearest_first = np.argsort(flow_distance, kind="stable")
        leg_counts = np.bincount(flow_of_leg, minlength=len(problem.cars))
        flows_that_fit = int(np.count_nonzero(np.cumsum(leg_counts[nearest_first]) <= self._max_legs))
        chosen_flows = nearest_first[: max(1, flows_that_fit)]
        return legs[np.isin(flow_of_leg, chosen_flows)]


def _distances_from(problem: Problem, station: int) -> Floats:
    """For each station, the fewest local destinations, in either direction, that join it to this one."""
    candidates = problem.candidates
    is_local = candidates.span == 1
    tails = np.concatenate([candidates.origin[is_local], candidates.end[is_local]])
    heads = np.concatenate([candidates.end[is_local], candidates.origin[is_local]])
    distance = np.full(len(problem.stations), _FAR_AWAY)
    distance[station] = 0
    # The Bellman–Ford method, on all arcs at once.
    while (distance[tails] + 1 < distance[heads]).any():
        np.minimum.at(distance, heads, distance[tails] + 1)
    return distance
