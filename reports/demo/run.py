"""`pftbench bench campaign.toml`, with the wait for the first compilation put to use.

    python reports/demo/run.py DIR

While one core compiles the kernels, the other runs the solvers that need none. Then both run the rest. So every run
has a core to itself with one busy core beside it, and none waits for a kernel on its clock.
"""

import os
import subprocess
import sys
import time
from pathlib import Path

from announce import INTERRUPTED, wait_for

import pftbench
from pftbench.benchmark.campaign.grid import spell_out
from pftbench.benchmark.campaign.runner import Progress, run_campaign
from pftbench.benchmark.campaign.specification import read_campaign
from pftbench.benchmark.campaign.store import Store, locked
from pftbench.cli import main as command_line
from pftbench.cli.streams import tell

CAMPAIGN = Path(__file__).with_name("campaign.toml")
WITHOUT_KERNELS = ("classical", "milp")
# A solver compiles its kernels before its first run, and hybrid needs all that the campaign does.
COMPILE = "import pftbench; pftbench.solve(pftbench.load('synthetic-network-30'), 'hybrid', iterations=1)"


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def run_those_without_kernels(out: Path) -> None:
    campaign = read_campaign(CAMPAIGN)
    solvers = [variant for variant in campaign.solvers if variant.solver in WITHOUT_KERNELS]
    early = campaign.model_copy(update={"solvers": solvers})
    grid = spell_out(early, CAMPAIGN.parent, lambda name, **_: pftbench.load(name))

    def on_progress(progress: Progress) -> None:
        if run := progress.last:
            tell(f"{run.solver} on {run.instance}: {run.status}. {progress.done} of {progress.total} runs done")

    with locked(out, tell):
        progress = run_campaign(early, grid, Store(out), tell, on_progress)
    if progress.interrupted:
        raise KeyboardInterrupt


def main(out: Path) -> None:
    jobs = min(2, usable_cores())
    began = time.monotonic()
    tell("Step 1 of 2: compiling the solvers' kernels, which takes up to a minute the first time.")
    with subprocess.Popen([sys.executable, "-P", "-c", COMPILE]) as compiler:
        try:
            if jobs > 1:
                tell(f"Meanwhile, running {' and '.join(WITHOUT_KERNELS)}, which need none.")
                run_those_without_kernels(out)
            wait_for(compiler, "Compiling kernels", began)
        finally:
            compiler.kill()
    tell("Step 2 of 2: the remaining runs, and the report.")
    command_line(["bench", str(CAMPAIGN), "--out", str(out), "--jobs", str(jobs)])


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    try:
        main(Path(sys.argv[1]))
    except pftbench.InputError as error:
        sys.exit(f"Error: {error}")
    except KeyboardInterrupt:
        tell("Stopped. The same command resumes.")
        sys.exit(INTERRUPTED)
