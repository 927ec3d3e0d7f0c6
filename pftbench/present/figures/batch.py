"""Renders many figures on several cores.

Only on Linux, where a forked worker has matplotlib and the figures at once. A spawned one would take longer to load
them than a small report takes to render.

The workers are worth their code: on 2 cores, a report with 20 figures is written in 7.4 s with them and 8.7 s without.
"""

import multiprocessing
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from threading import Thread

from matplotlib.figure import Figure

from pftbench.common.progress import report_progress
from pftbench.common.stopping import leave_stopping_to_parent
from pftbench.present.figures.style import rendered_as

# A figure, and the formats in which it is wanted.
RenderJob = tuple[Figure, Sequence[str]]
MAX_PROCESSES = 4
MIN_FIGURES_PER_PROCESS = 2

# Set only in a worker. It inherits the figures and is sent their numbers, because not every figure can be pickled.
_inherited_jobs: list[RenderJob] = []


def rendered_together(jobs: Sequence[RenderJob]) -> list[list[bytes]]:
    """For each figure, its file in each of its formats. What a worker fails to deliver is rendered here."""
    processes = min(_cores(), MAX_PROCESSES, len(jobs) // MIN_FIGURES_PER_PROCESS)
    files: dict[int, list[bytes]] = {}
    with _shared_out(jobs, processes) as futures:
        kept_here = [number for number in range(len(jobs)) if number not in futures]
        for number in [*kept_here, *futures]:
            report_progress("Rendering the figures", len(files), len(jobs))
            future = futures.get(number)
            if future is None or future.exception():
                files[number] = _render(jobs[number])
                continue
            files[number], caught = future.result()
            for warning in caught:
                warnings.warn(warning, stacklevel=2)
    return [files[number] for number in range(len(jobs))]


def _cores() -> int:
    if sys.platform == "linux" and not multiprocessing.current_process().daemon:
        return len(os.sched_getaffinity(0))
    return 1


def _render(job: RenderJob) -> list[bytes]:
    figure, file_formats = job
    return rendered_as(figure, *file_formats)


@contextmanager
def _shared_out(jobs: Sequence[RenderJob], processes: int) -> Iterator[dict[int, Future]]:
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
                    futures[number] = pool.submit(_render_in_worker, number)
        yield futures
    finally:
        pool.shutdown(cancel_futures=True)


def _start_pool(jobs: Sequence[RenderJob], workers: int) -> ProcessPoolExecutor | None:
    """None where the system allows no more processes, or has no semaphores."""
    earlier_children = set(multiprocessing.active_children())
    try:
        fork = multiprocessing.get_context("fork")
        pool = ProcessPoolExecutor(workers, fork, initializer=_prepare_worker, initargs=(jobs,))
        with warnings.catch_warnings():
            # Python warns of forking beside a thread. The progress display's holds nothing that rendering needs.
            warnings.simplefilter("ignore", DeprecationWarning)
            pool.submit(os.getpid)  # The first task forks all the workers.
    except (OSError, RuntimeError):
        # A pool that starts only some of its workers leaves them waiting, and Python would wait for them at its exit.
        for worker in set(multiprocessing.active_children()) - earlier_children:
            worker.kill()
        return None
    return pool


def _prepare_worker(jobs: Sequence[RenderJob]) -> None:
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


def _render_in_worker(number: int) -> tuple[list[bytes], list[Warning | str]]:
    with warnings.catch_warnings(record=True) as caught:
        files = _render(_inherited_jobs[number])
    return files, [warning.message for warning in caught]
