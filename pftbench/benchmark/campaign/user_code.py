"""A user's solver file or program as it was at the campaign's start. It travels with each run, and is never stored."""

import glob
import hashlib
import json
import os
import re
import shutil
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import Any

from pftbench.errors import InputError
from pftbench.io.storage.inputs import note_input
from pftbench.io.storage.text import MAX_BYTES
from pftbench.solving.siblings import imported_files
from pftbench.solving.solver_file import SolverFile, load_solver


@dataclass(frozen=True)
class UserCode:
    """Either `script` with `class_name`, or `command`.

    `files` are by their path from `folder`. `installed` are the checksums of what stays where it is: a program on the
    PATH, and files named by an absolute path.
    """

    title: str
    folder: str
    files: dict[str, bytes] = field(repr=False)
    script: str = ""
    class_name: str = ""
    command: tuple[str, ...] = ()
    installed: dict[str, str] = field(default_factory=dict)

    @cached_property
    def fingerprint(self) -> str:
        checksums = {name: hashlib.sha256(content).hexdigest() for name, content in self.files.items()}
        decisive = [self.script, self.class_name, self.command, checksums, list(self.installed.values())]
        return hashlib.sha256(json.dumps(decisive, sort_keys=True).encode()).hexdigest()[:16]

    @property
    def method(self) -> str:
        """What a stored run says of its code: enough to tell versions apart, and never used to find it."""
        return f"{self.class_name or 'command'}@{self.fingerprint}"

    def is_in_place(self) -> bool:
        """Whether this machine has the same files in the same folder."""
        try:
            same = all(Path(self.folder, name).read_bytes() == content for name, content in self.files.items())
        except OSError:
            return False
        return same and os.path.isdir(self.folder)

    def copy_into(self, empty: Path) -> Path:
        """Gives the folder that stands for `folder`, deep enough for paths that start with `..`."""
        depth = max((PurePosixPath(name).parts.count("..") for name in self.files), default=0)
        folder = empty.joinpath("code", *["_"] * depth)
        folder.mkdir(parents=True)
        for name, content in self.files.items():
            path = Path(os.path.normpath(folder / name))
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
            path.chmod(0o700)
        return folder

    def check_installed(self) -> None:
        for path, checksum in self.installed.items():
            if not os.path.isfile(path) or _checksum(Path(path)) != checksum:
                raise InputError("changed while the campaign ran. Start it again; that makes new runs.", path)

    def task(self, folder: Path, scratch: Path) -> dict[str, Any]:
        """What a run's process needs to start this code from `folder`."""
        if self.script:
            return {"script": str(folder / self.script), "class_name": self.class_name}
        program, *arguments = self.command
        if own := next((name for name in _program_names(program) if name in self.files), None):
            program = os.path.normpath(folder / own)
        return {
            "command": [shutil.which(program) or program, *arguments],
            "folder": str(folder),
            "scratch": str(scratch),
        }


def code_of_file(title: str, file: SolverFile, more: Sequence[Path] = ()) -> UserCode:
    class_name, solver = load_solver(file)
    folder, own = file.path.parent, getattr(solver, "files", ())
    patterns = [own] if isinstance(own, str | os.PathLike) else own
    paths = [*imported_files(file.path), *matching_files(map(str, patterns), folder), *more]
    return UserCode(title, str(folder), _contents(paths, folder), file.path.name, class_name)


def code_of_command(command: Sequence[str], values: Sequence[str], folder: Path, more: Sequence[Path]) -> UserCode:
    """A file named by an argument or a parameter's value is part of the program. MATLAB names NAME.m as NAME."""
    folder = Path(os.path.abspath(folder))
    words = [word for argument in (*command[1:], *values) for word in (argument, argument.partition("=")[2])]
    words += [f"{name}.m" for argument in command[1:] for name in re.findall(r"(?<![{\w])\w+", argument)]
    named = [Path(word) for word in dict.fromkeys(words) if os.path.isfile(folder / word)]
    named.insert(0, _program(command[0], folder))
    paths = [*(folder / path for path in named if not path.is_absolute()), *more]
    installed = {str(path): _checksum(path) for path in named if path.is_absolute()}
    # A link is left in place, since the Python of a virtual environment works only from there.
    program = str(named[0]) if str(named[0]) in installed and os.path.dirname(command[0]) else command[0]
    return UserCode(
        command[0], str(folder), _contents(paths, folder), command=(program, *command[1:]), installed=installed
    )


def matching_files(patterns: Iterable[str], folder: Path) -> list[Path]:
    """A folder stands for all that is in it."""
    found = []
    for pattern in patterns:
        names = [pattern] if os.path.exists(folder / pattern) else glob.glob(pattern, root_dir=folder, recursive=True)
        paths = [path for name in names for path in (folder / name, *(folder / name).glob("**/*"))]
        if not (files := [path for path in paths if path.is_file() and "__pycache__" not in path.parts]):
            raise InputError(f'files: "{pattern}" matches no file in {os.path.abspath(folder)}. Correct it.')
        found += files
    return found


def _program_names(program: str) -> list[str]:
    name = Path(os.path.normpath(program)).as_posix()
    return [name, f"{name}.exe"]


def _program(program: str, folder: Path) -> Path:
    """A relative path for a program of the campaign's own, and an absolute one for any other."""
    for name in _program_names(program):
        if os.path.isfile(path := folder / name):
            if not os.access(path, os.X_OK) or (os.name == "nt" and path.suffix.lower() == ".py"):
                cure = 'Put its interpreter first, as in ["python", "mine.py", ...], or make it executable.'
                raise InputError(f'command: "{program}" is not a program. {cure}')
            return path if path.is_symlink() and os.path.dirname(program) else Path(name)
    if not os.path.dirname(program) and (found := shutil.which(program)):
        return Path(os.path.abspath(found))
    cure = "Give each argument as an entry of its own." if " " in program else "Build or install it, or mend the path."
    raise InputError(f'command: there is no program "{program}" in {folder} or on the PATH. {cure}')


def _contents(paths: Iterable[Path], folder: Path) -> dict[str, bytes]:
    try:
        named = {Path(os.path.relpath(path, folder)).as_posix(): path for path in paths}
        for path in named.values():
            note_input(path)
        if sum(path.stat().st_size for path in named.values()) > MAX_BYTES:
            raise InputError(f"a solver's files exceed the limit of {MAX_BYTES >> 20} MB. List fewer in `files`.")
        return {name: path.read_bytes() for name, path in named.items()}
    except (OSError, ValueError) as error:
        raise InputError(f"a solver's file cannot be read from {folder}: {error}. Check its path and rights.") from None


def _checksum(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:  # A program may be runnable yet unreadable, as are the aliases of Windows' app store.
        return ""
