"""Many figures rendered on several cores.

Only on Linux, where a forked process has matplotlib and the figures at once. A spawned one would take longer to load
them than a small report takes to render.
"""

import multiprocessing
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from matplotlib.figure import Figure

from pftbench.common.progress import report_progress
from pftbench.present.figures.style import rendered_as

Job = tuple[Figure, Sequence[str]]
MAX_PROCESSES = 4
MIN_FIGURES_PER_PROCESS = 2


def rendered_together(jobs: Sequence[Job]) -> list[list[bytes]]:
    """For each figure, its file in each of its formats. What a helper fails to deliver is rendered here."""
    processes = max(1, min(_cores(), MAX_PROCESSES, len(jobs) // MIN_FIGURES_PER_PROCESS))
    own, *shares = (range(first, len(jobs), processes) for first in range(processes))
    files: dict[int, list[bytes]] = {}

    def render_here(numbers: Sequence[int]) -> None:
        for k in numbers:
            report_progress("Rendering the figures", len(files), len(jobs))
            files[k] = rendered_as(jobs[k][0], *jobs[k][1])

    with ExitStack() as stack:
        pipes = [stack.enter_context(_helper([jobs[k] for k in share])) for share in shares]
        render_here(own)
        for share, pipe in zip(shares, pipes, strict=True):
            try:
                delivered, notes = pipe.recv()
            except (EOFError, OSError):
                render_here(share)
                continue
            files.update(zip(share, delivered, strict=True))
            for note in notes:
                warnings.warn(note, stacklevel=2)
    return [files[k] for k in range(len(jobs))]


def _cores() -> int:
    if sys.platform == "linux" and not multiprocessing.current_process().daemon:
        return len(os.sched_getaffinity(0))
    return 1


@contextmanager
def _helper(jobs: Sequence[Job]) -> Iterator[Any]:
    """Gives the pipe on which the files and any warnings will come."""
    context: Any = multiprocessing.get_context("fork")
    reader, writer = context.Pipe(duplex=False)

    def render() -> None:
        reader.close()  # So that sending fails, and does not wait, if the parent was killed.
        try:
            with warnings.catch_warnings(record=True) as caught:
                files = [rendered_as(figure, *kinds) for figure, kinds in jobs]
            writer.send((files, [warning.message for warning in caught]))
        finally:
            os._exit(0)  # An error shows when the parent renders the same figures.

    process = context.Process(target=render, daemon=True)
    with reader:
        with writer, suppress(OSError), warnings.catch_warnings():
            # Python warns of forking beside a thread. The progress display's holds nothing that rendering needs.
            warnings.simplefilter("ignore", DeprecationWarning)
            process.start()
        try:
            yield reader
        finally:
            if process.pid:
                process.kill()
                process.join()
