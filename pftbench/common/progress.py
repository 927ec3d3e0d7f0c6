"""What long work is doing now, for whoever shows progress. Without a listener, reporting costs next to nothing."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# The activity, how many of its items are done, and of how many; 0 of 0 where they are not counted.
Listener = Callable[[str, int, int], None]

_listener: ContextVar[Listener | None] = ContextVar("progress_listener", default=None)


def report_progress(activity: str, done: int = 0, total: int = 0) -> None:
    if listener := _listener.get():
        listener(activity, done, total)


@contextmanager
def reporting_only(activity: str) -> Iterator[None]:
    """For work whose steps would mislead, such as trying a solver on a toy instance."""
    report_progress(activity)
    with listening(lambda *_: None):
        yield


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
