"""For `revise`: of the plans that cost no more than a run's start, the one that moves the fewest flows."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from pftbench import Parameters, Plan, Problem, Run
from pftbench_solvers.engines.budget import Budget
from pftbench_solvers.engines.kernels.legs import Floats, Ints, cost_of, flow_of_legs, starting_legs, usable_legs
from pftbench_solvers.engines.mip.formulation import Formulation
from pftbench_solvers.engines.mip.highs import solve_matrix
from pftbench_solvers.engines.mip.matrix import Matrix
from pftbench_solvers.engines.mip.outcome import Outcome, Watcher
from pftbench_solvers.engines.mip.verification import solve_within_limits
from pftbench_solvers.engines.mip.whole import highs_options
from pftbench_solvers.engines.mip.worker import Channel, WorkerDied, run_task, warm_worker

NODES_PER_ITERATION = 100
# The row of the cost has this limit, so that the MILP solver's tolerance on it is far below that of a proof.
SCALED_COST = 1e4


class FewestMoves:
    """It proves nothing. The run itself refuses a plan that costs more than its start."""

    keeps_any_row = True

    def __init__(self, in_force: Plan) -> None:
        self._in_force = in_force

    def warm_up(self, run: Run, parameters: Parameters) -> None:
        warm_worker(1, __name__)

    def solve(self, run: Run, parameters: Parameters) -> None:
        problem = run.yard_problem
        start = starting_legs(problem, problem.legs_of(run.start)) if run.start else None
        if start is None:
            return
        options = highs_options(run.seed, threads=1, nodes=Budget.left_in(run).max_steps(NODES_PER_ITERATION))
        arguments = problem, start, problem.legs_of(self._in_force), options
        handlers = {"legs": lambda legs: run.offer(problem.plan(legs))}
        with suppress(WorkerDied):
            run_task(1, _keep_most_chains, arguments, handlers, run.checkpoint)


def _keep_most_chains(channel: Channel, problem: Problem, start: Ints, old_legs: Ints, options: dict[str, Any]) -> None:
    """The worker's task. Sends "legs" for each better plan."""
    formulation = Formulation(problem, usable_legs(problem), strong=True)
    builder = formulation.builder
    free = formulation.free

    scale = SCALED_COST / max(1.0, cost_of(problem, start))
    [cost_row] = builder.add_rows(1, upper=scale * cost_of(problem, start))
    builder.add_entries(np.full(len(free), cost_row), formulation.ride, scale * free.cars * free.hours)
    accumulation = problem.candidates.accumulation[formulation.candidates]
    builder.add_entries(np.full(len(accumulation), cost_row), formulation.form, scale * accumulation)

    # A flow has moved unless it rides every leg of its old chain: moved + ride ≥ 1.
    old_legs = old_legs[problem.cars[flow_of_legs(problem, old_legs)] > 0]
    flows, flow_of_leg = np.unique(flow_of_legs(problem, old_legs), return_inverse=True)
    moved = builder.add_columns(np.ones(len(flows)), integer=True)
    rows = builder.add_rows(len(old_legs), lower=1)
    builder.add_entries(rows, moved[flow_of_leg], 1)
    builder.add_entries(rows, formulation.ride[np.searchsorted(free.leg, old_legs)], 1)

    matrix = builder.build()
    cost = np.zeros(len(matrix.cost))
    cost[moved] = 1
    start_values = formulation.values_of(start)
    if start_values is not None:
        start_values[moved[flow_of_leg[~np.isin(old_legs, start)]]] = 1

    def on_solution(values: Floats) -> None:
        channel.send("legs", formulation.legs_of(values))

    def solve(matrix: Matrix, start: Floats | None, watcher: Watcher) -> Outcome:
        return solve_matrix(matrix, start, options, watcher, through_pyomo=False)

    watcher = Watcher(on_solution, should_stop=channel.stopping.is_set)
    outcome = solve_within_limits(solve, replace(matrix, cost=cost, offset=0.0), start_values, watcher)
    if outcome.values is not None:
        on_solution(outcome.values)
