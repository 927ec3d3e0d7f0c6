"""What the worker process does with a MILP solver."""

import math
import time
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from pftbench import Problem
from pftbench_solvers.engines.kernels.chains import chains_over, cheapest_chains
from pftbench_solvers.engines.kernels.legs import Floats, Ints, flow_of_legs, is_unconstrained, leg_table, usable_legs
from pftbench_solvers.engines.mip.backends import BackendFailed, Request
from pftbench_solvers.engines.mip.dispatch import solve_with_backend
from pftbench_solvers.engines.mip.formulation import NO_LEGS, Formulation
from pftbench_solvers.engines.mip.highs import EXACT, Outcome, Watcher, presolve_option, solve_matrix
from pftbench_solvers.engines.mip.matrix import Matrix
from pftbench_solvers.engines.mip.reductions import independent_parts, useful_legs
from pftbench_solvers.engines.mip.verification import solve_verified, solve_within_limits
from pftbench_solvers.engines.mip.worker import Channel

BOUND_EVERY_SECONDS = 0.05
# Without limits the relaxation is tight, and HiGHS's sub-MIPs, restarts and strong branching cost more than they give.
LEAN = {
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_find_analytic_centre": False,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0,
}


@dataclass(frozen=True)
class Job:
    """The whole problem, or all of it that can beat `start`, when `legs` says which that is.

    `options` have HiGHS's names for every backend. A backend that needs files keeps them in `folder`.
    """

    problem: Problem
    options: dict[str, Any]
    seconds: float
    start: Ints | None = None
    legs: Ints | None = None
    strong: bool = True
    through_pyomo: bool = True
    backend: str = "highs"
    folder: str | None = None

    def request(self, deadline: float, presolve: bool) -> Request:
        options = {**EXACT, **self.options}
        return Request(
            backend=self.backend,
            deadline=deadline,
            relative_gap=options["mip_rel_gap"],
            absolute_gap=options["mip_abs_gap"],
            threads=options["threads"],
            seed=options["random_seed"],
            nodes=options.get("mip_max_nodes"),
            folder=self.folder,
            presolve=presolve,
        )


def solve_whole(channel: Channel, job: Job) -> None:
    """Sends "legs" for each better plan, "bound" for each better bound, "infeasible", or "declined"."""
    try:
        _solve_in_parts(channel, job)
    except BackendFailed as error:
        channel.send("declined", str(error))


def _solve_in_parts(channel: Channel, job: Job) -> None:
    deadline, problem, start = time.monotonic() + job.seconds, job.problem, job.start
    if not job.strong:
        _Progress(channel, job, [usable_legs(problem)], start).solve(0, deadline - time.monotonic())
        return
    legs = useful_legs(problem) if job.legs is None else job.legs
    cheapest = cheapest_chains(problem, legs, np.zeros(len(problem.candidates.span)))
    if len(np.unique(flow_of_legs(problem, cheapest))) < len(problem.cars):
        channel.send("infeasible")
        return
    if start is None and is_unconstrained(problem):
        start = chains_over(problem, problem.candidates.span == 1, legs)
        channel.send("legs", start)
    if start is not None:
        legs = np.union1d(legs, start)
    progress = _Progress(channel, job, independent_parts(problem, legs), start)
    progress.begin_from(cheapest)
    waiting = list(range(len(progress.parts)))
    # Each part first gets its share of the time, so that a hard one cannot starve the rest.
    for part in range(len(progress.parts)):
        share = len(progress.parts[part]) / sum(map(len, progress.parts[part:]))
        if not channel.stopping.is_set() and progress.solve(part, share * (deadline - time.monotonic())).finished:
            waiting.remove(part)
    for part in waiting if "mip_max_nodes" not in job.options else ():
        if not channel.stopping.is_set() and deadline > time.monotonic():
            progress.solve(part, deadline - time.monotonic())


class _Progress:
    """The best chains and bound of each independent part, reported as one plan and one bound."""

    def __init__(self, channel: Channel, job: Job, parts: list[Ints], start: Ints | None) -> None:
        self._channel, self._job, self.parts = channel, job, parts
        self._chains = [NO_LEGS if start is None else np.intersect1d(start, part) for part in parts]
        self._bounds = [-math.inf] * len(parts)
        self._sent_at = 0.0

    def begin_from(self, cheapest: Ints) -> None:
        """A first bound: every flow on its cheapest chain, and only the unavoidable destinations paid.

        No cost is negative, and a flow's only leg must be ridden.
        """
        problem = self._job.problem
        for k, part in enumerate(self.parts):
            own, flow = leg_table(problem, np.intersect1d(cheapest, part)), flow_of_legs(problem, part)
            unavoidable = np.unique(problem.leg_candidate[part[np.bincount(flow)[flow] == 1]])
            self._bounds[k] = float(own.cars @ own.hours + problem.candidates.accumulation[unavoidable].sum())
        self._channel.send("bound", sum(self._bounds))

    def solve(self, part: int, seconds: float) -> Outcome:
        job, deadline = self._job, time.monotonic() + seconds
        formulation = Formulation(job.problem, self.parts[part], strong=job.strong)

        def on_solution(values: Floats) -> None:
            self._chains[part] = formulation.legs_of(values)
            self._channel.send("legs", np.concatenate(self._chains))

        def on_bound(bound: float) -> None:
            if self._bounds[part] < bound < math.inf and time.monotonic() - self._sent_at > BOUND_EVERY_SECONDS:
                self._bounds[part], self._sent_at = bound, time.monotonic()
                self._channel.send("bound", sum(self._bounds))

        start = formulation.values_of(self._chains[part]) if len(self._chains[part]) else None
        watcher = Watcher(on_solution, on_bound, self._channel.stopping.is_set)
        outcome = solve_verified(partial(_solve_once, job, deadline), formulation.builder.build(), start, watcher)
        if outcome.infeasible:
            self._channel.send("infeasible")
        elif outcome.values is not None:
            on_solution(outcome.values)
        self._sent_at = 0.0
        on_bound(outcome.bound)
        return outcome


def _solve_once(
    job: Job, deadline: float, matrix: Matrix, start: Floats | None, watcher: Watcher, presolve: bool
) -> Outcome:
    # Pyomo has no common way to turn presolve off, so HiGHS confirms for the solvers that it drives.
    by_highs = job.backend == "highs" or not len(matrix.cost) or not (presolve or job.backend == "scip")
    if not by_highs:
        return solve_with_backend(matrix, start, job.request(deadline, presolve), watcher)
    options = {
        **(LEAN if job.strong and is_unconstrained(job.problem) else {}),
        **job.options,
        **presolve_option(presolve),
        "time_limit": max(deadline - time.monotonic(), 1e-3),
    }
    return solve_matrix(matrix, start, options, watcher, job.through_pyomo)


def solve_part(channel: Channel, problem: Problem, legs: Ints, plan: Ints, options: dict[str, Any]) -> bool:
    """Re-optimise the flows of `legs` while the rest of `plan` stays; whether that was solved to the end.

    Sends "legs" for each better plan. It never sends a bound: that of a part says nothing of the whole.
    """
    fixed = plan[~np.isin(flow_of_legs(problem, plan), flow_of_legs(problem, legs))]
    formulation = Formulation(problem, legs, fixed, strong=True)

    def on_solution(values: Floats) -> None:
        channel.send("legs", np.concatenate([fixed, formulation.legs_of(values)]))

    def solve(matrix: Matrix, start: Floats | None, watcher: Watcher) -> Outcome:
        return solve_matrix(matrix, start, options, watcher, through_pyomo=False)

    watcher = Watcher(on_solution, should_stop=channel.stopping.is_set)
    return solve_within_limits(solve, formulation.builder.build(), formulation.values_of(plan), watcher).finished
