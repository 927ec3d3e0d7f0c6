"""A solver that is another program: it gets files and numbers as arguments, and writes plans into a folder."""

import json
import os
import re
import subprocess
import sys
import threading
import time
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import IO, Any

from pftbench.benchmark.campaign.plan_folder import POLL_SECONDS, PlanFolder
from pftbench.common.stopping import STOP_SIGNALS
from pftbench.errors import InputError
from pftbench.io.json_file import json_text
from pftbench.model.plan import Plan
from pftbench.solving.run import Run

PLACEHOLDERS = ("instance", "routes", "plans", "seed", "time_limit", "iterations", "threads", "objective")
ROUTES_FORMAT = "pftbench-routes/1"
# Of plans that come faster than they can be evaluated, the newest that fit into this time are taken.
MAX_BACKLOG_SECONDS = 0.5
SIGNAL_PAUSE_SECONDS = 2.0
_PLACEHOLDER = re.compile(r"\{\{([^\W\d]\w*)\}\}|\{([^\W\d]\w*)\}")


class CommandFailed(Exception):
    """The program did not start, or ended with a code other than 0."""


def placeholders(arguments: Iterable[str]) -> set[str]:
    return {match[2] for argument in arguments for match in _PLACEHOLDER.finditer(argument) if match[2]}


def filled(argument: str, values: Mapping[str, Any]) -> str:
    """`{name}` becomes its value and `{{name}}` becomes `{name}`. Other braces stay."""

    def replacement(match: re.Match[str]) -> str:
        if match[1]:
            return f"{{{match[1]}}}"
        value = values[match[2]]
        return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)

    return _PLACEHOLDER.sub(replacement, argument)


class Command:
    """Runs a program without a shell. To be used in a campaign's run, which ends all that the program leaves behind."""

    def __init__(self, arguments: Sequence[str], values: Mapping[str, Any], folder: Path, scratch: Path) -> None:
        self._arguments, self._values, self._folder = arguments, values, folder
        self._paths = {"instance": scratch / "instance.json", "routes": scratch / "routes.json"}
        self._paths["plans"] = scratch / "plans"
        self._unreadable: dict[str, str] = {}
        self._seconds_a_plan = POLL_SECONDS
        self._last_errors = b""

    def warm_up(self, run: Run, parameters: Any) -> None:
        """Off the clock, because a solver in Python is handed the instance and its routes too."""
        self._paths["plans"].mkdir()
        self._paths["instance"].write_text(json_text(run.instance.to_dict()), "utf-8")
        if "routes" in placeholders(self._arguments):
            polygon = run.instance.polygon
            flows = [
                {"from": pair[0], "to": pair[1], "cars": cars, "routes": polygon.routes[pair]}
                for pair, cars in polygon.cars.items()
            ]
            self._paths["routes"].write_text(json_text({"format": ROUTES_FORMAT, "flows": flows}), "utf-8")

    def solve(self, run: Run, parameters: Any) -> None:
        if not self._paths["plans"].exists():  # An instance without flows gets no warm-up.
            self.warm_up(run, parameters)
        with closing(PlanFolder(self._paths["plans"], lambda: run.seconds)) as plans:
            process = self._start(run)
            listener = threading.Thread(target=self._pass_on_errors, args=(process.stderr,), daemon=True)
            listener.start()
            while process.poll() is None:
                self._evaluate_new(plans, run)
                with suppress(subprocess.TimeoutExpired):
                    process.wait(2 * POLL_SECONDS)
        self._evaluate_new(plans, run)
        if process.returncode:
            listener.join(1)
            raise self._failure(process.returncode)
        if self._unreadable:
            fault = " ".join(next(reversed(self._unreadable.values())).split())[:300]
            run._message = f"The command wrote a file that is no plan: {fault}"
        elif not (run._best or run._message):
            run._message = "The command ended without writing a .json file into the folder {plans}."

    def _start(self, run: Run) -> subprocess.Popen[bytes]:
        values = {
            **self._values,
            **{name: path.as_posix() for name, path in self._paths.items()},
            "seed": run.seed,
            "time_limit": f"{run.time_limit:.15g}" if run.time_limit else "inf",
            "iterations": run.iterations or 0,
            "threads": run.threads,
            "objective": run.objective,
        }
        arguments = [self._arguments[0], *(filled(argument, values) for argument in self._arguments[1:])]
        try:
            return subprocess.Popen(arguments, cwd=self._folder, stdin=subprocess.DEVNULL, stderr=subprocess.PIPE)
        except OSError as error:
            cure = "Check that it is installed on this machine and built for it; a script needs its interpreter."
            raise CommandFailed(f"{arguments[0]} could not be started: {error.strerror}. {cure}") from None

    def _evaluate_new(self, plans: PlanFolder, run: Run) -> None:
        began, seen = run.seconds, plans.take()
        taken: list[tuple[Plan, float]] = []
        faults: dict[str, str] = {}
        for sighting in seen:
            self._unreadable.pop(sighting.name, None)
        for sighting in reversed(seen):
            if len(taken) * self._seconds_a_plan > MAX_BACKLOG_SECONDS:
                break
            try:
                taken.append((sighting.plan(), sighting.seconds))
                faults.setdefault(sighting.name, "")
            except InputError as error:
                faults.setdefault(sighting.name, str(error))  # Only a file's newest content can be at fault.
        self._unreadable |= {name: fault for name, fault in faults.items() if fault}
        for plan, seconds in reversed(taken):
            run._judge(plan, seconds)
        if taken:
            self._seconds_a_plan = (run.seconds - began) / len(taken)

    def _pass_on_errors(self, stream: IO[bytes]) -> None:
        with stream:
            while chunk := os.read(stream.fileno(), 65536):
                self._last_errors = (self._last_errors + chunk)[-2000:]
                sys.stderr.buffer.write(chunk)
                sys.stderr.buffer.flush()

    def _failure(self, code: int) -> CommandFailed:
        if -code in STOP_SIGNALS or code - 128 in STOP_SIGNALS:
            # A job scheduler signals every process. The campaign must stop first, or half a run would be stored.
            time.sleep(SIGNAL_PAUSE_SECONDS)
        how = f"signal {-code}" if code < 0 else f"code 0x{code:X}" if code >= 2**31 else f"code {code}"
        said = self._last_errors.decode("utf-8", "replace").strip().rpartition("\n")[2][:300]
        return CommandFailed(f"The command ended with {how}. {said}".strip())
