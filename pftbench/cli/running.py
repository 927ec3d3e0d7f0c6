"""What every command gets without asking: progress, plain warnings, and a clean stop."""

import _thread
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any

import typer

from pftbench.cli.outputs import failures_set_exit_code
from pftbench.cli.progress_display import showing_progress
from pftbench.cli.streams import print_json, tell
from pftbench.common.stopping import stop_requests
from pftbench.errors import InputError
from pftbench.io.storage.inputs import protecting_inputs

INTERRUPTED = 130


def supervised(command: Callable[..., None]) -> Callable[..., None]:
    @wraps(command)
    def run(**arguments: Any) -> None:
        with stop_requests() as stop, _no_lost_interrupts(), _plain_warnings(), failures_set_exit_code():
            try:
                with protecting_inputs(), showing_progress(f"pftbench {command.__name__} is working"):
                    command(**arguments)
            except typer.Exit:
                raise
            except (KeyboardInterrupt, SystemExit, Exception) as error:
                # A library that is interrupted while it loads or compiles may raise an error of its own instead.
                if not (stop.raised or isinstance(error, KeyboardInterrupt)):
                    _blame_solver_file(error)
                    raise
                if arguments.get("as_json"):
                    print_json({"error": "Stopped before there was a result."})
                tell("Stopped.")
                raise typer.Exit(INTERRUPTED) from None

    return run


def _blame_solver_file(error: BaseException) -> None:
    """An error in the user's own solver is theirs to mend, and is shown without the frames that led to it."""
    from pftbench.solving.solver_file import own_traceback

    if shown := own_traceback(error):
        raise InputError(f"the solver failed.\n{shown}") from None


@contextmanager
def _no_lost_interrupts() -> Iterator[None]:
    """Python prints and drops an interrupt that lands in a destructor or a C callback, as when numba compiles."""
    previous = sys.unraisablehook

    def interrupt_again(event: Any) -> None:
        if isinstance(event.exc_value, KeyboardInterrupt):
            threading.Timer(0.05, _thread.interrupt_main).start()
        else:
            previous(event)

    sys.unraisablehook = interrupt_again
    try:
        yield
    finally:
        sys.unraisablehook = previous


@contextmanager
def _plain_warnings() -> Iterator[None]:
    """Each warning once, without the line of source that raised it."""
    shown: set[str] = set()

    def show(message: object, *_: object, **__: object) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            tell(f"Warning: {message}")

    previous = warnings.showwarning
    warnings.showwarning = show
    try:
        yield
    finally:
        warnings.showwarning = previous
