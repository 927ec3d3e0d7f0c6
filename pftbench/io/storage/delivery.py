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
        name = Path(os.path.abspath(target)).name or "result"
        draft = Path(folder, name)
        try:
            write(draft)
        except InputError as error:
            # The user knows the target's path and not the draft's.
            file = target if error.file == str(draft) else error.file
            raise InputError(error.faults, file) from None
        yield draft


def _put_in_place(draft: Path, target: Path, tell: Callable[[str], None]) -> None:
    if draft.is_dir():
        folder = target
        files = {file.relative_to(draft).as_posix(): file for file in sorted(draft.rglob("*")) if file.is_file()}
    else:
        folder = target.parent
        files = {target.name: draft}
    refuse_inputs(folder / name for name in files)
    is_report = draft.is_dir() and "index.html" in files
    checksums = Checksums(folder, portable=is_report)
    try:
        for done, (name, file) in enumerate(files.items()):
            report_progress(f"Writing {target}", done, len(files))
            content = file.read_bytes()
            backup = _replace_with_backup(folder / name, content, last_written=checksums.by_name.get(name))
            if backup:
                tell(backup_note(folder / name, backup))
            checksums.by_name[name] = checksum(content)
    finally:
        checksums.save()


def _replace_with_backup(path: Path, content: bytes, last_written: str | None) -> Path | None:
    """Gives the backup, or None if the file needed none. `last_written` is the checksum of our own last output."""
    if os.path.islink(path):
        path = Path(os.path.realpath(path))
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
    beside_target = os.path.dirname(os.path.abspath(target))
    for folder in (beside_target, os.curdir, os.path.expanduser("~"), tempfile.gettempdir()):
        if not os.path.isdir(folder):
            continue
        place = _free_path(draft, Path(os.path.abspath(folder)))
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


def _free_path(draft: Path, folder: Path) -> Path:
    """For the draft plan.json, the first of plan.new-1.json, plan.new-2.json and so on that is not in the folder."""
    suffix = "" if draft.is_dir() else draft.suffix
    stem = draft.name.removesuffix(suffix)
    candidates = (folder / f"{stem}.new-{number}{suffix}" for number in count(1))
    return next(path for path in candidates if not os.path.lexists(path))
