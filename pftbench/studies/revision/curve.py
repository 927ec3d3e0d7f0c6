"""The curve of saving against changes: which budgets of changes to solve, and for how long, within one limit."""

import math
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from pftbench.common.progress import report_progress
from pftbench.common.stopping import stop_requests
from pftbench.solving.options import RunOptions
from pftbench.solving.result import Result
from pftbench.studies.revision.curve_point import CurvePoint
from pftbench.studies.revision.known_plans import KnownPlans

# The share of the time or the iterations that the run without a budget gets first.
FREE_SHARE = 0.3
# Up to this many changes the curve has every point, and beyond it only round numbers.
MAX_CHANGES_IN_FULL = 30
# A point gets this many times what the first run took to compile the problem and find a plan, but the time is
# always shared among at least MIN_POINTS.
START_UP_FACTOR = 2.0
MIN_POINTS = 3
MIN_SECONDS = 0.05

_POWERS_OF_TEN = [10**exponent for exponent in range(1, 6)]
# 10, 20, 50, 100 and so on, and then 15, 30, 40, 75, 150 and so on.
_ROUND = [factor * power for power in _POWERS_OF_TEN for factor in (1, 2, 5)]
_LESS_ROUND = [factor * power // 10 for power in _POWERS_OF_TEN for factor in (15, 30, 40, 75)]
# The most useful first.
_BUDGETS = (0, 5, *_ROUND[:3], 1, 2, *_ROUND[3:], 3, 4, *range(6, 10), *_LESS_ROUND)

# Makes one run within a budget of changes.
RunWithin = Callable[[int | None, RunOptions], Result]


class _NextRun(NamedTuple):
    max_changes: int | None
    # Of the time or the iterations that are left.
    share: float


class CurveSearch:
    """The free optimum first, since it ends the curve; then as many points as fit; then the unproved ones again."""

    def __init__(self, known: KnownPlans, run_within: RunWithin, options: RunOptions) -> None:
        self._known = known
        self._run_within = run_within
        self._options = options
        self._time_limit = options.seconds_allowed
        self._iterations_left = options.iterations
        self._began = time.perf_counter()
        self._attempts: Counter[int | None] = Counter()
        # The seconds of the last run of each budget, where time was what ended it.
        self._cut_short: dict[int | None, float] = {}
        self._free_runs: list[Result] = []
        self._start_up_seconds = 0.0
        self._warm_up_seconds = 0.0
        self._interrupted = False

    def search(self) -> tuple[Result, tuple[CurvePoint, ...]]:
        """The best plan of all, and the curve up to it."""
        self._run(None, FREE_SHARE)
        self._start_up_seconds = _seconds_to_first_plan(self._free_runs[0])
        finished = False
        with stop_requests(), suppress(KeyboardInterrupt):
            while self._may_go_on():
                next_run = self._new_point() or self._second_attempt()
                if next_run is None:
                    break
                self._run(next_run.max_changes, next_run.share)
            finished = True
        last = next((run for run in reversed(self._free_runs) if run.valid), self._free_runs[-1])
        result = replace(
            self._known.improved(None, last),
            seed=self._free_runs[0].seed,
            seconds=self._seconds,
            setup_seconds=self._free_runs[0].setup_seconds,
            interrupted=self._interrupted or not finished,
        )
        return result, self._points()

    @property
    def _seconds(self) -> float:
        return time.perf_counter() - self._began

    @property
    def _seconds_left(self) -> float:
        """After the first run, a solver's warming up is on the clock too."""
        return (self._time_limit or math.inf) - self._seconds - self._warm_up_seconds

    def _may_go_on(self) -> bool:
        return not self._interrupted and self._iterations_left != 0 and self._seconds_left > MIN_SECONDS

    def _run(self, max_changes: int | None, share: float) -> None:
        seconds = None if self._time_limit is None else share * max(self._seconds_left, MIN_SECONDS)
        iterations = None
        if self._iterations_left is not None:
            iterations = max(1, int(share * self._iterations_left))
            self._iterations_left -= iterations
        allowed = "any number of" if max_changes is None else f"at most {max_changes}"
        report_progress(f"Run {self._attempts.total() + 1}, with {allowed} changes. Ctrl-C keeps the curve so far.")
        # With the same seed, a second attempt would repeat the first.
        seed = self._options.seed + self._attempts[max_changes]
        options = replace(self._options, time_limit=seconds, iterations=iterations, seed=seed)
        result = self._run_within(max_changes, options)
        if self._attempts:
            self._warm_up_seconds = result.setup_seconds
        else:
            self._began += result.setup_seconds
        self._attempts[max_changes] += 1
        self._interrupted = result.interrupted
        self._cut_short.pop(max_changes, None)
        if seconds is not None and result.seconds > seconds / 2:
            self._cut_short[max_changes] = seconds
        if max_changes is None:
            self._free_runs.append(result)

    def _new_point(self) -> _NextRun | None:
        """Of the most useful budgets that there is time for, the smallest: its plan then starts the next."""
        fewest = self._known.fewest_changes
        if fewest is None:
            # No valid plan is known, so the run without a budget gets all that is left, once.
            if self._attempts[None] == 1 and not self._known.is_proved(None):
                return _NextRun(None, share=1.0)
            return None
        useful = dict.fromkeys([*self._towards_fewest(fewest), *self._wanted(fewest)])
        still_open = [k for k in useful if k not in self._attempts and not self._known.is_proved(k)]
        chosen = still_open[: self._affordable_points()]
        if not chosen:
            return None
        return _NextRun(min(chosen), share=1 / len(chosen))

    def _towards_fewest(self, fewest: int) -> list[int]:
        """The next step in finding the fewest changes that admit a plan: up by round numbers, then by bisection."""
        failed = max((k for k in self._attempts if k is not None and k < fewest), default=-1)
        if fewest - failed <= 1:
            return [fewest]
        next_round = next((k for k in (0, 2, 5, *_ROUND) if k > failed), fewest)
        midway = (failed + fewest) // 2
        return [min(next_round, midway), fewest]

    def _wanted(self, fewest: int) -> list[int]:
        """The most useful first."""
        end = self._end()
        every = range(end) if end <= MAX_CHANGES_IN_FULL else ()
        return [k for k in (*_BUDGETS, *every) if fewest <= k < end]

    def _end(self) -> int:
        """The changes that the best plan of all makes."""
        best = self._known.best(None)
        return best.changes if best else -1

    def _affordable_points(self) -> int | None:
        counts = [] if self._iterations_left is None else [self._iterations_left]
        if self._time_limit is not None:
            each = max(MIN_SECONDS, START_UP_FACTOR * self._start_up_seconds) + self._warm_up_seconds
            at_least = MIN_POINTS - (self._attempts.total() - 1)
            counts.append(max(1, at_least, int(self._seconds_left / each)))
        return min(counts, default=None)

    def _second_attempt(self) -> _NextRun | None:
        """A proof starts afresh, so a run gets at least twice the time that was too short, if that much is left."""
        end = self._end()
        unproved = [k for k in self._cut_short if (k is None or k <= end) and not self._known.is_proved(k)]
        if not unproved:
            return None
        left = max(self._seconds_left, MIN_SECONDS)
        budget = min(unproved, key=lambda k: (2 * self._cut_short[k] > left, self._attempts[k]))
        share = max(1 / len(unproved), 2 * self._cut_short[budget] / left)
        return _NextRun(budget, min(1.0, share))

    def _points(self) -> tuple[CurvePoint, ...]:
        fewest = self._known.fewest_changes
        if fewest is None:
            return ()
        end = self._end()
        tried = {k for k in self._attempts if k is not None and k < end}
        inferred = {k for k in self._wanted(0) if self._known.is_proved(k)}
        return tuple(self._known.point(k) for k in sorted({0, fewest, end} | tried | inferred))


def _seconds_to_first_plan(result: Result) -> float:
    """A run's first plan is its start, so its second is the first that the solver found."""
    return result.trace[1].seconds if len(result.trace) > 1 else result.seconds
