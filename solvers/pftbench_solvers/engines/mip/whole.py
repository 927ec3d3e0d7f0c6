"""Run a MILP solver on a whole problem in the worker process, and pass on what it finds."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from tempfile import TemporaryDirectory
from typing import Any

from pftbench import Declined, Run
from pftbench_solvers.engines.kernels.legs import starting_legs
from pftbench_solvers.engines.mip.tasks import MilpJob, solve_whole
from pftbench_solvers.engines.mip.worker import WorkerDied, run_task

MAX_INT32 = 2**31 - 1


def highs_options(seed: int, threads: int, gap: float = 0.0, nodes: int | None = None) -> dict[str, Any]:
    options: dict[str, Any] = {"threads": threads, "random_seed": seed % (MAX_INT32 + 1)}
    if gap:
        options["mip_rel_gap"] = gap
    if nodes:
        options["mip_max_nodes"] = min(nodes, MAX_INT32)
    return options


def solve_run(
    run: Run, gap: float, nodes: int | None, strong: bool, through_pyomo: bool, backend: str = "highs"
) -> None:
    """Give the whole run to one MILP solver."""
    problem = run.yard_problem
    handlers: dict[str, Callable[[Any], None]] = {
        "legs": lambda legs: run.offer(problem.plan(legs)),
        "bound": run.prove_bound,
        "infeasible": lambda _: run.prove_infeasible(),
        "declined": _decline,
    }
    start = starting_legs(problem, problem.legs_of(run.start)) if run.start else None
    with _folder_for(backend) as folder:
        job = MilpJob(
            problem=problem,
            options=highs_options(run.seed, run.threads, gap, nodes),
            seconds=run.seconds_left,
            start=start,
            strong=strong,
            through_pyomo=through_pyomo,
            backend=backend,
            folder=folder,
        )
        try:
            run_task(run.threads, solve_whole, (job,), handlers, run.checkpoint)
        except WorkerDied as error:
            raise Declined(str(error)) from None
    # Short of a proof and of the time limit, only these two stop a MILP solver. With both set, it may be either.
    if run.should_stop():
        return
    if gap and not nodes:
        run.stop_reason = "gap"
    if nodes and not gap:
        run.stop_reason = "iterations"


def _folder_for(backend: str) -> AbstractContextManager[str | None]:
    """A folder for a backend's files. The parent makes it, because a worker that is ended by force cannot tidy up."""
    if backend in ("highs", "scip"):
        return nullcontext()
    return TemporaryDirectory(prefix="pftbench-", ignore_cleanup_errors=True)


def _decline(reason: str) -> None:
    raise Declined(reason)
