"""Butko, Prokhorov and Chekhunov (2017) rebuilt, with the proof and the statistics that it lacks."""

from collections.abc import Callable, Sequence
from functools import partial
from statistics import median
from typing import Any

from pftbench.benchmark.generator import generate
from pftbench.benchmark.record import RunRecord, record_of
from pftbench.benchmark.statistics.comparison import Case
from pftbench.benchmark.statistics.summary import seconds_text
from pftbench.common.formatting import number, percent
from pftbench.common.progress import report_progress
from pftbench.common.table import Table
from pftbench.evaluation.evaluator import evaluate
from pftbench.io.loading import load, load_plan
from pftbench.model.instance import Instance
from pftbench.present import evaluation_tables
from pftbench.present.figures.paper import fitness_history, gap_by_size
from pftbench.present.figures.plan_diagram import plan_diagram
from pftbench.present.report.explanations import add_working, add_worth
from pftbench.present.report.page import Page
from pftbench.present.working import best_plans_table
from pftbench.solving.result import Result
from pftbench.solving.solve import solve

SOLVERS = ("classical", "ga-paper", "ga", "milp")
REFERENCE_SOLVER = "hybrid"
# The proof and the reference get this many times the time limit of the other runs.
PROOF_TIME_FACTOR = 10
REFERENCE_TIME_FACTOR = 30
GENERATIONS_DRAWN = 100
BEST_PLANS_LISTED = 8
MAX_SUMMARY_ROWS = 400
MAX_SUMMARY_ROWS_UNBOXED = 100
GAP_WITHOUT_VALID_PLAN = 1.0
SUMMARY_COLUMNS = (
    "Instance",
    "Stations",
    "Solver",
    "Success",
    "Median gap",
    "Worst gap",
    "Seconds to success",
    "Reference",
)


def reproduction_page(sizes: Sequence[int], seeds: int, time_limit: float, tell: Callable[[str], None]) -> Page:
    """`sizes` are the synthetic polygons' counts of stations. `tell` is given a line as each solver starts on one."""
    butko = load("butko2017")
    page = Page("Butko, Prokhorov and Chekhunov (2017), reproduced", "doi:10.15587/1729-4061.2017.93276")
    page.text(f"Data: {butko.source}", "note")
    _add_published_plan(page, butko, table_number=1, origin="credited to the classical method")
    _add_published_plan(page, butko, table_number=2, origin="found by the genetic algorithm")
    _add_convergence(page, butko)
    _add_proof(page, butko, time_limit)
    instances = [butko, *(generate("tree", size) for size in sizes)]
    cases = [_run_all_solvers(instance, seeds, time_limit, tell) for instance in instances]
    _add_growth(page, cases, seeds, time_limit)
    _attach_runs(page, cases)
    return page


def _solve_to_end(instance: Instance, solver: str, seed: int = 0, **options: Any) -> Result:
    """A run that was cut short would be reported as if it had had its time, so it stops the study."""
    report_progress(f"{instance.name}: {solver}, seed {seed}")
    result = solve(instance, solver, seed=seed, **options)
    if result.interrupted:
        raise KeyboardInterrupt
    return result


def _add_published_plan(page: Page, butko: Instance, *, table_number: int, origin: str) -> None:
    name = f"table{table_number}"
    plan = load_plan(f"butko2017-{name}")
    evaluation = evaluate(butko, plan)
    page.heading(f"The paper's Table {table_number}")
    page.text(f"The plan {origin}. {evaluation_tables.cost_sentence(butko, evaluation)}")
    figure, how_to_read = plan_diagram(butko, evaluation)
    page.figure(figure, f"The plan of the paper's Table {table_number}. {how_to_read}", f"{name}-plan")
    caption = f"The paper's Table {table_number}, as the evaluator computes it."
    page.table(evaluation_tables.destination_table(butko, evaluation, caption), name, sideways=True)
    add_worth(page, butko, plan, "deterministic", name)


def _add_convergence(page: Page, butko: Instance) -> None:
    page.heading("Convergence")
    result = _solve_to_end(butko, "ga-paper", iterations=GENERATIONS_DRAWN)
    caption = (
        "The counterpart of the paper's Figure 4b: fitness in one run of ga-paper, with seed 0. It reached "
        f"{number(result.cost or 0)} after {seconds_text(result.trace[-1].seconds)} s."
    )
    page.figure(fitness_history(result.details["fitness_history"]), caption, "convergence")


def _add_proof(page: Page, butko: Instance, time_limit: float) -> None:
    page.heading("The proof of the optimum")
    classical = _solve_to_end(butko, "classical")
    milp = _solve_to_end(butko, "milp", time_limit=PROOF_TIME_FACTOR * time_limit)
    exhaustive = _solve_to_end(butko, "exhaustive", parameters={"best": BEST_PLANS_LISTED})
    rows = [[result.solver, result.status, result.cost, result.bound] for result in (milp, exhaustive, classical)]
    caption = "Two independent proofs, and what the classical method gives on the same data."
    page.table(Table(caption, ["Solver", "Status", "Cost", "Bound"], rows), "proof")
    ranking = best_plans_table(butko, exhaustive.details)
    if ranking:
        page.table(ranking, "best-plans")
    add_working(page, butko, "classical", classical.details)


def _run_all_solvers(instance: Instance, seeds: int, time_limit: float, tell: Callable[[str], None]) -> Case:
    """Every solver on equal terms, and one long run that only sets the reference."""
    records = []
    for solver in SOLVERS:
        tell(f"{instance.name}: {solver}")
        for seed in range(seeds):
            result = _solve_to_end(instance, solver, seed, time_limit=time_limit)
            records.append(record_of(result))
    reference = _solve_to_end(instance, REFERENCE_SOLVER, time_limit=REFERENCE_TIME_FACTOR * time_limit)
    records.append(record_of(reference, f"a long run of {REFERENCE_SOLVER}"))
    return Case(instance.name, instance, "deterministic", tuple(records))


def _add_growth(page: Page, cases: list[Case], seeds: int, time_limit: float) -> None:
    """The first case is the paper's polygon, and the others are synthetic."""
    page.heading("As polygons grow")
    page.text(
        f"The paper's polygon, then synthetic trees with traffic in both directions. Each solver had {seeds} seeds, "
        f"{number(time_limit)} s a run and one thread. A run succeeds when it reaches the best cost that any run "
        "found. A run without a valid plan counts with a gap of 100%."
    )
    page.table(
        _summary_table(cases),
        "summary",
        max_rows=MAX_SUMMARY_ROWS,
        max_rows_unboxed=MAX_SUMMARY_ROWS_UNBOXED,
        hide_repeats=True,
    )
    synthetic = _summary_table(cases[1:]).frame()
    page.figure(gap_by_size(synthetic), "Median gap and success rate on the synthetic trees.", "growth")
    page.bullets([f"{case.name}: {case.reference}." for case in cases], "note")


def _summary_table(cases: list[Case]) -> Table:
    rows = [_summary_row(case, solver) for case in cases for solver in SOLVERS]
    formats: dict[str, Callable[[float], str]] = {
        "Success": partial(percent, decimals=0),
        "Median gap": percent,
        "Worst gap": percent,
        "Seconds to success": seconds_text,
    }
    return Table("Success rate and gap over seeds.", SUMMARY_COLUMNS, rows, formats)


def _summary_row(case: Case, solver: str) -> list[object]:
    runs = case.by_solver[solver]
    gaps = [_gap_of(case, run) for run in runs]
    seconds_to_success = [run.trace[-1].seconds for run in runs if case.reaches_best(run)]
    return [
        case.name,
        len(case.instance.stations),
        solver,
        len(seconds_to_success) / len(runs),
        median(gaps),
        max(gaps),
        median(seconds_to_success) if seconds_to_success else None,
        case.reference.kind,
    ]


def _gap_of(case: Case, run: RunRecord) -> float:
    gap = case.gap(run)
    return GAP_WITHOUT_VALID_PLAN if gap is None else gap


def _attach_runs(page: Page, cases: list[Case]) -> None:
    columns = ["instance", "solver", "seed", "status", "cost", "bound", "seconds"]
    rows = []
    for case in cases:
        for run in case.runs:
            rows.append([case.name, run.solver, run.seed, run.status, run.cost, run.bound, run.seconds])
    page.attach("results", ".csv", Table("", columns, rows).csv_bytes())
