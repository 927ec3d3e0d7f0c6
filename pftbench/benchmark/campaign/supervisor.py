"""Start one run in its own process, watch its time and memory, and make a record of however it ends."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from enum import Enum, auto
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import psutil

from pftbench.benchmark.campaign.exits import KILLED, code_text, last_line
from pftbench.benchmark.campaign.machine import machine, versions
from pftbench.benchmark.campaign.protocol import RunOutput, RunTask
from pftbench.benchmark.campaign.user_code import UserCode
from pftbench.benchmark.record import Failure, RunRecord, RunSettings
from pftbench.errors import InputError
from pftbench.solving.ending import StopReason
from pftbench.solving.result import Status

# How long a run may take to load and compile, and how long it may solve if it has no time limit.
MAX_SETUP_SECONDS = 900
MAX_UNTIMED_SECONDS = 24 * 3600
# By default a run is ended when it has taken this many times its time limit, and so many seconds more.
HARD_STOP_FACTOR = 1.1
HARD_STOP_GRACE_SECONDS = 5
# How long a run that fell silent without a result gets to exit by itself, and so to show its own exit code.
EXIT_GRACE_SECONDS = 5
POLL_SECONDS = 0.1
USABLE_SHARE_OF_MEMORY = 0.9
BYTES_PER_MB = 2**20
THREADED_LIBRARIES = ("OMP", "OPENBLAS", "MKL", "NUMBA", "NUMEXPR")


class _Intervention(Enum):
    """Why the supervisor ended a run."""

    OUT_OF_MEMORY = auto()
    TIMED_OUT = auto()
    CANCELLED = auto()


def execute(
    settings: RunSettings,
    instance_json: str,
    is_cancelled: Callable[[], bool],
    memory_share: float = 1.0,
    code: UserCode | None = None,
) -> RunRecord:
    """Without a cap in `settings`, the run may take `memory_share` of nine tenths of the machine's memory."""
    if settings.memory_mb:
        memory_bytes = settings.memory_mb * BYTES_PER_MB
    else:
        memory_bytes = USABLE_SHARE_OF_MEMORY * memory_share * psutil.virtual_memory().total
    task = RunTask(settings=settings.to_dict(), instance=instance_json, memory_bytes=int(memory_bytes))
    if code is None:
        return _SupervisedRun(settings, task, is_cancelled).execute()
    try:
        if code.is_in_place():
            record = _execute_user_code(settings, task, is_cancelled, code, from_copy=False)
            if code.is_in_place() or is_cancelled():  # Otherwise it may have run code that was edited meanwhile.
                return record
        return _execute_user_code(settings, task, is_cancelled, code, from_copy=True)
    except OSError as error:
        raise InputError(f"{settings.solver} cannot be started: {error}. Check the room for temporary files.") from None


def _execute_user_code(
    settings: RunSettings, task: RunTask, is_cancelled: Callable[[], bool], code: UserCode, from_copy: bool
) -> RunRecord:
    with TemporaryDirectory(prefix="pftbench-", ignore_cleanup_errors=True) as temporary:
        scratch = Path(temporary)
        folder = code.copy_into(scratch) if from_copy else Path(code.folder)
        task_with_code = task.copy()
        task_with_code["code"] = code.task(folder, scratch)
        record = _SupervisedRun(settings, task_with_code, is_cancelled).execute()
    # The user knows the files by their own paths, not by those of the copy.
    log = record.log.replace(str(folder), code.folder)
    message = record.message.replace(str(folder), code.folder)
    if from_copy and record.status == "crashed":
        log += "\n(It ran from a copy of its files. If it lacked one, list that in `files`.)"
    versions_with_code = record.versions | {code.title: code.fingerprint}
    return record.model_copy(update={"log": log, "message": message, "versions": versions_with_code})


def hard_stop_of(settings: RunSettings) -> float:
    """The seconds on the solver's clock after which a run is ended."""
    if settings.hard_stop:
        return settings.hard_stop
    if settings.time_limit:
        return HARD_STOP_FACTOR * settings.time_limit + HARD_STOP_GRACE_SECONDS
    return MAX_UNTIMED_SECONDS


class _SupervisedRun:
    """One run from the start of its watchdog, which starts the run's own process, to its record."""

    def __init__(self, settings: RunSettings, task: RunTask, is_cancelled: Callable[[], bool]) -> None:
        self._settings = settings
        self._task = task
        self._is_cancelled = is_cancelled
        self._watchdog = _start_watchdog(settings.threads)
        assert self._watchdog.stdout and self._watchdog.stderr
        self._output = RunOutput(events=self._watchdog.stdout, log=self._watchdog.stderr, deadline=settings.deadline)
        self._launched_at = time.monotonic()
        self._peak_bytes = 0

    def execute(self) -> RunRecord:
        pipe = self._watchdog.stdin
        assert pipe
        try:
            with suppress(OSError):
                pipe.write(json.dumps(self._task).encode() + b"\n")
                pipe.flush()
            intervention = self._watch()
            seconds = self._seconds_on_clock()
            if intervention is None and not self._output.outcome:
                with suppress(subprocess.TimeoutExpired):
                    self._watchdog.wait(EXIT_GRACE_SECONDS)
        finally:
            with suppress(OSError):
                pipe.close()  # The watchdog now ends whatever is left of the run.
            self._watchdog.wait()
            self._output.read_to_end()

        outcome = self._output.outcome or self._unfinished_outcome(intervention, seconds)
        return RunRecord.model_validate(
            {
                **self._settings.model_dump(),
                **outcome,
                "plan_at_limit": self._output.plan_at_limit,
                "log": self._output.log.decode("utf-8", "replace"),
                "peak_memory_mb": round(self._peak_bytes / BYTES_PER_MB),
                "finished": datetime.now(UTC).isoformat(timespec="seconds"),
                "machine": machine(),
                "versions": versions(self._settings.method),
            }
        )

    def _watch(self) -> _Intervention | None:
        """Wait until the run has to be stopped. None if it ends by itself first."""
        while not self._output.ended.wait(POLL_SECONDS) and self._watchdog.poll() is None:
            self._peak_bytes = max(self._peak_bytes, _memory_of_descendants(self._watchdog.pid))
            if self._peak_bytes > self._task["memory_bytes"]:
                return _Intervention.OUT_OF_MEMORY
            if self._is_overdue():
                return _Intervention.TIMED_OUT
            if self._is_cancelled():
                return _Intervention.CANCELLED
        return None

    def _seconds_on_clock(self) -> float | None:
        """None while the run is still being set up."""
        if self._output.started_at is None:
            return None
        return time.monotonic() - self._output.started_at

    def _is_overdue(self) -> bool:
        seconds = self._seconds_on_clock()
        if seconds is None:
            return time.monotonic() - self._launched_at > MAX_SETUP_SECONDS
        return seconds > hard_stop_of(self._settings)

    def _unfinished_outcome(self, intervention: _Intervention | None, seconds: float | None) -> dict[str, Any]:
        """The fields of the record of a run that gave no result. It keeps the last plan that it reported."""
        status, message = self._how_it_ended(intervention)
        trace = self._output.trace
        return {
            "status": status,
            "message": message,
            "stop_reason": StopReason.INTERRUPTED.value if intervention is _Intervention.CANCELLED else "",
            "seconds": seconds,
            "cost": trace[-1]["cost"] if trace else None,
            "trace": trace,
            "plan": self._output.plan,
        }

    def _how_it_ended(self, intervention: _Intervention | None) -> tuple[Status | Failure, str]:
        if intervention is _Intervention.CANCELLED:
            return self._status_of_last_plan(), "Stopped by Ctrl-C or SIGTERM; this run is not stored."
        if intervention is _Intervention.TIMED_OUT:
            return "timed_out", "It did not stop by itself and was ended at the hard stop."
        if intervention is _Intervention.OUT_OF_MEMORY or self._output.out_of_memory:
            return "out_of_memory", f"It needed more than {self._task['memory_bytes'] / BYTES_PER_MB:.0f} MB."
        if self._output.failure:
            return "crashed", self._output.failure
        code = self._watchdog.returncode
        if code == KILLED:
            cause = "It was killed, perhaps by the system for lack of memory."
        else:
            cause = last_line(self._output.log)
        return "crashed", f"Its process ended with code {code_text(code)}. {cause}".strip()

    def _status_of_last_plan(self) -> Status:
        if not self._output.trace:
            return "no_plan"
        return "feasible" if self._output.trace[-1]["valid"] else "violates_limits"


def _start_watchdog(threads: int) -> subprocess.Popen[bytes]:
    """In a process group of its own, so that Ctrl-C on the terminal reaches only the campaign."""
    environment = {**os.environ, "PYTHONHASHSEED": "0", "PYTHONUNBUFFERED": "1", "PYTHONIOENCODING": "utf-8"}
    for library in THREADED_LIBRARIES:
        environment[f"{library}_NUM_THREADS"] = str(threads)
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "pftbench.benchmark.campaign.watchdog"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env=environment,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def _memory_of_descendants(pid: int) -> int:
    """In bytes. A process may end while it is being looked at."""
    total = 0
    with suppress(psutil.Error):
        for process in psutil.Process(pid).children(recursive=True):
            with suppress(psutil.Error):
                total += process.memory_info().rss
    return total
