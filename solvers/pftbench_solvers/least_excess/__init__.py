"""The plan that needs the least easing of limits and minimum volumes. It serves `diagnose` and ignores cost."""

import math
from dataclasses import replace

import numpy as np

from pftbench import Instance, Parameters, Problem, Run, solve
from pftbench_solvers.engines.kernels.legs import TOLERANCE, Floats, Ints, starting_legs, usable_legs
from pftbench_solvers.engines.kernels.resortings import has_caps
from pftbench_solvers.engines.kernels.scales import row_scales
from pftbench_solvers.engines.mip.formulation import Formulation
from pftbench_solvers.engines.mip.highs import presolve_option, solve_matrix
from pftbench_solvers.engines.mip.matrix import Matrix
from pftbench_solvers.engines.mip.outcome import Outcome, Watcher
from pftbench_solvers.engines.mip.verification import solve_verified
from pftbench_solvers.engines.mip.worker import Channel, WorkerDied, run_task, warm_worker

# Past the first size the GA finds the first plan; past the second, the only one.
MANY_LEGS = 15_000
TOO_MANY_LEGS = 1_000_000
# The GA's share of the time in each case.
FIRST_PLAN_SHARE = 0.5
ONLY_PLAN_SHARE = 0.95
MIN_GA_SECONDS = 0.01
# A very small limit counts as the load of one destination, up to this, or else its rise would outweigh all others.
MAX_STAND_IN_SIZE = 50


class LeastExcess:
    """The plain MILP, in which each limit may rise and each minimum fall by whole units, at least total per cent."""

    def warm_up(self, run: Run, parameters: Parameters) -> None:
        warm_worker(1, __name__)
        if run.instance.polygon.legs > MANY_LEGS:
            from pftbench_solvers.engines.local_search.annealer import compile_kernels

            compile_kernels()

    def solve(self, run: Run, parameters: Parameters) -> None:
        polygon = run.instance.polygon
        # Only with a stop at every station can the advice be to let one re-sort that cannot today.
        every_station = polygon.legs_at_every_station <= TOO_MANY_LEGS
        run.details["every_station"] = every_station
        problem = run.problem if every_station else run.yard_problem
        start = None
        if polygon.legs > MANY_LEGS:
            ga_alone = polygon.legs > TOO_MANY_LEGS
            share = ONLY_PLAN_SHARE if ga_alone else FIRST_PLAN_SHARE
            found = solve(run.instance, "ga", time_limit=max(MIN_GA_SECONDS, share * run.seconds_left))
            if found.plan:
                run.offer(found.plan)
                start = starting_legs(problem, problem.legs_of(found.plan))
            if found.valid or found.interrupted or ga_alone:
                return
        arguments = problem, _groups_of_limits(run.instance, problem), start
        handlers = {"legs": lambda legs: run.offer(problem.plan(legs))}
        try:
            outcome = run_task(1, _minimise_excess, arguments, handlers, run.checkpoint)
        except WorkerDied:
            return
        run.details["proved_least"] = outcome.finished and every_station
        if outcome.infeasible:
            caps = ", their max_resortings" if has_caps(problem) else ""
            run.prove_infeasible(
                f"The merge rule conflicts with the flows' routes{caps} or the forbidden destinations."
            )


def _groups_of_limits(instance: Instance, problem: Problem) -> Ints:
    """A number for each limit. Those with the same number rise together: the two directions of a section."""
    numbers: dict[tuple[str, tuple[str, ...]], int] = {}
    groups = []
    for kind, place in problem.limits.names:
        if len(place) == 2:
            place = instance.polygon.sections[place[0], place[1]].pair
        groups.append(numbers.setdefault((kind, place), len(numbers)))
    return np.array(groups, dtype=np.int64)


def _minimise_excess(channel: Channel, problem: Problem, limit_groups: Ints, start: Ints | None) -> Outcome:
    """The worker's task. Sends "legs" for each better plan, and gives how the solve ended."""
    formulation = Formulation(problem, usable_legs(problem))
    rows = np.concatenate([formulation.limit_rows, formulation.volume_rows])
    matrix, easing_of_row = _with_easing(formulation, rows, limit_groups)
    start_values = None if start is None else formulation.values_of(start)
    upper_bound = math.inf
    if start_values is not None:
        excess = matrix.activity(start_values) - matrix.row_upper
        np.maximum.at(start_values, easing_of_row, np.ceil(excess[rows]))
        upper_bound = float(matrix.cost @ start_values)

    def on_solution(values: Floats) -> None:
        # The start may break the merge rule, which no easing mends. Then any solution is better.
        if matrix.cost @ values <= upper_bound + TOLERANCE or problem.merge_by_destination:
            channel.send("legs", formulation.legs_of(values))

    watcher = Watcher(on_solution, should_stop=channel.stopping.is_set)
    outcome = solve_verified(_solve_once, matrix, start_values, watcher)
    if outcome.values is not None:
        on_solution(outcome.values)
    return replace(outcome, values=None)


def _with_easing(formulation: Formulation, rows: Ints, limit_groups: Ints) -> tuple[Matrix, Ints]:
    """The matrix with a column that eases each group of `rows`, and each row's column. Only these columns cost.

    `rows` are those of the limits, and then those of the minimum volumes.
    """
    problem = formulation.problem
    with_minimum = formulation.candidates[formulation.has_minimum]
    # One figure lowers the minimum volume of all destinations between a pair of ends.
    origins = problem.candidates.origin[with_minimum].astype(np.int64)
    ends = problem.candidates.end[with_minimum]
    _, volume_groups = np.unique(origins * len(problem.stations) + ends, return_inverse=True)
    groups = np.concatenate([limit_groups, _group_count(limit_groups) + volume_groups])

    limit_sizes = np.maximum(problem.limits.max_load, np.minimum(row_scales(problem), MAX_STAND_IN_SIZE))
    sizes = np.concatenate([limit_sizes, problem.candidates.least_cars[with_minimum]])
    percent_per_unit = np.zeros(_group_count(groups))
    percent_per_unit[groups] = 100 / sizes

    easings = formulation.builder.add_columns(percent_per_unit, integer=True, upper=math.inf)
    formulation.builder.add_entries(rows, easings[groups], -1)
    matrix = formulation.builder.build()
    cost = np.zeros(len(matrix.cost))
    cost[easings] = percent_per_unit
    return replace(matrix, cost=cost, offset=0.0), easings[groups]


def _group_count(groups: Ints) -> int:
    return int(groups.max(initial=-1)) + 1


def _solve_once(matrix: Matrix, start: Floats | None, watcher: Watcher, presolve: bool) -> Outcome:
    return solve_matrix(matrix, start, {"threads": 1, **presolve_option(presolve)}, watcher, through_pyomo=False)
