"""`pftbench.compare` and `pftbench.open_comparison`."""

import sys
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

from pftbench.benchmark.campaign.collection import ReportChoices, collect
from pftbench.benchmark.campaign.grid import spell_out
from pftbench.benchmark.campaign.specification import Campaign
from pftbench.common.stopping import stop_requests
from pftbench.comparing import arguments
from pftbench.comparing.arguments import (
    InstanceArgument,
    PathLike,
    ReferencesArgument,
    SolverArgument,
    TimeLimitArgument,
    as_list,
)
from pftbench.comparing.comparison import Comparison
from pftbench.comparing.running import COMPARE_TIME_LIMIT, Execution, campaign_run
from pftbench.errors import InputError
from pftbench.io.loading import load
from pftbench.io.storage.inputs import protecting_inputs
from pftbench.io.storage.paths import check_writable
from pftbench.model.fields import Objective, validated


def compare(
    instances: InstanceArgument | Iterable[InstanceArgument],
    solvers: SolverArgument | Iterable[SolverArgument],
    *,
    seeds: int | Iterable[int] | None = None,
    time_limit: TimeLimitArgument = None,
    out: PathLike | None = None,
    iterations: int | None = None,
    objective: Objective = "deterministic",
    threads: int = 1,
    references: ReferencesArgument = None,
    baselines: str | Iterable[str] = (),
    trust: str | Iterable[str] = (),
    against: str | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    retry_failed: bool = False,
    quiet: bool = False,
) -> Comparison:
    """Run solvers on instances, each run in a process of its own, as `pftbench compare` does.

    An instance is an Instance, a path, a pattern, a bundled name, or a set such as "suite-1". A solver is a name,
    "mine.py:Direct", a class, an object, or a dictionary with the keys of a campaign file's `[[solvers]]`.

    `time_limit` is a number of seconds, a rule such as "0.5/station", a function of the instance, or a dictionary by
    the instances' names. With `out`, the runs and the report are kept in that folder, and the same call resumes.
    """
    if jobs < 1:
        raise InputError(f"jobs must be at least 1, not {jobs}.")
    data = {
        "instances": arguments.instance_entries(instances),
        "solvers": arguments.solver_entries(solvers),
        "seeds": list(seeds) if isinstance(seeds, Iterable) else seeds,
        "iterations": [] if iterations is None else iterations,
        "objective": objective,
        "threads": threads,
        "baselines": as_list(baselines),
        "trust": as_list(trust),
        "against": against,
        **arguments.time_limit_keys(time_limit),
        **arguments.reference_keys(references),
    }
    campaign = validated(Campaign, data, "compare")
    execution = Execution(jobs=jobs, scheduler=scheduler, retry_failed=retry_failed)
    with protecting_inputs(), stop_requests():
        return _run(campaign, None if out is None else Path(out), execution, quiet)


def _run(campaign: Campaign, out: Path | None, execution: Execution, quiet: bool) -> Comparison:
    def tell(text: str) -> None:
        if not quiet:
            print(text, file=sys.stderr)

    if out:
        check_writable(out, folder=True)
    grid = spell_out(campaign, Path(), load, default_time_limit=COMPARE_TIME_LIMIT)
    with ExitStack() as stack:
        folder = out or Path(stack.enter_context(TemporaryDirectory(prefix="pftbench-", ignore_cleanup_errors=True)))
        progress = stack.enter_context(campaign_run(campaign, grid, folder, execution, tell))
        if progress.interrupted:
            # A script must not go on as if it had all its runs.
            kept = f" The same call resumes, and open_comparison({str(out)!r}) shows them." if out else ""
            raise KeyboardInterrupt(f"Stopped with {progress.done} of {progress.total} runs done.{kept}")
        comparison = Comparison(collect([folder]), out)
        if out:
            tell(f"Report: {comparison.write(out)}")
    return comparison


def open_comparison(
    folders: PathLike | Iterable[PathLike],
    *,
    references: ReferencesArgument = None,
    trust: str | Iterable[str] = (),
    against: str | None = None,
) -> Comparison:
    """The stored runs of one campaign's folder, or of several merged. Nothing is run, and nothing is written."""
    paths = [Path(folder) for folder in as_list(folders)]
    if not paths:
        raise InputError("no folder is given. Give the `out` folder of a comparison.")
    choices = ReportChoices(against=against, trust=as_list(trust), **arguments.reference_keys(references))
    return Comparison(collect(paths, choices), paths[0] if len(paths) == 1 else None)
