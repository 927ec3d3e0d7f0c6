"""The answer: cost, gap, runtime and validity of each solver."""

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


def outcome(run: RunRecord) -> str:
    return STATUS_WORDS.get(run.status) or f"invalid: {counted(len(run.violations), 'violation')}"


def summary_table(cases: list[Case]) -> Table:
    rows: list[list[object]] = []
    marked = []
    for case in cases:
        for solver, runs in case.by_solver.items():
            best = best_run(runs)
            times = [run.seconds for run in runs if run.seconds is not None]
            if not best.valid and best.status != "infeasible":
                marked.append(len(rows))
            against = case.reference.kind if case.reference.value is not None else None
            valid = f"{sum(run.valid for run in runs)} of {len(runs)}"
            seconds = median(times) if times else None
            rows.append(
                [
                    case.name,
                    solver,
                    "proof refuted" if case.refutes(best) else outcome(best) + best.version_note,
                    best.cost,
                    case.gap(best),
                    against,
                    seconds,
                    valid,
                ]
            )
    return Table(
        "Each solver's best run. Cost is in car-hours a day, the gap is (cost − reference) / cost, and seconds "
        "are the median over runs. An invalid plan has no gap, however little it costs.",
        ["Instance", "Solver", "Result", "Cost", "Gap", "Reference", "Seconds", "Valid runs"],
        rows,
        {"Gap": percent, "Seconds": seconds_text, "Cost": lambda cost: f"{cost:.1f}"},
        marked,
    )
