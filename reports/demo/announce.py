"""Run a command, and say every few seconds that it is still at work. Needs nothing installed.

python reports/demo/announce.py ACTIVITY COMMAND...
"""

import subprocess
import sys
import time

SECONDS_BETWEEN_NOTES = 4
INTERRUPTED = 130


def wait_for(process: subprocess.Popen[bytes], activity: str, began: float) -> int:
    """Gives the exit code."""
    while True:
        try:
            return process.wait(SECONDS_BETWEEN_NOTES)
        except subprocess.TimeoutExpired:
            print(f"{activity}: {time.monotonic() - began:.0f} s so far", flush=True)


if __name__ == "__main__":
    activity, *command = sys.argv[1:]
    print(activity, flush=True)
    try:
        with subprocess.Popen(command) as process:
            sys.exit(wait_for(process, activity, time.monotonic()))
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
