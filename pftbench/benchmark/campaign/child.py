"""One run, in its own process: it reads its task from standard input, solves, and reports events as it goes."""

import base64
import json
import pickle
import sys
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from pftbench.benchmark.campaign.command import Command, CommandFailed
from pftbench.benchmark.campaign.exits import on_one_line
from pftbench.benchmark.campaign.protocol import EventWriter, RunEvent, RunTask
from pftbench.benchmark.record import RunSettings, outcome_of
from pftbench.common.stopping import leave_stopping_to_parent
from pftbench.errors import InputError
from pftbench.model.instance import Instance
from pftbench.solving.interface import Solver, find_solver
from pftbench.solving.result import Improvement
from pftbench.solving.run import Run
from pftbench.solving.solve import solve
from pftbench.solving.solver_file import own_traceback
from pftbench.studies.diagnosis import advice_after

# Room for what libraries reserve and never touch. The supervisor enforces the cap itself on memory in use.
RESERVED_BYTES = 4 * 2**30


class _AnnouncingSolver:
    """Stands in for a solver, and calls `on_start` when its clock starts. Every other member is the solver's own."""

    # In a comparison a solver is the same method whether or not its kernels were in the cache.
    solve_while_compiling = None

    def __init__(self, solver: Solver, on_start: Callable[[], None]) -> None:
        self._solver = solver
        self._on_start = on_start

    def __getattr__(self, name: str) -> Any:
        return getattr(self._solver, name)

    def solve(self, run: Run, parameters: Any) -> object:
        self._on_start()
        return self._solver.solve(run, parameters)


def announcing(solver: Solver, name: str, on_start: Callable[[], None]) -> Solver:
    """Messages name a solver object by its class, so the stand-in gets a class of this name."""
    named_class = type(name, (_AnnouncingSolver,), {})
    return named_class(solver, on_start)


def main() -> None:
    leave_stopping_to_parent()
    events = EventWriter()
    task: RunTask = json.loads(sys.stdin.buffer.readline())
    _cap_memory(task["memory_bytes"])
    try:
        _run(task, events)
    except MemoryError:
        events.send(RunEvent.OUT_OF_MEMORY)
        raise
    except CommandFailed as error:
        events.send(RunEvent.FAILED, str(error))
        sys.exit(1)
    except (Exception, SystemExit) as error:
        cause = _original_error(error)
        users_traceback = own_traceback(cause)
        if not users_traceback:  # It did not come from a solver's file, so the log needs the whole traceback.
            raise
        print(users_traceback, file=sys.stderr)
        summary = on_one_line("".join(traceback.format_exception_only(cause)))
        events.send(RunEvent.FAILED, f"It raised {summary.removesuffix('.')}.")
        sys.exit(1)


def _run(task: RunTask, events: EventWriter) -> None:
    settings = RunSettings.model_validate(task["settings"])
    began = time.perf_counter()
    solver = _load_solver(settings, task.get("code"))
    loading_seconds = time.perf_counter() - began
    instance = Instance.model_validate(json.loads(task["instance"]))

    def on_start() -> None:
        events.send(RunEvent.STARTED)

    def on_improvement(improvement: Improvement) -> None:
        plan = improvement.plan.to_dict() if improvement.plan else None
        events.send(RunEvent.IMPROVED, {"point": improvement.to_dict(), "plan": plan})

    result = solve(
        instance,
        announcing(solver, settings.method_name, on_start),
        time_limit=settings.time_limit,
        iterations=settings.iterations,
        seed=settings.seed,
        objective=settings.objective,
        threads=settings.threads,
        # A command has its parameters among its arguments already.
        parameters={} if isinstance(solver, Command) else settings.parameters,
        on_improvement=on_improvement,
    )
    if result.interrupted:
        sys.exit("The run was interrupted from outside.")  # Half a run must not pass for a finished one.
    result.details.update(advice_after(result, instance, settings.time_limit))
    # A solver could work off the clock while it is imported or made, as well as in its warm-up.
    setup_seconds = loading_seconds + result.setup_seconds
    events.send(RunEvent.FINISHED, outcome_of(result) | {"setup_seconds": setup_seconds})


def _load_solver(settings: RunSettings, code: dict[str, Any] | None) -> Solver:
    if code is None:
        return find_solver(settings.method)
    if "command" in code:
        return Command(code["command"], settings.parameters, Path(code["folder"]), Path(code["scratch"]))
    if "pickled" in code:
        sys.path[:] = dict.fromkeys([*code["module_path"], *sys.path])
        return pickle.loads(base64.b64decode(code["pickled"]))  # It comes from the campaign, and never from a store.
    return find_solver(f"{code['script']}:{code['class_name']}")


def _original_error(error: BaseException) -> BaseException:
    """Loading a solver's file wraps whatever the file raises in an InputError."""
    if isinstance(error, InputError) and error.__cause__:
        return error.__cause__
    return error


def _cap_memory(limit_bytes: int) -> None:
    """A backstop for an allocation too sudden for the supervisor to see."""
    if sys.platform == "linux":
        import resource

        cap = limit_bytes + RESERVED_BYTES
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_DATA, (cap, cap))


if __name__ == "__main__":
    main()
