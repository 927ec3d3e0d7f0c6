"""What passes between a campaign and the process of one run: a task one way, and events back, as lines of JSON."""

import json
import math
import os
import threading
import time
from contextlib import suppress
from enum import StrEnum
from typing import IO, Any, NotRequired, TypedDict

MAX_LOG_BYTES = 20_000
CHUNK_BYTES = 65_536
# A process that the run left behind may hold its pipes open, so their end is not waited for any longer.
MAX_JOIN_SECONDS = 5


class RunTask(TypedDict):
    """`instance` is JSON text. `code` is what `UserCode.task` gives; an installed solver needs none."""

    settings: dict[str, Any]
    instance: str
    memory_bytes: int
    code: NotRequired[dict[str, Any]]


class RunEvent(StrEnum):
    STARTED = "started"  # The solver's clock has started.
    IMPROVED = "improved"  # Comes with a point of the trace, and its plan.
    FINISHED = "finished"  # Comes with the fields of the record that the result fills.
    FAILED = "failed"  # Comes with a message.
    OUT_OF_MEMORY = "out_of_memory"


class EventWriter:
    """The run's end. It takes over standard output, so that whatever a solver prints goes to the log instead."""

    def __init__(self) -> None:
        self._stream = os.fdopen(os.dup(1), "w", encoding="ascii")
        os.dup2(2, 1)

    def send(self, event: RunEvent, content: Any = None) -> None:
        self._stream.write(json.dumps([event, content], allow_nan=False) + "\n")
        self._stream.flush()


class RunOutput:
    """The campaign's end: what a run has reported so far, and the tail of its log.

    Two threads keep it up to date. It all stays in memory, so a full disk cannot hurt a run.
    """

    def __init__(self, events: IO[bytes], log: IO[bytes], deadline: float = math.inf) -> None:
        self._deadline = deadline
        self.started_at: float | None = None
        self.trace: list[dict[str, Any]] = []
        self.plan: dict[str, Any] | None = None
        self.plan_at_limit: dict[str, Any] | None = None  # Only once a better plan has come too late.
        self.outcome: dict[str, Any] | None = None
        self.failure = ""
        self.out_of_memory = False
        self.log = b""
        self.ended = threading.Event()
        self._threads = [
            threading.Thread(target=self._read_events, args=(events,), daemon=True),
            threading.Thread(target=self._read_log, args=(log,), daemon=True),
        ]
        for thread in self._threads:
            thread.start()

    def read_to_end(self) -> None:
        for thread in self._threads:
            thread.join(MAX_JOIN_SECONDS)

    def _read_events(self, events: IO[bytes]) -> None:
        with events, suppress(ValueError):  # The last line of a killed run may be cut short.
            for line in events:
                event, content = json.loads(line)
                self._note(RunEvent(event), content)
                if event == RunEvent.FINISHED:
                    break
        self.ended.set()

    def _note(self, event: RunEvent, content: Any) -> None:
        match event:
            case RunEvent.STARTED:
                self.started_at = time.monotonic()
            case RunEvent.IMPROVED:
                if self._is_first_late_plan(content["point"]):
                    self.plan_at_limit = self.plan
                self.trace.append(content["point"])
                self.plan = content["plan"]
            case RunEvent.FINISHED:
                self.outcome = content
            case RunEvent.FAILED:
                self.failure = content
            case RunEvent.OUT_OF_MEMORY:
                self.out_of_memory = True

    def _is_first_late_plan(self, point: dict[str, Any]) -> bool:
        if not self.trace or not self.trace[-1]["valid"]:
            return False
        return self.trace[-1]["seconds"] <= self._deadline < point["seconds"]

    def _read_log(self, log: IO[bytes]) -> None:
        with log:
            while chunk := os.read(log.fileno(), CHUNK_BYTES):
                self.log = (self.log + chunk)[-MAX_LOG_BYTES:]
