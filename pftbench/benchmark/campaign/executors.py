"""Where runs happen: on this machine, or on a Dask cluster. Each gives records as runs finish."""

import threading
from collections.abc import Callable, Generator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from typing import Any

from pftbench.benchmark.campaign.supervisor import execute
from pftbench.benchmark.campaign.user_code import UserCode
from pftbench.benchmark.record import RunRecord, RunSettings
from pftbench.errors import InputError

MAX_ATTEMPTS = 3
Records = Generator[RunRecord, None, None]


def locally(
    runs: Sequence[RunSettings],
    instances: Mapping[str, str],
    jobs: int,
    cut_short: list[RunRecord],
    code: Mapping[str, UserCode] | None = None,
) -> Records:
    """When the caller stops early, what the runs under way had found goes into `cut_short`."""
    stop, waiting = threading.Event(), list(reversed(runs))
    with ThreadPoolExecutor(jobs) as pool:
        running: set[Any] = set()
        try:
            while waiting or running:
                while waiting and len(running) < jobs:
                    run = waiting.pop()
                    own = (code or {}).get(run.solver)
                    running.add(pool.submit(execute, run, instances[run.instance_hash], stop.is_set, 1 / jobs, own))
                for future in wait(running, 0.2, FIRST_COMPLETED).done:
                    running.remove(future)
                    yield future.result()
        finally:
            stop.set()
            cut_short += [future.result() for future in running]


def on_cluster(
    runs: Sequence[RunSettings],
    instances: Mapping[str, str],
    address: str,
    tell: Callable[[str], None],
    code: Mapping[str, UserCode] | None = None,
) -> Records:
    """Each task carries its instance and code and brings its record back, so no file system is shared."""
    try:
        from distributed import Client, KilledWorker, as_completed
    except ImportError:
        raise InputError('--scheduler needs Dask. Install pftbench with its extra: pip install ".[cluster]"') from None
    try:
        client = Client(address, timeout=15, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address} ({error}). Check the address.") from None
    waiting, pending = [(run, 1) for run in reversed(runs)], as_completed(loop=client.loop)
    submitted: dict[Any, tuple[RunSettings, int]] = {}
    with client:
        if not client.nthreads():
            tell("The scheduler has no workers yet; waiting for one.")
        try:
            while waiting or submitted:
                # A window of tasks keeps the scheduler's copies of the instances few.
                window = 16 + 2 * sum(client.nthreads().values())
                while waiting and len(submitted) < window:
                    run, attempt = waiting.pop()
                    task = run.to_dict(), instances[run.instance_hash], (code or {}).get(run.solver)
                    future = client.submit(_execute_on_worker, *task, pure=False)
                    submitted[future] = run, attempt
                    pending.add(future)
                future = next(pending)
                run, attempt = submitted.pop(future)
                try:
                    record = RunRecord.model_validate(future.result())
                except KilledWorker:
                    if attempt < MAX_ATTEMPTS:
                        waiting.append((run, attempt + 1))
                        continue
                    record = RunRecord(
                        **run.model_dump(), status="crashed", message="Every worker that took it was lost."
                    )
                yield record
        except InputError:
            raise
        except Exception as error:
            cure = "Check the scheduler and that workers have this pftbench; the same command resumes."
            raise InputError(f"the cluster at {address} failed: {error!r}. {cure}") from None


def _execute_on_worker(settings: dict[str, Any], instance_json: str, code: UserCode | None) -> dict[str, Any]:
    from distributed import Reschedule, get_worker

    worker = get_worker()
    key, cancelled = worker.get_current_task(), threading.Event()

    def is_cancelled() -> bool:
        """Dask cannot stop a task that has started; it only marks it when the campaign has gone away."""
        task = worker.state.tasks.get(key)
        if task is None or task.state == "cancelled":
            cancelled.set()
        return cancelled.is_set()

    run = RunSettings.model_validate(settings)
    record = execute(run, instance_json, is_cancelled, 1 / worker.state.nthreads, code)
    if cancelled.is_set():
        raise Reschedule  # Should Dask want the task after all, half a run must not pass for its result.
    return record.to_dict()
