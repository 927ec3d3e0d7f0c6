"""A solver that is another program: it gets files and numbers as arguments, and writes plans into a folder."""

import os
import subprocess
import sys
import threading
import time
from collections.abc import Mapping, Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import IO, Any

from pftbench.benchmark.campaign.exits import SHELL_SIGNAL_OFFSET, code_text, last_line, on_one_line
from pftbench.benchmark.campaign.placeholders import filled, placeholders
from pftbench.benchmark.campaign.plan_folder import POLL_SECONDS, FileSnapshot, PlanFolder
from pftbench.benchmark.campaign.protocol import CHUNK_BYTES
from pftbench.common.stopping import STOP_SIGNALS
from pftbench.errors import InputError
from pftbench.io.json_file import json_text
from pftbench.model.instance import Instance
from pftbench.model.plan import Plan
from pftbench.solving.run import Run

ROUTES_FORMAT = "pftbench-routes/1"
# Of plans that come faster than they can be evaluated, the newest that fit into this time are taken.
MAX_BACKLOG_SECONDS = 0.5
SIGNAL_PAUSE_SECONDS = 2.0
# The tail of the program's standard error is kept, to quote if it fails. It is waited for only briefly.
MAX_ERROR_BYTES = 2000
MAX_ERROR_WAIT_SECONDS = 1


class CommandFailed(Exception):
    """The program did not start, or ended with a code other than 0."""


class Command:
    """Runs a program without a shell. To be used in a campaign's run, which ends all that the program leaves behind."""

    def __init__(self, arguments: Sequence[str], values: Mapping[str, Any], folder: Path, scratch: Path) -> None:
        """`values` fill the command's own placeholders. It runs in `folder`, and its files go into `scratch`."""
        self._arguments = arguments
        self._values = values
        self._folder = folder
        self._instance_file = scratch / "instance.json"
        self._routes_file = scratch / "routes.json"
        self._plans_folder = scratch / "plans"
        self._faults_by_file: dict[str, str] = {}
        self._seconds_per_plan = POLL_SECONDS
        self._last_errors = b""

    def warm_up(self, run: Run, parameters: Any) -> None:
        """Write the input files off the clock, because a solver in Python is handed the instance and its routes too."""
        self._plans_folder.mkdir()
        self._instance_file.write_text(json_text(run.instance.to_dict()), "utf-8")
        if "routes" in placeholders(self._arguments):
            self._routes_file.write_text(_routes_json(run.instance), "utf-8")

    def solve(self, run: Run, parameters: Any) -> None:
        if not self._plans_folder.exists():  # An instance without flows gets no warm-up.
            self.warm_up(run, parameters)
        with closing(PlanFolder(self._plans_folder, clock=lambda: run.seconds)) as plans:
            process = self._start(run)
            error_reader = threading.Thread(target=self._pass_on_errors, args=(process.stderr,), daemon=True)
            error_reader.start()
            while process.poll() is None:
                self._evaluate_new_plans(plans, run)
                with suppress(subprocess.TimeoutExpired):
                    process.wait(2 * POLL_SECONDS)
        self._evaluate_new_plans(plans, run)  # Closing the folder took a last look at it.
        if process.returncode:
            error_reader.join(MAX_ERROR_WAIT_SECONDS)
            raise self._failure(process.returncode)
        self._explain_missing_plans(run)

    def _start(self, run: Run) -> subprocess.Popen[bytes]:
        values = {
            **self._values,
            "instance": self._instance_file.as_posix(),
            "routes": self._routes_file.as_posix(),
            "plans": self._plans_folder.as_posix(),
            "seed": run.seed,
            "time_limit": f"{run.time_limit:.15g}" if run.time_limit else "inf",
            "iterations": run.iterations or 0,
            "threads": run.threads,
            "objective": run.objective,
        }
        program, *templates = self._arguments
        arguments = [filled(template, values) for template in templates]
        try:
            return subprocess.Popen(
                [program, *arguments], cwd=self._folder, stdin=subprocess.DEVNULL, stderr=subprocess.PIPE
            )
        except OSError as error:
            advice = "Check that it is installed on this machine and built for it; a script needs its interpreter."
            raise CommandFailed(f"{program} could not be started: {error.strerror}. {advice}") from None

    def _evaluate_new_plans(self, plans: PlanFolder, run: Run) -> None:
        began = run.seconds
        newest_first = self._parse_newest(plans.take_new())
        for plan, seconds in reversed(newest_first):
            run._judge(plan, seconds)
        if newest_first:
            self._seconds_per_plan = (run.seconds - began) / len(newest_first)

    def _parse_newest(self, snapshots: list[FileSnapshot]) -> list[tuple[Plan, float]]:
        """As many plans as there is time to evaluate, each with its time, newest first. Notes which files are none."""
        for snapshot in snapshots:
            self._faults_by_file.pop(snapshot.name, None)
        parsed: list[tuple[Plan, float]] = []
        files_seen = set()
        for snapshot in reversed(snapshots):
            if len(parsed) * self._seconds_per_plan > MAX_BACKLOG_SECONDS:
                break
            try:
                parsed.append((snapshot.plan(), snapshot.seconds))
            except InputError as error:
                if snapshot.name not in files_seen:  # An earlier snapshot may just have caught the file half-written.
                    self._faults_by_file[snapshot.name] = str(error)
            files_seen.add(snapshot.name)
        return parsed

    def _explain_missing_plans(self, run: Run) -> None:
        if self._faults_by_file:
            last_fault = list(self._faults_by_file.values())[-1]
            run._message = f"The command wrote a file that is no plan: {on_one_line(last_fault)}"
            run._offered_incomplete_plan = True
        elif not run._best and not run._message:
            run._message = "The command ended without writing a .json file into the folder {plans}."

    def _pass_on_errors(self, stream: IO[bytes]) -> None:
        """Copy the program's standard error to the run's log."""
        with stream:
            while chunk := os.read(stream.fileno(), CHUNK_BYTES):
                self._last_errors = (self._last_errors + chunk)[-MAX_ERROR_BYTES:]
                sys.stderr.buffer.write(chunk)
                sys.stderr.buffer.flush()

    def _failure(self, returncode: int) -> CommandFailed:
        if -returncode in STOP_SIGNALS or returncode - SHELL_SIGNAL_OFFSET in STOP_SIGNALS:
            # A job scheduler signals every process. The campaign must stop first, or half a run would be stored.
            time.sleep(SIGNAL_PAUSE_SECONDS)
        how = f"signal {-returncode}" if returncode < 0 else f"code {code_text(returncode)}"
        return CommandFailed(f"The command ended with {how}. {last_line(self._last_errors)}".strip())


def _routes_json(instance: Instance) -> str:
    polygon = instance.polygon
    flows = [
        {"from": origin, "to": final, "cars": cars, "routes": polygon.routes[origin, final]}
        for (origin, final), cars in polygon.cars.items()
    ]
    return json_text({"format": ROUTES_FORMAT, "flows": flows})
