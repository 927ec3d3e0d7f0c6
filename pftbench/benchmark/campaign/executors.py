"""Where runs happen: on this machine, or on a Dask cluster. Each gives records as runs finish."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from pftbench.benchmark.campaign.supervisor import execute
from pftbench.benchmark.campaign.user_code import UserCode
from pftbench.benchmark.record import RunRecord, RunSettings
from pftbench.errors import InputError

if TYPE_CHECKING:
    from distributed import Client

# On Windows, Ctrl-C cannot interrupt a wait that has no end.
POLL_SECONDS = 0.2
CONNECT_SECONDS = 15
MAX_ATTEMPTS = 3
# Only so many tasks are with the scheduler at once, since each holds a copy of its instance.
TASKS_PER_THREAD = 2
SPARE_TASKS = 16

Records = Generator[RunRecord, None, None]


@dataclass(frozen=True)
class PendingRun:
    """All that a run needs, so that it can be made on a machine which has none of the campaign's files."""

    settings: RunSettings
    instance_json: str = field(repr=False)
    code: UserCode | None = None


class _ClusterAttempt(NamedTuple):
    run: PendingRun
    number: int


def run_locally(runs: Sequence[PendingRun], jobs: int, cut_short: list[RunRecord]) -> Records:
    """When the caller stops early, what the runs under way had found goes into `cut_short`."""
    cancelled = threading.Event()

    def execute_here(run: PendingRun) -> RunRecord:
        return execute(run.settings, run.instance_json, cancelled.is_set, memory_share=1 / jobs, code=run.code)

    waiting = deque(runs)
    running: set[Future[RunRecord]] = set()
    with ThreadPoolExecutor(jobs) as pool:
        try:
            while waiting or running:
                while waiting and len(running) < jobs:
                    running.add(pool.submit(execute_here, waiting.popleft()))
                for future in wait(running, timeout=POLL_SECONDS, return_when=FIRST_COMPLETED).done:
                    running.remove(future)
                    yield future.result()
        finally:
            cancelled.set()
            cut_short += [future.result() for future in running]


def run_on_cluster(runs: Sequence[PendingRun], address: str, tell: Callable[[str], None]) -> Records:
    """Each task carries its instance and code and brings its record back, so no file system is shared."""
    with _connect(address) as client:
        if not client.nthreads():
            tell("The scheduler has no workers yet; waiting for one.")
        try:
            yield from _submit_and_collect(runs, client)
        except InputError:
            raise
        except Exception as error:
            advice = "Check the scheduler and that workers have this pftbench; the same command resumes."
            raise InputError(f"the cluster at {address} failed: {error!r}. {advice}") from None


def _connect(address: str) -> Client:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask. Install pftbench with its extra: pip install ".[cluster]"') from None
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address} ({error}). Check the address.") from None


def _submit_and_collect(runs: Sequence[PendingRun], client: Client) -> Records:
    """A run whose worker is lost is tried again, up to MAX_ATTEMPTS times."""
    from distributed import KilledWorker, as_completed

    waiting = deque(_ClusterAttempt(run, 1) for run in runs)
    submitted: dict[Any, _ClusterAttempt] = {}
    completed = as_completed(loop=client.loop)
    while waiting or submitted:
        max_submitted = SPARE_TASKS + TASKS_PER_THREAD * sum(client.nthreads().values())
        while waiting and len(submitted) < max_submitted:
            attempt = waiting.popleft()
            run = attempt.run
            future = client.submit(_execute_on_worker, run.settings.to_dict(), run.instance_json, run.code, pure=False)
            submitted[future] = attempt
            completed.add(future)

        future = next(completed)
        attempt = submitted.pop(future)
        try:
            record = RunRecord.model_validate(future.result())
        except KilledWorker:
            if attempt.number < MAX_ATTEMPTS:
                waiting.appendleft(_ClusterAttempt(attempt.run, attempt.number + 1))
                continue
            settings = attempt.run.settings.model_dump()
            record = RunRecord(**settings, status="crashed", message="Every worker that took it was lost.")
        yield record


def _execute_on_worker(settings: dict[str, Any], instance_json: str, code: UserCode | None) -> dict[str, Any]:
    from distributed import Reschedule, get_worker

    worker = get_worker()
    task_key = worker.get_current_task()
    cancelled = threading.Event()

    def is_cancelled() -> bool:
        """Dask cannot stop a task that has started; it only marks it when the campaign has gone away."""
        task = worker.state.tasks.get(task_key)
        if task is None or task.state == "cancelled":
            cancelled.set()
        return cancelled.is_set()

    run = RunSettings.model_validate(settings)
    record = execute(run, instance_json, is_cancelled, memory_share=1 / worker.state.nthreads, code=code)
    if cancelled.is_set():
        raise Reschedule  # Should Dask want the task after all, half a run must not pass for its result.
    return record.to_dict()
