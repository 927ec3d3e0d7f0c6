"""Requests to stop: Ctrl-C, Ctrl-Break on Windows, and the SIGTERM of job schedulers."""

import math
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import ClassVar

STOP_SIGNALS = tuple(getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGBREAK") if hasattr(signal, name))
# `timeout` and some schedulers signal the process and then its group. That is one request, not two.
REPEAT_SECONDS = 1.0


class StopHandler:
    """Passes the first request to `on_request`, if there is one, and raises KeyboardInterrupt at any other."""

    _last_sigterm: ClassVar[float] = -math.inf

    def __init__(self, on_request: Callable[[], None] | None) -> None:
        self._on_request = on_request
        self._process = os.getpid()
        self.raised = False

    def __call__(self, number: int, _frame: object) -> None:
        if os.getpid() != self._process:  # A solver's forked helper must still end when it is told to.
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)
        repeated = number == signal.SIGTERM and time.monotonic() - StopHandler._last_sigterm < REPEAT_SECONDS
        if number == signal.SIGTERM and not repeated:
            StopHandler._last_sigterm = time.monotonic()
        if self._on_request:
            on_request = self._on_request
            self._on_request = None
            on_request()
        elif not repeated:
            self.raised = True
            raise KeyboardInterrupt


@contextmanager
def stop_requests(on_request: Callable[[], None] | None = None) -> Iterator[StopHandler]:
    """Within this, a request to stop calls `on_request`; a second one interrupts work that does not listen."""
    handler = StopHandler(on_request)
    previous = {}
    if threading.current_thread() is threading.main_thread():
        for number in filter(_may_handle, STOP_SIGNALS):
            previous[number] = signal.signal(number, handler)
    try:
        yield handler
    finally:
        for number, former in previous.items():
            signal.signal(number, signal.SIG_DFL if former is None else former)


def _may_handle(number: int) -> bool:
    """A program's own SIGTERM handler stays, and so does the way in which `multiprocessing` ends its workers."""
    current = signal.getsignal(number)
    if number == signal.SIGINT or isinstance(current, StopHandler):
        return True
    return current == signal.SIG_DFL and multiprocessing.parent_process() is None


def leave_stopping_to_parent() -> None:
    """For a process that its parent ends. Unlike SIG_IGN, this is not passed on to processes that it starts."""

    def restore() -> None:
        for number in STOP_SIGNALS:
            signal.signal(number, signal.SIG_DFL)

    for number in STOP_SIGNALS:
        signal.signal(number, lambda *_: None)
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=restore)
