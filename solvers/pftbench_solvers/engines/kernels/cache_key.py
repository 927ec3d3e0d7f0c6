"""A key for a module's compiled kernels that changes whenever the code that they can reach does.

numba checks only the file that defines a kernel, although the machine code also holds the functions and constants
that the kernel takes from other files. A kernel can reach only what its module imports, so the key covers that
module and all that it imports, directly or not. Libraries count by their version, and all other code by its text.
"""

import ast
import hashlib
import importlib.util
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

_INSTALLATION_FOLDERS = {"site-packages", "dist-packages"}
# Solvers see only the framework's public API, so it is a library to them even where it is not installed as one.
_FRAMEWORK = "pftbench"


class _Imports(NamedTuple):
    """What one file imports."""

    files: frozenset[Path]
    libraries: frozenset[str]


def cache_key(source: Path, packages_with_kernels: frozenset[str]) -> str:
    """The key for the kernels in `source`. The `packages_with_kernels` count by their text even if installed."""
    texts: dict[Path, bytes] = {}
    libraries: set[str] = set()
    waiting = [source]
    while waiting:
        file = waiting.pop()
        if file in texts:
            continue
        texts[file] = file.read_bytes()
        imports = _imports_of(file, texts[file], packages_with_kernels)
        waiting.extend(imports.files)
        libraries.update(imports.libraries)

    digest = hashlib.sha256()
    for file in sorted(texts):
        digest.update(hashlib.sha256(texts[file]).digest())
    for library in sorted(libraries):
        digest.update(f"{library} {_version_of(library)}\n".encode())
    return digest.hexdigest()[:16]


@cache
def _imports_of(file: Path, text: bytes, packages_with_kernels: frozenset[str]) -> _Imports:
    files: set[Path] = set()
    libraries: set[str] = set()
    for level, names in _imported_names(ast.parse(text)):
        if level > 0:
            files.update(_files_at(file.parents[level - 1].joinpath(*names)))
            continue
        package = names[0]
        if package in sys.stdlib_module_names:
            continue
        locations = _locations_of(package)
        if package not in packages_with_kernels and _is_library(package, locations):
            libraries.add(package)
            continue
        for location in locations:
            files.update(_files_at(location.joinpath(*names[1:])))
    return _Imports(frozenset(files), frozenset(libraries))


def _imported_names(node: ast.AST) -> Iterator[tuple[int, list[str]]]:
    """Each name that may be an imported module: its number of leading dots, and its parts.

    An import inside a function is left out, since it binds no global name for a kernel to use.
    """
    if isinstance(node, ast.Import):
        for alias in node.names:
            # `import a.b` makes both `a` and `a.b` reachable.
            parts = alias.name.split(".")
            for length in range(1, len(parts) + 1):
                yield 0, parts[:length]
    elif isinstance(node, ast.ImportFrom):
        parts = node.module.split(".") if node.module else []
        yield node.level, parts
        for alias in node.names:
            yield node.level, [*parts, alias.name]
    elif not isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.expr):
        for child in ast.iter_child_nodes(node):
            yield from _imported_names(child)


def _locations_of(package: str) -> list[Path]:
    """The folders of a top-level package, or the file of a top-level module without its suffix. Imports nothing."""
    try:
        spec = importlib.util.find_spec(package)
    except ValueError:  # A module that was not loaded by an import, such as a script.
        return []
    if spec is None:
        return []
    if spec.submodule_search_locations:
        return [Path(folder) for folder in spec.submodule_search_locations]
    return [Path(spec.origin).with_suffix("")] if spec.origin else []


def _files_at(location: Path) -> list[Path]:
    """The source of the package or module at this place. There is none if the name is that of a function, say."""
    possible = (location / "__init__.py", location.parent / f"{location.name}.py")
    return [file for file in possible if file.is_file()]


def _is_library(package: str, locations: list[Path]) -> bool:
    is_installed = any(_INSTALLATION_FOLDERS.intersection(location.parts) for location in locations)
    return is_installed or package == _FRAMEWORK


def _version_of(library: str) -> str:
    module = sys.modules.get(library)
    return str(vars(module).get("__version__", "")) if module else ""
