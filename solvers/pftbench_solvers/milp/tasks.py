"""What the worker process does for the `milp` solver."""

import time

from pftbench import Problem
from pftbench_solvers.legs import Ints, usable_legs
from pftbench_solvers.milp.formulation import Formulation
from pftbench_solvers.milp.highs import Watcher, solve_matrix
from pftbench_solvers.worker import Channel


def solve_whole(channel: Channel, problem: Problem, start: Ints | None, options: dict[str, float]) -> None:
    """Sends "legs" for each better plan, "bound" for each better bound, or "infeasible"."""
    formulation = Formulation(problem, usable_legs(problem))
    last_sent = [0.0]

    def on_bound(bound: float) -> None:
        if time.monotonic() - last_sent[0] > 0.05:
            last_sent[0] = time.monotonic()
            channel.send("bound", bound)

    watcher = Watcher(
        lambda values: channel.send("legs", formulation.legs_of(values)), on_bound, channel.stopping.is_set
    )
    values = None if start is None else formulation.values_of(start)
    outcome = solve_matrix(formulation.builder.build(), values, options, watcher, through_pyomo=True)
    if outcome.infeasible:
        channel.send("infeasible")
    elif outcome.values is not None:
        watcher.on_solution(outcome.values)
    channel.send("bound", outcome.bound)
