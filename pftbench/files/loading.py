"""Instances and plans from a path or a bundled name."""

import os
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from pftbench.errors import Fault, InputError, nearest_hint
from pftbench.files.bundled import bundled_instances, bundled_plans
from pftbench.files.json_file import read_json
from pftbench.model.fields import validated
from pftbench.model.instance import Instance
from pftbench.model.plan import Plan

Source = str | os.PathLike[str]


def load(source: Source) -> Instance:
    """Read an instance from a JSON file or by its bundled name. Raises InputError on bad input."""
    notes: list[str] = []
    instance = read_instance(source, notes)
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return instance


def read_instance(source: Source, notes: list[str]) -> Instance:
    """As `load`, adding to `notes` whatever the user should know about how the file was read."""
    path = _resolve(source, bundled_instances, "instance")
    data = read_json(path, notes)
    try:
        return validated(Instance, {"name": path.stem, **data})
    except InputError as error:
        versions = [fault for fault in error.faults if fault.location == ("format",)]
        raise InputError(versions or [_named(fault, data) for fault in error.faults], path) from None


def load_plan(source: Source) -> Plan:
    """Read a plan file, the output of `solve --json`, or a bundled plan by name."""
    path = _resolve(source, bundled_plans, "plan")
    data = read_json(path, [])
    if "plan" in data:
        if data["plan"] is None:
            raise InputError("is the result of a run that found no plan. Solve again for longer.", path)
        data = data["plan"]
    try:
        return validated(Plan, data)
    except InputError as error:
        versions = [fault for fault in error.faults if fault.location == ("format",)]
        raise InputError(versions or error.faults, path) from None


def _resolve(source: Source, bundled: Callable[[], dict[str, Path]], noun: str) -> Path:
    path = Path(source)
    if os.path.exists(path) and not path.is_dir():
        return path
    known = bundled()
    # A bundled name wins over a folder of that name, which is most likely an earlier run's output.
    if isinstance(source, str) and source in known:
        return known[source]
    if os.path.isdir(path):
        return path
    hint = nearest_hint(path.stem, known) or " Check the path, or see `pftbench instances`."
    raise InputError(f"no such file or bundled {noun}.{hint}", source)


def _named(fault: Fault, data: dict[str, Any]) -> Fault:
    """Say which station or pair a numbered row is."""
    match fault.location:
        case (str(table), int(index), *_) if isinstance(row := data[table][index], dict):
            label = row["id"] if "id" in row else f"{row.get('from', '?')}→{row.get('to', '?')}"
            place = str(replace(fault, text="")).removesuffix(": ")
            return replace(fault, place=f"{place} ({str(label)[:60]})")
    return fault
