"""The options of a run, declared once for every command that solves."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from pftbench.cli import options
from pftbench.cli.option_groups import CommandFunction, with_option_group

if TYPE_CHECKING:
    from pftbench.solving.options import RunOptions
else:
    RunOptions = Any  # The model is too slow to import for --help.

TimeLimit = Annotated[float | None, typer.Option(help="Seconds in all; 60 if neither this nor --iterations is given.")]


def _run_options(
    solver: options.SolverName = options.DEFAULT_SOLVER,
    time_limit: TimeLimit = None,
    iterations: options.Iterations = None,
    seed: options.Seed = 0,
    objective: options.Objective = options.ObjectiveChoice.deterministic,
    threads: options.Threads = 1,
    settings: options.Settings = None,
) -> RunOptions:
    from pftbench.solving.options import RunOptions

    return RunOptions(
        solver=solver,
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        objective=objective.value,
        threads=threads,
        parameters=options.parse_settings(settings),
    )


def with_run_options(command: CommandFunction) -> CommandFunction:
    """A command's parameter `run: RunOptions` becomes these options."""
    return with_option_group(command, "run", _run_options)
