"""Put a command's result in its place without losing it, or what was there.

The result is first made in a temporary folder, so that this serves any writer and any format.
"""

import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from pftbench.common.progress import report_progress
from pftbench.errors import InputError
from pftbench.io.storage.atomic import write_atomically
from pftbench.io.storage.backups import Checksums, backup_note, checksum, file_checksum, keep_backup
from pftbench.io.storage.inputs import refuse_inputs

Writer = Callable[[Path], object]


def deliver(target: Path, write: Writer, tell: Callable[[str], None]) -> tuple[Path, InputError | None]:
    """Have `write` make a file or a folder. Gives where it now is, and the error if that is not `target`."""
    with _draft_of(target, write) as draft:
        try:
            _put_in_place(draft, target, tell)
        except InputError as failure:
            return _put_elsewhere(draft, target, failure), failure
    return target, None


@contextmanager
def _draft_of(target: Path, write: Writer) -> Iterator[Path]:
    try:
        temporary = tempfile.TemporaryDirectory(prefix="pftbench-", ignore_cleanup_errors=True)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}. Free some space for temporary files.", target) from None
    with temporary as folder:
        draft = Path(folder, Path(os.path.abspath(target)).name or "result")
        try:
            write(draft)
        except InputError as error:
            raise InputError(error.faults, target if error.file == str(draft) else error.file) from None
        yield draft


def _put_in_place(draft: Path, target: Path, tell: Callable[[str], None]) -> None:
    if draft.is_dir():
        folder, files = target, {f.relative_to(draft).as_posix(): f for f in sorted(draft.rglob("*")) if f.is_file()}
    else:
        folder, files = target.parent, {target.name: draft}
    refuse_inputs(folder / name for name in files)
    checksums = Checksums(folder, portable="index.html" in files and draft.is_dir())
    try:
        for done, (name, file) in enumerate(files.items()):
            report_progress(f"Writing {target}", done, len(files))
            content = file.read_bytes()
            if backup := _replace(folder / name, content, checksums.by_name.get(name)):
                tell(backup_note(folder / name, backup))
            checksums.by_name[name] = checksum(content)
    finally:
        checksums.save()


def _replace(path: Path, content: bytes, last_written: str | None) -> Path | None:
    """Gives the backup, if the file needed one."""
    path = Path(os.path.realpath(path)) if os.path.islink(path) else path
    backup = None
    if os.path.isfile(path):
        try:
            present = file_checksum(path)
        except OSError as error:
            raise InputError(f"cannot be replaced: {error.strerror}. Close it in other programs.", path) from None
        if present not in (last_written, checksum(content)):
            backup = keep_backup(path)
    try:
        write_atomically(path, content)
    except InputError:
        if backup:  # The file itself is still there.
            with suppress(OSError):
                backup.unlink()
        raise
    return backup


def _put_elsewhere(draft: Path, target: Path, failure: InputError) -> Path:
    """Under a free name beside the target, or else in the working, the home or the temporary folder."""
    stem, suffix = (draft.name, "") if draft.is_dir() else (draft.stem, draft.suffix)
    beside = os.path.dirname(os.path.abspath(target))
    for folder in filter(os.path.isdir, (beside, os.curdir, os.path.expanduser("~"), tempfile.gettempdir())):
        names = (Path(os.path.abspath(folder), f"{stem}.new-{number}{suffix}") for number in count(1))
        place = next(name for name in names if not os.path.lexists(name))
        try:
            if draft.is_dir():
                shutil.copytree(draft, place, copy_function=shutil.copyfile)
            else:
                write_atomically(place, draft.read_bytes())
        except (OSError, InputError):
            shutil.rmtree(place, ignore_errors=True)
        else:
            return place
    raise failure
