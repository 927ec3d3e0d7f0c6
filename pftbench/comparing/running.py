"""Run a campaign in its folder, say how it goes, and hand its runs over for a report."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path

from pftbench.benchmark.campaign.grid import RunGrid
from pftbench.benchmark.campaign.runner import Progress, run_campaign
from pftbench.benchmark.campaign.specification import Campaign
from pftbench.benchmark.campaign.store import Store, locked
from pftbench.benchmark.record import RunRecord
from pftbench.benchmark.statistics.design import advice_on_size
from pftbench.common.formatting import number
from pftbench.common.progress import report_progress

# `compare` is for a first look, so its limit is shorter than that of a campaign file.
COMPARE_TIME_LIMIT = 10
MAX_LOG_LINES = 40

Tell = Callable[[str], None]


@dataclass(frozen=True)
class Execution:
    """Where runs are made, and whether failed ones are made again. None of it changes a result."""

    jobs: int = 1
    scheduler: str | None = None
    retry_failed: bool = False


@contextmanager
def campaign_run(campaign: Campaign, grid: RunGrid, out: Path, execution: Execution, tell: Tell) -> Iterator[Progress]:
    """Enters when the runs have ended or were interrupted. The folder stays locked, for writing the report."""
    if advice := advice_on_size(grid.runs, campaign.against):
        tell(advice)
    with locked(out, tell):
        display = _CampaignDisplay(execution.jobs, tell)
        progress = run_campaign(
            campaign,
            grid,
            Store(out),
            tell,
            on_progress=display.update,
            jobs=execution.jobs,
            scheduler=execution.scheduler,
            retry_failed=execution.retry_failed,
        )
        report_progress("Preparing the report")
        yield progress


class _CampaignDisplay:
    """A line for each run that ends, the log of each solver's first crash, and why it first had no plan."""

    def __init__(self, jobs: int, tell: Tell) -> None:
        self._jobs = jobs
        self._tell = tell
        # Both are set at the first update, which comes after any compiling.
        self._began = 0.0
        self._budget_at_start = 0.0
        self._explained: set[tuple[str, str]] = set()

    def update(self, progress: Progress) -> None:
        text = f"{progress.done} of {progress.total} runs done"
        report_progress(text)
        if run := progress.last:
            if run.status in ("crashed", "no_plan") and (run.method, run.status) not in self._explained:
                self._explained.add((run.method, run.status))
                self._explain(run)
            text = f"{run.solver} on {run.instance}, seed {run.seed}: {_outcome(run)}. {text}"
        self._tell(f"{text}, about {timedelta(seconds=round(self._seconds_left(progress)))} left")

    def _explain(self, run: RunRecord) -> None:
        if run.status == "no_plan":
            self._tell(f"{run.solver} has no plan for {run.instance}. {run.message}")
            return
        self._tell(f"{run.solver} crashed on {run.instance}. {run.message}")
        for line in run.log.splitlines()[-MAX_LOG_LINES:]:
            self._tell(f"  {line}")

    def _seconds_left(self, progress: Progress) -> float:
        """Runs are weighed by their time limits, and then by how long such runs have really taken."""
        budget_left = sum(run.time_limit or 1 for run in progress.waiting.values())
        if not self._budget_at_start:
            self._began = time.monotonic()
            self._budget_at_start = budget_left
        budget_spent = self._budget_at_start - budget_left
        if not budget_spent:
            return budget_left / self._jobs
        return budget_left * (time.monotonic() - self._began) / budget_spent


def _outcome(run: RunRecord) -> str:
    """No other plan has been held against the run's proof yet."""
    is_claim = run.status in ("optimal", "infeasible") and not run.is_built_in
    words = [f"claimed {run.status}" if is_claim else run.status]
    if run.cost is not None:
        words.append(number(run.cost))
    if run.is_late:
        words.append("after the time limit")
    return " ".join(words)
