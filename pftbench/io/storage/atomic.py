"""Write files whole or not at all."""

import os
import secrets
import time
from pathlib import Path

from pftbench.errors import InputError


def write_atomically(path: Path, content: str | bytes) -> None:
    """A crash or a full disk leaves the old file, or none, and never half of one."""
    partial = path.with_name(f".{secrets.token_hex(6)}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with partial.open("wb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            _replace(partial, path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        cure = "Free some space, close the file in other programs, or choose another place."
        raise InputError(f"cannot be written: {error.strerror}. {cure}", path) from None


def _replace(new: Path, old: Path) -> None:
    """On Windows, a virus scanner or the search index may hold either file for a moment."""
    for pause in (0.05, 0.2, 0.5):
        try:
            new.replace(old)
        except PermissionError:
            time.sleep(pause)
        else:
            return
    new.replace(old)
