"""A campaign's instances: which files its patterns mean, and how each is read."""

import fnmatch
import glob
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from pftbench.benchmark.campaign.specification import InstanceFiles, LoadedInstance
from pftbench.benchmark.suite.catalogue import SUITE_SETS
from pftbench.errors import InputError
from pftbench.io.answers_file import ENDING
from pftbench.io.bundled import bundled_instances, named_instances, suite_instances
from pftbench.io.storage.backups import is_backup
from pftbench.io.tables.options import NO_FILE, TableOptions, overridden
from pftbench.io.tables.words.vocabulary import CONVERSIONS
from pftbench.model.instance import Instance

# Takes the arguments of `pftbench.load`.
Loader = Callable[..., Instance]


def load_instances(
    entries: Sequence[InstanceFiles], shared: TableOptions, folder: Path, load: Loader
) -> list[Instance]:
    """An entry's own options override the `shared` ones, of which JSON files take the encoding and any flows."""
    shared = _with_full_path(shared, folder)
    sources: list[tuple[str | Instance, TableOptions]] = []
    for entry in entries:
        own = _with_full_path(entry.reading, folder)
        if isinstance(entry, LoadedInstance):
            sources.append((entry.loaded, own))
        else:
            sources += [(source, own) for source in _matching_sources(entry.file, folder)]
    # With no spreadsheet at all, options for spreadsheets are a mistake. They are passed on, so the reader says so.
    has_spreadsheets = any(isinstance(source, str) and not _is_json(source) for source, _ in sources)
    instances = []
    for source, own in sources:
        if isinstance(source, Instance):
            instances.append(source)
            continue
        options = shared
        if has_spreadsheets and _is_json(source):
            options = _for_json(shared, has_flow_table=bool(own.flows or shared.flows))
        options = overridden(options, by=own)
        instances.append(load(source, **vars(options)))
    return instances


def _with_full_path(options: TableOptions, folder: Path) -> TableOptions:
    if options.flows:
        options = replace(options, flows=str(folder / options.flows))
    if options.answers_file and options.answers_file != NO_FILE:
        options = replace(options, answers_file=str(folder / options.answers_file))
    return options


def _for_json(shared: TableOptions, has_flow_table: bool) -> TableOptions:
    """The part of the shared options that a JSON file can use, with a warning for the values that it cannot."""
    if has_flow_table:
        tables = {role: name for role, name in shared.tables.items() if role in ("flows", "unused")}
        settings = {name: value for name, value in shared.settings.items() if name in CONVERSIONS}
        options = replace(shared, tables=tables, settings=settings)
    else:
        options = TableOptions(encoding=shared.encoding)
    unused = [name for name in shared.settings if name not in options.settings]
    if shared.period != options.period:
        unused.append("period")
    if unused:
        warnings.warn(f"{', '.join(unused)}: set for the spreadsheets only, not for JSON.", stacklevel=3)
    return options


def _is_json(source: str) -> bool:
    if source in named_instances():
        return True
    path = Path(source)
    return path.suffix.lower() in ("", ".json") and path.is_file()


def _matching_sources(pattern: str, folder: Path) -> list[str]:
    """Paths, or names of bundled instances. The user's file goes before a bundled name, and that before a folder."""
    path = folder / pattern
    if path.is_dir() or not path.exists():
        if pattern in SUITE_SETS:
            return [entry.name for entry in SUITE_SETS[pattern].entries()]
        if pattern in named_instances():
            return [pattern]
    if path.exists() or not glob.has_magic(pattern):
        return [str(path)]
    names = sorted(glob.glob(pattern, root_dir=folder, recursive=True))
    if files := [str(folder / name) for name in names if not is_backup(name) and not name.endswith(ENDING)]:
        return files
    # The suite comes last, so that a pattern such as "*-tight" goes on meaning the same instances.
    for shipped in (bundled_instances(), suite_instances()):
        if matches := fnmatch.filter(shipped, pattern):
            return matches
    raise InputError(f'"{pattern}" matches no file in {folder} and no bundled instance. Correct the pattern.')
