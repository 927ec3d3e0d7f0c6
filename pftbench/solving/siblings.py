"""The modules beside a solver's file: which of them it imports, and how they are imported."""

import ast
import sys
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType

# A file of such a name beside the solver must not replace what pftbench itself runs on.
RESERVED_NAMES = sys.stdlib_module_names | {"pftbench", "pftbench_solvers"}

# The parts of a name such as moves.swap.
DottedName = tuple[str, ...]


def imported_files(script: Path) -> list[Path]:
    """The script and all that it imports from its folder, directly or not, also inside functions. Nothing is run."""
    folder = script.parent
    found = [script]
    unread = deque(found)
    while unread:
        file = unread.popleft()
        package = file.relative_to(folder).parts[:-1]
        for name in _imported_names(file, package):
            for module in _module_files(folder, name):
                if module not in found:
                    found.append(module)
                    unread.append(module)
    return found


def _imported_names(file: Path, package: DottedName) -> Iterator[DottedName]:
    """The full names that a file of this package imports. `from a import b` gives a.b, since b may be a module."""
    if file.suffix.lower() != ".py":
        return
    try:
        tree = ast.parse(file.read_bytes(), file)
    except (OSError, SyntaxError, ValueError):
        return  # Importing it will say what is wrong.
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            for alias in node.names:
                yield tuple(alias.name.split("."))
        elif isinstance(node, ast.ImportFrom):
            # One leading dot is the file's own package, and each further dot goes one package up.
            base = package[: len(package) + 1 - node.level] if node.level else ()
            module = node.module.split(".") if node.module else []
            for alias in node.names:
                yield (*base, *module, alias.name)


def _module_files(folder: Path, name: DottedName) -> Iterator[Path]:
    """The files in the folder that importing this name runs, in Python's order of preference at each step."""
    if name[0] in RESERVED_NAMES:
        return
    for part in name:
        choices = [folder / part / "__init__.py"]
        choices += [folder / f"{part}{suffix}" for suffix in (*EXTENSION_SUFFIXES, ".py")]
        for file in choices:
            if file.is_file():
                yield file
                break
        folder /= part


class SourceLoader(SourceFileLoader):
    """Never trusts cached bytecode, which misses an edit of the same length within the same second."""

    def get_code(self, fullname: str) -> CodeType:
        return self.source_to_code(self.get_data(self.path), self.path)


class SiblingFinder:
    """Lets a script import the given files before any installed module, without its folder hiding all others."""

    def __init__(self, folder: Path, files: Sequence[Path]) -> None:
        self._folder = str(folder)
        self._files = {str(file) for file in files}
        # The file of each module that was found in the folder, by the module's name.
        self._origins: dict[str, str | None] = {}
        self._added_to_path = self._folder not in sys.path

    def install(self) -> None:
        sys.meta_path.insert(0, self)
        if self._added_to_path:  # For imports by a computed name, and for the script's own subprocesses.
            sys.path.append(self._folder)
        PathFinder.invalidate_caches()

    def uninstall(self) -> None:
        """Forget the script's modules: another script may have its own under the same names."""
        with suppress(ValueError):
            sys.meta_path.remove(self)
            if self._added_to_path:
                sys.path.remove(self._folder)
        for name, origin in self._origins.items():
            spec = getattr(sys.modules.get(name), "__spec__", None)
            if spec and spec.origin == origin:
                del sys.modules[name]

    def find_spec(self, name: str, path: Sequence[str] | None = None, target: object = None) -> ModuleSpec | None:
        """Python calls this for every import, with the package's `path` for a submodule. None passes the import on."""
        package = name.partition(".")[0]
        if package in RESERVED_NAMES:
            return None
        if path and package not in self._origins:  # A submodule of some installed package.
            return None
        spec = PathFinder.find_spec(name, path or [self._folder])
        if spec is None:
            return None
        if not path or self._is_in_folder(package, path):
            self._origins[name] = spec.origin
        if spec.origin not in self._files:
            return None
        if isinstance(spec.loader, SourceFileLoader):
            spec.loader = SourceLoader(name, spec.loader.path)
        return spec

    def _is_in_folder(self, package: str, path: Sequence[str]) -> bool:
        """An installed package may have the same name as a folder beside the script."""
        return any(Path(place).is_relative_to(Path(self._folder, package)) for place in path)
