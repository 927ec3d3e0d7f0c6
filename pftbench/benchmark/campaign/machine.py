"""The hardware and software that a run had. It names no host and no user."""

import platform
import re
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, entry_points, version
from pathlib import Path
from typing import Any

import psutil

from pftbench import __version__
from pftbench.solving.interface import ENTRY_POINT_GROUP

LIBRARIES = ("numpy", "numba", "pygad", "pyomo", "highspy", "pyscipopt")


def machine() -> dict[str, Any]:
    return {
        "processor": _processor(),
        "cores": psutil.cpu_count(),
        "memory_gb": round(psutil.virtual_memory().total / 2**30),
        "system": f"{platform.system()} {platform.machine()}",
    }


def _processor() -> str:
    with suppress(OSError):  # On Linux, `platform` does not know the model.
        if model := re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text()):
            return model[1]
    return platform.processor() or platform.machine()


def own_versions(method: str) -> dict[str, str]:
    """Of pftbench, and of the plug-in that installs this solver: a run is reused only while these stay the same."""
    points = entry_points(group=ENTRY_POINT_GROUP, name=method)
    plug_ins = {point.dist.name: point.dist.version for point in points if point.dist}
    # Our own version is taken from the code: an editable install's metadata keeps the one it was installed with.
    return plug_ins | {"pftbench": __version__}


def versions(method: str) -> dict[str, str]:
    """Of all the software that can change a result."""
    found = {"python": platform.python_version(), **own_versions(method)}
    for package in LIBRARIES:
        with suppress(PackageNotFoundError):
            found[package] = version(package)
    return found
