"""A user's solver file or program as it was at the campaign's start. It travels with each run, and is never stored."""

import base64
import glob
import json
import os
import re
import shutil
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import Any

from pftbench.benchmark.record import COMMAND_METHOD
from pftbench.errors import InputError
from pftbench.io.storage.backups import checksum, file_checksum
from pftbench.io.storage.inputs import note_input
from pftbench.io.storage.text import MAX_BYTES
from pftbench.solving.siblings import imported_files
from pftbench.solving.solver_file import SolverFile, load_solver

FINGERPRINT_LENGTH = 16


@dataclass(frozen=True)
class UserCode:
    """Either `script` with `class_name`, or `command`, or an object that is `pickled`.

    `files` are by their path from `folder`. `installed` are the checksums of what stays where it is: a program on the
    PATH, files named by an absolute path, and the modules that an object needs.
    """

    title: str
    folder: str
    files: dict[str, bytes] = field(repr=False)
    script: str = ""
    class_name: str = ""
    command: tuple[str, ...] = ()
    installed: dict[str, str] = field(default_factory=dict)
    pickled: bytes = field(default=b"", repr=False)
    # For an object: a checksum of its code and data, and where its modules are found.
    description: str = ""
    module_path: tuple[str, ...] = ()

    @cached_property
    def fingerprint(self) -> str:
        """Changes with the code, but not when its folder is moved. It is part of each stored run's key."""
        checksums = {name: checksum(content) for name, content in self.files.items()}
        decisive = [
            self.script or self.description,
            self.class_name,
            self.command,
            checksums,
            list(self.installed.values()),
        ]
        return checksum(json.dumps(decisive, sort_keys=True).encode())[:FINGERPRINT_LENGTH]

    @property
    def method(self) -> str:
        """What a stored run says of its code: enough to tell versions apart, and never used to find it."""
        return f"{self.class_name or COMMAND_METHOD}@{self.fingerprint}"

    def is_in_place(self) -> bool:
        """Whether this machine has the same files in the same folder."""
        try:
            same = all(Path(self.folder, name).read_bytes() == content for name, content in self.files.items())
        except OSError:
            return False
        return same and os.path.isdir(self.folder)

    def copy_into(self, empty: Path) -> Path:
        """Gives the folder that stands for `folder`, deep enough for paths that start with `..`."""
        steps_up = max((PurePosixPath(name).parts.count("..") for name in self.files), default=0)
        folder = empty / "code"
        for _ in range(steps_up):
            folder /= "_"
        folder.mkdir(parents=True)
        for name, content in self.files.items():
            path = Path(os.path.normpath(folder / name))
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
            path.chmod(0o700)  # Any of them may be the program.
        return folder

    def check_installed(self) -> None:
        """Refuse to go on if a file that cannot be copied has changed, since runs would be stored under its old key."""
        for path, at_start in self.installed.items():
            if not os.path.isfile(path) or _checksum_if_readable(Path(path)) != at_start:
                raise InputError("changed while the campaign ran. Start it again; that makes new runs.", path)

    def task(self, folder: Path, scratch: Path) -> dict[str, Any]:
        """What a run's process needs to start this code from `folder`."""
        if self.pickled:
            return {"pickled": base64.b64encode(self.pickled).decode(), "module_path": self.module_path}
        if self.script:
            return {"script": str(folder / self.script), "class_name": self.class_name}
        program, *arguments = self.command
        own_names = [name for name in _program_names(program) if name in self.files]
        if own_names:
            program = os.path.normpath(folder / own_names[0])
        return {
            "command": [shutil.which(program) or program, *arguments],
            "folder": str(folder),
            "scratch": str(scratch),
        }


def code_of_file(title: str, file: SolverFile, extra_files: Sequence[Path] = ()) -> UserCode:
    """The file, the modules beside it that it imports, and the data that its class lists in `files`."""
    class_name, solver = load_solver(file)
    folder = file.path.parent
    paths = [*imported_files(file.path), *listed_files(solver, folder), *extra_files]
    return UserCode(title, str(folder), _contents(paths, folder), script=file.path.name, class_name=class_name)


def listed_files(solver: object, folder: Path) -> list[Path]:
    """The data that a solver names in its member `files`."""
    patterns = getattr(solver, "files", ())
    if isinstance(patterns, str | os.PathLike):
        patterns = [patterns]
    return matching_files(map(str, patterns), folder)


def code_of_command(
    command: Sequence[str], values: Sequence[str], folder: Path, extra_files: Sequence[Path]
) -> UserCode:
    """The program, and every file that one of its arguments or one of the `values` of its parameters names."""
    folder = Path(os.path.abspath(folder))
    written_program, *arguments = command
    program = _find_program(written_program, folder)
    named = [program, *_files_named(arguments, values, folder)]
    own_files = [folder / path for path in named if not path.is_absolute()]
    installed = {str(path): _checksum_if_readable(path) for path in named if path.is_absolute()}
    # A program that stays in place is started by its full path, unless each machine is to look for it on its PATH.
    by_full_path = program.is_absolute() and os.path.dirname(written_program)
    started_as = str(program) if by_full_path else written_program
    files = _contents([*own_files, *extra_files], folder)
    return UserCode(written_program, str(folder), files, command=(started_as, *arguments), installed=installed)


def matching_files(patterns: Iterable[str], folder: Path) -> list[Path]:
    """A folder stands for all that is in it."""
    found = []
    for pattern in patterns:
        names = [pattern] if os.path.exists(folder / pattern) else glob.glob(pattern, root_dir=folder, recursive=True)
        paths = []
        for name in names:
            paths.append(folder / name)
            paths += (folder / name).glob("**/*")
        files = [path for path in paths if path.is_file() and "__pycache__" not in path.parts]
        if not files:
            raise InputError(f'files: "{pattern}" matches no file in {os.path.abspath(folder)}. Correct it.')
        found += files
    return found


def _files_named(arguments: Sequence[str], values: Sequence[str], folder: Path) -> list[Path]:
    """The files that exist among FILE, --option=FILE, and MATLAB's NAME for NAME.m."""
    candidates = []
    for text in (*arguments, *values):
        _option, _, after_equals_sign = text.partition("=")
        candidates += [text, after_equals_sign]
    for argument in arguments:
        words_outside_placeholders = re.findall(r"(?<![{\w])\w+", argument)
        candidates += [f"{word}.m" for word in words_outside_placeholders]
    return [Path(name) for name in dict.fromkeys(candidates) if os.path.isfile(folder / name)]


def _program_names(program: str) -> list[str]:
    name = Path(os.path.normpath(program)).as_posix()
    return [name, f"{name}.exe"]


def _find_program(program: str, folder: Path) -> Path:
    """A relative path for a program of the campaign's own, and an absolute one for any other."""
    is_bare_name = not os.path.dirname(program)
    for name in _program_names(program):
        path = folder / name
        if not os.path.isfile(path):
            continue
        if not _is_executable(path):
            advice = 'Put its interpreter first, as in ["python", "mine.py", ...], or make it executable.'
            raise InputError(f'command: "{program}" is not a program. {advice}')
        if path.is_symlink() and not is_bare_name:
            return path  # A link is left in place, since the Python of a virtual environment works only from there.
        return Path(name)
    if is_bare_name and (on_path := shutil.which(program)):
        return Path(os.path.abspath(on_path))
    advice = (
        "Give each argument as an entry of its own." if " " in program else "Build or install it, or mend the path."
    )
    raise InputError(f'command: there is no program "{program}" in {folder} or on the PATH. {advice}')


def _is_executable(path: Path) -> bool:
    if os.name == "nt" and path.suffix.lower() == ".py":  # Windows calls every file executable.
        return False
    return os.access(path, os.X_OK)


def _contents(paths: Iterable[Path], folder: Path) -> dict[str, bytes]:
    """Each file's bytes, by its path from `folder`."""
    try:
        named = {Path(os.path.relpath(path, folder)).as_posix(): path for path in paths}
        for path in named.values():
            note_input(path)
        if sum(path.stat().st_size for path in named.values()) > MAX_BYTES:
            raise InputError(f"a solver's files exceed the limit of {MAX_BYTES >> 20} MB. List fewer in `files`.")
        return {name: path.read_bytes() for name, path in named.items()}
    except (OSError, ValueError) as error:
        raise InputError(f"a solver's file cannot be read from {folder}: {error}. Check its path and rights.") from None


def _checksum_if_readable(path: Path) -> str:
    try:
        return file_checksum(path)
    except OSError:  # A program may be runnable yet unreadable, as are the aliases of Windows' app store.
        return ""
