"""The first run after installing: HiGHS works on the instance while another process compiles the kernels."""

from contextlib import suppress

import psutil

from pftbench import Run
from pftbench_solvers.engines.kernels.readiness import KernelSet
from pftbench_solvers.engines.mip.tasks import MilpJob, solve_whole
from pftbench_solvers.engines.mip.whole import highs_options
from pftbench_solvers.engines.mip.worker import CHECKPOINT_SECONDS, Channel, Worker, WorkerFailed, run_task
from pftbench_solvers.hybrid.shared_state import SharedState

# The niceness of the compiling process, where the system is not Windows.
_LOW_PRIORITY = 10


class _GivenUp(Exception):
    """The kernels are ready, or the time is up."""


def solve_while_compiling(run: Run, kernels: KernelSet, gap: float) -> bool:
    """If HiGHS settles the instance before the kernels are ready, hand its result in and give True.

    Otherwise hand in nothing, and return once the kernels are compiled. The run then has its whole time, as any later
    one has. The compiling process is always ended, and what it has finished stays in the cache.
    """
    compiler = Worker()
    try:
        compiler.start(_compile, kernels)
        found = _run_highs(run, compiler, gap)
        if found.is_settled(gap):
            found.tell_run()
            run.stop_reason = "gap"
            return True
        while _is_compiling(compiler, wait=CHECKPOINT_SECONDS):
            pass
        return False
    finally:
        compiler.close()


def _run_highs(run: Run, compiler: Worker, gap: float) -> SharedState:
    found = SharedState(run)

    def checkpoint() -> None:
        if run.seconds_left <= 0 or not _is_compiling(compiler, wait=0):
            raise _GivenUp

    job = MilpJob(
        problem=run.yard_problem,
        options=highs_options(run.seed, run.threads, gap),
        seconds=run.seconds_left,
        through_pyomo=False,
    )
    with suppress(_GivenUp, WorkerFailed):
        run_task(run.threads, solve_whole, (job,), found.message_handlers(), checkpoint)
    return found


def _is_compiling(compiler: Worker, wait: float) -> bool:
    """A failure is left to the run's own warm-up, which meets it again and reports it."""
    with suppress(WorkerFailed):
        list(compiler.messages(wait))
    return compiler.busy


def _compile(_: Channel, kernels: KernelSet) -> None:
    """The compiling process's task. It yields to HiGHS, in case the two share a core."""
    with suppress(psutil.Error):
        psutil.Process().nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", _LOW_PRIORITY))
    kernels.load()
