"""Commands on an instance's data: start it, convert it, look it over, and find why it has no plan."""

from pathlib import Path
from typing import Annotated

import typer

import pftbench
from pftbench.cli import options, outputs
from pftbench.cli.reading import Reading
from pftbench.cli.streams import print_json, tell
from pftbench.common.formatting import number

Target = Annotated[
    Path, typer.Argument(metavar="TARGET", help="A .json, .xlsx, .ods or .xls file, or a folder for CSV.")
]
Force = Annotated[bool, typer.Option("--force", help="Replace what is already there.")]
Tabs = Annotated[bool, typer.Option("--tabs", help="Write a folder's files tab-separated.")]


def init(
    target: Target = Path("polygon.xlsx"),
    tabs: Tabs = False,
    force: Force = False,
    language: options.Language = options.LanguageChoice.en,
) -> None:
    """Write a filled-in template with a note on each column."""
    from pftbench.io.tables.instance.writer import template_instance

    outputs.check_instance_target(target, force)
    place = outputs.write_instance(template_instance(), target, template=True, tabs=tabs, language=language.value)
    print(f"Wrote {place}.")


def convert(
    instance: options.InstanceName,
    reading: Reading,
    target: Target,
    tabs: Tabs = False,
    force: Force = False,
    language: options.Language = options.LanguageChoice.en,
) -> None:
    """Convert an instance between JSON, workbooks and CSV files."""
    from pftbench.cli import console

    outputs.check_instance_target(target, force)
    loaded = console.open_instance(instance, reading, needs_flows=False)
    print(f"Wrote {outputs.write_instance(loaded, target, tabs=tabs, language=language.value)}.")


def validate(
    instance: options.InstanceName,
    reading: Reading,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Write a page that shows how each cell was read.")
    ] = None,
    language: options.Language = options.LanguageChoice.en,
    as_json: options.AsJson = False,
) -> None:
    """Summarise an instance and warn of suspicious values."""
    from pftbench.cli import console
    from pftbench.cli.reading_pages import read_and_write_page
    from pftbench.studies.suspicions import summary, suspicions

    notes: list[str] = []
    if out:
        loaded = read_and_write_page(instance, reading, notes, out, language.value)
    else:
        loaded = console.read_without_warnings(instance, reading, notes)
    facts = summary(loaded)
    warnings = suspicions(loaded)
    if as_json:
        print_json({"format": "pftbench-summary/1", **facts, "notes": notes, "warnings": warnings})
        return
    for name, value in facts.items():
        console.say(f"{name:13}{_fact_text(value)}")
    for warning in warnings:
        console.say(f"Warning: {warning}", "yellow")
    console.say("The instance is well formed" + ("." if warnings else ", and nothing looks suspicious."), "bold")


def _fact_text(value: object) -> str:
    if isinstance(value, float):
        return number(value)
    if not value:
        return "none"
    if isinstance(value, dict):
        return ", ".join(f"{key} {each}" for key, each in value.items())
    return str(value)


def diagnose(
    instance: options.InstanceName,
    reading: Reading,
    time_limit: Annotated[float, typer.Option(help="Seconds to look for the least change.")] = 60,
    out: Annotated[
        Path | None, typer.Option(metavar="TARGET", help="Write the instance with the advice taken.")
    ] = None,
    force: Force = False,
    as_json: options.AsJson = False,
) -> None:
    """Find the least rise of the limits that admits a plan."""
    from pftbench.cli import console

    outputs.check_instance_target(out, force)
    loaded = console.open_instance(instance, reading)
    found = pftbench.diagnose(loaded, time_limit)
    if as_json:
        print_json(found.to_dict())
    else:
        console.show_diagnosis(found.to_dict())
    if out and found.plan:
        tell(f"Wrote {outputs.write_instance(found.applied_to(loaded), out)}.")
    raise typer.Exit(0 if found.plan else 1)
