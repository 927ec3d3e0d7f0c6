"""The instances and plans that ship with pftbench."""

from importlib.resources import files
from pathlib import Path

from pftbench.io.storage.packed import PACKED_JSON


def bundle_folder() -> Path:
    # An editable install copies the folder once, so a checkout's own is the current one.
    checkout = Path(__file__).parents[2]
    if (checkout / "pyproject.toml").is_file() and (checkout / "instances" / "plans").is_dir():
        return checkout / "instances"
    # The data is a namespace package, whose own folder has no plain path. A folder inside it has one.
    plans = files("pftbench_instances") / "plans"
    return Path(str(plans)).parent


def bundled_instances() -> dict[str, Path]:
    return {path.stem: path for path in sorted(bundle_folder().glob("*.json"))}


def bundled_plans() -> dict[str, Path]:
    return {path.stem: path for path in sorted(bundle_folder().glob("plans/*.json"))}


def suite_folder() -> Path:
    return bundle_folder() / "suite-1"


def suite_instances() -> dict[str, Path]:
    paths = sorted(suite_folder().glob(f"instances/*{PACKED_JSON}"))
    return {path.name.removesuffix(PACKED_JSON): path for path in paths}


def named_instances() -> dict[str, Path]:
    """All that a command takes by name."""
    return bundled_instances() | suite_instances()
