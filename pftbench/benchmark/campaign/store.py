"""A campaign's folder: one file for each finished run, written whole or not at all."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Literal, TypeVar

from filelock import FileLock, Timeout

from pftbench.benchmark.campaign.keys import instance_hash, run_key
from pftbench.benchmark.known.given import GivenReference
from pftbench.benchmark.record import RunRecord
from pftbench.errors import InputError
from pftbench.io.json_file import json_text
from pftbench.io.storage.atomic import PARTIAL_FILE_PATTERN, write_atomically
from pftbench.io.storage.backups import backup_note, keep_backup
from pftbench.model.fields import Record, validated
from pftbench.model.instance import Instance

Stored = TypeVar("Stored", bound=Record)


class Manifest(Record):
    """The runs of the campaign that was last started in a folder, finished or not.

    `trusted` are the methods whose proofs the campaign trusts, although they do not ship with pftbench.
    """

    format: Literal["pftbench-store/1"] = "pftbench-store/1"
    name: str
    target: float
    runs: tuple[str, ...]
    against: str | None = None
    trusted: tuple[str, ...] = ()
    references: tuple[GivenReference, ...] = ()


class DamagedFile(InputError):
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
    """The subfolder `store`, with manifest.json, instances/HASH.json and runs/KEY.json."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._manifest_path = folder / "store" / "manifest.json"
        self._instances_folder = folder / "store" / "instances"
        self._runs_folder = folder / "store" / "runs"

    def begin(self, manifest: Manifest, instances: dict[str, Instance], tell: Callable[[str], None]) -> None:
        """Store what a campaign is going to run, with its instances by hash. To be called under the lock."""
        for leftover in self.folder.rglob(PARTIAL_FILE_PATTERN):
            with suppress(OSError):
                leftover.unlink()
        for key, instance in instances.items():
            _write_with_backup(self._instance_path(key), instance, partial(self.instance, key), tell)
        _write_with_backup(self._manifest_path, manifest, self.manifest, tell)

    def manifest(self) -> Manifest:
        if not self._manifest_path.is_file():
            raise InputError("holds no stored runs. Give the --out folder of bench or compare.", self.folder)
        return _read(Manifest, self._manifest_path)

    def instance(self, key: str) -> Instance:
        path = self._instance_path(key)
        instance = _read(Instance, path)
        if instance_hash(instance) != key:
            raise DamagedFile("was edited, so its runs no longer apply. Run the campaign again to restore it.", path)
        return instance

    def stored_keys(self) -> list[str]:
        return sorted(path.stem for path in self._runs_folder.glob("*.json"))

    def run(self, key: str) -> RunRecord | None:
        path = self._run_path(key)
        return _read(RunRecord, path) if path.exists() else None

    def set_aside(self, key: str) -> None:
        path = self._run_path(key)
        path.replace(path.with_suffix(".damaged"))

    def add(self, record: RunRecord) -> None:
        write_atomically(self._run_path(run_key(record)), json_text(record.to_dict()))

    def _instance_path(self, key: str) -> Path:
        return self._instances_folder / f"{key}.json"

    def _run_path(self, key: str) -> Path:
        return self._runs_folder / f"{key}.json"


def _write_with_backup(path: Path, record: Record, read: Callable[[], Record], tell: Callable[[str], None]) -> None:
    """A file there that `read` refuses is not as we wrote it. It may hold the user's edits, so it is backed up."""
    text = json_text(record.to_dict())
    if path.is_file():
        if path.read_bytes() == text.encode():
            return
        try:
            read()
        except InputError:
            backup = keep_backup(path)
            tell(backup_note(path, backup))
    write_atomically(path, text)


def _read(model: type[Stored], path: Path) -> Stored:
    try:
        data = json.loads(path.read_bytes())
    except (OSError, ValueError) as error:
        raise DamagedFile(f"is damaged ({error}). Run the campaign again to replace it.", path) from None
    return validated(model, data, path)
