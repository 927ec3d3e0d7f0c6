"""The options that say how to read an instance, declared once for every command that takes one."""

import inspect
import sys
from collections.abc import Iterator
from contextlib import redirect_stdout, suppress
from enum import StrEnum
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pftbench.cli.option_groups import CommandFunction, with_option_group
from pftbench.cli.options import parse_settings
from pftbench.errors import Fault, InputError

if TYPE_CHECKING:
    from pftbench.io.tables.options import TableOptions as Reading
else:
    Reading = Any  # The reader is too slow to import for --help.


class DecimalMark(StrEnum):
    comma = "comma"
    point = "point"


def _reading(
    column: Annotated[
        list[str] | None, typer.Option(metavar="NAME=FIELD", help="What a column means; repeatable.")
    ] = None,
    table: Annotated[
        list[str] | None, typer.Option(metavar="TABLE=NAME", help="Which sheet or file a table is; repeatable.")
    ] = None,
    setting: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="A setting of the instance that its tables lack; repeatable."),
    ] = None,
    encoding: Annotated[str | None, typer.Option(help="Code page of text that is not Unicode.")] = None,
    decimal: Annotated[DecimalMark | None, typer.Option(help="The decimal mark in a number like 1,234.")] = None,
    period: Annotated[
        str | None, typer.Option(metavar="NAME", help="Which quarter or month of the flows to take, or mean.")
    ] = None,
    flows: Annotated[Path | None, typer.Option(metavar="FILE", help="Take the flows from this table.")] = None,
    answer: Annotated[
        list[str] | None, typer.Option(metavar="KEY=CHOICE", help="The answer to a question on the tables; repeatable.")
    ] = None,
    answers_file: Annotated[
        str | None, typer.Option(metavar="FILE", help="Take saved options and answers from this file, or from none.")
    ] = None,
    save_answers: Annotated[
        bool, typer.Option("--save-answers", help="Save these options and answers beside the data.")
    ] = False,
) -> Reading:
    """Each parameter here is an option of those commands."""
    from pftbench.io.tables.options import NO_FILE, TableOptions

    return TableOptions(
        columns=parse_settings(column, "--column"),
        tables=parse_settings(_with_unused_joined(table or []), "--table"),
        settings=parse_settings(setting, "--setting"),
        encoding=encoding,
        decimal=decimal.value if decimal else None,
        period=period,
        flows=str(flows.absolute()) if flows else None,  # A campaign reads other paths from its own folder.
        answers=parse_settings(answer, "--answer"),
        answers_file=answers_file if answers_file in (None, NO_FILE) else str(Path(answers_file).absolute()),
        save_answers=save_answers,
    )


def _with_unused_joined(tables: list[str]) -> list[str]:
    """Each of several questions offers its own `--table unused=NAME`."""
    prefix = "unused="
    unused = [table.removeprefix(prefix) for table in tables if table.startswith(prefix)]
    others = [table for table in tables if not table.startswith(prefix)]
    return [*others, prefix + ",".join(unused)] if unused else others


def with_reading_options(command: CommandFunction) -> CommandFunction:
    """A command's parameter `reading: Reading` becomes these options."""
    if {"reading", "settings"} <= inspect.signature(command).parameters.keys():
        command = _with_hints_on_mix_ups(command)
    return with_option_group(command, "reading", _reading, listed_last=True)


def _with_hints_on_mix_ups(command: CommandFunction) -> CommandFunction:
    """For a command with both --set and --setting: after an error, say if one was given for the other."""

    @wraps(command)
    def run(**arguments: Any) -> None:
        try:
            command(**arguments)
        except InputError as error:
            parameters = parse_settings(arguments["settings"])
            hints = _mix_ups(error, parameters, arguments["reading"], arguments["solver"])
            raise InputError([*error.faults, *hints], error.file, error.overview) from None

    return run


def _mix_ups(
    error: InputError, parameters: dict[str, str], reading: Reading, chosen: str | list[str] | None
) -> Iterator[Fault]:
    if not (parameters or reading.settings):
        return
    known = _solver_parameters([chosen] if isinstance(chosen, str) else chosen or [])
    for name in parameters:
        without_solver = name.rpartition(".")[2]
        is_blamed = name in str(error)
        if is_blamed and without_solver not in known:
            yield Fault(
                f'--set is for a solver\'s parameters. If "{name}" is a setting of the instance, use --setting.'
            )
    for name, value in reading.settings.items():
        if name in known:
            yield Fault(
                f'--setting is for the instance, and "{name}" is a solver\'s parameter. Use --set {name}={value}.'
            )


def _solver_parameters(chosen: list[str]) -> set[str]:
    from pftbench.solving.interface import find_solver, parameter_model, solver_names

    names: set[str] = set()
    for solver in {*solver_names(), *chosen}:
        with suppress(InputError), redirect_stdout(sys.stderr):  # A solver's file may print as it loads.
            names |= parameter_model(find_solver(solver)).model_fields.keys()
    return names
