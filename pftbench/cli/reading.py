"""The options that say how to read an instance, declared once for every command that takes one."""

import inspect
import sys
from collections.abc import Callable
from contextlib import redirect_stdout, suppress
from enum import StrEnum
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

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
) -> Reading:
    """Each parameter here is an option of those commands."""
    from pftbench.io.tables.options import TableOptions

    return TableOptions(
        columns=parse_settings(column, "--column"),
        tables=parse_settings(table, "--table"),
        settings=parse_settings(setting, "--setting"),
        encoding=encoding,
        decimal=decimal and decimal.value,
        period=period,
        flows=str(flows.absolute()) if flows else None,  # A campaign reads other paths from its own folder.
    )


def with_reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """A command's parameter `reading: Reading` becomes the reading options; other commands stay as they are."""
    own, added = dict(inspect.signature(command).parameters), inspect.signature(_reading).parameters
    if own.pop("reading", None) is None:
        return command

    @wraps(command)
    def run(**arguments: Any) -> None:
        reading = _reading(**{name: arguments.pop(name) for name in added})
        try:
            command(reading=reading, **arguments)
        except InputError as error:
            if "settings" not in own:  # The command has no --set.
                raise
            hints = _mix_ups(str(error), parse_settings(arguments["settings"]), reading, arguments.get("solver"))
            raise InputError([*error.faults, *hints], error.file) from None

    parameters = [*own.values(), *added.values()]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def _mix_ups(message: str, parameters: dict[str, str], reading: Reading, chosen: str | list[str] | None) -> list[Fault]:
    """After an error: was --set given for --setting, or the other way round?"""
    if not (parameters or reading.settings):
        return []
    known = _solver_parameters([chosen] if isinstance(chosen, str) else chosen or [])
    return [
        *(
            Fault(f'--set is for a solver\'s parameters. If "{name}" is a setting of the instance, use --setting.')
            for name in parameters
            if name.rpartition(".")[2] not in known and name in message
        ),
        *(
            Fault(f'--setting is for the instance, and "{name}" is a solver\'s parameter. Use --set {name}={value}.')
            for name, value in reading.settings.items()
            if name in known
        ),
    ]


def _solver_parameters(chosen: list[str]) -> set[str]:
    from pftbench.solving.interface import find_solver, parameter_model, solver_names

    names: set[str] = set()
    for solver in {*solver_names(), *chosen}:
        with suppress(InputError), redirect_stdout(sys.stderr):  # A solver's file may print as it loads.
            names |= parameter_model(find_solver(solver)).model_fields.keys()
    return names
