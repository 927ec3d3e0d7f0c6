"""The plan that needs the least easing of limits and minimum volumes. It serves `diagnose` and ignores cost."""

import math
from dataclasses import replace

import numpy as np

from pftbench import Parameters, Problem, Run, solve
from pftbench_solvers.engines.kernels.legs import TOLERANCE, Floats, Ints, starting_legs, usable_legs
from pftbench_solvers.engines.kernels.scales import row_scales
from pftbench_solvers.engines.mip.formulation import Formulation
from pftbench_solvers.engines.mip.highs import Outcome, Watcher, presolve_option, solve_matrix
from pftbench_solvers.engines.mip.matrix import Matrix
from pftbench_solvers.engines.mip.verification import solve_verified
from pftbench_solvers.engines.mip.worker import Channel, WorkerDied, run_task, warm_worker

# Past the first size the GA finds the first plan; past the second, the only one.
MANY_LEGS, TOO_MANY_LEGS = 15_000, 1_000_000


class LeastExcess:
    def warm_up(self, run: Run, parameters: Parameters) -> None:
        warm_worker(1, __name__)
        if run.instance.polygon.legs > MANY_LEGS:
            from pftbench_solvers.engines.genetic.evolution import compile_kernels

            compile_kernels()

    def solve(self, run: Run, parameters: Parameters) -> None:
        polygon, start = run.instance.polygon, None
        # Only with a stop at every station can the advice be to let one re-sort that cannot today.
        every_station = polygon.legs_at_every_station <= TOO_MANY_LEGS
        run.details["every_station"] = every_station
        problem = run.problem if every_station else run.yard_problem
        if polygon.legs > MANY_LEGS:
            share = 0.95 if polygon.legs > TOO_MANY_LEGS else 0.5
            found = solve(run.instance, "ga", time_limit=max(0.01, share * run.seconds_left))
            if found.plan:
                run.offer(found.plan)
                start = starting_legs(problem, problem.legs_of(found.plan))
            if found.valid or found.interrupted or polygon.legs > TOO_MANY_LEGS:
                return
        # Both directions of a section rise together.
        owners = [(kind, polygon.sections[p[0], p[1]].pair if len(p) == 2 else p) for kind, p in problem.limits.names]
        numbers = {owner: k for k, owner in enumerate(dict.fromkeys(owners))}
        group = np.array([numbers[owner] for owner in owners], dtype=np.int64)
        handlers = {"legs": lambda legs: run.offer(problem.plan(legs))}
        try:
            finished, infeasible = run_task(1, _minimise_excess, (problem, group, start), handlers, run.checkpoint)
        except WorkerDied:
            return
        run.details["proved_least"] = finished and every_station
        if infeasible:
            run.prove_infeasible("The merge rule conflicts with the flows' routes or the forbidden destinations.")


def _minimise_excess(channel: Channel, problem: Problem, group: Ints, start: Ints | None) -> tuple[bool, bool]:
    formulation = Formulation(problem, usable_legs(problem))
    builder, candidates, stations = formulation.builder, problem.candidates, len(problem.stations)
    # One figure lowers the minimum volume of all destinations between a pair of ends.
    minimal = formulation.candidates[formulation.has_minimum]
    pair = np.unique(
        candidates.origin[minimal].astype(np.int64) * stations + candidates.end[minimal], return_inverse=True
    )[1]
    group = np.concatenate([group, group.max(initial=-1) + 1 + pair])
    rows = np.concatenate([formulation.limit_rows, formulation.volume_rows])
    # A very small limit counts as the load of one destination, or else any rise of it would outweigh all others.
    sizes = np.maximum(problem.limits.max_load, np.minimum(row_scales(problem), 50))
    weight = np.zeros(group.max(initial=-1) + 1)
    weight[group] = 100 / np.concatenate([sizes, candidates.least_cars[minimal]])
    rises = builder.columns(weight, True, upper=math.inf)
    builder.add(rows, rises[group], -1)
    matrix = builder.build()
    matrix = replace(matrix, cost=np.concatenate([np.zeros(len(matrix.cost) - len(weight)), weight]), offset=0.0)
    values = None if start is None else formulation.values_of(start)
    if values is not None:
        excess = matrix.activity(values) - matrix.row_upper
        np.maximum.at(values, rises[group], np.ceil(excess[rows]))
    upper_bound = math.inf if values is None else matrix.cost @ values

    def on_solution(found: Floats) -> None:
        if matrix.cost @ found <= upper_bound + TOLERANCE or problem.merge_by_destination:
            channel.send("legs", formulation.legs_of(found))

    watcher = Watcher(on_solution, should_stop=channel.stopping.is_set)
    outcome = solve_verified(_solve_once, matrix, values, watcher)
    if outcome.values is not None:
        on_solution(outcome.values)
    return outcome.finished, outcome.infeasible


def _solve_once(matrix: Matrix, start: Floats | None, watcher: Watcher, presolve: bool) -> Outcome:
    return solve_matrix(matrix, start, {"threads": 1, **presolve_option(presolve)}, watcher, through_pyomo=False)
