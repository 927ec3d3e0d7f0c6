"""A solver in a Python file, named as `mine.py:Direct`."""

import inspect
import linecache
import os
import re
import sys
import traceback
from contextlib import suppress
from dataclasses import dataclass
from importlib.util import find_spec, module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

from pftbench.errors import InputError, nearest_hint
from pftbench.io.storage.text import read_bytes
from pftbench.solving.siblings import SiblingFinder, SourceLoader, imported_files


@dataclass(frozen=True)
class SolverFile:
    """Without `class_name`, the file's only solver is meant."""

    path: Path
    class_name: str = ""


@dataclass(frozen=True)
class _ImportedFile:
    """`contents` has the bytes of the solver's file, which comes first, and of its siblings."""

    contents: dict[Path, bytes]
    finder: SiblingFinder
    module: ModuleType


# One file is imported at a time, and again only when it or a sibling has changed.
_current: _ImportedFile | None = None
# Every solver file and sibling that was imported so far, to tell their lines in a traceback from ours.
_users_files: set[str] = set()


def solver_file(name: str, folder: Path = Path()) -> SolverFile | None:
    """None for the name of an installed solver. The colon of a Windows drive is part of the path."""
    match = re.fullmatch(r"(?P<path>.+\.py)(?::(?P<class_name>[^:/\\]*))?", name, re.IGNORECASE)
    if not match:
        return None
    path = folder / os.path.expanduser(match["path"])
    return SolverFile(Path(os.path.abspath(path)), match["class_name"] or "")


def load_solver(file: SolverFile) -> tuple[str, Any]:
    """The name of the class, and an object of it. This runs the file: only what the user names may come here."""
    if not os.path.isfile(file.path):
        hint = nearest_hint(file.path.name, (path.name for path in file.path.parent.glob("*.py")))
        raise InputError(f"no such solver file.{hint or ' Check the path.'}", file.path)
    try:
        module = _imported(file.path)
    except (Exception, SystemExit) as error:
        raise InputError(_why_it_does_not_load(error), file.path) from error
    name = _chosen_name(file, module)
    found = getattr(module, name)
    try:
        solver = found() if isinstance(found, type) else found
    except Exception as error:
        shown = own_traceback(error) or f"{error}. Give each argument a default, or make it a parameter."
        raise InputError(f"{name}() failed.\n{shown}", file.path) from error
    try:
        inspect.signature(solver.solve).bind("run", "parameters")
    except TypeError:
        raise InputError(f"{name}.solve should be `def solve(self, run, parameters)`.", file.path) from None
    return name, solver


def _why_it_does_not_load(error: BaseException) -> str:
    shown = own_traceback(error) or "".join(traceback.format_exception_only(error)).rstrip()
    if isinstance(error, SystemExit):
        shown += '\nPut what the file does as a script under `if __name__ == "__main__":`.'
    return f"does not load.\n{shown}"


def own_traceback(error: BaseException) -> str:
    """The traceback from where it enters a solver's file, or nothing if it never does."""
    frames = error.__traceback__
    while frames and frames.tb_frame.f_code.co_filename not in _users_files:
        frames = frames.tb_next
    if not frames:
        return ""
    shown = traceback.TracebackException(type(error), error, frames)
    import_machinery = ("<frozen importlib", inspect.getfile(SourceLoader))
    shown.stack[:] = [frame for frame in shown.stack if not frame.filename.startswith(import_machinery)]
    return "".join(shown.format()).rstrip()


def _chosen_name(file: SolverFile, module: ModuleType) -> str:
    """The solver that was asked for, or else the only one that the file itself defines."""
    solvers = {name: value for name, value in vars(module).items() if _has_solve(value)}
    if file.class_name in solvers:
        return file.class_name
    defined_here = [
        name for name, value in solvers.items() if isinstance(value, type) and value.__module__ == module.__name__
    ]
    if not file.class_name and len(defined_here) == 1:
        return defined_here[0]
    if not defined_here or hasattr(module, file.class_name):
        subject = f'"{file.class_name}" is' if file.class_name else "has"
        raise InputError(f"{subject} no class with a method `solve(self, run, parameters)`. Write one.", file.path)
    fault = f'has no solver "{file.class_name}".' if file.class_name else "has several solvers."
    hint = nearest_hint(file.class_name, defined_here)
    example = f"{file.path.name}:{defined_here[0]}"
    raise InputError(f"{fault}{hint} Name one of {', '.join(defined_here)}, as in {example}.", file.path)


def _has_solve(value: object) -> bool:
    return not isinstance(value, ModuleType) and inspect.getattr_static(value, "solve", None) is not None


def _imported(path: Path) -> ModuleType:
    global _current
    files = imported_files(path)
    contents = {file: read_bytes(file) for file in files}
    if _current:
        # Compared in order: two solver files that import each other have the same contents, but are not the same.
        if list(_current.contents.items()) == list(contents.items()):
            return _current.module
        _forget(_current)
    name = _module_name(path)
    loader = SourceLoader(name, str(path))
    spec = spec_from_file_location(name, path, loader=loader)
    assert spec
    _current = _ImportedFile(contents, SiblingFinder(path.parent, files), module_from_spec(spec))
    _users_files.update(map(str, files))
    linecache.checkcache()  # Otherwise a traceback would quote an edited file as it was before.
    _current.finder.install()
    sys.modules[name] = _current.module
    try:
        loader.exec_module(_current.module)
    except BaseException:
        _forget(_current)
        raise
    return _current.module


def _forget(earlier: _ImportedFile) -> None:
    global _current
    earlier.finder.uninstall()
    sys.modules.pop(earlier.module.__name__, None)
    _current = None


def _module_name(path: Path) -> str:
    """The file's own name, by which its siblings and `pickle` look for it, unless another module has that."""
    if "." not in path.stem and path.stem not in sys.modules:
        with suppress(ImportError, ValueError):
            namesake = find_spec(path.stem)
            if namesake is None or namesake.origin == str(path):
                return path.stem
    return "_solver_" + path.stem.replace(".", "_")
