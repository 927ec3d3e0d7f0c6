"""numba decorators whose cache cannot go stale or fail."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

from pftbench import Instance
from pftbench_solvers.engines.kernels.cache_key import cache_key
from pftbench_solvers.engines.kernels.linking import LinkOnlyCompiler
from pftbench_solvers.engines.kernels.readiness import cache_root, is_writable

Function = TypeVar("Function", bound=Callable[..., Any])

# numba compiles a function anew for each integer type, and for each integer literal, that it is called with.
# Casting an argument with one of these keeps that to one compilation.
as_bool: Any = np.bool_
as_int32: Any = np.int32
as_int64: Any = np.int64

# Kernels allocate nothing, so they need no reference counts. Without NaN, min and max are one instruction.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "fastmath": {"nnan", "nsz"}}
_NOT_FOR_PYTHON = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "pipeline_class": LinkOnlyCompiler}
# The top-level packages that have used these decorators.
_packages_with_kernels = {__name__.partition(".")[0]}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep its machine code for later runs."""
    folder = _cache_folder(function)
    # numba reads this setting when a function is decorated.
    config: Any = numba.config
    previous = config.CACHE_DIR
    config.CACHE_DIR = str(folder or "")
    try:
        return _compiled(function, cache=folder is not None, nogil=True, no_cfunc_wrapper=True)
    finally:
        config.CACHE_DIR = previous


def inner(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return _compiled(function, **_NOT_FOR_PYTHON)


def inlined(function: Function) -> Function:
    """Like `inner`, but the code is copied into each caller. For a step of a hot loop, which then costs no call."""
    return _compiled(function, forceinline=True, **_NOT_FOR_PYTHON)


def _compiled(function: Function, **options: Any) -> Function:
    _packages_with_kernels.add(_package_of(function))
    njit: Any = numba.njit
    return cast(Function, njit(**options, **_OPTIONS)(function))


def _package_of(function: Callable[..., Any]) -> str:
    return function.__module__.partition(".")[0]


def _cache_folder(function: Callable[..., Any]) -> Path | None:
    """A folder named after all code that the function can reach; None if that cannot be read, or it be written."""
    packages = frozenset({*_packages_with_kernels, _package_of(function)})
    try:
        folder = cache_root() / cache_key(Path(function.__code__.co_filename), packages)
    except OSError:
        return None
    return folder if is_writable(folder) else None


def smallest_instance() -> Instance:
    """Something to call kernels on, so that they compile before the clock starts."""
    pair = {"from": "A", "to": "B"}
    stations = [{"id": "A", "accumulation_hours": 1, "accumulation_sd": 1}, {"id": "B"}]
    return Instance.model_validate(
        {"train_length": 1, "stations": stations, "sections": [pair], "flows": [{**pair, "cars": 1}]}
    )
