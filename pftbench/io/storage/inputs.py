"""Keep a command from replacing a file that it reads, whichever option or folder the file came from."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from pftbench.errors import InputError


@dataclass
class _CommandFiles:
    read: set[Path] = field(default_factory=set)
    to_write: set[Path] = field(default_factory=set)


_files: ContextVar[_CommandFiles | None] = ContextVar("command_files", default=None)


@contextmanager
def protecting_inputs() -> Iterator[None]:
    """Within this, inputs and outputs are tracked. Outside it, as in the Python API, the other functions do nothing."""
    token = _files.set(_CommandFiles())
    try:
        yield
    finally:
        _files.reset(token)


def note_input(path: Path) -> None:
    """Called by whatever reads a user's file. Outputs are announced first, so this refuses before any work is done."""
    if files := _files.get():
        _refuse_overlap([path], files.to_write)
        files.read.add(Path(os.path.abspath(path)))


def note_output(path: Path) -> None:
    """Announce a path that the command is going to write."""
    if files := _files.get():
        refuse_inputs([path])
        files.to_write.add(path)


def refuse_inputs(outputs: Iterable[Path]) -> None:
    if files := _files.get():
        _refuse_overlap(files.read, outputs)


def _refuse_overlap(inputs: Iterable[Path], outputs: Iterable[Path]) -> None:
    read = set(map(_identity, inputs)) - {None}
    for output in outputs:
        if _identity(output) in read:
            raise InputError("is also an input and would be overwritten. Choose another name.", output)


def _identity(path: Path) -> tuple[int, int] | str | None:
    """The same through links, and for another letter case where the system ignores it. None for no file."""
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    if not status.st_ino:  # Some network drives number no files.
        return os.path.normcase(os.path.realpath(path))
    return status.st_dev, status.st_ino
