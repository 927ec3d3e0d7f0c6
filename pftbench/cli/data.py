"""Commands on an instance's data: start it, convert it, look it over, and find why it has no plan."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import pftbench
from pftbench.cli import options
from pftbench.cli.streams import print_json
from pftbench.errors import InputError
from pftbench.wording import number

if TYPE_CHECKING:
    from pftbench.spreadsheets.instance_reader import TableOptions


class DecimalMark(StrEnum):
    comma = "comma"
    point = "point"


Target = Annotated[
    Path, typer.Argument(metavar="TARGET", help="A .json, .xlsx, .ods or .xls file, or a folder for CSV.")
]
Force = Annotated[bool, typer.Option("--force", help="Replace what is already there.")]
Tabs = Annotated[bool, typer.Option("--tabs", help="Write a folder's files tab-separated.")]
Columns = Annotated[list[str] | None, typer.Option(metavar="NAME=FIELD", help="What a column means; repeatable.")]
Tables = Annotated[
    list[str] | None, typer.Option(metavar="TABLE=NAME", help="Which sheet or file a table is; repeatable.")
]
Settings = Annotated[
    list[str] | None, typer.Option(metavar="NAME=VALUE", help="A setting that the tables lack; repeatable.")
]
Encoding = Annotated[str | None, typer.Option(help="Code page of text that is not Unicode.")]
Decimal = Annotated[DecimalMark | None, typer.Option(help="The decimal mark in a number like 1,234.")]


def _table_options(
    columns: list[str] | None,
    tables: list[str] | None,
    settings: list[str] | None,
    encoding: str | None,
    decimal: str | None,
) -> "TableOptions":
    from pftbench.spreadsheets.instance_reader import TableOptions

    parse = options.parse_settings
    return TableOptions(
        parse(columns, "--column"), parse(tables, "--table"), parse(settings, "--setting"), encoding, decimal
    )


def _write(
    instance: "pftbench.Instance", target: Path, force: bool, template: bool = False, tabs: bool = False
) -> None:
    from pftbench.files.export import save_tables

    if not force and (target.is_file() or (target.is_dir() and any(target.iterdir()))):
        raise InputError("already exists. Choose another name, or add --force to replace it.", target)
    if target.suffix.lower() == ".json":
        pftbench.save(instance, target)
    else:
        save_tables(instance, target, template, "\t" if tabs else ",")
    print(f"Wrote {target}.")


def init(target: Target = Path("polygon.xlsx"), tabs: Tabs = False, force: Force = False) -> None:
    """Write a filled-in template with a note on each column."""
    from pftbench.spreadsheets.instance_writer import template_instance

    _write(template_instance(), target, force, template=True, tabs=tabs)


def convert(
    instance: options.InstanceName,
    target: Target,
    column: Columns = None,
    table: Tables = None,
    setting: Settings = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    tabs: Tabs = False,
    force: Force = False,
) -> None:
    """Convert an instance between JSON, workbooks and CSV files."""
    from pftbench.cli import console

    loaded = console.open_instance(instance, _table_options(column, table, setting, encoding, decimal))
    _write(loaded, target, force, tabs=tabs)


def validate(
    instance: options.InstanceName,
    column: Columns = None,
    table: Tables = None,
    setting: Settings = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    as_json: options.AsJson = False,
) -> None:
    """Summarise an instance and warn of suspicious values."""
    from pftbench.analysis.suspicions import summary, suspicions
    from pftbench.cli import console

    notes: list[str] = []
    loaded = console.open_instance(instance, _table_options(column, table, setting, encoding, decimal), notes)
    facts, warnings = summary(loaded), suspicions(loaded)
    if as_json:
        print_json({"format": "pftbench-summary/1", **facts, "notes": notes, "warnings": warnings})
        return
    for name, value in facts.items():
        listed = ", ".join(f"{key} {each}" for key, each in value.items()) if isinstance(value, dict) else value
        console.say(f"{name:13}{number(value) if isinstance(value, float) else listed or 'none'}")
    for warning in warnings:
        console.say(f"Warning: {warning}", "yellow")
    console.say("The instance is well formed" + ("." if warnings else ", and nothing looks suspicious."), "bold")


def diagnose(
    instance: options.InstanceName,
    time_limit: Annotated[float, typer.Option(help="Seconds to look for the least change.")] = 60,
    out: Annotated[
        Path | None, typer.Option(metavar="TARGET", help="Write the instance with the advice taken.")
    ] = None,
    force: Force = False,
    as_json: options.AsJson = False,
) -> None:
    """Find the least rise of the limits that admits a plan."""
    from contextlib import redirect_stdout
    from sys import stderr

    from pftbench.cli import console

    loaded = console.open_instance(instance)
    found = pftbench.diagnose(loaded, time_limit)
    print_json(found.to_dict()) if as_json else console.show_diagnosis(found.to_dict())
    if out and found.plan:
        with redirect_stdout(stderr):
            _write(found.applied_to(loaded), out, force)
    raise typer.Exit(0 if found.plan else 1)
