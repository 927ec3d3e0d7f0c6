"""Tell our own unedited output from all other files, and keep a copy of those before they are replaced."""

import hashlib
import json
import re
import shutil
from contextlib import suppress
from pathlib import Path

from platformdirs import user_cache_path

from pftbench.errors import InputError
from pftbench.io.storage.atomic import write_atomically

FORMAT = "pftbench-checksums/1"


def checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def file_checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


class Checksums:
    """What we last wrote to each path in a folder. If the list is lost, the only harm is a needless backup.

    A report's list is `portable`: it lies in the folder and moves with it. Others lie in the user's cache.
    """

    def __init__(self, folder: Path, portable: bool = False) -> None:
        if portable:
            self._file = folder / ".pftbench-checksums.json"
        else:
            folder_key = checksum(bytes(folder.resolve()))[:24]
            self._file = user_cache_path("pftbench") / "checksums" / f"{folder_key}.json"
        self.by_name: dict[str, str] = {}
        with suppress(OSError, ValueError, LookupError, TypeError):
            data = json.loads(self._file.read_bytes())
            if data["format"] == FORMAT:
                self.by_name = dict(data["files"])

    def save(self) -> None:
        with suppress(InputError):
            write_atomically(self._file, json.dumps({"format": FORMAT, "files": self.by_name}))


def keep_backup(path: Path) -> Path:
    """Copy a file to the first free backup name beside it."""
    try:
        backup = _create_empty_backup(path)
        try:
            shutil.copyfile(path, backup)
        except BaseException:
            backup.unlink()
            raise
    except OSError as error:
        raise InputError(f"is left as it is, because no backup can be made: {error.strerror}.", path) from None
    with suppress(OSError):
        shutil.copystat(path, backup)
    return backup


def backup_note(path: Path, backup: Path) -> str:
    return f"Note: {path} is replaced; the old file is kept as a backup, {backup}."


def is_backup(name: str) -> bool:
    return re.search(r"\.backup-\d+(\.\w+)?$", name) is not None


def _create_empty_backup(path: Path) -> Path:
    """Creating the file claims its name, so two commands at once never choose the same."""
    number = 1
    while True:
        backup = _backup_path(path, number)
        try:
            backup.touch(exist_ok=False)
        except FileExistsError:
            number += 1
        else:
            return backup


def _backup_path(path: Path, number: int) -> Path:
    """A backup opens with a double click, except that of a CSV file, which must not pass for a folder's table."""
    if path.suffix.lower() in (".csv", ".tsv"):
        return path.with_name(f"{path.name}.backup-{number}")
    return path.with_name(f"{path.stem}.backup-{number}{path.suffix}")
