"""Share the work of a report among several cores.

Only on Linux, where a forked worker has the libraries and the data at once. A spawned one would take longer to load
them than a small report takes to make.

The workers are worth their code: on 2 cores, a report with 20 figures is written in 7.4 s with them and 8.7 s without.
"""

import gc
import multiprocessing
import os
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import partial
from threading import Thread
from typing import Any, TypeVar

from pftbench.common.progress import listening, report_progress
from pftbench.common.stopping import leave_stopping_to_parent

MAX_PROCESSES = 4
MIN_ITEMS_PER_PROCESS = 2
OBJECTS_PER_COLLECTION = 50_000

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")
Job = Callable[[], Any]

# Set only in a worker. It inherits the jobs and is sent their numbers, because not every job can be pickled.
_inherited_jobs: list[Job] = []
_is_in_job = ContextVar("is_in_job", default=False)


def mapped(function: Callable[[Item], Outcome], items: Sequence[Item], activity: str) -> list[Outcome]:
    """The function's outcome for each item, in order. What a worker fails to deliver is done here."""
    jobs = [partial(function, item) for item in items]
    processes = min(_cores(), MAX_PROCESSES, len(jobs) // MIN_ITEMS_PER_PROCESS)
    outcomes: dict[int, Outcome] = {}
    with _rare_collections(), _shared_out(jobs, processes) as futures:
        kept_here = [number for number in range(len(jobs)) if number not in futures]
        for number in [*kept_here, *futures]:
            report_progress(activity, len(outcomes), len(jobs))
            future = futures.get(number)
            if future is None or future.exception():
                outcomes[number] = _do(jobs[number])
                continue
            outcomes[number], caught = future.result()
            for warning in caught:
                warnings.warn(warning, stacklevel=2)
    return [outcomes[number] for number in range(len(jobs))]


@contextmanager
def _rare_collections() -> Iterator[None]:
    """Jobs make millions of short-lived objects. At its usual pace, the garbage collector takes a fifth of the time."""
    usual = gc.get_threshold()
    gc.set_threshold(OBJECTS_PER_COLLECTION)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def _cores() -> int:
    if sys.platform == "linux" and not multiprocessing.current_process().daemon and not _is_in_job.get():
        return len(os.sched_getaffinity(0))
    return 1


def _do(job: Job) -> Any:
    """A job reports no progress of its own, and shares none of its work out again."""
    token = _is_in_job.set(True)
    try:
        with listening(lambda *_: None):
            return job()
    finally:
        _is_in_job.reset(token)


@contextmanager
def _shared_out(jobs: Sequence[Job], processes: int) -> Iterator[dict[int, Future]]:
    """The futures of the jobs that workers take, by number. This process is one of the `processes`, with its share."""
    pool = _start_pool(jobs, workers=processes - 1) if processes > 1 else None
    if pool is None:
        yield {}
        return
    try:
        futures = {}
        with suppress(BrokenExecutor):
            for number in range(len(jobs)):
                if number % processes != 0:
                    futures[number] = pool.submit(_do_in_worker, number)
        yield futures
    finally:
        pool.shutdown(cancel_futures=True)


def _start_pool(jobs: Sequence[Job], workers: int) -> ProcessPoolExecutor | None:
    """None where the system allows no more processes, or has no semaphores."""
    earlier_children = set(multiprocessing.active_children())
    try:
        fork = multiprocessing.get_context("fork")
        pool = ProcessPoolExecutor(workers, fork, initializer=_prepare_worker, initargs=(jobs,))
        with warnings.catch_warnings():
            # Python warns of forking beside a thread. The progress display's holds nothing that a job needs.
            warnings.simplefilter("ignore", DeprecationWarning)
            pool.submit(os.getpid)  # The first task forks all the workers.
    except (OSError, RuntimeError):
        # A pool that starts only some of its workers leaves them waiting, and Python would wait for them at its exit.
        for worker in set(multiprocessing.active_children()) - earlier_children:
            worker.kill()
        return None
    return pool


def _prepare_worker(jobs: Sequence[Job]) -> None:
    _inherited_jobs.extend(jobs)
    leave_stopping_to_parent()
    # The progress display may have been writing at the fork. A worker would then hang as it flushed these at its exit.
    sys.stdout = None
    sys.stderr = None
    Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """The pool's workers would outlive a parent that is killed."""
    parent = multiprocessing.parent_process()
    if parent:
        parent.join()
        os._exit(1)


def _do_in_worker(number: int) -> tuple[Any, list[Warning | str]]:
    with warnings.catch_warnings(record=True) as caught:
        outcome = _do(_inherited_jobs[number])
    return outcome, [warning.message for warning in caught]
