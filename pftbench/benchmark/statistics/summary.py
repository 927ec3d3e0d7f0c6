"""Each solver's best run on each instance: its cost, its gaps, its time, and why it stopped."""

from statistics import median

from pftbench.benchmark.record import RunRecord
from pftbench.benchmark.statistics.comparison import Case, Proof, best_run
from pftbench.benchmark.statistics.conduct import stops_text
from pftbench.common.formatting import counted, percent
from pftbench.common.table import Table

STATUS_WORDS = {
    "optimal": "proved optimal",
    "feasible": "valid",
    "infeasible": "proved infeasible",
    "no_plan": "no plan",
    "crashed": "crashed",
    "timed_out": "hung",
    "out_of_memory": "out of memory",
}
_CLAIM_WORDS = {"optimal": "claimed optimal", "infeasible": "claimed infeasible"}
# The file has further columns, and keeps the order in which programs know them.
SUMMARY_COLUMNS_SHOWN = (
    "Instance",
    "Solver",
    "Result",
    "Cost",
    "Gap to best",
    "Proved gap",
    "Seconds",
    "Stopped by",
    "Valid runs",
)
_COLUMNS = (
    "Instance",
    "Solver",
    "Result",
    "Cost",
    "Gap",
    "Reference",
    "Seconds",
    "Valid runs",
    "Best known",
    "Gap to best",
    "Proved gap",
    "Stopped by",
)


def seconds_text(seconds: float) -> str:
    return f"{seconds:.3f}" if seconds < 0.1 else f"{seconds:.2f}"


def summary_table(cases: list[Case]) -> Table:
    rows: list[list[object]] = []
    unsuccessful_rows = []
    for case in cases:
        for solver, runs in case.by_solver.items():
            best = best_run(runs)
            if best.cost_at_limit is None and case.status_of(best) != "infeasible":
                unsuccessful_rows.append(len(rows))
            cells = {"Instance": case.name, "Solver": solver, **_cells(case, runs, best)}
            rows.append([cells[column] for column in _COLUMNS])
    return Table(
        "Each solver's best run at its time limit. Cost is in car-hours a day. The gap to best is cost / best known "
        "− 1, and the proved gap is (cost − bound) / cost. Seconds are the median over runs. An invalid plan has no "
        "gap, however little it costs.",
        _COLUMNS,
        rows,
        formats={
            "Gap to best": percent,
            "Proved gap": percent,
            "Gap": percent,
            "Seconds": seconds_text,
            "Cost": lambda cost: f"{cost:.1f}",
        },
        marked=unsuccessful_rows,
    )


def _cells(case: Case, runs: list[RunRecord], best: RunRecord) -> dict[str, object]:
    times = [run.seconds for run in runs if run.seconds is not None]
    valid_runs = [run for run in runs if run.cost_at_limit is not None]
    return {
        "Result": _outcome(case, best) + best.version_note,
        "Cost": best.cost if best.cost_at_limit is None else best.cost_at_limit,
        "Gap": case.gap_to_reference(best),
        "Reference": None if case.reference.value is None else case.reference.kind.value,
        "Seconds": median(times) if times else None,
        "Valid runs": f"{len(valid_runs)} of {len(runs)}",
        "Best known": case.best_known.cost if case.best_known else None,
        "Gap to best": case.gap_to_best(best),
        "Proved gap": case.proved_gap(best),
        "Stopped by": stops_text(runs) or None,
    }


def _outcome(case: Case, run: RunRecord) -> str:
    proof = case.proof_of(run)
    if proof == Proof.REFUTED:
        return "proof refuted"
    if run.status == "violates_limits":
        return f"invalid: {counted(len(run.violations), 'violation')}"
    if run.is_late and not run.failed:
        return "valid, but late" if run.cost_at_limit is None else "valid; better plan late"
    if proof == Proof.CLAIMED and run.status in _CLAIM_WORDS:
        return _CLAIM_WORDS[run.status]
    if run.status == "optimal" and run.overran:
        return "valid; proof late"
    return STATUS_WORDS[run.status]
