"""Compile the built-in solvers' kernels before a campaign, so that no timed run shares the machine with a compiler."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import replace

from pftbench.benchmark.campaign.executors import PendingRun, run_locally
from pftbench.common.progress import report_progress
from pftbench.model.instance import Instance
from pftbench.solving.interface import COMPILING, built_in_solvers, find_solver, needs_compiling, parse_parameters

# The run that compiles is thrown away, so it needs no time to search.
_TIME_LIMIT = 0.01


def compile_kernels_for(
    runs: Sequence[PendingRun], instances: Mapping[str, Instance], tell: Callable[[str], None]
) -> None:
    """`instances` are by their hash. Each solver that lacks kernels for one of its runs makes one short run first."""
    solvers = {name: find_solver(name) for name in built_in_solvers() & {run.settings.method for run in runs}}
    for run in runs:
        name = run.settings.method
        if name not in solvers:
            continue
        parameters = parse_parameters(name, solvers[name], run.settings.parameters)
        if not needs_compiling(solvers[name], instances[run.settings.instance_hash], parameters):
            continue
        del solvers[name]
        tell(f"{name}: {COMPILING}. No run is timed meanwhile.")
        report_progress(f"{name}: {COMPILING}")
        settings = run.settings.model_copy(update={"time_limit": _TIME_LIMIT, "iterations": None})
        with closing(run_locally([replace(run, settings=settings)], jobs=1, cut_short=[])) as records:
            next(records)
