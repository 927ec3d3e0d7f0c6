"""Arguments and options that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from pftbench.errors import InputError

DEFAULT_SOLVER = "hybrid"


class ObjectiveChoice(StrEnum):
    deterministic = "deterministic"
    stochastic = "stochastic"


class LanguageChoice(StrEnum):
    en = "en"
    uk = "uk"
    ru = "ru"


InstanceName = Annotated[
    str, typer.Argument(metavar="INSTANCE", help="A JSON file, a workbook, a folder of tables, or a bundled name.")
]
Objective = Annotated[ObjectiveChoice, typer.Option(help="Which cost counts.")]
SolverName = Annotated[str, typer.Option("--solver", help="A name from `pftbench solvers`, or FILE.py:CLASS.")]
Iterations = Annotated[int | None, typer.Option(help="A budget in iterations, which makes a run repeatable.")]
Seed = Annotated[int, typer.Option(help="Seed of all random choices.")]
Threads = Annotated[int, typer.Option(help="Threads that a run may use.")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Set a solver's parameter; repeatable."),
]
Start = Annotated[str | None, typer.Option(metavar="PLAN", help="A plan to start from.")]
Explain = Annotated[bool, typer.Option("--explain", help="Also show why: each destination's worth, and any working.")]
PlanFiles = Annotated[
    list[Path] | None,
    typer.Option(metavar="FILE", help="Write the plan as .json, .xlsx, .html, .svg, .png or .pdf; repeatable."),
]
BookFiles = Annotated[
    list[Path] | None,
    typer.Option(metavar="FILE", help="Write the plan book, a page for each yard, as .xlsx or .html; repeatable."),
]
Language = Annotated[
    LanguageChoice,
    typer.Option(case_sensitive=False, help="The language of the workbooks, pages and diagrams that are written."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]


def parse_settings(settings: list[str] | None, option: str = "--set") -> dict[str, str]:
    values = {}
    for setting in settings or ():
        name, equals, value = setting.partition("=")
        if not equals or not name.strip():
            raise InputError(f'{option} "{setting}" should have the form name=value.')
        if name.strip() in values:
            raise InputError(f'{option} gives "{name.strip()}" twice. Keep one.')
        values[name.strip()] = value.strip()
    return values
