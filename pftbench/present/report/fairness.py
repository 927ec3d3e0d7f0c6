"""Warnings of all that makes a comparison less than fair, or a claim in it less than true."""

from collections import Counter, defaultdict
from statistics import median

from pftbench import __version__
from pftbench.benchmark.record import FIRST_VERSION, RunRecord
from pftbench.benchmark.statistics.comparison import Case, Proof, runs_of
from pftbench.benchmark.statistics.conduct import Conduct, conduct_by_solver, values_text
from pftbench.common.formatting import counted, joined, listed, number
from pftbench.solving.ending import StopReason


def fairness_warnings(cases: list[Case]) -> list[str]:
    runs = runs_of(cases)
    own_runs = [run for run in runs if not run.baseline]
    warnings = _proof_warnings(cases)
    if has_unequal_budgets(cases):
        warnings.append("The solvers did not all have the same budget; see the conditions at the end.")
    if any(_has_unequal_seeds(case) for case in cases):
        warnings.append("The solvers did not all have the same number of seeds, so their best runs are not comparable.")
    if interrupted := [run for run in runs if run.stopped_by == StopReason.INTERRUPTED]:
        warnings.append(f"{counted(len(interrupted), 'run')} did not get the whole budget, because of an interrupt.")
    warnings += _failure_warnings(runs)
    for solver, conduct in conduct_by_solver(cases).items():
        warnings += _conduct_warnings(solver, conduct)
    warnings += _version_warnings(own_runs)
    warnings += _machine_warnings(own_runs)
    warnings += _baseline_warnings([run for run in runs if run.baseline], own_runs)
    return warnings


def has_unequal_budgets(cases: list[Case]) -> bool:
    return any(len(_budgets(case)) > 1 for case in cases)


def _budgets(case: Case) -> set[tuple[float | None, int | None, int]]:
    return {(run.time_limit, run.iterations, run.threads) for run in case.runs if not run.external}


def _has_unequal_seeds(case: Case) -> bool:
    counts = {len(runs) for runs in case.by_solver.values() if not runs[0].external}
    return len(counts) > 1


def hardware_of(run: RunRecord) -> str:
    machine = run.machine
    if not machine:
        return "unknown hardware"
    cores = counted(machine["cores"], "core")
    return f"{machine['processor']}, {cores}, {machine['memory_gb']} GB, {machine['system']}"


def _proof_warnings(cases: list[Case]) -> list[str]:
    refuted = _instances_by_solver(cases, Proof.REFUTED)
    claimed = _instances_by_solver(cases, Proof.CLAIMED)
    warnings = [
        f"A valid plan refutes a proof claimed by {solver}, on {listed(names)}. None of its proofs is used."
        for solver, names in refuted.items()
    ]
    if strangers := [solver for solver in claimed if solver not in refuted]:
        warnings.append(
            f"The bounds and proofs of {joined(strangers)} are only claimed, and measure no run. To use those of a "
            "solver that does not ship with pftbench, give --trust SOLVER."
        )
    for case in cases:
        if case.refutes_stored_bound:
            warnings.append(f"A valid plan refutes the bound that pftbench stores for {case.name}. Please report this.")
        for figure in case.impossible_figures:
            warnings.append(
                f"The unverified figure {number(figure.cost)} for {case.name} ({figure.source}) is not used, because "
                f"no plan can cost so little: {case.reference}."
            )
    return warnings


def _instances_by_solver(cases: list[Case], proof: Proof) -> dict[str, list[str]]:
    names = defaultdict(list)
    for case in cases:
        for solver, runs in case.by_solver.items():
            if any(case.proof_of(run) == proof for run in runs):
                names[solver].append(case.name)
    return names


def _failure_warnings(runs: list[RunRecord]) -> list[str]:
    failed = [run for run in runs if run.failed]
    if not failed:
        return []
    counts = [f"{count} of {solver}" for solver, count in Counter(run.solver for run in failed).items()]
    return [
        f"{counted(len(failed), 'run')} failed: {listed(counts)}. A run that fails within its time limit counts as "
        "having no plan. The logs are at the end."
    ]


def _conduct_warnings(solver: str, conduct: Conduct) -> list[str]:
    of_all = f"of {counted(len(conduct.runs), 'run')}"
    warnings = []
    if conduct.may_search_off_the_clock:
        large = conduct.large_warm_ups
        warnings.append(
            f"{solver} had a warm-up of about {median(large):.1f} s before its clock started, in {len(large)} "
            f"{of_all}. That recurs and is large beside the time limit, so it may be searching off the clock."
        )
    if late := conduct.late_runs:
        warnings.append(
            f"{solver} handed in its best plan after the time limit in {len(late)} {of_all}. Those runs are scored by "
            "what they had at the limit."
        )
    if cut_short := conduct.runs_cut_short:
        instances = list(dict.fromkeys(run.instance for run in cut_short))
        warnings.append(
            f"{solver} was cut short by the time limit in {len(cut_short)} {of_all}, on {listed(instances)}. Those "
            "costs are not what the whole method gives."
        )
    if empty := conduct.runs_without_plan:
        first = empty[0]
        warnings.append(f"{solver} gave no plan at all in {len(empty)} {of_all}. On {first.instance}: {first.message}")
    for name, runs in conduct.overruled_parameters.items():
        effective = values_text([run.effective_parameters[name] for run in runs])
        asked = values_text([run.parameters[name] for run in runs])
        warnings.append(f"{solver} ran with {name} {effective}, and not {asked}, in {len(runs)} {of_all}.")
    return warnings


def _version_warnings(runs: list[RunRecord]) -> list[str]:
    other_versions = Counter(run.pftbench_version for run in runs if not run.is_of_this_version)
    warnings = []
    for version, count in sorted(other_versions.items()):
        text = f"pftbench {version} made {count} of these {counted(len(runs), 'run')}; this is pftbench {__version__}."
        if version == FIRST_VERSION:
            text += " That version could prove a wrong optimum, bound or infeasibility. Repeat any run that you cite."
        warnings.append(text)

    versions_by_package = defaultdict(set)
    for run in runs:
        for package, version in run.versions.items():
            versions_by_package[package].add(version)
    if packages := sorted(package for package, versions in versions_by_package.items() if len(versions) > 1):
        warnings.append(f"The runs used different versions of {', '.join(packages)}.")
    return warnings


def _machine_warnings(runs: list[RunRecord]) -> list[str]:
    hardware = {hardware_of(run) for run in runs if run.seconds is not None}
    if len(hardware) <= 1:
        return []
    return [f"The times come from different hardware and cannot be compared directly: {'; '.join(sorted(hardware))}."]


def _baseline_warnings(baselines: list[RunRecord], own_runs: list[RunRecord]) -> list[str]:
    if not baselines:
        return []
    origins = sorted({f"pftbench {run.pftbench_version} on {hardware_of(run)}" for run in baselines})
    factor = speed_factor(own_runs, baselines)
    speed = "The speed of the other runs' machine was not measured."
    if factor:
        speed = f"By a short test, the machine of the other runs has a speed factor of {factor:.2f}; above 1 is faster."
    return [
        f"The stored runs were made earlier, by {joined(origins)}. {speed} Nothing is scaled by it, so compare times, "
        "and costs at a time limit, only roughly. For a claim in a paper, run those solvers on your own machine."
    ]


def speed_factor(runs: list[RunRecord], baselines: list[RunRecord]) -> float | None:
    """How many times as fast the machine of the runs is as that of the baselines."""
    here = [run.calibration_seconds for run in runs if run.calibration_seconds]
    there = [run.calibration_seconds for run in baselines if run.calibration_seconds]
    if not here or not there:
        return None
    return median(there) / median(here)
