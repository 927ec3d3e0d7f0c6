"""Commands that list what there is, and make more instances."""

import sys
from contextlib import redirect_stdout
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

import pftbench
from pftbench.cli import options, outputs
from pftbench.cli.streams import print_json
from pftbench.common.progress import report_progress
from pftbench.errors import InputError


class Kind(StrEnum):
    line = "line"
    tree = "tree"
    network = "network"


def generate(
    kind: Annotated[Kind, typer.Argument(help="Shape of the polygon.")] = Kind.network,
    stations: Annotated[int, typer.Option(help="Number of stations.")] = 20,
    yards: Annotated[int | None, typer.Option(help="How many of the stations sort cars; all by default.")] = None,
    flows: Annotated[
        int | None, typer.Option(help="Number of flows; every pair by default, or up to 25,000 with --yards.")
    ] = None,
    traffic: Annotated[float, typer.Option(help="Cars a day from the average yard.")] = 800,
    tightness: Annotated[float, typer.Option(help="0: no limits. 1: a known plan just fits.")] = 0,
    routes: Annotated[int, typer.Option(help="Routes that a flow may choose from.")] = 1,
    min_cars: Annotated[float, typer.Option(help="Fewest cars a day in a destination that passes a yard.")] = 0,
    merge: Annotated[bool, typer.Option("--merge", help="Apply the merge rule.")] = False,
    risk: Annotated[bool, typer.Option("--risk", help="Give each station a deviation of c.")] = False,
    seed: options.Seed = 0,
    name: Annotated[str | None, typer.Option(help="The instance's name.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Standard output by default.")] = None,
) -> None:
    """Make a synthetic instance that is feasible by construction."""
    from pftbench.io.json_file import json_text

    outputs.check_instance_target(out)
    report_progress(f"Generating a {kind.value} of {stations} stations")
    instance = pftbench.generate(
        kind.value,
        stations,
        yards=yards,
        flows=flows,
        traffic=traffic,
        tightness=tightness,
        routes=routes,
        min_cars=min_cars,
        merge=merge,
        risk=risk,
        seed=seed,
        name=name,
    )
    if out:
        print(f"Wrote {instance.name} to {outputs.write_instance(instance, out)}.")
    else:
        print(json_text(instance.to_dict()), end="")


def instances(as_json: options.AsJson = False) -> None:
    """List the bundled instances and plans."""
    from pftbench.cli import console
    from pftbench.common.table import Table
    from pftbench.evaluation.limits import capacities
    from pftbench.io.bundled import bundled_instances, bundled_plans

    columns = ["name", "stations", "flows", "limits", "data"]
    loaded = sorted(map(pftbench.load, bundled_instances().values()), key=lambda i: (i.synthetic, len(i.stations)))
    rows = [
        [
            i.name,
            len(i.stations),
            len(i.polygon.cars),
            len(capacities(i.polygon)),
            "synthetic" if i.synthetic else "published",
        ]
        for i in loaded
    ]
    if as_json:
        print_json(
            {
                "instances": [dict(zip(columns, row, strict=True)) for row in rows],
                "plans": list(bundled_plans()),
            }
        )
    else:
        console.show_table(Table("Bundled instances", [name.capitalize() for name in columns], rows), most=None)
        console.say(f"\nBundled plans: {', '.join(bundled_plans())}")


def solvers(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[SOLVER]...", help="Only these; also FILE.py:CLASS.")
    ] = None,
    as_json: options.AsJson = False,
) -> None:
    """List the installed solvers and their parameters."""
    from pftbench.cli import console
    from pftbench.solving.interface import describe, find_solver, parameter_model, solver_names

    found = []
    for name in names or solver_names():
        try:
            with redirect_stdout(sys.stderr):
                solver = find_solver(name)
        except InputError as error:
            if names:
                raise
            console.say(str(error), "red", stderr=True)
            continue
        fields = parameter_model(solver).model_fields
        parameters = {key: {"default": f.default, "description": f.description or ""} for key, f in fields.items()}
        found.append({"name": name, "description": describe(solver), "parameters": parameters})
        if not as_json:
            console.say(f"{name}: {describe(solver)}", "bold")
            for key, parameter in parameters.items():
                console.say(f"    {key}={parameter['default']}  {parameter['description']}")
    if as_json:
        print_json({"solvers": found})


def schema(name: Annotated[str, typer.Argument(help="instance or plan")] = "instance") -> None:
    """Print the JSON Schema of a file format."""
    if name not in ("instance", "plan"):
        raise InputError(f'there is no schema "{name}". Choose instance or plan.')
    print((Path(pftbench.__file__).parent / "schemas" / f"{name}.schema.json").read_text("utf-8"), end="")
