"""How a solver's runs went, apart from their costs: its warm-up, its stops, and the settings that took effect."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from statistics import median
from typing import Any

from pftbench.benchmark.record import COMMAND_METHOD, RunRecord
from pftbench.benchmark.statistics.comparison import Case, runs_of
from pftbench.solving.ending import StopReason

# A warm-up is large if it passes both this time and this share of the run's limit.
LARGE_WARM_UP_SECONDS = 1.0
LARGE_WARM_UP_SHARE = 0.1
# Compiling slows only the first run, or the few that start together. A warm-up recurs if it is large in more.
MIN_RECURRENCES = 2
MIN_RECURRING_SHARE = 0.25

STOP_WORDS: dict[str, str] = {
    StopReason.FINISHED: "own end",
    StopReason.PROOF: "proof",
    StopReason.TIME_LIMIT: "time limit",
    StopReason.CUT_SHORT: "cut short",
    StopReason.ITERATIONS: "iterations",
    StopReason.NO_GAIN: "no more gain",
    StopReason.GAP: "gap reached",
    StopReason.DECLINED: "declined",
    StopReason.INTERRUPTED: "interrupt",
    "crashed": "crash",
    "timed_out": "hard stop",
    "out_of_memory": "memory",
    "": "not recorded",
}


@dataclass(frozen=True)
class Conduct:
    """Of one solver's runs."""

    runs: list[RunRecord]

    @property
    def warm_ups(self) -> list[float]:
        """In seconds. A run that failed has none on record."""
        return [run.setup_seconds for run in self.runs if run.setup_seconds is not None]

    @property
    def large_warm_ups(self) -> list[float]:
        return [run.setup_seconds or 0 for run in self.runs if _has_large_warm_up(run)]

    @property
    def large_warm_up_recurs(self) -> bool:
        count = len(self.large_warm_ups)
        return count >= MIN_RECURRENCES and count > MIN_RECURRING_SHARE * len(self.warm_ups)

    @property
    def median_warm_up(self) -> float | None:
        return median(self.warm_ups) if self.warm_ups else None

    @property
    def may_search_off_the_clock(self) -> bool:
        """A test shows that the warm-ups of the built-in solvers never read the flows. A command has none."""
        is_ours = all(run.is_built_in or run.method_name == COMMAND_METHOD for run in self.runs)
        return self.large_warm_up_recurs and not is_ours

    @property
    def late_runs(self) -> list[RunRecord]:
        return [run for run in self.runs if run.is_late]

    @property
    def runs_cut_short(self) -> list[RunRecord]:
        return [run for run in self.runs if run.stopped_by == StopReason.CUT_SHORT]

    @property
    def runs_without_plan(self) -> list[RunRecord]:
        return [run for run in self.runs if run.status == "no_plan"]

    @property
    def effective_values(self) -> dict[str, list[Any]]:
        """For each setting that the solver reports, its value in each run."""
        values = defaultdict(list)
        for run in self.runs:
            for name, value in run.effective_parameters.items():
                values[name].append(value)
        return dict(values)

    @property
    def overruled_parameters(self) -> dict[str, list[RunRecord]]:
        """For each parameter, the runs in which another value took effect than was asked for."""
        runs = defaultdict(list)
        for run in self.runs:
            if run.stop_reason == StopReason.PROOF:  # It needed no more than it used.
                continue
            for name, value in run.effective_parameters.items():
                asked = run.parameters.get(name)
                # 0 and None commonly leave the choice to the solver.
                if asked and value != asked:
                    runs[name].append(run)
        return dict(runs)


def conduct_by_solver(cases: list[Case]) -> dict[str, Conduct]:
    """Plans computed elsewhere have none."""
    runs = defaultdict(list)
    for run in runs_of(cases):
        if not run.external:
            runs[run.solver].append(run)
    return {solver: Conduct(own) for solver, own in runs.items()}


def _has_large_warm_up(run: RunRecord) -> bool:
    budget_seconds = run.time_limit or run.seconds or 0
    return (run.setup_seconds or 0) > max(LARGE_WARM_UP_SECONDS, LARGE_WARM_UP_SHARE * budget_seconds)


def stops_text(runs: list[RunRecord]) -> str:
    """Such as "time limit", or "proof (3), time limit (2)"."""
    counts = Counter(_stop_words(run) for run in runs if not run.external)
    if len(counts) == 1:
        return next(iter(counts))
    return ", ".join(f"{words} ({count})" for words, count in counts.most_common())


def _stop_words(run: RunRecord) -> str:
    if run.stopped_by == StopReason.PROOF and not run.is_trusted:
        return "claimed proof"
    return STOP_WORDS.get(run.stopped_by, run.stopped_by)


def values_text(values: list[Any]) -> str:
    """Such as "8", or "1 to 2"."""
    distinct = list(dict.fromkeys(map(str, values)))
    if len(distinct) > 1 and all(type(value) in (int, float) for value in values):
        return f"{min(values)} to {max(values)}"
    return " or ".join(distinct)
