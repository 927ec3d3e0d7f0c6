"""Find out before the work whether its result can be written. The checks leave nothing behind."""

import os
import secrets
import shutil
from pathlib import Path

from pftbench.errors import InputError


def check_writable(path: Path, folder: bool = False) -> None:
    try:
        real = Path(os.path.realpath(path))
        if real.exists():
            if real.is_dir() != folder:
                found, wanted = ("file", "folder") if folder else ("folder", "file")
                raise InputError(f"is a {found}, but a {wanted} is to be written. Choose another name.", path)
            if not folder:
                _check_replaceable(real, path)
        home = next(place for place in (real, *real.parents) if place.exists() and (folder or place != real))
        if not home.is_dir():
            raise InputError(f"cannot be written: {home} is a file, not a folder. Choose another place.", path)
        # Only trying shows what rights, a read-only disk and the system's rules for names allow.
        trial = home / f".{secrets.token_hex(4)}"
        trial.mkdir()
        try:
            (trial / real.relative_to(home)).mkdir(parents=True, exist_ok=True)
        finally:
            shutil.rmtree(trial, ignore_errors=True)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}. Choose another place or name.", path) from None
    except StopIteration:
        raise InputError("cannot be written: there is no such drive. Choose another place.", path) from None


def _check_replaceable(real: Path, path: Path) -> None:
    if not real.is_file():
        raise InputError("is not an ordinary file. Choose another name.", path)
    try:
        real.open("r+b").close()
    except PermissionError:
        cure = "Close it there, or choose another name."
        raise InputError(f"cannot be written: it is read-only, or open in another program. {cure}", path) from None
