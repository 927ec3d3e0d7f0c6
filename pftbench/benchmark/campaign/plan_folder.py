"""The folder into which a command writes plans, watched while the command runs."""

import json
import os
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from pftbench.errors import InputError
from pftbench.io.storage.text import read_bytes
from pftbench.model.fields import validated
from pftbench.model.plan import Plan

POLL_SECONDS = 0.01
# Of more new files than this at one look, the newest are read.
MAX_FILES_READ = 500


@dataclass(frozen=True)
class Sighting:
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
            data = data.get("plan", data)
        if isinstance(data, dict):
            data = {key: value for key, value in data.items() if key in Plan.model_fields}
        return validated(Plan, data, self.name)


class PlanFolder:
    """A thread reads the files as they change, so that evaluating one plan does not delay the next one's time."""

    def __init__(self, folder: Path, clock: Callable[[], float]) -> None:
        self._folder, self._clock = folder, clock
        self._stamps: dict[str, tuple[int, int]] = {}
        self._hashes: dict[str, int] = {}
        self._new: list[Sighting] = []
        self._lock, self._closed = threading.Lock(), threading.Event()
        self._thread = threading.Thread(target=self._watch, daemon=True)
        self._thread.start()

    def take(self) -> list[Sighting]:
        """What has appeared since the last call, oldest first."""
        with self._lock:
            taken, self._new = self._new, []
        return taken

    def close(self) -> None:
        self._closed.set()
        self._thread.join()
        self._look(again=True)

    def _watch(self) -> None:
        pause = POLL_SECONDS
        while not self._closed.wait(pause):
            began = self._clock()
            self._look()
            pause = max(POLL_SECONDS, 10 * (self._clock() - began))  # Thousands of files must not cost a core.

    def _look(self, again: bool = False) -> None:
        """With `again`, also files that look unchanged: one may be rewritten within a tick of the disk's clock."""
        changed = []
        with suppress(OSError), os.scandir(self._folder) as entries:
            for entry in entries:
                with suppress(OSError):
                    if entry.name.lower().endswith(".json") and entry.is_file():
                        status = os.stat(entry)  # On Windows, the entry's own figures lag behind an open file.
                        stamp = status.st_mtime_ns, status.st_size
                        if again or self._stamps.get(entry.name) != stamp:
                            changed.append((stamp, entry.name))
        changed.sort(key=lambda item: (item[0][0], len(item[1]), item[1]))  # 9.json comes before 10.json.
        self._stamps |= {name: stamp for stamp, name in changed[:-MAX_FILES_READ]}
        for stamp, name in changed[-MAX_FILES_READ:]:
            with suppress(InputError):  # It is gone, or on Windows still locked by its writer.
                content = read_bytes(self._folder / name)
                self._stamps[name] = stamp
                if self._hashes.get(name) != hash(content):
                    self._hashes[name] = hash(content)
                    with self._lock:
                        self._new.append(Sighting(name, content, self._clock()))
