"""Show on standard error what a slow command is doing: in one line on a terminal, and line by line in a log."""

import math
import os
import shutil
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout, suppress
from datetime import timedelta
from typing import Any, TextIO, cast

from pftbench.common.progress import listening

QUIET_SECONDS = 1.5
REFRESH_SECONDS = 0.2
# A log gets a line after a tenth of the time so far, within these limits.
MIN_LOG_SECONDS = 2.0
MAX_LOG_SECONDS = 60.0


@contextmanager
def showing_progress(activity: str) -> Iterator[None]:
    """A thread keeps the clock going, so work that reports nothing is still seen to be alive."""
    display = _ProgressLine(activity, sys.stderr)
    finished = threading.Event()

    def keep_showing() -> None:
        with suppress(OSError, ValueError):  # Nobody reads standard error any more.
            while not finished.wait(REFRESH_SECONDS):
                display.refresh()

    thread = threading.Thread(target=keep_showing, daemon=True)
    with listening(display.update), ExitStack() as stack:
        if display.on_terminal:
            stack.enter_context(redirect_stdout(cast(TextIO, _SharedStream(sys.stdout, display))))
            stack.enter_context(redirect_stderr(cast(TextIO, _SharedStream(sys.stderr, display))))
        thread.start()
        try:
            yield
        finally:
            finished.set()
            thread.join()
            display.erase()


class _ProgressLine:
    def __init__(self, activity: str, stream: TextIO) -> None:
        self.on_terminal = stream.isatty() and os.environ.get("TERM") != "dumb"
        self.lock = threading.RLock()
        self.mid_line = False
        self._stream = stream
        self._began = time.monotonic()
        self._outer_activity = activity
        self._text = activity
        self._logged_at = -math.inf
        self._width_shown = 0

    def update(self, activity: str, done: int, total: int) -> None:
        if not total:
            self._outer_activity = activity
        # Nothing is reported after the last item, so its count would stay on show for ever.
        self._text = f"{activity}: {done} of {total}" if done + 1 < total else self._outer_activity

    def refresh(self) -> None:
        seconds = time.monotonic() - self._began
        if seconds < QUIET_SECONDS:
            return
        line = f"[{timedelta(seconds=round(seconds))}] {self._text}"
        if self.on_terminal:
            self._draw(line)
        elif seconds - self._logged_at >= min(max(MIN_LOG_SECONDS, seconds / 10), MAX_LOG_SECONDS):
            self._logged_at = seconds
            self._put(f"{line}\n")

    def erase(self) -> None:
        with self.lock:
            if self._width_shown:
                self._put(f"\r{' ' * self._width_shown}\r")
                self._width_shown = 0

    def _draw(self, line: str) -> None:
        from rich.cells import set_cell_size

        with self.lock:
            if not self.mid_line:
                self._width_shown = shutil.get_terminal_size().columns - 1
                self._put(f"\r{set_cell_size(line, self._width_shown)}")

    def _put(self, text: str) -> None:
        self._stream.write(text)
        self._stream.flush()


class _SharedStream:
    """A stream on the display's terminal: the progress line makes way for whatever is written."""

    def __init__(self, stream: TextIO, display: _ProgressLine) -> None:
        self._stream = stream
        self._display = display

    def write(self, text: str) -> int:
        with self._display.lock:
            self._display.erase()
            written = self._stream.write(text)
            self._stream.flush()
            if text:
                self._display.mid_line = not text.endswith("\n")
            return written

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)
