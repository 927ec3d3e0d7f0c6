"""One run, in its own process: a task comes in on standard input, and events go out as lines of JSON."""

import json
import os
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from pftbench.benchmark.campaign.command import Command, CommandFailed
from pftbench.benchmark.record import RunSettings, outcome_of
from pftbench.common.stopping import leave_stopping_to_parent
from pftbench.errors import InputError
from pftbench.model.instance import Instance
from pftbench.solving.interface import Solver, find_solver, parameter_model
from pftbench.solving.result import Improvement
from pftbench.solving.run import Run
from pftbench.solving.solve import solve
from pftbench.solving.solver_file import own_traceback
from pftbench.studies.diagnosis import advice_after

# Room for what libraries reserve and never touch. The supervisor enforces the cap itself on memory in use.
RESERVED_BYTES = 4 * 2**30


def main() -> None:
    leave_stopping_to_parent()
    events = os.fdopen(os.dup(1), "w", encoding="ascii")
    os.dup2(2, 1)  # Whatever a solver prints belongs in the log.

    def send(kind: str, content: Any = None) -> None:
        events.write(json.dumps([kind, content], allow_nan=False) + "\n")
        events.flush()

    task = json.loads(sys.stdin.buffer.readline())
    _cap_memory(task["memory_bytes"])
    try:
        _run(task, send)
    except MemoryError:
        send("out_of_memory")
        raise
    except CommandFailed as error:
        send("failed", str(error))
        sys.exit(1)
    except (Exception, SystemExit) as error:
        cause = error.__cause__ if isinstance(error, InputError) and error.__cause__ else error
        if not (shown := own_traceback(cause)):
            raise
        print(shown, file=sys.stderr)
        said = " ".join("".join(traceback.format_exception_only(cause)).split())[:300]
        send("failed", f"It raised {said.removesuffix('.')}.")
        sys.exit(1)


def _solver(settings: RunSettings, code: dict[str, Any] | None) -> Solver:
    if code is None:
        return find_solver(settings.method)
    if "command" in code:
        return Command(code["command"], settings.parameters, Path(code["folder"]), Path(code["scratch"]))
    return find_solver(f"{code['script']}:{code['class_name']}")


def _run(task: dict[str, Any], send: Callable[..., None]) -> None:
    settings = RunSettings.model_validate(task["settings"])
    solver = _solver(settings, task.get("code"))

    class Announcing:
        """The solver, telling the supervisor when its clock starts."""

        parameters = parameter_model(solver)
        warm_up = staticmethod(getattr(solver, "warm_up", lambda run, parameters: None))

        def solve(self, run: Run, parameters: Any) -> None:
            send("started")
            solver.solve(run, parameters)

    def on_improvement(found: Improvement) -> None:
        send("improved", {"point": found.to_dict(), "plan": found.plan.to_dict() if found.plan else None})

    instance = Instance.model_validate(json.loads(task["instance"]))
    options = settings.model_dump(include={"objective", "seed", "time_limit", "iterations", "threads"})
    parameters = {} if isinstance(solver, Command) else settings.parameters
    result = solve(instance, Announcing(), parameters=parameters, on_improvement=on_improvement, **options)
    if result.interrupted:
        sys.exit("The run was interrupted from outside.")  # Half a run must not pass for a finished one.
    result.details.update(advice_after(result, instance, settings.time_limit))
    send("finished", outcome_of(result))


def _cap_memory(limit: int) -> None:
    """A backstop for an allocation too sudden for the supervisor to see."""
    if sys.platform == "linux":
        import resource

        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_DATA, (limit + RESERVED_BYTES,) * 2)


if __name__ == "__main__":
    main()
