"""How commands write: `check` each path before the work, and `write` the result through here after it."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING

import typer

import pftbench
from pftbench.cli.streams import tell
from pftbench.common.progress import report_progress
from pftbench.common.stopping import stop_requests
from pftbench.common.translation import Language
from pftbench.errors import InputError
from pftbench.io.storage.inputs import note_output
from pftbench.io.storage.paths import check_writable

if TYPE_CHECKING:
    from pftbench.model.fields import Objective

_failures: ContextVar[list[InputError]] = ContextVar("output_failures")


def check(path: Path | None, folder: bool = False) -> None:
    if path is None:
        return
    check_writable(path, folder)
    if not folder:
        note_output(path)


def check_plan_files(paths: Iterable[Path] | None) -> None:
    from pftbench.io.export import check_plan_path

    for path in paths or ():
        check_plan_path(path)
        check(path)


def check_instance_target(path: Path | None, force: bool = True) -> None:
    from pftbench.io.export import check_instance_path, is_folder_of_tables

    if path is None:
        return
    check_instance_path(path)
    check(path, folder=is_folder_of_tables(path))
    note_output(path)
    is_taken = path.is_file() or (path.is_dir() and any(path.iterdir()))
    if is_taken and not force:
        raise InputError("already exists. Choose another name, or add --force to replace it.", path)


def write(target: Path, writer: Callable[[Path], object]) -> Path:
    """`writer` makes a file or a folder at the path that it is given. Gives the place where the result now is."""
    from pftbench.io.storage.delivery import deliver

    report_progress(f"Writing {target}")
    place, failure = deliver(target, writer, tell)
    if failure:
        fail(failure)
        tell(f"The result is saved as {place} instead.")
    return place


def write_instance(
    instance: "pftbench.Instance", target: Path, template: bool = False, tabs: bool = False, language: Language = "en"
) -> Path:
    from pftbench.io.export import is_folder_of_tables, save_tables

    def writer(path: Path) -> None:
        if is_folder_of_tables(target):
            path.mkdir()
        if target.suffix.lower() == ".json":
            pftbench.save(instance, path)
        else:
            save_tables(instance, path, template, "\t" if tabs else ",", language)

    return write(target, writer)


def write_plan_files(
    paths: Iterable[Path] | None,
    plan: "pftbench.Plan",
    instance: "pftbench.Instance",
    objective: "Objective",
    revision: "pftbench.Revision | None" = None,
    bound: float | None = None,
    language: Language = "en",
) -> None:
    """A plan may have taken hours, so neither one request to stop nor one bad file keeps it from being saved."""

    def writer(path: Path) -> None:
        pftbench.save(
            plan, path, instance=instance, objective=objective, revision=revision, bound=bound, language=language
        )

    def written(path: Path) -> Path | None:
        try:
            return write(path, writer)
        except InputError as error:
            fail(error)
            return None

    with stop_requests(lambda: tell("Stopping when the plan is saved. Press Ctrl-C again to stop now.")):
        for path in paths or ():
            if written(path) or path.suffix.lower() == ".json":
                continue
            if place := written(Path(f"{path}.json")):
                tell(f"The plan is saved as {place} instead.")


def fail(error: InputError) -> None:
    tell(f"Error: {error}")
    _failures.get([]).append(error)


@contextmanager
def failures_set_exit_code() -> Iterator[None]:
    """A command whose result went elsewhere finishes, but a script must not take the old file for the new one."""
    failures: list[InputError] = []
    token = _failures.set(failures)
    try:
        yield
    except typer.Exit:
        if not failures:
            raise
    finally:
        _failures.reset(token)
    if failures:
        raise typer.Exit(2)
