"""Whether a solver's kernels have been compiled yet. Asking is quick, because it does not import numba."""

import hashlib
import os
import platform
import sys
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

from platformdirs import user_cache_path

import pftbench

_PACKAGE_FOLDER = Path(__file__).parents[2]


@dataclass(frozen=True)
class KernelSet:
    """The kernels that the function `compile_kernels` of `module` calls.

    A file in the cache marks them as compiled. It is only a hint, which numba itself does not read.
    """

    module: str

    @property
    def need_compiling(self) -> bool:
        """False too where nothing can be kept, since compiling in advance is then of no use."""
        return not self._marker().exists() and is_writable(cache_root())

    def load(self) -> None:
        """Take the kernels from the cache, and compile those that are not there."""
        import_module(self.module).compile_kernels()
        with suppress(OSError):
            self._marker().touch()

    def _marker(self) -> Path:
        return cache_root() / f"{self.module}-{_installation_key()}.compiled"


SEARCH_KERNELS = KernelSet("pftbench_solvers.engines.local_search.annealer")


def cache_root() -> Path:
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    return Path(chosen) if chosen else user_cache_path("pftbench")


def is_writable(folder: Path) -> bool:
    """The folder is made if it does not exist."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


@cache
def _installation_key() -> str:
    """It changes with the things that make numba compile again: the source files, the libraries and the machine."""
    sources = [(str(file), file.stat().st_mtime_ns) for file in sorted(_PACKAGE_FOLDER.rglob("*.py"))]
    libraries = (pftbench.__version__, version("numba"), version("numpy"), sys.version)
    return hashlib.sha256(repr((sources, libraries, platform.node())).encode()).hexdigest()[:16]
