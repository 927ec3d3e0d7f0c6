"""Run the command line of this checkout of pftbench, or of another, in a fresh process."""

import os
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

THIS_CHECKOUT = Path(__file__).resolve().parents[2]
# The second says that there is no valid plan.
ORDINARY_EXIT_CODES = (0, 1)


def run_pftbench(checkout: Path, arguments: Sequence[str], variables: Mapping[str, str] | None = None) -> str:
    """Gives its standard output. `variables` are added to its environment."""
    path = os.pathsep.join([str(checkout), str(checkout / "solvers")])
    environment = {**os.environ, "PYTHONPATH": path, **(variables or {})}
    command = [sys.executable, "-P", "-m", "pftbench", *arguments]
    finished = subprocess.run(command, env=environment, capture_output=True, encoding="utf-8", check=False)
    if finished.returncode not in ORDINARY_EXIT_CODES or "Traceback" in finished.stderr:
        sys.exit(f"pftbench {' '.join(arguments)} failed in {checkout}:\n{finished.stderr}")
    return finished.stdout
