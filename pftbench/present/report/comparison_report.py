"""The report of a comparison: the answer first, then the statistics, each instance, and the conditions."""

from pathlib import Path

from pftbench.benchmark.campaign.collection import Collection
from pftbench.benchmark.record import RunRecord
from pftbench.benchmark.statistics.comparison import Case, solvers_of
from pftbench.benchmark.statistics.paper_table import paper_numbers, paper_tables
from pftbench.benchmark.statistics.summary import summary_table
from pftbench.common.formatting import counted
from pftbench.common.progress import report_progress
from pftbench.common.table import Table
from pftbench.io.json_file import json_text
from pftbench.present.figures.style import SolverStyles, solver_styles
from pftbench.present.report.case_section import add_case
from pftbench.present.report.conditions import add_conditions, fairness_warnings
from pftbench.present.report.page import Page, slug
from pftbench.present.report.statistics_section import add_statistics

# With more instances, each is shown briefly.
MAX_FULL_CASES = 8
# With more still, each gets a page of its own.
MAX_CASES_INLINE = 20
MAX_SUMMARY_ROWS = 600
MAX_SUMMARY_ROWS_UNBOXED = 100

# The columns of results.csv that are a run's own fields.
RUN_FIELDS = (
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
)
RESULT_COLUMNS = (
    "run",
    "instance",
    *RUN_FIELDS,
    "gap",
    "reference_kind",
    "reference",
    "violations",
    "plan",
    "pftbench_version",
)


def write_report(collection: Collection, folder: Path) -> Path:
    cases = collection.cases
    styles = solver_styles(solvers_of(cases))
    page = Page(collection.name, _subtitle(cases))
    _add_answer(page, collection)
    add_statistics(page, cases, collection.target, styles, collection.against)
    report_progress("Drawing the figures")
    if len(cases) <= MAX_CASES_INLINE:
        _add_cases(page, cases, styles)
    else:
        _write_case_pages(page, cases, styles, folder)
    add_conditions(page, cases)
    _attach_runs(page, cases)
    return page.write(folder)


def _subtitle(cases: list[Case]) -> str:
    instances = counted(len(cases), "instance")
    solvers = counted(len(solvers_of(cases)), "solver")
    runs = counted(sum(len(case.runs) for case in cases), "run")
    objectives = " and ".join(sorted({case.objective for case in cases}))
    return f"{instances}, {solvers}, {runs}, under the {objectives} objective."


def _add_answer(page: Page, collection: Collection) -> None:
    cases = collection.cases
    page.heading("The answer")
    page.bullets(collection.warnings + fairness_warnings(cases), "warning")
    page.table(
        summary_table(cases),
        "summary",
        max_rows=MAX_SUMMARY_ROWS,
        max_rows_unboxed=MAX_SUMMARY_ROWS_UNBOXED,
        hide_repeats=True,
    )
    if len(cases) <= MAX_CASES_INLINE:
        page.bullets([f"{case.name}: {case.reference}." for case in cases], "note")
    page.heading("The table for a paper", level=3)
    page.grouped_table(paper_tables(cases), paper_numbers(cases), "paper")


def _add_cases(page: Page, cases: list[Case], styles: SolverStyles) -> None:
    for done, case in enumerate(cases):
        report_progress("Drawing each instance's figures", done, len(cases))
        add_case(page, case, styles, brief=len(cases) > MAX_FULL_CASES)


def _write_case_pages(main_page: Page, cases: list[Case], styles: SolverStyles, folder: Path) -> None:
    """The main page only links to them."""
    main_page.heading("Instances")
    for done, case in enumerate(cases):
        report_progress("Drawing each instance's figures", done, len(cases))
        subfolder = f"instances/{done + 1}-{slug(case.name)}"
        case_page = Page(main_page.title)
        add_case(case_page, case, styles, brief=True)
        case_page.write(folder / subfolder)
        main_page.link(case.name, f"{subfolder}/index.html", f"{case.reference}.")


def _attach_runs(page: Page, cases: list[Case]) -> None:
    """results.csv, one row a run, and every plan."""
    rows: list[list[object]] = []
    for case in cases:
        for run in case.runs:
            cells = {
                "run": len(rows) + 1,
                "instance": case.name,
                **{field: getattr(run, field) for field in RUN_FIELDS},
                "gap": case.gap(run),
                "reference_kind": case.reference.kind,
                "reference": case.reference.value,
                "violations": len(run.violations),
                "plan": _attach_plan(page, case, run),
                "pftbench_version": run.pftbench_version,
            }
            rows.append([cells[column] for column in RESULT_COLUMNS])
    page.attach("results", ".csv", Table("", RESULT_COLUMNS, rows).csv_bytes())


def _attach_plan(page: Page, case: Case, run: RunRecord) -> str | None:
    """Gives the file's path, or None for a run without a plan."""
    if not run.plan:
        return None
    stem = f"plans/{slug(case.name)}-{slug(run.solver)}-{run.seed}"
    return page.attach(stem, ".json", json_text(run.plan).encode())
