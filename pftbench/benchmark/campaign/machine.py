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
    processor = platform.processor() or platform.machine()
    with suppress(OSError):
        if model := re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text()):
            processor = model[1]
    return {
        "processor": processor,
        "cores": psutil.cpu_count(),
        "memory_gb": round(psutil.virtual_memory().total / 2**30),
        "system": f"{platform.system()} {platform.machine()}",
    }


def own_versions(method: str) -> dict[str, str]:
    """Of pftbench, and of the plug-in that installs this solver: a run is reused only while these stay the same."""
    points = entry_points(group=ENTRY_POINT_GROUP, name=method)
    plug_ins = {point.dist.name: point.dist.version for point in points if point.dist}
    # An editable install keeps the version that it was installed with.
    return plug_ins | {"pftbench": __version__}


def versions(method: str) -> dict[str, str]:
    found = {"python": platform.python_version(), **own_versions(method)}
    for package in LIBRARIES:
        with suppress(PackageNotFoundError):
            found[package] = version(package)
    return found
