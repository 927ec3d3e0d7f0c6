"""Instances and plans from a path or a bundled name."""

import os
import unicodedata
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from pftbench.common.formatting import listed
from pftbench.errors import Fault, InputError, nearest_hint
from pftbench.io.bundled import bundled_plans, named_instances
from pftbench.io.json_file import read_json
from pftbench.io.tables.findings import ReadingFindings
from pftbench.io.tables.formats.reading import WORKBOOKS
from pftbench.io.tables.options import MEAN, TableOptions
from pftbench.model.fields import Model, validated
from pftbench.model.instance import Instance
from pftbench.model.plan import Plan
from pftbench.model.records import InstanceData

Source = str | os.PathLike[str]

MAX_LABEL_LENGTH = 60
_SINGLE_TABLES = (".csv", ".tsv")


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
    answers: Mapping[str, str] | None = None,
    answers_file: Source | None = None,
    save_answers: bool = False,
) -> Instance:
    """Read an instance from JSON, a workbook, a folder of tables, or by its bundled name.

    The options are those of `pftbench convert`. Notes on how the file was read come as warnings, and bad
    input raises InputError.
    """
    options = TableOptions(
        columns=columns or {},
        tables=tables or {},
        settings=settings or {},
        encoding=encoding,
        decimal=decimal,
        period=period,
        flows=None if flows is None else os.fspath(flows),
        answers=answers or {},
        answers_file=None if answers_file is None else os.fspath(answers_file),
        save_answers=save_answers,
    )
    with _notes_as_warnings() as notes:
        # An empty list in JSON is meant, and a program may go on to fill it. An empty table is more likely a slip.
        instance = read_instance(source, notes, options, needs_flows=is_read_from_tables(source, options))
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
    answers: Mapping[str, str] | None = None,
    answers_file: Source | None = None,
    save_answers: bool = False,
) -> dict[str, Instance]:
    """As `load`, for flows with a column for each quarter or month: the instance in each period, by its name."""
    options = TableOptions(
        columns=columns or {},
        tables=tables or {},
        settings=settings or {},
        encoding=encoding,
        decimal=decimal,
        flows=None if flows is None else os.fspath(flows),
        answers=answers or {},
        answers_file=None if answers_file is None else os.fspath(answers_file),
        save_answers=save_answers,
    )
    with _notes_as_warnings() as notes:
        periods, _ = read_periods(source, notes, options)
        return periods


def load_plan(source: Source, instance: Instance | None = None, *, encoding: str | None = None) -> Plan:
    """Read a plan file, the output of `solve --json`, a bundled plan, or, with its instance, a workbook."""
    with _notes_as_warnings() as notes:
        return read_plan(source, instance, notes, encoding)


def read_instance(
    source: Source,
    notes: list[str],
    options: TableOptions | None = None,
    needs_flows: bool = True,
    findings: ReadingFindings | None = None,
) -> Instance:
    """As `load`, adding to `notes` whatever the user should know about how the file was read.

    `findings` takes the same, with its places and the role of each cell, even if reading fails.
    """
    options = options or TableOptions()
    [instance] = _read_instances(source, notes, options, every_period=False, findings=findings).values()
    if needs_flows:
        _check_flows([instance], source, options)
    return _with_rules_in_range(instance, notes)


def read_periods(source: Source, notes: list[str], options: TableOptions) -> tuple[dict[str, Instance], Instance]:
    """The instance in each period, or in the one chosen, and an instance that has the flows of them all."""
    read = _read_instances(source, notes, options, every_period=True)
    _check_flows(read.values(), source, options)
    periods = {name: _with_rules_in_range(instance, notes) for name, instance in read.items()}
    if len(periods) == 1:
        [with_every_flow] = periods.values()
    else:
        with_every_flow = periods.pop(MEAN)
    return periods, with_every_flow


def read_plan(source: Source, instance: Instance | None, notes: list[str], encoding: str | None = None) -> Plan:
    """As `load_plan`, adding to `notes` whatever the user should know about how the file was read."""
    path = _resolve(source, bundled_plans, "plan")
    if path.suffix.lower() in (".html", ".htm"):
        raise InputError("is a page, which is for people to read. Give the plan or the book as .xlsx or .json.", path)
    if not _holds_tables(path) and path.suffix.lower() not in _SINGLE_TABLES:
        plan = _plan_from_json(read_json(path, notes, encoding), path)
        return _spelt_as_in(instance, plan) if instance else plan
    if instance is None:
        raise InputError("a plan in tables can be read only with its instance. Pass it too.", path)

    from pftbench.io.tables.plan.reader import read_plan_tables

    with _findings_told_in(notes) as findings:
        return read_plan_tables(path, instance, findings, encoding)


@contextmanager
def _notes_as_warnings() -> Iterator[list[str]]:
    notes: list[str] = []
    yield notes
    for note in notes:
        # Past this generator, contextlib and the public function, to the caller's own line.
        warnings.warn(note, stacklevel=4)


@contextmanager
def _findings_told_in(notes: list[str], findings: ReadingFindings | None = None) -> Iterator[ReadingFindings]:
    """The notes are kept even when reading fails: they often explain why."""
    findings = findings or ReadingFindings()
    try:
        yield findings
    finally:
        notes.extend(map(str, findings.notes))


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


def _holds_tables(path: Path) -> bool:
    return path.is_dir() or path.suffix.lower() in WORKBOOKS


def is_read_from_tables(source: Source, options: TableOptions) -> bool:
    return bool(options.flows) or _holds_tables(_resolve(source, named_instances, "instance"))


def _read_instances(
    source: Source, notes: list[str], options: TableOptions, every_period: bool, findings: ReadingFindings | None = None
) -> dict[str, Instance]:
    """By the name of their period, which is empty where the flows have none."""
    path = _resolve(source, named_instances, "instance")
    if not _holds_tables(path) and path.suffix.lower() in _SINGLE_TABLES:
        problem = "is one table, but an instance has several: the stations, the sections and the flows."
        advice = "Give the folder that holds them; a table of flows can be added to an instance with --flows."
        raise InputError(f"{problem} {advice}", path)
    if _holds_tables(path) or options.flows:
        with _findings_told_in(notes, findings) as told:
            return _read_with_tables(path, notes, options, every_period, told)
    if options.columns or options.tables or options.settings or options.answers or options.save_answers:
        text = "is JSON, and columns, tables, settings and answers can be given only for spreadsheets. Edit the file."
        raise InputError(text, path)
    if every_period or options.period is not None:
        raise InputError("has no periods. Give --flows FILE, a table with a column for each quarter or month.", path)
    return {"": _instance_from_json(Instance, read_json(path, notes, options.encoding), path)}


def _read_with_tables(
    path: Path, notes: list[str], options: TableOptions, every_period: bool, findings: ReadingFindings
) -> dict[str, Instance]:
    # Compiling the vocabularies takes time that a JSON file need not wait for.
    from pftbench.io.table_loading import read_with_tables

    def without_flows() -> InstanceData:
        return _instance_from_json(InstanceData, {"flows": [], **read_json(path, notes, options.encoding)}, path)

    traced = read_with_tables(path, options, findings, every_period, None if _holds_tables(path) else without_flows)
    return {period: each.instance for period, each in traced.items()}


def _check_flows(instances: Iterable[Instance], source: Source, options: TableOptions) -> None:
    if any(instance.polygon.cars for instance in instances):
        return
    period = f' in the period "{options.period}"' if options.period else ""
    problem = f"has no flows{period}, so there is nothing to plan."
    if options.flows:
        raise InputError(f"{problem} Add rows with from, to and cars above 0.", options.flows)
    advice = "Add rows with from, to and cars above 0 to its flows, or give them in a table with --flows FILE."
    raise InputError(f"{problem} {advice}", source)


def _with_rules_in_range(instance: Instance, notes: list[str]) -> Instance:
    rules = instance.rules
    doubts = []
    if rules.max_routes < 1:
        doubts.append("max_routes is 0, so each flow has only its shortest route. Write 1, or more for a choice.")
    if rules.max_detour < 1:
        doubts.append("max_detour is below 1, so each flow has only its shortest route. For 30% longer, write 1.3.")
    if rules.accumulation_reach > 1:
        doubts.append("accumulation_reach is above 1 and was read as 1, so c may fall to 0. For 10%, write 0.1.")
        rules = rules.model_copy(update={"accumulation_reach": 1.0})
        instance = instance.model_copy(update={"rules": rules})
    for doubt in doubts:
        note = f"Warning: {doubt}"
        if note not in notes:  # Every period has the same rules.
            notes.append(note)
    return instance


def _instance_from_json(model: type[Model], data: dict[str, Any], path: Path) -> Model:
    try:
        return validated(model, {"name": path.stem, **data})
    except InputError as error:
        faults = _format_faults(error) or [_with_row_named(fault, data) for fault in error.faults]
        raise InputError(faults, path, "" if _format_faults(error) else _overview_of_json(data, path)) from None


def _overview_of_json(data: dict[str, Any], path: Path) -> str:
    """Empty if the file has any of an instance's lists."""
    if not data.keys().isdisjoint(["stations", "sections", "flows"]):
        return ""
    found = listed([f'"{key[:MAX_LABEL_LENGTH]}"' for key in data]) or "nothing"
    looked_for = 'The lists looked for are "stations", "sections" and "flows".'
    return f"{path.name} does not read as an instance. {looked_for} Found: {found}."


def _plan_from_json(data: dict[str, Any], path: Path) -> Plan:
    """`data` is a plan, or the result of a run."""
    plan = data.get("plan", data)
    if plan is None:
        raise InputError("is the result of a run that found no plan. Solve again for longer.", path)
    try:
        return validated(Plan, plan)
    except InputError as error:
        raise InputError(_format_faults(error) or error.faults, path) from None


def _format_faults(error: InputError) -> list[Fault]:
    """In a file of another format, the other faults would only mislead."""
    return [fault for fault in error.faults if fault.location == ("format",)]


def _with_row_named(fault: Fault, data: dict[str, Any]) -> Fault:
    """Say which station or pair a numbered row is."""
    match fault.location:
        case (str(table), int(index), *_) if isinstance(data[table][index], dict):
            row = data[table][index]
            label = row["id"] if "id" in row else f"{row.get('from', '?')}→{row.get('to', '?')}"
            path = str(replace(fault, text="")).removesuffix(": ")
            return replace(fault, place=f"{path} ({str(label)[:MAX_LABEL_LENGTH]})")
    return fault


def _spelt_as_in(instance: Instance, plan: Plan) -> Plan:
    """macOS may store an accent apart from its letter, which gives another name that looks the same."""
    known = instance.polygon.stations
    if all(name in known for destination in plan.destinations for name in destination.route):
        return plan
    by_composed = {unicodedata.normalize("NFC", name): name for name in known}

    def respelt(name: str) -> str:
        if name in known:
            return name
        return by_composed.get(unicodedata.normalize("NFC", name), name)

    destinations = []
    for destination in plan.destinations:
        route = tuple(map(respelt, destination.route))
        flows = tuple((respelt(origin), respelt(final)) for origin, final in destination.flows)
        destinations.append(destination.model_copy(update={"route": route, "flows": flows}))
    rules = []
    for rule in plan.standing_rules:
        names = {"route": tuple(map(respelt, rule.route)), "finals": tuple(map(respelt, rule.finals))}
        rules.append(rule.model_copy(update=names))
    return Plan(destinations=tuple(destinations), standing_rules=tuple(rules))
