"""The two tidy tables of a comparison: a row for each run, and a row for each better plan that a run found."""

import json
from collections.abc import Callable

from pftbench.benchmark.record import RunRecord
from pftbench.benchmark.statistics.comparison import Case, excess_over
from pftbench.common.table import Table

# The columns that are a run's own fields, as they are stored.
_RUN_FIELDS = (
    "solver",
    "seed",
    "cost",
    "seconds",
    "setup_seconds",
    "peak_memory_mb",
    "objective",
    "time_limit",
    "iterations",
    "threads",
    "message",
    "pftbench_version",
    "cost_at_limit",
    "baseline",
)
# Programs may know these by their places, so a new column goes at the end.
RESULT_COLUMNS = (
    "run",
    "instance",
    "solver",
    "seed",
    "status",
    "cost",
    "bound",
    "seconds",
    "setup_seconds",
    "peak_memory_mb",
    "objective",
    "time_limit",
    "iterations",
    "threads",
    "message",
    "gap",
    "reference_kind",
    "reference",
    "violations",
    "plan",
    "pftbench_version",
    "cost_at_limit",
    "best_known",
    "gap_to_best",
    "best_known_origin",
    "best_bound",
    "proved_gap",
    "proof",
    "claimed_bound",
    "stop_reason",
    "effective_parameters",
    "plan_at_limit",
    "baseline",
)
TRACE_COLUMNS = ("run", "instance", "solver", "seed", "seconds", "cost", "valid", "bound", "in_time", "gap_to_best")

# Gives the files of a run's last plan and of its plan at the limit, or None for one that it lacks.
PlanFiles = Callable[[RunRecord], tuple[str | None, str | None]]


def results_table(cases: list[Case], plan_files: PlanFiles) -> Table:
    rows = []
    for number, case, run in _numbered(cases):
        last_plan, plan_at_limit = plan_files(run)
        cells = {
            "run": number,
            **{field: getattr(run, field) for field in _RUN_FIELDS},
            **_cells_of_case(case),
            "status": case.status_of(run),
            "bound": case.bound_of(run),
            "gap": case.gap(run),
            "violations": len(run.violations),
            "plan": last_plan,
            "gap_to_best": case.gap_to_best(run),
            "proved_gap": case.proved_gap(run),
            "proof": case.proof_of(run).value or None,
            "claimed_bound": case.claimed_bound_of(run),
            "stop_reason": run.stopped_by or None,
            "effective_parameters": json.dumps(run.effective_parameters) if run.effective_parameters else None,
            "plan_at_limit": plan_at_limit,
        }
        rows.append([cells[column] for column in RESULT_COLUMNS])
    return Table("", RESULT_COLUMNS, rows)


def _cells_of_case(case: Case) -> dict[str, object]:
    best = case.best_known
    return {
        "instance": case.name,
        "reference_kind": case.reference.kind.value,
        "reference": case.reference.value,
        "best_known": best.cost if best else None,
        "best_known_origin": best.origin.value if best else None,
        "best_bound": case.reference.proved_bound,
    }


def traces_table(cases: list[Case]) -> Table:
    """Its column `run` is that of the results."""
    rows = []
    for number, case, run in _numbered(cases):
        is_refuted = case.refutes(run)
        deadline = run.deadline
        for point in run.trace:
            bound = None if is_refuted else point.bound
            gap = excess_over(point.cost, case.best_known.cost) if point.valid and case.best_known else None
            found = [point.seconds, point.cost, point.valid, bound, point.seconds <= deadline, gap]
            rows.append([number, case.name, run.solver, run.seed, *found])
    return Table("", TRACE_COLUMNS, rows)


def _numbered(cases: list[Case]) -> list[tuple[int, Case, RunRecord]]:
    pairs = [(case, run) for case in cases for run in case.runs]
    return [(number, case, run) for number, (case, run) in enumerate(pairs, start=1)]
