"""What the runs were given, what went wrong, and what makes a comparison less than fair."""

from collections import Counter

from pftbench import __version__
from pftbench.benchmark.record import FIRST_VERSION, RunRecord
from pftbench.benchmark.statistics.comparison import Case
from pftbench.common.formatting import counted, number
from pftbench.common.table import Table
from pftbench.present.report.page import Page

MAX_LOGS = 10


def _budget(run: RunRecord) -> str:
    parts = [f"{number(run.time_limit)} s"] if run.time_limit else []
    parts += [counted(run.iterations, "iteration")] if run.iterations else []
    return "computed elsewhere" if run.external else ", ".join([*parts, counted(run.threads, "thread")])


def _hardware(run: RunRecord) -> str:
    machine = run.machine
    if not machine:
        return "unknown hardware"
    return (
        f"{machine['processor']}, {counted(machine['cores'], 'core')}, {machine['memory_gb']} GB, {machine['system']}"
    )


def _software(run: RunRecord) -> str:
    return ", ".join(f"{package} {version}" for package, version in run.versions.items())


def _version_warnings(runs: list[RunRecord]) -> list[str]:
    warnings = []
    for version, count in sorted(Counter(run.pftbench_version for run in runs if not run.is_of_this_version).items()):
        text = f"pftbench {version} made {count} of these {counted(len(runs), 'run')}; this is pftbench {__version__}."
        if version == FIRST_VERSION:
            text += " That version could prove a wrong optimum, bound or infeasibility. Repeat any run that you cite."
        warnings.append(text)
    return warnings


def fairness_warnings(cases: list[Case]) -> list[str]:
    runs, warnings = [run for case in cases for run in case.runs], []
    warnings += _version_warnings(runs)
    if len(hardware := {_hardware(run) for run in runs if run.seconds is not None}) > 1:
        kinds = "; ".join(sorted(hardware))
        warnings.append(f"The times come from different hardware and cannot be compared directly: {kinds}.")
    if any(len({_budget(run) for run in case.runs if not run.external}) > 1 for case in cases):
        warnings.append("The solvers did not all have the same budget; see the conditions at the end.")
    installed = Counter(package for package, _ in {item for run in runs for item in run.versions.items()})
    if differing := sorted(package for package, count in installed.items() if count > 1):
        warnings.append(f"The runs used different versions of {', '.join(differing)}.")
    if failed := sum(run.failed for run in runs):
        warnings.append(f"{counted(failed, 'run')} failed and counted against the solver; logs are at the end.")
    refuted = {r.solver for case in cases for r in case.runs if case.refutes(r)}
    return warnings + [
        f"A valid plan refutes a proof claimed by {solver}; that proof is not used." for solver in sorted(refuted)
    ]


def add_conditions(page: Page, cases: list[Case]) -> None:
    runs = [run for case in cases for run in case.runs]
    page.heading("Conditions")
    settings = Counter(
        (run.solver, _budget(run), "" if run.external else ", ".join(f"{k}={v}" for k, v in run.parameters.items()))
        for run in runs
    )
    rows = [[*setting, count] for setting, count in settings.items()]
    page.table(
        Table("What each solver was given.", ["Solver", "Budget", "Parameters", "Runs"], rows), "solvers", most=200
    )
    machines = Counter((_hardware(run), _software(run)) for run in runs if run.machine)
    page.bullets(
        [
            f"{counted(count, 'run')} on {hardware}, with {software}."
            for (hardware, software), count in machines.items()
        ],
        "note",
    )
    failed = [run for run in runs if run.failed]
    for run in failed[:MAX_LOGS]:
        with page.folded(f"{run.solver} on {run.instance}, seed {run.seed}: {run.status.replace('_', ' ')}"):
            page.text(run.message)
            page.text(run.log[-4000:] or "The log is empty.", "log")
    if len(failed) > MAX_LOGS:
        page.text(f"The logs of {len(failed) - MAX_LOGS} more failed runs are in the campaign's store.", "note")
