"""A process between a campaign and one run. It ends the run, with all its children, when the campaign goes away.

The run cannot do that itself: it may be stuck in compiled code. A closed pipe is the one sign that survives
`kill -9` on every system, so the campaign keeps this process's standard input open for as long as it wants the run.
"""

import os
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from typing import IO

import psutil

from pftbench.benchmark.campaign.exits import exit_code
from pftbench.common.stopping import STOP_SIGNALS

CHILD_COMMAND = [sys.executable, "-P", "-X", "faulthandler", "-m", "pftbench.benchmark.campaign.child"]
POLL_SECONDS = 0.2


def main() -> None:
    # A scheduler signals every process of a job. Only the campaign may act on it, or half a run would be stored.
    for number in STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
    from_campaign = _take_standard_input()
    task = from_campaign.readline()
    run = subprocess.Popen(CHILD_COMMAND, stdin=subprocess.PIPE, start_new_session=True)
    abandoned = threading.Event()

    def pass_on_task_and_wait() -> None:
        with suppress(OSError):
            assert run.stdin
            run.stdin.write(task)
            run.stdin.close()
        with suppress(OSError):
            from_campaign.read()  # Returns when the pipe closes.
        abandoned.set()

    threading.Thread(target=pass_on_task_and_wait, daemon=True).start()
    descendants = _follow_descendants(run, abandoned)
    _kill(run, descendants)
    os._exit(exit_code(run.wait()))  # A normal exit could wait for the thread that still reads the pipe.


def _take_standard_input() -> IO[bytes]:
    """A duplicate of it. On Windows, a thread that waits on standard input itself can block loading libraries."""
    duplicate = os.fdopen(os.dup(0), "rb")
    with open(os.devnull, "rb") as nowhere:
        os.dup2(nowhere.fileno(), 0)
    return duplicate


def _follow_descendants(run: subprocess.Popen[bytes], abandoned: threading.Event) -> set[psutil.Process]:
    """Wait until the run ends or is abandoned. Its processes are noted meanwhile, as orphans cannot be traced later."""
    descendants: set[psutil.Process] = set()
    while True:
        descendants.update(psutil.Process().children(recursive=True))
        if abandoned.is_set() or run.poll() is not None:
            return descendants
        with suppress(subprocess.TimeoutExpired):
            run.wait(POLL_SECONDS)


def _kill(run: subprocess.Popen[bytes], descendants: set[psutil.Process]) -> None:
    for process in descendants:
        with suppress(psutil.Error):
            process.kill()
    if sys.platform != "win32":  # The group also holds those that were orphaned between two looks.
        with suppress(OSError):
            os.killpg(run.pid, signal.SIGKILL)


if __name__ == "__main__":
    main()
