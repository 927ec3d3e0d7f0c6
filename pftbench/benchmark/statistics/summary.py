"""The first table of a comparison: the cost, gap, running time and validity of each solver on each instance."""

from statistics import median

from pftbench.benchmark.record import RunRecord
from pftbench.benchmark.statistics.comparison import Case, best_run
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


def seconds_text(seconds: float) -> str:
    return f"{seconds:.3f}" if seconds < 0.1 else f"{seconds:.2f}"


def summary_table(cases: list[Case]) -> Table:
    rows: list[list[object]] = []
    unsuccessful_rows = []
    for case in cases:
        reference = None if case.reference.value is None else case.reference.kind.value
        for solver, runs in case.by_solver.items():
            best = best_run(runs)
            if not best.valid and best.status != "infeasible":
                unsuccessful_rows.append(len(rows))
            times = [run.seconds for run in runs if run.seconds is not None]
            seconds = median(times) if times else None
            valid_runs = [run for run in runs if run.valid]
            valid = f"{len(valid_runs)} of {len(runs)}"
            rows.append([case.name, solver, _outcome(case, best), best.cost, case.gap(best), reference, seconds, valid])
    return Table(
        "Each solver's best run. Cost is in car-hours a day, the gap is (cost − reference) / cost, and seconds "
        "are the median over runs. An invalid plan has no gap, however little it costs.",
        ["Instance", "Solver", "Result", "Cost", "Gap", "Reference", "Seconds", "Valid runs"],
        rows,
        formats={"Gap": percent, "Seconds": seconds_text, "Cost": lambda cost: f"{cost:.1f}"},
        marked=unsuccessful_rows,
    )


def _outcome(case: Case, run: RunRecord) -> str:
    if case.refutes(run):
        return "proof refuted"
    if run.status == "violates_limits":
        return f"invalid: {counted(len(run.violations), 'violation')}{run.version_note}"
    return STATUS_WORDS[run.status] + run.version_note
