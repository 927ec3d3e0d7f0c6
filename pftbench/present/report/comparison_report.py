"""The report of a comparison: the answer first, then the statistics, each instance, and the conditions."""

from pathlib import Path

from pftbench.benchmark.campaign.collection import Collection
from pftbench.benchmark.statistics.comparison import Case, solvers_of
from pftbench.benchmark.statistics.paper_table import paper_numbers, paper_tables
from pftbench.benchmark.statistics.summary import summary_table
from pftbench.common.formatting import counted
from pftbench.common.progress import report_progress
from pftbench.common.table import Table
from pftbench.io.json_file import json_text
from pftbench.present.figures.style import solver_styles
from pftbench.present.report.case_section import add_case
from pftbench.present.report.conditions import add_conditions, fairness_warnings
from pftbench.present.report.page import Page, slug
from pftbench.present.report.statistics_section import add_statistics

# Past the first number instances are shown briefly; past the second, each on a page of its own.
MAX_FULL_CASES, MAX_CASES_INLINE = 8, 20
RUN_FIELDS = (
    *("solver", "seed", "status", "cost", "bound", "seconds", "setup_seconds", "peak_memory_mb"),
    *("objective", "time_limit", "iterations", "threads", "message"),
)


def write_report(collection: Collection, folder: Path) -> Path:
    cases, styles = collection.cases, solver_styles(solvers_of(collection.cases))
    runs = sum(len(case.runs) for case in cases)
    objectives = " and ".join(sorted({case.objective for case in cases}))
    sizes = f"{counted(len(cases), 'instance')}, {counted(len(styles), 'solver')}, {counted(runs, 'run')}"
    page = Page(collection.name, f"{sizes}, under the {objectives} objective.")
    page.heading("The answer")
    page.bullets(collection.warnings + fairness_warnings(cases), "warning")
    page.table(summary_table(cases), "summary", most=600)
    if len(cases) <= MAX_CASES_INLINE:
        page.bullets([f"{case.name}: {case.reference}." for case in cases], "note")
    page.heading("The table for a paper", 3)
    page.grouped_table(paper_tables(cases), paper_numbers(cases), "paper")
    add_statistics(page, cases, collection.target, styles, collection.against)
    report_progress("Drawing the figures")
    if len(cases) <= MAX_CASES_INLINE:
        for done, case in enumerate(cases):
            report_progress("Drawing each instance's figures", done, len(cases))
            add_case(page, case, styles, brief=len(cases) > MAX_FULL_CASES)
    else:
        page.heading("Instances")
        for number, case in enumerate(cases, 1):
            report_progress("Drawing each instance's figures", number - 1, len(cases))
            own, place = Page(collection.name), f"instances/{number}-{slug(case.name)}"
            add_case(own, case, styles, brief=True)
            own.write(folder / place)
            page.link(case.name, f"{place}/index.html", f"{case.reference}.")
    add_conditions(page, cases)
    _attach_runs(page, cases)
    return page.write(folder)


def _attach_runs(page: Page, cases: list[Case]) -> None:
    """results.csv, one row a run, and every plan."""
    rows: list[list[object]] = []
    for case in cases:
        for run in case.runs:
            stem = f"plans/{slug(case.name)}-{slug(run.solver)}-{run.seed}"
            plan = page.attach(stem, ".json", json_text(run.plan).encode()) if run.plan else None
            reference = [case.gap(run), case.reference.kind, case.reference.value]
            own = [getattr(run, field) for field in RUN_FIELDS]
            rows.append([len(rows) + 1, case.name, *own, *reference, len(run.violations), plan, run.pftbench_version])
    columns = ["run", "instance", *RUN_FIELDS, "gap", "reference_kind", "reference", "violations", "plan"]
    columns.append("pftbench_version")
    page.attach("results", ".csv", Table("", columns, rows).csv_bytes())
