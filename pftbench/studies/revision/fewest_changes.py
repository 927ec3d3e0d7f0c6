"""When a budget of changes admits no plan: the least budget that does."""

import time
from dataclasses import dataclass, replace

from pftbench.common.progress import report_progress
from pftbench.solving.options import RunOptions
from pftbench.studies.revision.curve import MIN_SECONDS, RunWithin
from pftbench.studies.revision.known_plans import KnownPlans

NO_NUMBER_HELPS = "No number of changes helps. pftbench diagnose shows which limits must rise."
# Of the time that is left, for each run.
TIME_SHARE = 0.3


@dataclass(frozen=True)
class FewestChanges:
    """The fewest changes found that give a valid plan, if any, and whether it is proved that no fewer do."""

    count: int | None
    proved: bool

    @property
    def advice(self) -> str:
        if self.count is not None and self.proved:
            return f"The least number of changes that is enough is {self.count}: give --max-changes {self.count}."
        if self.count is not None:
            return f"With --max-changes {self.count} there is a valid plan. Fewer may do: allow more time to find out."
        if self.proved:
            return NO_NUMBER_HELPS
        return "No number of changes was found to be enough in time. Allow more time."


def known_fewest_changes(known: KnownPlans) -> FewestChanges:
    count = known.fewest_changes
    if count is None:
        return FewestChanges(None, proved=known.is_proved(None))
    return FewestChanges(count, proved=count == 0 or known.is_proved(count - 1))


def search_fewest_changes(
    known: KnownPlans, run_within: RunWithin, options: RunOptions, *, failed: int, seconds: float | None
) -> None:
    """Adds to what is `known`. Budgets up to `failed` need no run.

    Few changes are usually enough, and small budgets are the quickest to solve. So the budget rises by doubling steps,
    and bisection takes over once a plan is known.
    """
    began = time.perf_counter()
    step = 1
    tried_without_budget = False
    while known.fewest_changes is None or known.fewest_changes > failed + 1:
        left = None if seconds is None else seconds - (time.perf_counter() - began)
        if left is not None and left < MIN_SECONDS:
            return
        budget: int | None = None
        if known.fewest_changes is not None:
            budget = min(failed + step, (failed + known.fewest_changes) // 2)
        elif tried_without_budget:
            return
        else:
            tried_without_budget = True
        report_progress("Looking for the fewest changes that give a valid plan")
        time_limit = None if left is None else TIME_SHARE * left
        result = run_within(budget, replace(options, time_limit=time_limit, on_improvement=None))
        if result.interrupted:
            return
        if budget is not None and not result.valid:
            failed = budget
            step *= 2
