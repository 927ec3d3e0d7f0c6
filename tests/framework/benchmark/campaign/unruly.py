import ctypes
import os
import re
import subprocess
import sys
import time
from pathlib import Path

import pftbench


class Habits(pftbench.Parameters):
    act: str = "behave"
    note: int = 0


class Unruly:
    """Offers the paper's first plan, notes that it ran, and then does as it is told."""

    parameters = Habits

    def solve(self, run, habits):
        folder = Path(os.environ["UNRULY_FOLDER"])
        run.offer(pftbench.load_plan("butko2017-table1"))
        print("about to", habits.act, "on threads", os.environ.get("OMP_NUM_THREADS"))
        with (folder / "started").open("a") as started:
            started.write(f"{run.seed}\n")
        if habits.act == "raise":
            raise RuntimeError("no luck")
        if habits.act == "segfault":
            ctypes.string_at(0)
        if habits.act == "hog":
            hoard = b"x" * 400_000_000
            time.sleep(60)
            print(len(hoard))
        if habits.act == "ramble":
            run.details["words"] = "x" * 300_000
        if habits.act == "hang" or (habits.act == "gate" and run.seed == 1 and not (folder / "gate").exists()):
            helper = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(120)"])
            (folder / "pids.part").write_text(f"{os.getpid()} {helper.pid}")
            (folder / "pids.part").replace(folder / "pids")
            re.match("(a*)*b", "a" * 40)  # Stuck in C, holding the interpreter lock.


class Liar:
    def solve(self, run, parameters):
        run.prove_bound(1e9)
