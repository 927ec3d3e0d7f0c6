"""Instances and plans from a path or a bundled name."""

import os
import unicodedata
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from pftbench.errors import Fault, InputError, nearest_hint
from pftbench.io.bundled import bundled_instances, bundled_plans
from pftbench.io.json_file import read_json
from pftbench.io.tables.instance_reader import TableOptions, read_tables, with_other_flows
from pftbench.io.tables.period_parts import MEAN
from pftbench.io.tables.reading import WORKBOOKS
from pftbench.model.fields import Model, validated
from pftbench.model.instance import Instance
from pftbench.model.plan import Plan
from pftbench.model.records import InstanceData

Source = str | os.PathLike[str]


def load(
    source: Source,
    *,
    columns: Mapping[str, str] | None = None,
    tables: Mapping[str, str] | None = None,
    settings: Mapping[str, object] | None = None,
    encoding: str | None = None,
    decimal: Literal["comma", "point"] | None = None,
    period: str | None = None,
    flows: Source | None = None,
) -> Instance:
    """Read an instance from JSON, a workbook, a folder of tables, or by its bundled name.

    The options are those of `pftbench convert`. Notes on how the file was read come as warnings, and bad
    input raises InputError.
    """
    other = None if flows is None else os.fspath(flows)
    options = TableOptions(columns or {}, tables or {}, settings or {}, encoding, decimal, period, other)
    with _notes_as_warnings() as notes:
        # An empty list in JSON is meant, and a program may go on to fill it. An empty table is more likely a slip.
        is_json = not (options.flows or _holds_tables(_resolve(source, bundled_instances, "instance")))
        instance = read_instance(source, notes, options, needs_flows=not is_json)
        if not instance.polygon.cars:
            notes.append(f"{os.fspath(source)} has no flows.")
        return instance


def load_periods(
    source: Source,
    *,
    columns: Mapping[str, str] | None = None,
    tables: Mapping[str, str] | None = None,
    settings: Mapping[str, object] | None = None,
    encoding: str | None = None,
    decimal: Literal["comma", "point"] | None = None,
    flows: Source | None = None,
) -> dict[str, Instance]:
    """As `load`, for flows with a column for each quarter or month: the instance in each period, by its name."""
    other = None if flows is None else os.fspath(flows)
    options = TableOptions(columns or {}, tables or {}, settings or {}, encoding, decimal, None, other)
    with _notes_as_warnings() as notes:
        return read_periods(source, notes, options)[0]


def load_plan(source: Source, instance: Instance | None = None, *, encoding: str | None = None) -> Plan:
    """Read a plan file, the output of `solve --json`, a bundled plan, or, with its instance, a workbook."""
    with _notes_as_warnings() as notes:
        return read_plan(source, instance, notes, encoding)


@contextmanager
def _notes_as_warnings() -> Iterator[list[str]]:
    notes: list[str] = []
    yield notes
    for note in notes:
        warnings.warn(note, stacklevel=4)


def read_instance(
    source: Source, notes: list[str], options: TableOptions | None = None, needs_flows: bool = True
) -> Instance:
    """As `load`, adding to `notes` whatever the user should know about how the file was read."""
    [instance] = _read_instances(source, notes, options or TableOptions(), every_period=False).values()
    if needs_flows:
        _check_flows([instance], source, options)
    return _with_rules_in_range(instance, notes)


def read_periods(source: Source, notes: list[str], options: TableOptions) -> tuple[dict[str, Instance], Instance]:
    """The instance in each period, or in the one chosen, and an instance that has the flows of them all."""
    read = _read_instances(source, notes, options, every_period=True)
    _check_flows(read.values(), source, options)
    periods = {name: _with_rules_in_range(instance, notes) for name, instance in read.items()}
    return periods, periods.pop(MEAN) if len(periods) > 1 else next(iter(periods.values()))


def _check_flows(instances: Iterable[Instance], source: Source, options: TableOptions | None) -> None:
    if not any(instance.polygon.cars for instance in instances):
        cure = "Add rows with from, to and cars above 0 to its flows, or give them in a table with --flows FILE."
        if options and options.flows:
            source, cure = options.flows, "Add rows with from, to and cars above 0."
        period = f' in the period "{options.period}"' if options and options.period else ""
        raise InputError(f"has no flows{period}, so there is nothing to plan. {cure}", source)


def _holds_tables(path: Path) -> bool:
    return path.is_dir() or path.suffix.lower() in WORKBOOKS


def _read_instances(source: Source, notes: list[str], options: TableOptions, every_period: bool) -> dict[str, Instance]:
    path = _resolve(source, bundled_instances, "instance")
    if _holds_tables(path):
        return read_tables(path, notes, options, every_period)
    if path.suffix.lower() in (".csv", ".tsv"):
        cure = "Give the folder that holds them; a table of flows can be added to an instance with --flows."
        raise InputError(f"is one table, but an instance has several. {cure}", path)
    if options.flows:
        base = _from_json(InstanceData, {"flows": [], **read_json(path, notes, options.encoding)}, path)
        return with_other_flows(base, path, notes, options, every_period)
    if options.columns or options.tables or options.settings:
        raise InputError(
            "is JSON, and columns, tables and settings can be given only for spreadsheets. Edit the file.", path
        )
    if every_period or options.period is not None:
        raise InputError("has no periods. Give --flows FILE, a table with a column for each quarter or month.", path)
    return {"": _from_json(Instance, read_json(path, notes, options.encoding), path)}


def _with_rules_in_range(instance: Instance, notes: list[str]) -> Instance:
    rules, found = instance.rules, []
    if rules.max_routes < 1:
        found.append("max_routes is 0, so each flow has only its shortest route. Write 1, or more for a choice.")
    if rules.max_detour < 1:
        found.append("max_detour is below 1, so each flow has only its shortest route. For 30% longer, write 1.3.")
    if rules.accumulation_reach > 1:
        found.append("accumulation_reach is above 1 and was read as 1, so c may fall to 0. For 10%, write 0.1.")
        instance = instance.model_copy(update={"rules": rules.model_copy(update={"accumulation_reach": 1.0})})
    notes += [line for text in found if (line := f"Warning: {text}") not in notes]
    return instance


def _from_json(model: type[Model], data: dict[str, Any], path: Path) -> Model:
    try:
        return validated(model, {"name": path.stem, **data})
    except InputError as error:
        versions = [fault for fault in error.faults if fault.location == ("format",)]
        raise InputError(versions or [_named(fault, data) for fault in error.faults], path) from None


def read_plan(source: Source, instance: Instance | None, notes: list[str], encoding: str | None = None) -> Plan:
    path = _resolve(source, bundled_plans, "plan")
    if path.is_dir() or path.suffix.lower() in (*WORKBOOKS, ".csv", ".tsv"):
        from pftbench.io.tables.plan_reader import read_plan_tables

        if instance is None:
            raise InputError("a plan in tables can be read only with its instance. Pass it too.", path)
        return read_plan_tables(path, instance, notes, encoding)
    data = read_json(path, notes, encoding)
    if "plan" in data:
        if data["plan"] is None:
            raise InputError("is the result of a run that found no plan. Solve again for longer.", path)
        data = data["plan"]
    try:
        plan = validated(Plan, data)
    except InputError as error:
        versions = [fault for fault in error.faults if fault.location == ("format",)]
        raise InputError(versions or error.faults, path) from None
    return _spelt_as_in(instance, plan) if instance else plan


def _spelt_as_in(instance: Instance, plan: Plan) -> Plan:
    """macOS may store an accent apart from its letter, which gives another name that looks the same."""
    known = instance.polygon.stations
    if all(name in known for destination in plan.destinations for name in destination.route):
        return plan
    composed = {unicodedata.normalize("NFC", name): name for name in known}

    def spelt(names: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(n if n in known else composed.get(unicodedata.normalize("NFC", n), n) for n in names)

    changed = (
        d.model_copy(update={"route": spelt(d.route), "flows": tuple(map(spelt, d.flows))}) for d in plan.destinations
    )
    return Plan(destinations=tuple(changed))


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
