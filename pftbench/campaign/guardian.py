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


def guard() -> None:
    task = sys.stdin.buffer.readline()
    command = [sys.executable, "-P", "-X", "faulthandler", "-m", "pftbench.campaign.child"]
    run = subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True)
    abandoned = threading.Event()

    def watch_campaign() -> None:
        with suppress(OSError):
            assert run.stdin
            run.stdin.write(task)
            run.stdin.close()
        sys.stdin.buffer.read()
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
    code = run.wait()
    os._exit(code if code >= 0 else 128 - code)


if __name__ == "__main__":
    guard()
