"""A campaign's instances: which files its patterns mean, and how each is read."""

import fnmatch
import glob
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from pftbench.benchmark.campaign.specification import InstanceFiles
from pftbench.errors import InputError
from pftbench.io.bundled import bundled_instances
from pftbench.io.storage.backups import is_backup
from pftbench.io.tables.options import TableOptions
from pftbench.io.tables.words.vocabulary import CONVERSIONS
from pftbench.model.instance import Instance

# Takes the arguments of `pftbench.load`.
Loader = Callable[..., Instance]


def load_instances(
    entries: Sequence[InstanceFiles], shared: TableOptions, folder: Path, load: Loader
) -> list[Instance]:
    """An entry's own options override the `shared` ones, of which JSON files take the encoding and any flows."""
    shared = _from_folder(shared, folder)
    sources = [
        (source, _from_folder(entry.reading, folder)) for entry in entries for source in _sources(entry.file, folder)
    ]
    # With no spreadsheet at all the options are a mistake, and the reader says so.
    mixed = not all(_is_json(source) for source, _ in sources)
    instances = []
    for source, own in sources:
        options = _for_json(shared, bool(own.flows or shared.flows)) if mixed and _is_json(source) else shared
        instances.append(load(source, **vars(overridden(options, own))))
    return instances


def _from_folder(options: TableOptions, folder: Path) -> TableOptions:
    return replace(options, flows=str(folder / options.flows)) if options.flows else options


def _for_json(shared: TableOptions, has_flow_table: bool) -> TableOptions:
    options = TableOptions(encoding=shared.encoding)
    if has_flow_table:
        tables = {role: name for role, name in shared.tables.items() if role == "flows"}
        settings = {name: value for name, value in shared.settings.items() if name in CONVERSIONS}
        options = replace(shared, tables=tables, settings=settings)
    unused = [name for name in shared.settings if name not in options.settings]
    if unused := unused + ["period"] * (shared.period != options.period):
        warnings.warn(f"{', '.join(unused)}: set for the spreadsheets only, not for JSON.", stacklevel=3)
    return options


def overridden(options: TableOptions, by: TableOptions) -> TableOptions:
    changes: dict[str, Any] = {
        name: {**getattr(options, name), **value} if isinstance(value, Mapping) else value
        for name, value in vars(by).items()
        if value is not None
    }
    return replace(options, **changes)


def _is_json(source: str) -> bool:
    return source in bundled_instances() or (Path(source).suffix.lower() in ("", ".json") and Path(source).is_file())


def _sources(pattern: str, folder: Path) -> list[str]:
    if (folder / pattern).exists() and not ((folder / pattern).is_dir() and pattern in bundled_instances()):
        return [str(folder / pattern)]
    if not glob.has_magic(pattern):
        return [pattern if pattern in bundled_instances() else str(folder / pattern)]
    names = sorted(glob.glob(pattern, root_dir=folder, recursive=True))
    files = [str(folder / name) for name in names if not is_backup(name)]
    if not (found := files or fnmatch.filter(bundled_instances(), pattern)):
        raise InputError(f'"{pattern}" matches no file in {folder} and no bundled instance. Correct the pattern.')
    return found
