"""What the runs were given, what went wrong, and what makes a comparison less than fair."""

from collections import Counter, defaultdict

from pftbench import __version__
from pftbench.benchmark.record import FIRST_VERSION, RunRecord
from pftbench.benchmark.statistics.comparison import Case
from pftbench.common.formatting import counted, number
from pftbench.common.table import Table
from pftbench.present.report.page import Page

MAX_SETTINGS = 200
MAX_LOGS = 10
# Only the end of a log is shown.
MAX_LOG_CHARACTERS = 4000


def fairness_warnings(cases: list[Case]) -> list[str]:
    runs = _all_runs(cases)
    warnings = _version_warnings(runs)

    hardware = {_hardware(run) for run in runs if run.seconds is not None}
    if len(hardware) > 1:
        kinds = "; ".join(sorted(hardware))
        warnings.append(f"The times come from different hardware and cannot be compared directly: {kinds}.")

    if any(_has_unequal_budgets(case) for case in cases):
        warnings.append("The solvers did not all have the same budget; see the conditions at the end.")

    packages = _packages_in_several_versions(runs)
    if packages:
        warnings.append(f"The runs used different versions of {', '.join(packages)}.")

    failed = [run for run in runs if run.failed]
    if failed:
        warnings.append(f"{counted(len(failed), 'run')} failed and counted against the solver; logs are at the end.")

    for solver in _refuted_solvers(cases):
        warnings.append(f"A valid plan refutes a proof claimed by {solver}; that proof is not used.")
    return warnings


def add_conditions(page: Page, cases: list[Case]) -> None:
    runs = _all_runs(cases)
    page.heading("Conditions")
    page.table(_settings_table(runs), "solvers", max_rows=MAX_SETTINGS)
    page.bullets(_machine_sentences(runs), "note")
    _add_logs(page, [run for run in runs if run.failed])


def _all_runs(cases: list[Case]) -> list[RunRecord]:
    return [run for case in cases for run in case.runs]


def _version_warnings(runs: list[RunRecord]) -> list[str]:
    other_versions = Counter(run.pftbench_version for run in runs if not run.is_of_this_version)
    warnings = []
    for version, count in sorted(other_versions.items()):
        text = f"pftbench {version} made {count} of these {counted(len(runs), 'run')}; this is pftbench {__version__}."
        if version == FIRST_VERSION:
            text += " That version could prove a wrong optimum, bound or infeasibility. Repeat any run that you cite."
        warnings.append(text)
    return warnings


def _has_unequal_budgets(case: Case) -> bool:
    budgets = {_budget(run) for run in case.runs if not run.external}
    return len(budgets) > 1


def _packages_in_several_versions(runs: list[RunRecord]) -> list[str]:
    versions_by_package = defaultdict(set)
    for run in runs:
        for package, version in run.versions.items():
            versions_by_package[package].add(version)
    return sorted(package for package, versions in versions_by_package.items() if len(versions) > 1)


def _refuted_solvers(cases: list[Case]) -> list[str]:
    solvers: set[str] = set()
    for case in cases:
        solvers.update(run.solver for run in case.runs if case.refutes(run))
    return sorted(solvers)


def _settings_table(runs: list[RunRecord]) -> Table:
    counts = Counter((run.solver, _budget(run), _parameters(run)) for run in runs)
    rows = [[*settings, count] for settings, count in counts.items()]
    return Table("What each solver was given.", ["Solver", "Budget", "Parameters", "Runs"], rows)


def _machine_sentences(runs: list[RunRecord]) -> list[str]:
    counts = Counter((_hardware(run), _software(run)) for run in runs if run.machine)
    return [
        f"{counted(count, 'run')} on {hardware}, with {software}." for (hardware, software), count in counts.items()
    ]


def _add_logs(page: Page, failed: list[RunRecord]) -> None:
    for run in failed[:MAX_LOGS]:
        failure = run.status.replace("_", " ")
        with page.folded(f"{run.solver} on {run.instance}, seed {run.seed}: {failure}"):
            page.text(run.message)
            page.text(run.log[-MAX_LOG_CHARACTERS:] or "The log is empty.", "log")
    if len(failed) > MAX_LOGS:
        page.text(f"The logs of {len(failed) - MAX_LOGS} more failed runs are in the campaign's store.", "note")


def _budget(run: RunRecord) -> str:
    if run.external:
        return "computed elsewhere"
    parts = []
    if run.time_limit:
        parts.append(f"{number(run.time_limit)} s")
    if run.iterations:
        parts.append(counted(run.iterations, "iteration"))
    parts.append(counted(run.threads, "thread"))
    return ", ".join(parts)


def _parameters(run: RunRecord) -> str:
    if run.external:
        return ""
    return ", ".join(f"{name}={value}" for name, value in run.parameters.items())


def _hardware(run: RunRecord) -> str:
    machine = run.machine
    if not machine:
        return "unknown hardware"
    cores = counted(machine["cores"], "core")
    return f"{machine['processor']}, {cores}, {machine['memory_gb']} GB, {machine['system']}"


def _software(run: RunRecord) -> str:
    return ", ".join(f"{package} {version}" for package, version in run.versions.items())
