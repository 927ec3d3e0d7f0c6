"""The command that writes an instance's mixed-integer program for other solvers."""

from pathlib import Path
from typing import Annotated

import typer

from pftbench.cli import options, outputs
from pftbench.cli.reading import Reading
from pftbench.errors import InputError

EXPORTERS = "pftbench.export"


def export(
    instance: options.InstanceName,
    reading: Reading,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="An .mps or .lp file.")],
    objective: options.Objective = options.ObjectiveChoice.deterministic,
) -> None:
    """Write the whole MILP, whose optimum is the best plan's cost."""
    from importlib.metadata import entry_points

    from pftbench.cli import console
    from pftbench.problem.compiler import compile_problem

    if file.suffix.lower() not in (".mps", ".lp"):
        raise InputError("a model is written as .mps or .lp. Give the name one of these endings.", file)
    outputs.check(file)
    installed = entry_points(group=EXPORTERS)
    if "milp" not in installed.names:
        raise InputError("the writer of models is not registered. Install pftbench again.")
    exporter = installed["milp"].load()()
    loaded = console.open_instance(instance, reading)
    exporter.check_size(loaded)
    problem = compile_problem(loaded, objective.value)

    def writer(path: Path) -> None:
        try:
            exporter.write(problem, path)
        except OSError as error:
            raise InputError(
                f"cannot be written: {error.strerror}. Free some space for temporary files.", path
            ) from None

    print(f"Wrote {outputs.write(file, writer)}.")
