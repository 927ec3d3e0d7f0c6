"""Write files whole or not at all."""

import os
import secrets
import time
from pathlib import Path

from pftbench.errors import InputError

# Matches the files that `write_atomically` leaves behind if its process is killed.
PARTIAL_FILE_PATTERN = ".????????????.partial"
RETRY_PAUSES_SECONDS = (0.05, 0.2, 0.5)


def write_atomically(path: Path, content: str | bytes, *, durable: bool = True) -> None:
    """A crash or a full disk leaves the old file, or none, and never half of one.

    Unless it is `durable`, a power cut still may. That is for drafts, where waiting for the disk would be wasted.
    """
    data = content.encode() if isinstance(content, str) else content
    partial = path.with_name(f".{secrets.token_hex(6)}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            if durable:
                _write_to_disk(partial, data)
            else:
                partial.write_bytes(data)
            _replace(partial, path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        advice = "Free some space, close the file in other programs, or choose another place."
        raise InputError(f"cannot be written: {error.strerror}. {advice}", path) from None


def _write_to_disk(path: Path, data: bytes) -> None:
    with path.open("wb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())


def _replace(new: Path, old: Path) -> None:
    """On Windows, a virus scanner or the search index may hold either file for a moment."""
    for pause in RETRY_PAUSES_SECONDS:
        try:
            new.replace(old)
        except PermissionError:
            time.sleep(pause)
        else:
            return
    new.replace(old)
