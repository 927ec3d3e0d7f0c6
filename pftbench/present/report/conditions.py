"""What the runs were given, what took effect, how they ended, and on which machines."""

from collections import Counter, defaultdict

from pftbench.benchmark.record import RunRecord
from pftbench.benchmark.statistics.comparison import Case, runs_of
from pftbench.benchmark.statistics.conduct import Conduct, conduct_by_solver, stops_text, values_text
from pftbench.benchmark.statistics.summary import seconds_text
from pftbench.common.formatting import counted, number
from pftbench.common.table import Table
from pftbench.present.report.fairness import hardware_of
from pftbench.present.report.page import Page

MAX_SETTINGS = 200
MAX_LOGS = 10
# Only the end of a log is shown.
MAX_LOG_CHARACTERS = 4000


def add_conditions(page: Page, cases: list[Case]) -> None:
    runs = runs_of(cases)
    page.heading("Conditions")
    page.table(_settings_table(runs), "solvers", max_rows=MAX_SETTINGS)
    if conducts := conduct_by_solver(cases):
        page.table(_conduct_table(conducts), "conduct", max_rows=MAX_SETTINGS)
    page.bullets(_machine_sentences(runs), "note")
    _add_logs(page, [run for run in runs if run.failed])


def _settings_table(runs: list[RunRecord]) -> Table:
    grouped = defaultdict(list)
    for run in runs:
        grouped[run.solver, _parameters(run), run.iterations, run.threads].append(run)
    rows = [
        [solver, _budget(own), parameters, len(own), _effective_settings(own)]
        for (solver, parameters, _iterations, _threads), own in grouped.items()
    ]
    caption = "What each solver was given, and the settings that took effect, as far as the solver reports them."
    return Table(caption, ["Solver", "Budget", "Parameters", "Runs", "Took effect"], rows)


def _effective_settings(runs: list[RunRecord]) -> str | None:
    settings = [f"{name} {values_text(values)}" for name, values in Conduct(runs).effective_values.items()]
    return ", ".join(settings) or None


def _conduct_table(conducts: dict[str, Conduct]) -> Table:
    rows = [
        [
            solver,
            stops_text(conduct.runs),
            len(conduct.late_runs),
            conduct.median_warm_up,
            max(conduct.warm_ups, default=None),
            _warm_up_remark(conduct),
        ]
        for solver, conduct in conducts.items()
    ]
    return Table(
        "Why the runs stopped, how many had their best plan only after the time limit, and the seconds of warm-up. "
        "Warm-up is off the clock, and is meant for loading and compiling code.",
        ["Solver", "Stopped by", "Late runs", "Median warm-up", "Longest warm-up", "Remark"],
        rows,
        formats={"Median warm-up": seconds_text, "Longest warm-up": seconds_text},
        marked=[row for row, conduct in enumerate(conducts.values()) if conduct.may_search_off_the_clock],
    )


def _warm_up_remark(conduct: Conduct) -> str | None:
    if conduct.may_search_off_the_clock:
        return "large, and it recurs"
    return "large, but it is pftbench's own and does not search" if conduct.large_warm_up_recurs else None


def _machine_sentences(runs: list[RunRecord]) -> list[str]:
    counts = Counter((run.baseline, hardware_of(run), _software(run)) for run in runs if run.machine)
    sentences = []
    for (is_baseline, hardware, software), count in counts.items():
        sentence = f"{counted(count, 'stored run' if is_baseline else 'run')} on {hardware}, with {software}."
        if is_baseline:
            sentence += " The evaluator costed their plans when they were made; the plans do not ship with pftbench."
        sentences.append(sentence)
    return sentences


def _add_logs(page: Page, failed: list[RunRecord]) -> None:
    for run in failed[:MAX_LOGS]:
        failure = run.status.replace("_", " ")
        with page.folded(f"{run.solver} on {run.instance}, seed {run.seed}: {failure}"):
            page.text(run.message)
            page.text(run.log[-MAX_LOG_CHARACTERS:] or "The log is empty.", "log")
    if len(failed) > MAX_LOGS:
        page.text(f"The logs of {len(failed) - MAX_LOGS} more failed runs are in the campaign's store.", "note")


def _budget(runs: list[RunRecord]) -> str:
    """Of runs whose budgets differ at most in their time limits."""
    first = runs[0]
    if first.external:
        return "computed elsewhere"
    parts = []
    if limits := [run.time_limit for run in runs if run.time_limit]:
        shortest_and_longest = dict.fromkeys([number(min(limits)), number(max(limits))])
        parts.append(f"{' to '.join(shortest_and_longest)} s")
    if first.iterations:
        parts.append(counted(first.iterations, "iteration"))
    parts.append(counted(first.threads, "thread"))
    return ", ".join(parts)


def _parameters(run: RunRecord) -> str:
    if run.external:
        return ""
    return ", ".join(f"{name}={value}" for name, value in run.parameters.items())


def _software(run: RunRecord) -> str:
    return ", ".join(f"{package} {version}" for package, version in run.versions.items())
