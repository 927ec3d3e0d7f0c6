"""What the worker process does with a MILP solver: solve the whole problem, or re-optimise some flows of a plan."""

import math
import time
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from pftbench import Problem
from pftbench_solvers.engines.kernels.chains import chains_over, cheapest_chains
from pftbench_solvers.engines.kernels.legs import Floats, Ints, flow_of_legs, is_unconstrained, leg_table, usable_legs
from pftbench_solvers.engines.mip.backends import MIN_SECONDS, BackendFailed, BackendRequest
from pftbench_solvers.engines.mip.dispatch import solve_with_backend
from pftbench_solvers.engines.mip.formulation import Formulation
from pftbench_solvers.engines.mip.highs import EXACT, presolve_option, solve_matrix
from pftbench_solvers.engines.mip.matrix import Matrix
from pftbench_solvers.engines.mip.outcome import Outcome, Watcher
from pftbench_solvers.engines.mip.reductions import independent_parts, is_only_leg, useful_legs
from pftbench_solvers.engines.mip.statement import NO_LEGS
from pftbench_solvers.engines.mip.verification import solve_verified, solve_within_limits
from pftbench_solvers.engines.mip.worker import Channel

BOUND_EVERY_SECONDS = 0.05
# Without limits the relaxation is tight, and HiGHS's sub-MIPs, restarts and strong branching cost more than they give.
OPTIONS_WITHOUT_LIMITS = {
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
class MilpJob:
    """The whole problem to solve, perhaps from the plan `start`.

    `legs`, if given, must admit every plan that is better than `start`, and no others are then considered.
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

    @property
    def max_nodes(self) -> int | None:
        return self.options.get("mip_max_nodes")

    def request(self, deadline: float, presolve: bool) -> BackendRequest:
        options = {**EXACT, **self.options}
        return BackendRequest(
            backend=self.backend,
            deadline=deadline,
            relative_gap=options["mip_rel_gap"],
            absolute_gap=options["mip_abs_gap"],
            threads=options["threads"],
            seed=options["random_seed"],
            max_nodes=self.max_nodes,
            folder=self.folder,
            presolve=presolve,
        )


def solve_whole(channel: Channel, job: MilpJob) -> None:
    """Sends "legs" for each better plan, "bound" for each better bound, "infeasible", or "declined"."""
    deadline = time.monotonic() + job.seconds
    try:
        if job.strong:
            _solve_strong(channel, job, deadline)
        else:
            _solve_plain(channel, job, deadline)
    except BackendFailed as error:
        channel.send("declined", str(error))


def _solve_plain(channel: Channel, job: MilpJob, deadline: float) -> None:
    """One program over all legs, with no start or bound of its own."""
    _Parts(channel, job, [usable_legs(job.problem)], job.start).solve(0, deadline)


def _solve_strong(channel: Channel, job: MilpJob, deadline: float) -> None:
    """Reduce the problem, find a first plan and bound, and solve its independent parts one by one."""
    problem = job.problem
    legs = useful_legs(problem) if job.legs is None else job.legs
    cheapest = cheapest_chains(problem, legs, np.zeros(len(problem.candidates.span)))
    if len(np.unique(flow_of_legs(problem, cheapest))) < len(problem.cars):
        # Some optimal plan would ride only these legs, and they leave a flow without a chain.
        channel.send("infeasible")
        return
    start = job.start
    if start is None and is_unconstrained(problem):
        start = chains_over(problem, problem.candidates.span == 1, legs)
        channel.send("legs", start)
    if start is not None:
        legs = np.union1d(legs, start)
    parts = _Parts(channel, job, independent_parts(problem, legs), start)
    parts.send_first_bound(cheapest)
    parts.solve_all(deadline)


class _Parts:
    """The best chains and bound of each independent part, reported as one plan and one bound."""

    def __init__(self, channel: Channel, job: MilpJob, legs_by_part: list[Ints], start: Ints | None) -> None:
        self._channel = channel
        self._job = job
        self._legs = legs_by_part
        self._chains = [NO_LEGS if start is None else np.intersect1d(start, legs) for legs in legs_by_part]
        self._bounds = [-math.inf] * len(legs_by_part)
        self._bound_sent_at = 0.0

    def send_first_bound(self, cheapest: Ints) -> None:
        """Every flow on its `cheapest` chain, and only the unavoidable destinations paid.

        That is a bound because no cost is negative, and a flow's only leg must be ridden.
        """
        problem = self._job.problem
        for part, legs in enumerate(self._legs):
            chains = leg_table(problem, np.intersect1d(cheapest, legs))
            only_legs = legs[is_only_leg(flow_of_legs(problem, legs))]
            unavoidable = np.unique(problem.leg_candidate[only_legs])
            self._bounds[part] = float(chains.cars @ chains.hours + problem.candidates.accumulation[unavoidable].sum())
        self._channel.send("bound", sum(self._bounds))

    def solve_all(self, deadline: float) -> None:
        """Each part first gets its share of the time, so that a hard one cannot starve the rest."""
        sizes = [len(legs) for legs in self._legs]
        unfinished = []
        for part, size in enumerate(sizes):
            if self._channel.stopping.is_set():
                return
            share = size / sum(sizes[part:])
            now = time.monotonic()
            outcome = self.solve(part, now + share * (deadline - now))
            if not outcome.finished:
                unfinished.append(part)
        if self._job.max_nodes is not None:
            return  # The unfinished parts have had their nodes.
        for part in unfinished:
            if self._channel.stopping.is_set() or time.monotonic() >= deadline:
                return
            self.solve(part, deadline)

    def solve(self, part: int, deadline: float) -> Outcome:
        formulation = Formulation(self._job.problem, self._legs[part], strong=self._job.strong)

        def on_solution(values: Floats) -> None:
            self._chains[part] = formulation.legs_of(values)
            self._channel.send("legs", np.concatenate(self._chains))

        def on_bound(bound: float) -> None:
            if time.monotonic() - self._bound_sent_at > BOUND_EVERY_SECONDS:
                self._send_bound(part, bound)

        start = formulation.values_of(self._chains[part]) if len(self._chains[part]) else None
        watcher = Watcher(on_solution, on_bound, should_stop=self._channel.stopping.is_set)
        solve_once = partial(_solve_once, self._job, deadline)
        outcome = solve_verified(solve_once, formulation.builder.build(), start, watcher)
        if outcome.infeasible:
            self._channel.send("infeasible")
        elif outcome.values is not None:
            on_solution(outcome.values)
        self._send_bound(part, outcome.bound)
        return outcome

    def _send_bound(self, part: int, bound: float) -> None:
        if self._bounds[part] < bound < math.inf:
            self._bounds[part] = bound
            self._bound_sent_at = time.monotonic()
            self._channel.send("bound", sum(self._bounds))


def _solve_once(
    job: MilpJob, deadline: float, matrix: Matrix, start: Floats | None, watcher: Watcher, presolve: bool
) -> Outcome:
    if not _falls_to_highs(job, matrix, presolve):
        return solve_with_backend(matrix, start, job.request(deadline, presolve), watcher)
    options: dict[str, Any] = {}
    if job.strong and is_unconstrained(job.problem):
        options |= OPTIONS_WITHOUT_LIMITS
    options |= job.options
    options |= presolve_option(presolve)
    options["time_limit"] = max(deadline - time.monotonic(), MIN_SECONDS)
    return solve_matrix(matrix, start, options, watcher, job.through_pyomo)


def _falls_to_highs(job: MilpJob, matrix: Matrix, presolve: bool) -> bool:
    if job.backend == "highs" or not len(matrix.cost):
        return True
    # Pyomo has no common way to turn presolve off, so HiGHS confirms "infeasible" for the solvers that it drives.
    return not presolve and job.backend != "scip"


def reoptimise_flows(channel: Channel, problem: Problem, legs: Ints, plan: Ints, options: dict[str, Any]) -> bool:
    """Re-optimise the flows of `legs` while the rest of `plan` stays, and say whether that was solved to the end.

    Sends "legs" for each better plan. It never sends a bound: that of a part says nothing of the whole.
    """
    is_free = np.isin(flow_of_legs(problem, plan), flow_of_legs(problem, legs))
    fixed = plan[~is_free]
    formulation = Formulation(problem, legs, fixed, strong=True)

    def on_solution(values: Floats) -> None:
        channel.send("legs", np.concatenate([fixed, formulation.legs_of(values)]))

    def solve(matrix: Matrix, start: Floats | None, watcher: Watcher) -> Outcome:
        return solve_matrix(matrix, start, options, watcher, through_pyomo=False)

    watcher = Watcher(on_solution, should_stop=channel.stopping.is_set)
    outcome = solve_within_limits(solve, formulation.builder.build(), formulation.values_of(plan), watcher)
    return outcome.finished
