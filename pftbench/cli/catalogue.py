"""Commands that list what there is, and make more instances."""

import json
import sys
from contextlib import redirect_stdout
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

import pftbench
from pftbench.cli import options, outputs
from pftbench.cli.streams import print_json
from pftbench.common.progress import report_progress
from pftbench.errors import InputError

SCHEMA_DIALECT = "https://json-schema.org/draft/2020-12/schema"


class ShapeChoice(StrEnum):
    line = "line"
    tree = "tree"
    network = "network"


def generate(
    kind: Annotated[ShapeChoice, typer.Argument(help="Shape of the polygon.")] = ShapeChoice.network,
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
    from pftbench.io.bundled import bundled_instances, bundled_plans

    loaded = [pftbench.load(path) for path in bundled_instances().values()]
    loaded.sort(key=lambda instance: (instance.synthetic, len(instance.stations)))
    found = [_instance_facts(instance) for instance in loaded]
    if as_json:
        print_json({"instances": found, "plans": list(bundled_plans())})
    else:
        columns = [name.capitalize() for name in found[0]]
        rows = [list(facts.values()) for facts in found]
        console.show_table(Table("Bundled instances", columns, rows), max_rows=None)
        console.say(f"\nBundled plans: {', '.join(bundled_plans())}")
        console.say("`pftbench suite` lists the instances of suite-1, the set for comparing methods.")


def _instance_facts(instance: "pftbench.Instance") -> dict[str, object]:
    return {
        "name": instance.name,
        "stations": len(instance.stations),
        "flows": len(instance.polygon.cars),
        "limits": len(instance.polygon.capacities),
        "data": "synthetic" if instance.synthetic else "published",
    }


def suite(
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Generate all instances again, check them, and write them here.")
    ] = None,
    as_json: options.AsJson = False,
) -> None:
    """List suite-1, the instances for comparing methods, or regenerate it."""
    from pftbench.benchmark.suite.catalogue import SUITE
    from pftbench.benchmark.suite.listing import suite_facts, suite_table
    from pftbench.cli import console

    place = None
    if out:
        from pftbench.benchmark.suite.files import write_suite

        outputs.check(out, folder=True)
        place = outputs.write(out, write_suite)
    facts = suite_facts()
    if as_json:
        print_json({"suite": SUITE, "instances": facts})
    elif place:
        console.say(f"Wrote the {len(facts)} instances of {SUITE} to {place}. Each has its published checksum.")
    else:
        console.show_table(suite_table(facts), max_rows=None)


def solvers(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[SOLVER]...", help="Only these; also FILE.py:CLASS.")
    ] = None,
    as_json: options.AsJson = False,
) -> None:
    """List the installed solvers and their parameters."""
    from pftbench.cli import console
    from pftbench.solving.interface import find_solver, solver_names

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
        found.append(_solver_facts(name, solver))
        if not as_json:
            _show_solver(found[-1])
    if as_json:
        print_json({"solvers": found})


def _solver_facts(name: str, solver: "pftbench.Solver") -> dict[str, Any]:
    """`keeps` and `ignores` are None for a solver that declares neither."""
    from pftbench.solving.features import declared_ignored, declared_kept, declares_features
    from pftbench.solving.interface import describe, parameter_model

    parameters = {}
    for key, field in parameter_model(solver).model_fields.items():
        parameters[key] = {"default": field.default, "description": field.description or ""}
    declares = declares_features(solver)
    return {
        "name": name,
        "description": describe(solver),
        "parameters": parameters,
        "keeps": sorted(declared_kept(solver)) if declares else None,
        "ignores": sorted(declared_ignored(solver)) if declares else None,
    }


def _show_solver(facts: dict[str, Any]) -> None:
    from pftbench.cli import console
    from pftbench.solving.features import feature_words

    console.say(f"{facts['name']}: {facts['description']}", "bold")
    if facts["ignores"]:
        console.say(f"    It ignores {feature_words(facts['ignores'])}.")
    for key, parameter in facts["parameters"].items():
        console.say(f"    {key}={parameter['default']}  {parameter['description']}")


def schema(name: Annotated[str, typer.Argument(help="instance or plan")] = "instance") -> None:
    """Print the JSON Schema of a file format."""
    if name not in ("instance", "plan"):
        raise InputError(f'there is no schema "{name}". Choose instance or plan.')
    model = pftbench.Instance if name == "instance" else pftbench.Plan
    print(json.dumps({"$schema": SCHEMA_DIALECT, **model.model_json_schema()}, indent=1, ensure_ascii=False))
