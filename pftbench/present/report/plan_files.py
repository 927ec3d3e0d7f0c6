"""The files of a report that hold its runs' plans."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pftbench.benchmark.plan_text import plan_file_content
from pftbench.benchmark.record import RunRecord
from pftbench.benchmark.statistics.comparison import Case
from pftbench.common.progress import report_progress
from pftbench.io.storage.atomic import write_atomically
from pftbench.present.report.page import UniquePaths, slug


class PlanFiles:
    def __init__(self, cases: list[Case]) -> None:
        self._paths = UniquePaths()
        self._plans: dict[str, Mapping[str, Any]] = {}
        # By the id of the run, since two runs can be equal.
        self._paths_by_run: dict[int, tuple[str | None, str | None]] = {}
        for case in cases:
            for run in case.runs:
                stem = f"plans/{slug(case.name)}-{slug(run.solver)}-{run.seed}"
                last_plan = self._add(stem, run.plan)
                is_in_time = run.cost_at_limit is not None and not run.is_late
                plan_at_limit = last_plan if is_in_time else self._add(f"{stem}-at-limit", run.plan_at_limit)
                self._paths_by_run[id(run)] = (last_plan, plan_at_limit)

    def paths_of(self, run: RunRecord) -> tuple[str | None, str | None]:
        """Of its last plan and of its plan at the time limit, from the report's folder."""
        return self._paths_by_run[id(run)]

    def write(self, folder: Path) -> None:
        """Into the report's draft, so no file has to be forced to the disk yet."""
        for done, (path, plan) in enumerate(self._plans.items()):
            report_progress("Writing the plans", done, len(self._plans))
            write_atomically(folder / path, plan_file_content(plan), durable=False)

    def _add(self, stem: str, plan: Mapping[str, Any] | None) -> str | None:
        if not plan:
            return None
        path = self._paths.take(stem, ".json")
        self._plans[path] = plan
        return path
