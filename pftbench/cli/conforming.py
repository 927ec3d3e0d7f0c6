"""The command that checks a solver or a program against the interface."""

import os
import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pftbench.cli.comparing import Jobs
from pftbench.errors import InputError

if TYPE_CHECKING:
    from pftbench.benchmark.campaign.conformance import Check
    from pftbench.benchmark.campaign.specification import Variant


def conform(
    solver: Annotated[
        list[str],
        typer.Argument(
            metavar="SOLVER",
            help="FILE.py:CLASS, an installed solver, a campaign file, or after -- a program and its arguments.",
        ),
    ],
    jobs: Jobs = 1,
) -> None:
    """Check that your solver or program keeps the interface's promises."""
    from pftbench.benchmark.campaign.conformance import check_solver
    from pftbench.benchmark.campaign.methods import method_of

    variants, folder = _variants(solver)
    methods = [method_of(variant, folder) for variant in variants]
    passed = True
    for variant, method in zip(variants, methods, strict=True):
        checks = check_solver(method, variant.first_parameters, jobs)
        _show(variant.name or method.name, checks)
        passed = passed and all(check.passed for check in checks)
    raise typer.Exit(0 if passed else 1)


def _variants(words: list[str]) -> tuple[list["Variant"], Path]:
    """The solvers to check, and the folder from which their paths start."""
    from pftbench.benchmark.campaign.specification import Variant, read_campaign
    from pftbench.solving.interface import built_in_solvers

    first, *others = words
    if others:
        return [Variant(command=tuple(words))], Path()
    if "{plans}" in first:  # The whole command came in quotes. On Windows, a backslash is no escape.
        escaped = first.replace("\\", "\\\\") if os.name == "nt" else first
        try:
            return [Variant(command=tuple(shlex.split(escaped)))], Path()
        except ValueError as error:
            raise InputError(f"the command cannot be split into arguments: {error}. Check its quotes.") from None
    if not first.lower().endswith(".toml"):
        return [Variant(solver=first)], Path()
    path = Path(first)
    own = [variant for variant in read_campaign(path).solvers if variant.solver not in built_in_solvers()]
    if not own:
        raise InputError("has no solver or command of your own to check. To check a built-in one, name it.", path)
    return own, path.parent


def _show(name: str, checks: list["Check"]) -> None:
    from pftbench.cli import console
    from pftbench.common.table import Table

    rows = [[check.name, check.result, check.remark] for check in checks]
    failed = [row for row, check in enumerate(checks) if not check.passed]
    console.show_table(Table(f"Conformance of {name}", ["Check", "Result", "Remark"], rows, marked=failed))
    if crash := next((check for check in checks if check.log), None):
        console.show_log(f'The log of "{crash.name}":', crash.log)
