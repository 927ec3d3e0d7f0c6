"""A solver that a Python program or a notebook holds as an object. It reaches each run's process as a pickle.

The pickle cannot be its fingerprint, because it differs from one start of Python to the next, and no campaign would
resume. So the object is described by its code and its data, and by those of all that it refers to.
"""

import copyreg
import dis
import io
import json
import os
import site
import sys
import sysconfig
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property, lru_cache, reduce
from importlib.util import find_spec
from pathlib import Path
from types import CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any

import cloudpickle
from pydantic import BaseModel

from pftbench.benchmark.campaign.user_code import UserCode, listed_files
from pftbench.errors import InputError
from pftbench.io.storage.backups import checksum, file_checksum
from pftbench.solving.siblings import imported_files

# A run's key has the version of pftbench already.
_OWN_PACKAGES = ("pftbench", "pftbench_solvers")
# Python keeps these in a class for its own use. They say nothing of what the class does.
_BOOKKEEPING = ("__dict__", "__weakref__", "__slotnames__", "__firstlineno__", "_abc_impl", "__dataclass_fields__")
_PICKLE_PROTOCOL = 4
_CachedFunction: Any = type(lru_cache(print))


def code_of_object(title: str, solver: object) -> UserCode:
    describer = _Describer()
    try:
        pickled = _pickled(solver)
        description = json.dumps(describer.describe(solver))
    except Exception as error:
        advice = "Let it open files and the like in `solve`, or put it into a file and give it as FILE.py:CLASS."
        raise InputError(f'the solver "{title}" cannot be sent to the process of a run: {error}. {advice}') from error
    files = sorted({*describer.module_files, *listed_files(solver, Path.cwd())})
    return UserCode(
        title,
        os.getcwd(),
        files={},
        class_name=type(solver).__name__,
        installed={str(path): file_checksum(path) for path in files},
        pickled=pickled,
        description=checksum(description.encode()),
        module_path=tuple(os.path.abspath(entry) for entry in sys.path),
    )


class _Pickler(cloudpickle.Pickler):
    """cloudpickle sends a function under `functools.cache` by its name, which a run cannot find in a notebook."""

    def reducer_override(self, value: Any) -> Any:
        if type(value) is _CachedFunction and not _is_importable(value):
            return _cached_again, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)


def _pickled(value: object) -> bytes:
    buffer = io.BytesIO()
    _Pickler(buffer).dump(value)
    return buffer.getvalue()


def _cached_again(function: Callable[..., Any], settings: dict[str, Any]) -> Callable[..., Any]:
    return lru_cache(**settings)(function)


class _Describer:
    """Turns an object into plain data. `module_files` collects the user's own modules, which the run will import."""

    def __init__(self) -> None:
        self.module_files: set[Path] = set()
        self._noted_modules: set[str] = set()
        # By id, with its place in the order of visits. Holding each object keeps its id from being used again.
        self._visited: dict[int, tuple[int, object]] = {}

    def describe(self, value: Any) -> Any:
        kind = type(value)
        if value is None or value is Ellipsis or kind in (bool, int, float, complex, str):
            return repr(value)
        if kind is bytes:
            return checksum(value)
        if kind is tuple:
            return [self.describe(item) for item in value]
        if kind in (set, frozenset):  # Their order changes with each start of Python.
            return [self.describe(item) for item in sorted(value, key=repr)]
        if isinstance(value, ModuleType):
            self._note_module(value.__name__)
            return value.__name__
        if _is_importable(value):
            self._note_module(value.__module__)
            return f"{value.__module__}.{value.__qualname__}"
        if id(value) in self._visited:
            place, _ = self._visited[id(value)]
            return place
        self._visited[id(value)] = (len(self._visited), value)
        return {kind.__name__: [self.describe(part) for part in self._parts(value)]}

    def _parts(self, value: Any) -> Iterator[Any]:
        if type(value) is list:
            yield from value
        elif type(value) in (dict, MappingProxyType):
            yield from value.items()
        elif isinstance(value, CodeType):
            yield from self._parts_of_code(value)
        elif isinstance(value, FunctionType):
            yield from _parts_of_function(value)
        elif isinstance(value, type):
            yield from _parts_of_class(value)
        elif isinstance(value, property):
            yield value.fget, value.fset
        elif isinstance(value, cached_property):
            yield value.func
        elif hasattr(value, "__wrapped__"):  # A static method, or a function that is cached or compiled.
            yield value.__wrapped__, getattr(value, "targetoptions", None)
        else:
            yield from _parts_for_pickle(value)

    def _parts_of_code(self, code: CodeType) -> Iterator[Any]:
        """Not its file or line, which change whenever a notebook's cell is run again."""
        for instruction in dis.get_instructions(code):
            if instruction.opname == "IMPORT_NAME":
                self._note_module(instruction.argval)
        yield code.co_code, code.co_exceptiontable, code.co_consts, code.co_names, code.co_varnames, code.co_argcount

    def _note_module(self, name: str) -> None:
        package = name.partition(".")[0]
        if package in self._noted_modules or package in _OWN_PACKAGES:
            return
        self._noted_modules.add(package)
        with suppress(ImportError, ValueError):
            spec = find_spec(package)
            if spec is None:
                return
            for folder in spec.submodule_search_locations or ():
                if not _is_installed(Path(folder)):
                    self.module_files.update(Path(folder).rglob("*.py"))
            if spec.has_location and spec.origin and not _is_installed(Path(spec.origin)):
                self.module_files.update(imported_files(Path(spec.origin)))


def _is_importable(value: Any) -> bool:
    """Whether it is a function or a class that another process finds by its name."""
    module = getattr(value, "__module__", None)
    name = getattr(value, "__qualname__", None)
    if not isinstance(name, str) or module == "__main__" or module not in sys.modules:
        return False
    if module == "builtins" and isinstance(value, type):
        return True
    with suppress(AttributeError):
        return reduce(getattr, name.split("."), sys.modules[module]) is value
    return False


def _is_installed(path: Path) -> bool:
    libraries = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    return any(path.is_relative_to(library) for library in libraries)


def _parts_of_function(function: FunctionType) -> Iterator[Any]:
    yield function.__code__, function.__defaults__, function.__kwdefaults__, vars(function)
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # The cell is still empty.
            yield cell.cell_contents
    for name in _global_names(function.__code__):
        if name in function.__globals__:
            yield name, function.__globals__[name]


def _global_names(code: CodeType) -> Iterator[str]:
    for instruction in dis.get_instructions(code):
        if instruction.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
            yield instruction.argval
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _global_names(constant)


def _parts_of_class(kind: type) -> Iterator[Any]:
    """The values of a class of parameters are in a run's key already. What pydantic builds from it varies."""
    yield kind.__qualname__, kind.__bases__
    is_model = issubclass(kind, BaseModel)
    for name, member in vars(kind).items():
        if name not in _BOOKKEEPING and not (is_model and name.startswith(("__", "model_"))):
            yield name, member


def _parts_for_pickle(value: Any) -> Iterator[Any]:
    """What `pickle` would store of it. Failing that, the pickle itself, which at worst makes runs repeat."""
    reducer = copyreg.dispatch_table.get(type(value))
    try:
        parts = reducer(value) if reducer else value.__reduce_ex__(_PICKLE_PROTOCOL)
    except TypeError:
        yield _pickled(value)
        return
    for part in parts:
        yield tuple(part) if isinstance(part, Iterator) else part
