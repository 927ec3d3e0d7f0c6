"""Butko, Prokhorov and Chekhunov (2017) rebuilt, with the proof and the statistics that it lacks."""

from collections.abc import Callable, Sequence
from statistics import median
from typing import Any

from pftbench.benchmark.generator import generate
from pftbench.benchmark.record import record_of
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


def reproduction_page(sizes: Sequence[int], seeds: int, time_limit: float, tell: Callable[[str], None]) -> Page:
    butko = load("butko2017")
    page = Page("Butko, Prokhorov and Chekhunov (2017), reproduced", "doi:10.15587/1729-4061.2017.93276")
    page.text(f"Data: {butko.source}", "note")
    _published_plans(page, butko)
    _proof(page, butko, time_limit)
    polygons = [butko, *(generate("tree", size) for size in sizes)]
    _growth(page, [_study(polygon, seeds, time_limit, tell) for polygon in polygons], seeds, time_limit)
    return page


def _finished(instance: Instance, solver: str, **options: Any) -> Result:
    """A run that was cut short would be reported as if it had had its time, so it stops the study."""
    report_progress(f"{instance.name}: {solver}, seed {options.get('seed', 0)}")
    result = solve(instance, solver, **options)
    if result.interrupted:
        raise KeyboardInterrupt
    return result


def _published_plans(page: Page, butko: Instance) -> None:
    for table, origin in ((1, "credited to the classical method"), (2, "found by the genetic algorithm")):
        plan = load_plan(f"butko2017-table{table}")
        evaluation = evaluate(butko, plan)
        page.heading(f"The paper's Table {table}")
        page.text(f"The plan {origin}. {evaluation_tables.cost_sentence(butko, evaluation)}")
        figure, reading = plan_diagram(butko, evaluation)
        page.figure(figure, f"The plan of the paper's Table {table}. {reading}", f"table{table}-plan")
        caption = f"The paper's Table {table}, as the evaluator computes it."
        page.table(evaluation_tables.destination_table(butko, evaluation, caption), f"table{table}", sideways=True)
        add_worth(page, butko, plan, "deterministic", f"table{table}")


def _proof(page: Page, butko: Instance, time_limit: float) -> None:
    page.heading("Convergence")
    genetic = _finished(butko, "ga-paper", iterations=100)
    caption = (
        f"The counterpart of the paper's Figure 4b: fitness in one run of ga-paper, with seed 0. It reached "
        f"{number(genetic.cost or 0)} after {seconds_text(genetic.trace[-1].seconds)} s."
    )
    page.figure(fitness_history(genetic.details["fitness_history"]), caption, "convergence")

    page.heading("The proof of the optimum")
    classical, milp = _finished(butko, "classical"), _finished(butko, "milp", time_limit=10 * time_limit)
    exhaustive = _finished(butko, "exhaustive", parameters={"best": 8})
    rows = [[result.solver, result.status, result.cost, result.bound] for result in (milp, exhaustive, classical)]
    caption = "Two independent proofs, and what the classical method gives on the same data."
    page.table(Table(caption, ["Solver", "Status", "Cost", "Bound"], rows), "proof")
    if ranking := best_plans_table(butko, exhaustive.details):
        page.table(ranking, "best-plans")
    add_working(page, butko, "classical", classical.details)


def _study(instance: Instance, seeds: int, time_limit: float, tell: Callable[[str], None]) -> Case:
    """Every solver on equal terms, and one long run that only sets the reference."""

    records = []
    for solver in SOLVERS:
        tell(f"{instance.name}: {solver}")
        records += [record_of(_finished(instance, solver, seed=seed, time_limit=time_limit)) for seed in range(seeds)]
    reference = _finished(instance, REFERENCE_SOLVER, time_limit=30 * time_limit)
    records.append(record_of(reference, f"a long run of {REFERENCE_SOLVER}"))
    return Case(instance.name, instance, "deterministic", tuple(records))


def _growth(page: Page, cases: list[Case], seeds: int, time_limit: float) -> None:
    page.heading("As polygons grow")
    page.text(
        f"The paper's polygon, then synthetic trees with traffic in both directions. Each solver had {seeds} seeds, "
        f"{number(time_limit)} s a run and one thread. A run succeeds when it reaches the best cost that any run "
        "found. A run without a valid plan counts with a gap of 100%."
    )
    rows: list[list[object]] = []
    for case in cases:
        for solver in SOLVERS:
            runs = case.by_solver[solver]
            gaps = [1.0 if (gap := case.gap(run)) is None else gap for run in runs]
            reached = [run.trace[-1].seconds for run in runs if case.reaches_best(run)]
            first = median(reached) if reached else None
            size = len(case.instance.stations)
            rows.append(
                [case.name, size, solver, len(reached) / len(runs), median(gaps), max(gaps), first, case.reference.kind]
            )
    columns = [
        "Instance",
        "Stations",
        "Solver",
        "Success",
        "Median gap",
        "Worst gap",
        "Seconds to success",
        "Reference",
    ]
    formats = {"Success": lambda share: percent(share, 0), "Median gap": percent, "Worst gap": percent}
    table = Table("Success rate and gap over seeds.", columns, rows, {**formats, "Seconds to success": seconds_text})
    page.table(table, "summary", most=400)
    synthetic = table.frame()[lambda frame: frame["Instance"] != cases[0].name]
    page.figure(gap_by_size(synthetic), "Median gap and success rate on the synthetic trees.", "growth")
    page.bullets([f"{case.name}: {case.reference}." for case in cases], "note")
    runs_table = [[c.name, r.solver, r.seed, r.status, r.cost, r.bound, r.seconds] for c in cases for r in c.runs]
    columns = ["instance", "solver", "seed", "status", "cost", "bound", "seconds"]
    page.attach("results", ".csv", Table("", columns, runs_table).csv_bytes())
