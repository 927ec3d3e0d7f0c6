"""The folder into which a command writes plans, watched while the command runs."""

import json
import os
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from pftbench.errors import InputError
from pftbench.io.storage.text import read_bytes
from pftbench.model.fields import validated
from pftbench.model.plan import Plan

POLL_SECONDS = 0.01
# The pause between two looks is at least this many times what a look takes, lest thousands of files cost a core.
PAUSE_FACTOR = 10
# Of more new files than this at one look, the newest are read.
MAX_FILES_READ = 500


@dataclass(frozen=True)
class FileSnapshot:
    """A file's content, and when it was read. The file's own date is never used: the command could set it."""

    name: str
    content: bytes
    seconds: float

    def plan(self) -> Plan:
        """Only the plan is read, and nothing that is claimed about it. A half-written file is an InputError."""
        try:
            data = json.loads(self.content)
        except (ValueError, RecursionError) as error:
            raise InputError(f"is not complete JSON in UTF-8 ({error}).", self.name) from None
        if isinstance(data, dict):
            data = data.get("plan", data)  # A whole result is accepted too.
        if isinstance(data, dict):
            data = {key: value for key, value in data.items() if key in Plan.model_fields}
        return validated(Plan, data, self.name)


class _FileStamp(NamedTuple):
    """Changes when a file does."""

    modified_ns: int
    size: int


class PlanFolder:
    """A thread reads the files as they change, so that evaluating one plan does not delay the next one's time."""

    def __init__(self, folder: Path, clock: Callable[[], float]) -> None:
        self._folder = folder
        self._clock = clock
        self._stamps: dict[str, _FileStamp] = {}
        self._content_hashes: dict[str, int] = {}
        self._new: list[FileSnapshot] = []
        self._lock = threading.Lock()
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._watch, daemon=True)
        self._thread.start()

    def take_new(self) -> list[FileSnapshot]:
        """What has appeared since the last call, oldest first."""
        with self._lock:
            taken = self._new
            self._new = []
        return taken

    def close(self) -> None:
        """Stop watching, after a last look."""
        self._closed.set()
        self._thread.join()
        # A file that was rewritten within one tick of the disk's clock looks unchanged, so all are read again.
        self._stamps.clear()
        self._read_changed_files()

    def _watch(self) -> None:
        pause = POLL_SECONDS
        while not self._closed.wait(pause):
            began = self._clock()
            self._read_changed_files()
            pause = max(POLL_SECONDS, PAUSE_FACTOR * (self._clock() - began))

    def _read_changed_files(self) -> None:
        stamps = self._current_stamps()
        changed = [name for name, stamp in stamps.items() if self._stamps.get(name) != stamp]
        # Oldest first. Among files of one moment, 9.json comes before 10.json.
        changed.sort(key=lambda name: (stamps[name].modified_ns, len(name), name))
        for name in changed[:-MAX_FILES_READ]:
            self._stamps[name] = stamps[name]
        for name in changed[-MAX_FILES_READ:]:
            try:
                content = read_bytes(self._folder / name)
            except InputError:  # It is gone, or on Windows still locked by its writer.
                continue
            self._stamps[name] = stamps[name]
            self._keep_if_new(name, content)

    def _current_stamps(self) -> dict[str, _FileStamp]:
        stamps = {}
        with suppress(OSError), os.scandir(self._folder) as entries:
            for entry in entries:
                with suppress(OSError):
                    if entry.name.lower().endswith(".json") and entry.is_file():
                        status = os.stat(entry)  # On Windows, the entry's own figures lag behind an open file.
                        stamps[entry.name] = _FileStamp(status.st_mtime_ns, status.st_size)
        return stamps

    def _keep_if_new(self, name: str, content: bytes) -> None:
        if self._content_hashes.get(name) == hash(content):
            return
        self._content_hashes[name] = hash(content)
        with self._lock:
            self._new.append(FileSnapshot(name, content, self._clock()))
