"""Find out before the work whether its result can be written. The checks leave nothing behind."""

import os
import secrets
import shutil
from pathlib import Path

from pftbench.errors import InputError


def check_writable(path: Path, folder: bool = False) -> None:
    """Refuse a path at which no file can be written or, with `folder`, no folder of files."""
    try:
        real = Path(os.path.realpath(path))
        if real.exists():
            if folder:
                _check_is_folder(real, path)
            else:
                _check_replaceable(real, path)
        parent = _nearest_existing(real if folder else real.parent)
        if parent is None:
            raise InputError("cannot be written: there is no such drive. Choose another place.", path)
        if not parent.is_dir():
            raise InputError(f"cannot be written: {parent} is a file, not a folder. Choose another place.", path)
        _try_creating(real.relative_to(parent), parent)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}. Choose another place or name.", path) from None


def _check_is_folder(real: Path, path: Path) -> None:
    if not real.is_dir():
        raise InputError("is a file, but a folder is to be written. Choose another name.", path)


def _check_replaceable(real: Path, path: Path) -> None:
    if real.is_dir():
        raise InputError("is a folder, but a file is to be written. Choose another name.", path)
    if not real.is_file():
        raise InputError("is not an ordinary file. Choose another name.", path)
    try:
        real.open("r+b").close()
    except PermissionError:
        advice = "Close it there, or choose another name."
        raise InputError(f"cannot be written: it is read-only, or open in another program. {advice}", path) from None


def _nearest_existing(path: Path) -> Path | None:
    """The path itself, or else the nearest of its parents that exists."""
    for place in (path, *path.parents):
        if place.exists():
            return place
    return None


def _try_creating(relative: Path, parent: Path) -> None:
    """Only trying shows what rights, a read-only disk and the system's rules for names allow."""
    trial = parent / f".{secrets.token_hex(4)}"
    trial.mkdir()
    try:
        (trial / relative).mkdir(parents=True, exist_ok=True)
    finally:
        shutil.rmtree(trial, ignore_errors=True)
