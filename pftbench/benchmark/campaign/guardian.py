"""Stands between a campaign and one run, and ends the run with all its children when the campaign goes away.

The run cannot do that itself: it may be stuck in compiled code. A closed pipe is the one sign that survives
`kill -9` on every system.
"""

import os
import signal
import subprocess
import sys
import threading
from contextlib import suppress

import psutil

from pftbench.common.stopping import STOP_SIGNALS


def guard() -> None:
    # A scheduler signals every process of a job. Only the campaign may act on it, or half a run would be stored.
    for number in STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
    # On Windows, a thread that waits on standard input itself can block the loading of libraries.
    campaign = os.fdopen(os.dup(0), "rb")
    with open(os.devnull, "rb") as nowhere:
        os.dup2(nowhere.fileno(), 0)
    task = campaign.readline()
    command = [sys.executable, "-P", "-X", "faulthandler", "-m", "pftbench.benchmark.campaign.child"]
    run = subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True)
    abandoned = threading.Event()

    def watch_campaign() -> None:
        with suppress(OSError):
            assert run.stdin
            run.stdin.write(task)
            run.stdin.close()
        with suppress(OSError):
            campaign.read()
        abandoned.set()

    threading.Thread(target=watch_campaign, daemon=True).start()
    family: set[psutil.Process] = set()
    while True:
        family |= set(psutil.Process().children(recursive=True))
        if abandoned.is_set() or run.poll() is not None:
            break
        with suppress(subprocess.TimeoutExpired):
            run.wait(0.2)
    for process in family:
        with suppress(psutil.Error):
            process.kill()
    if sys.platform != "win32":
        with suppress(OSError):
            os.killpg(run.pid, signal.SIGKILL)
    os._exit(exit_code(run.wait()))


def exit_code(returncode: int) -> int:
    """A signal as shells report it; a Windows crash code, such as 0xC0000005, as the C int with the same bits."""
    if returncode < 0:
        return 128 - returncode
    return returncode - 2**32 if returncode >= 2**31 else returncode


if __name__ == "__main__":
    guard()
