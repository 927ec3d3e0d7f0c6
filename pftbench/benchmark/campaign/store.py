"""A campaign's folder: one file for each finished run, written whole or not at all."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Literal, TypeVar

from filelock import FileLock, Timeout

from pftbench.benchmark.campaign.grid import instance_hash, run_key
from pftbench.benchmark.record import RunRecord
from pftbench.errors import InputError
from pftbench.io.json_file import json_text
from pftbench.io.storage.atomic import write_atomically
from pftbench.io.storage.backups import backup_note, keep_backup
from pftbench.model.fields import Record, validated
from pftbench.model.instance import Instance

Stored = TypeVar("Stored", bound=Record)


class Manifest(Record):
    """The runs of the campaign that was last started in a folder, finished or not."""

    format: Literal["pftbench-store/1"] = "pftbench-store/1"
    name: str
    target: float
    runs: tuple[str, ...]
    against: str | None = None


class Damaged(InputError):
    """A stored file that is not what was written."""


@contextmanager
def locked(folder: Path, tell: Callable[[str], None]) -> Iterator[None]:
    """One command at a time in a folder. The system frees the lock however the command ends."""
    lock = FileLock(folder / ".lock")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire(timeout=0)
        except Timeout:
            tell(f"Another pftbench command is using {folder}; waiting for it to finish.")
            lock.acquire()
    except OSError as error:
        raise InputError(f"cannot be used: {error.strerror}. Choose a folder that you can write to.", folder) from None
    try:
        yield
    finally:
        lock.release()


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder, self._root = folder, folder / "store"

    def begin(self, manifest: Manifest, instances: dict[str, Instance], tell: Callable[[str], None]) -> None:
        """To be called under the lock."""
        for leftover in self.folder.rglob(".????????????.partial"):
            with suppress(OSError):
                leftover.unlink()

        def write(path: Path, text: str, read: Callable[[], object]) -> None:
            if path.is_file():
                if path.read_bytes() == text.encode():
                    return
                try:
                    read()
                except InputError:  # It is not as we wrote it.
                    tell(backup_note(path, keep_backup(path)))
            write_atomically(path, text)

        for key, instance in instances.items():
            write(self._root / "instances" / f"{key}.json", json_text(instance.to_dict()), partial(self.instance, key))
        write(self._root / "manifest.json", json_text(manifest.to_dict()), self.manifest)

    def manifest(self) -> Manifest:
        if not (path := self._root / "manifest.json").is_file():
            raise InputError("holds no stored runs. Give the --out folder of bench or compare.", self.folder)
        return _read(Manifest, path)

    def instance(self, key: str) -> Instance:
        path = self._root / "instances" / f"{key}.json"
        instance = _read(Instance, path)
        if instance_hash(instance) != key:
            raise Damaged("was edited, so its runs no longer apply. Run the campaign again to restore it.", path)
        return instance

    def stored_keys(self) -> list[str]:
        return sorted(path.stem for path in self._root.glob("runs/*.json"))

    def run(self, key: str) -> RunRecord | None:
        path = self._root / "runs" / f"{key}.json"
        return _read(RunRecord, path) if path.exists() else None

    def set_aside(self, key: str) -> None:
        path = self._root / "runs" / f"{key}.json"
        path.replace(path.with_suffix(".damaged"))

    def add(self, record: RunRecord) -> None:
        write_atomically(self._root / "runs" / f"{run_key(record)}.json", json_text(record.to_dict()))


def _read(model: type[Stored], path: Path) -> Stored:
    try:
        data = json.loads(path.read_bytes())
    except (OSError, ValueError) as error:
        raise Damaged(f"is damaged ({error}). Run the campaign again to replace it.", path) from None
    return validated(model, data, path)
