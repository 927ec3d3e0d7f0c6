"""Start one run in its own process, watch its time and memory, and make a record of however it ends."""

import json
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any

import psutil

from pftbench.benchmark.campaign.machine import machine, versions
from pftbench.benchmark.campaign.user_code import UserCode
from pftbench.benchmark.record import RunRecord, RunSettings
from pftbench.errors import InputError

SETUP_SECONDS = 900
UNTIMED_SECONDS = 24 * 3600
LOG_BYTES = 20_000
KILLED = 128 + 9
THREAD_VARIABLES = ("OMP", "OPENBLAS", "MKL", "NUMBA", "NUMEXPR")


def hard_stop_of(settings: RunSettings) -> float:
    return settings.hard_stop or (1.1 * settings.time_limit + 5 if settings.time_limit else UNTIMED_SECONDS)


def execute(
    settings: RunSettings,
    instance_json: str,
    is_cancelled: Callable[[], bool],
    memory_share: float = 1.0,
    code: UserCode | None = None,
) -> RunRecord:
    """Without a cap in `settings`, the run may take `memory_share` of nine tenths of the machine's memory."""
    cap = settings.memory_mb * 2**20 if settings.memory_mb else 0.9 * memory_share * psutil.virtual_memory().total
    task = {"settings": settings.to_dict(), "instance": instance_json, "memory_bytes": int(cap)}
    if code is None:
        return _supervise(settings, task, is_cancelled)

    def attempt(copied: bool) -> RunRecord:
        with TemporaryDirectory(prefix="pftbench-", ignore_cleanup_errors=True) as scratch:
            folder = code.copy_into(Path(scratch)) if copied else Path(code.folder)
            record = _supervise(settings, task | {"code": code.task(folder, Path(scratch))}, is_cancelled)
        log, message = (text.replace(str(folder), code.folder) for text in (record.log, record.message))
        if copied and record.status == "crashed":
            log += "\n(It ran from a copy of its files. If it lacked one, list that in `files`.)"
        used = record.versions | {code.title: code.fingerprint}
        return record.model_copy(update={"log": log, "message": message, "versions": used})

    try:
        if code.is_in_place():
            record = attempt(copied=False)
            if code.is_in_place() or is_cancelled():  # Otherwise it may have run code that was edited meanwhile.
                return record
        return attempt(copied=True)
    except OSError as error:
        raise InputError(f"{settings.solver} cannot be started: {error}. Check the room for temporary files.") from None


def _supervise(settings: RunSettings, task: dict[str, Any], is_cancelled: Callable[[], bool]) -> RunRecord:
    cap = task["memory_bytes"]
    threads = {f"{library}_NUM_THREADS": str(settings.threads) for library in THREAD_VARIABLES}
    process = subprocess.Popen(
        [sys.executable, "-P", "-m", "pftbench.benchmark.campaign.guardian"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env={**os.environ, **threads, "PYTHONHASHSEED": "0", "PYTHONUNBUFFERED": "1", "PYTHONIOENCODING": "utf-8"},
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )
    assert process.stdin and process.stdout and process.stderr
    heard = _Listener(process.stdout, process.stderr)
    began, peak, ending = time.monotonic(), 0, None
    try:
        with suppress(OSError):
            process.stdin.write(json.dumps(task).encode() + b"\n")
            process.stdin.flush()
        while not (ending or heard.ended.wait(0.1) or process.poll() is not None):
            peak = max(peak, _memory_in_use(process.pid))
            deadline = heard.started + hard_stop_of(settings) if heard.started else began + SETUP_SECONDS
            if peak > cap:
                ending = "out_of_memory"
            elif time.monotonic() > deadline:
                ending = "timed_out"
            elif is_cancelled():
                ending = "cancelled"
        seconds = time.monotonic() - heard.started if heard.started else None
        if not (ending or heard.outcome):
            with suppress(subprocess.TimeoutExpired):
                process.wait(5)
    finally:
        with suppress(OSError):
            process.stdin.close()
        process.wait()
        heard.join()

    outcome = heard.outcome or _unfinished(heard, ending, process.returncode, seconds, cap)
    return RunRecord.model_validate(
        {
            **settings.model_dump(),
            **outcome,
            "log": heard.log.decode("utf-8", "replace"),
            "peak_memory_mb": round(peak / 2**20),
            "finished": datetime.now(UTC).isoformat(timespec="seconds"),
            "machine": machine(),
            "versions": versions(settings.method),
        }
    )


def _unfinished(heard: "_Listener", ending: str | None, code: int, seconds: float | None, cap: float) -> dict[str, Any]:
    last = heard.trace[-1] if heard.trace else {}
    if ending == "cancelled":
        status = "no_plan" if not last else "feasible" if last["valid"] else "violates_limits"
        message = "Stopped by Ctrl-C or SIGTERM; this run is not stored."
    elif ending == "timed_out":
        status, message = ending, "It did not stop by itself and was ended at the hard stop."
    elif ending == "out_of_memory" or heard.out_of_memory:
        status, message = "out_of_memory", f"It needed more than {cap / 2**20:.0f} MB."
    elif heard.failure:
        status, message = "crashed", heard.failure
    else:
        said = heard.log.decode("utf-8", "replace").strip().rpartition("\n")[2][:300]
        cause = "It was killed, perhaps by the system for lack of memory." if code == KILLED else said
        shown = f"0x{code:X}" if code >= 2**31 else code  # Windows documents its crash codes in hexadecimal.
        status, message = "crashed", f"Its process ended with code {shown}. {cause}".strip()
    known = {"cost": last.get("cost"), "trace": heard.trace, "plan": heard.plan}
    return {"status": status, "message": message, "seconds": seconds, **known}


def _memory_in_use(guardian: int) -> int:
    total = 0
    with suppress(psutil.Error):
        for process in psutil.Process(guardian).children(recursive=True):
            with suppress(psutil.Error):
                total += process.memory_info().rss
    return total


class _Listener:
    """Reads a run's events and the tail of its log. Both stay in memory, so a full disk cannot hurt a run."""

    def __init__(self, events: IO[bytes], log: IO[bytes]) -> None:
        self.started: float | None = None
        self.trace: list[dict[str, Any]] = []
        self.plan: dict[str, Any] | None = None
        self.outcome: dict[str, Any] | None = None
        self.failure = ""
        self.out_of_memory, self.log, self.ended = False, b"", threading.Event()
        self._threads = [
            threading.Thread(target=self._read_events, args=(events,), daemon=True),
            threading.Thread(target=self._read_log, args=(log,), daemon=True),
        ]
        for thread in self._threads:
            thread.start()

    def join(self) -> None:
        for thread in self._threads:
            thread.join(5)

    def _read_events(self, events: IO[bytes]) -> None:
        with events, suppress(ValueError):  # The last line of a killed run may be cut short.
            for kind, content in map(json.loads, events):
                if kind == "started":
                    self.started = time.monotonic()
                elif kind == "improved":
                    self.trace.append(content["point"])
                    self.plan = content["plan"]
                elif kind == "finished":
                    self.outcome = content
                    break
                elif kind == "failed":
                    self.failure = content
                else:
                    self.out_of_memory = True
        self.ended.set()

    def _read_log(self, log: IO[bytes]) -> None:
        with log:
            while chunk := os.read(log.fileno(), 65536):
                self.log = (self.log + chunk)[-LOG_BYTES:]
