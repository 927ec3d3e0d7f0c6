"""The names of solvers in a report. Runs of merged campaigns that are not comparable are never pooled under one."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from pftbench.benchmark.campaign.keys import digest
from pftbench.benchmark.record import RunRecord, RunSettings
from pftbench.errors import InputError, nearest_hint


def methods_named(names: Iterable[str], runs: Sequence[RunSettings]) -> tuple[str, ...]:
    """The methods to trust. A name also covers the entries that a sweep makes of it, such as "mine flips=2"."""
    method_by_name = {run.solver: run.method for run in runs if run.method}
    methods = []
    for name in names:
        if name in method_by_name:
            methods.append(method_by_name[name])
            continue
        swept = {method for solver, method in method_by_name.items() if solver.startswith(f"{name} ")}
        if len(swept) != 1:
            hint = nearest_hint(name, method_by_name) or f" Choose one of: {', '.join(method_by_name)}."
            raise InputError(f'trust: no single solver here is named "{name}".{hint}')
        methods += swept
    return tuple(dict.fromkeys(methods))


def named_by_version(runs: list[RunRecord]) -> list[RunRecord]:
    """One solver's runs by several versions of the software are several solvers, as in "ga (pftbench 0.1.0)"."""
    versions: dict[str, set[str]] = defaultdict(set)
    for run in runs:
        versions[run.solver].add(run.software)
    return [_with_label(run, run.software) if len(versions[run.solver]) > 1 else run for run in runs]


def named_by_settings(runs: list[RunRecord], warnings: list[str]) -> list[RunRecord]:
    """Runs that share a name but not their code, parameters or budget are numbered, as in "ga (1)" and "ga (2)"."""
    numbers = _numbers_by_settings(runs)
    warnings += _warnings_of_edited_code(runs, numbers)
    ambiguous = {run.solver for run, number in zip(runs, numbers, strict=True) if number > 1}
    return [
        _with_label(run, str(number)) if run.solver in ambiguous else run
        for run, number in zip(runs, numbers, strict=True)
    ]


def _with_label(run: RunRecord, label: str) -> RunRecord:
    return run.model_copy(update={"solver": f"{run.solver} ({label})"})


def _numbers_by_settings(runs: list[RunRecord]) -> list[int]:
    """For each run, which of its solver's different settings it has, counted from 1 in order of appearance."""
    told_apart_by_budget = _solvers_with_rival_budgets(runs)
    numbers_by_solver: dict[str, dict[tuple[str, str], int]] = defaultdict(dict)
    numbers = []
    for run in runs:
        # The parameters of a plan computed elsewhere identify that one plan, and are no settings.
        method = "" if run.external else digest([run.method, run.parameters])
        budget = _budget_of(run) if run.solver in told_apart_by_budget else ""
        known = numbers_by_solver[run.solver]
        numbers.append(known.setdefault((method, budget), len(known) + 1))
    return numbers


def _solvers_with_rival_budgets(runs: list[RunRecord]) -> set[str]:
    """Those with several budgets on one instance. A budget that differs only between instances is no conflict."""
    budgets = defaultdict(set)
    for run in runs:
        budgets[run.solver, run.instance_hash, run.objective].add(_budget_of(run))
    return {solver for (solver, _instance, _objective), seen in budgets.items() if len(seen) > 1}


def _budget_of(run: RunRecord) -> str:
    return digest([run.time_limit, run.iterations, run.threads])


def _warnings_of_edited_code(runs: list[RunRecord], numbers: list[int]) -> list[str]:
    fingerprints: dict[str, dict[int, str]] = defaultdict(dict)
    for run, number in zip(runs, numbers, strict=True):
        if run.code_fingerprint:
            fingerprints[run.solver][number] = run.code_fingerprint
    warnings = []
    for solver, by_number in fingerprints.items():
        if len(set(by_number.values())) > 1:
            listed = ", ".join(f"({number}) is {fingerprint}" for number, fingerprint in by_number.items())
            warnings.append(f"The code of {solver} differs between runs, so each version stands apart: {listed}.")
    return warnings
