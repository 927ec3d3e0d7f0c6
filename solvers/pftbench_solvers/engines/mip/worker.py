"""A child process for HiGHS, or another MILP solver.

Neither building a model nor HiGHS's root node can be interrupted, HiGHS swallows Ctrl-C, and its thread
count is fixed for a process. A child can be ended at the deadline, and has sent its best plan by then.
It is started with `subprocess` because `multiprocessing` would run the user's script again.
"""

import atexit
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from typing import IO, Any

import psutil

Message = tuple[str, Any]
# A task that is asked to stop gets so many waits of so many seconds to answer, before it is ended by force.
GRACE_WAITS = 4
WAIT_SECONDS = 0.025
# While a task runs, the parent looks at its own clock this often.
CHECKPOINT_SECONDS = 0.02
# What the parent sends to ask the running task to stop.
STOP_REQUEST = pickle.dumps(None)
# The kinds of message after which a task sends no more.
LAST_MESSAGES = ("done", "failed", "died")


class WorkerFailed(RuntimeError):
    """The task raised an exception, or its process ended."""


class WorkerDied(WorkerFailed):
    """The process ended in the middle of a task."""


class Channel:
    """The child's end: a task reports through it and asks whether to stop."""

    def __init__(self, output: IO[bytes]) -> None:
        self._output = output
        self.stopping = threading.Event()
        self.inbox: queue.Queue[bytes] = queue.Queue()

    def receive(self) -> Any:
        """The parent's reply, or None if it asks to stop first."""
        while not self.stopping.is_set() or not self.inbox.empty():
            with suppress(queue.Empty):
                return pickle.loads(self.inbox.get(timeout=WAIT_SECONDS))
        return None

    def send(self, kind: str, content: Any = None) -> None:
        self._output.write(pickle.dumps((kind, content)))
        self._output.flush()


class Worker:
    """The parent's end. One task runs at a time and ends with a "done" message that holds its result."""

    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", "from pftbench_solvers.engines.mip.worker import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
            # Requests to stop are the parent's to handle. The child ends when its input closes.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._messages: queue.Queue[Message] = queue.Queue()
        self.busy = False
        self._closed = False
        threading.Thread(target=self._listen, daemon=True).start()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def start(self, task: Callable[..., Any], *arguments: Any) -> None:
        self.busy = True
        self._send(pickle.dumps((task, arguments)))

    def reply(self, content: Any) -> None:
        """To a task that waits in `Channel.receive`."""
        self._send(pickle.dumps(content))

    def messages(self, wait: float) -> Iterator[Message]:
        """What has arrived, after waiting up to `wait` seconds for the first."""
        while self.busy:
            try:
                kind, content = self._messages.get(timeout=wait)
            except queue.Empty:
                return
            wait = 0
            self.busy = kind not in LAST_MESSAGES
            if kind == "failed":
                raise WorkerFailed(f"the MILP solver's process failed:\n{content}")
            if kind == "died":
                raise WorkerDied("the MILP solver's process ended early, most likely for lack of memory.")
            yield kind, content

    def stop(self) -> Iterator[Message]:
        """End the task, by force if it does not answer at once, and give its last messages."""
        if self.busy:
            self._send(STOP_REQUEST)
            for _ in range(GRACE_WAITS):
                yield from self.messages(WAIT_SECONDS)
        if self.busy:
            self.close()

    def close(self) -> None:
        """End the process by force, with any solver program that it started."""
        self.busy = False
        if self.alive:
            with suppress(psutil.Error):
                process = psutil.Process(self._process.pid)
                process.suspend()  # So that it starts no solver between the two steps.
                _end_descendants(process)
        elif sys.platform != "win32" and not self._closed:
            with suppress(OSError):  # A dead worker's solver is still in its process group.
                os.killpg(self._process.pid, signal.SIGKILL)
        self._closed = True
        self._process.kill()
        self._process.wait()
        with suppress(OSError):
            assert self._process.stdin
            self._process.stdin.close()

    def _send(self, data: bytes) -> None:
        with suppress(OSError):  # The listener reports a dead child.
            assert self._process.stdin
            self._process.stdin.write(pickle.dumps(data))
            self._process.stdin.flush()

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as output, suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                self._messages.put(pickle.load(output))
        self._messages.put(("died", None))


def _end_descendants(process: psutil.Process) -> None:
    """Some backends are programs of their own."""
    for child in process.children(recursive=True):
        with suppress(psutil.Error):
            child.kill()


# The workers that wait for a task, by their number of threads.
_idle: dict[int, list[Worker]] = {}


@contextmanager
def borrowed_worker(threads: int) -> Iterator[Worker]:
    """A worker whose HiGHS runs on this many threads. It is kept for the next run if it comes back idle."""
    idle = _idle.setdefault(threads, [])
    idle[:] = [worker for worker in idle if worker.alive]
    worker = idle.pop() if idle else Worker()
    try:
        yield worker
    finally:
        if worker.busy or not worker.alive:
            worker.close()
        else:
            idle.append(worker)


def run_task(
    threads: int,
    task: Callable[..., Any],
    arguments: tuple[Any, ...],
    handlers: Mapping[str, Callable[[Any], None]],
    checkpoint: Callable[[], None],
) -> Any:
    """Run a task in a worker, passing each message to its handler, and give its result.

    When `checkpoint` raises, the task is ended and its last messages are handled first.
    """
    result = None
    with borrowed_worker(threads) as worker:
        worker.start(task, *arguments)
        try:
            while worker.busy:
                for kind, content in worker.messages(CHECKPOINT_SECONDS):
                    if kind == "done":
                        result = content
                    else:
                        handlers[kind](content)
                if worker.busy:
                    checkpoint()
        except WorkerDied:
            checkpoint()  # A signal to the whole job can end a worker that is still starting: that is a stop.
            raise
        finally:
            for kind, content in worker.stop():
                if kind != "done":
                    handlers[kind](content)
    return result


def warm_worker(threads: int, module: str, also: tuple[str, ...] = (), count: int = 1) -> None:
    """Import a module here and, at the same time, in `count` workers, which `also` import others."""
    with ExitStack() as stack:
        workers = [stack.enter_context(borrowed_worker(threads)) for _ in range(count)]
        for worker in workers:
            worker.start(_import_all, (module, *also))
        import_module(module)
        for worker in workers:
            while worker.busy:
                list(worker.messages(WAIT_SECONDS))


def _import_all(_: Channel, modules: tuple[str, ...]) -> None:
    for module in modules:
        import_module(module)


@atexit.register
def _close_idle() -> None:
    for workers in _idle.values():
        for worker in workers:
            if worker.alive:
                worker.close()


def _take_over(descriptor: int, mode: str) -> IO[bytes]:
    """A private copy of a standard stream, which itself leads nowhere from now on."""
    stream = os.fdopen(os.dup(descriptor), mode)
    with open(os.devnull, mode) as nowhere:
        os.dup2(nowhere.fileno(), descriptor)
    return stream


def serve() -> None:
    """The child's main loop: run each task that arrives, and send its result."""
    # A job scheduler signals every process of a job, and Ctrl-Break reaches every process of a Windows console.
    for name in ("SIGINT", "SIGTERM", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    # On Windows, loading numpy's libraries deadlocks while another thread waits on standard input (numpy #24290).
    requests = _take_over(0, "rb")
    channel = Channel(_take_over(1, "wb"))
    threading.Thread(target=_listen_to_parent, args=(requests, channel), daemon=True).start()
    while True:
        try:
            task, arguments = pickle.loads(channel.inbox.get())
            channel.send("done", task(channel, *arguments))
        except MemoryError:
            os._exit(1)
        except Exception:
            channel.send("failed", traceback.format_exc())


def _listen_to_parent(requests: IO[bytes], channel: Channel) -> None:
    """Pass on what the parent sends, and end the process when the parent has gone."""
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            data = pickle.load(requests)
            if data == STOP_REQUEST:
                channel.stopping.set()
            else:
                channel.stopping.clear()
                channel.inbox.put(data)
    with suppress(psutil.Error):
        _end_descendants(psutil.Process())
    os._exit(0)
