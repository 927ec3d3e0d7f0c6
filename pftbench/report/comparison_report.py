"""The report of a comparison: the answer first, then each instance."""

from pathlib import Path

from pftbench.analysis.comparison import Case, solvers_of
from pftbench.analysis.summary import summary_table
from pftbench.figures.style import solver_styles
from pftbench.files.json_file import json_text
from pftbench.report.case_section import add_case
from pftbench.report.page import Page, slug
from pftbench.table import Table
from pftbench.wording import counted, number

MOST_FULL_CASES = 8
RUN_FIELDS = (
    "solver",
    "seed",
    "status",
    "cost",
    "bound",
    "seconds",
    "setup_seconds",
    "objective",
    "time_limit",
    "iterations",
    "threads",
    "message",
)


def write_report(cases: list[Case], folder: Path, title: str = "Train formation plans compared") -> Path:
    page = Page(title, _budgets(cases))
    page.heading("The answer")
    page.table(summary_table(cases), "summary", most=400)
    page.bullets([f"{case.name}: {case.reference}." for case in cases], "note", most=MOST_FULL_CASES)
    styles = solver_styles(solvers_of(cases))
    for case in cases:
        add_case(page, case, styles, brief=len(cases) > MOST_FULL_CASES)
    _attach_runs(page, cases)
    return page.write(folder)


def _budgets(cases: list[Case]) -> str:
    runs = [run for case in cases for run in case.runs]
    budgets = {
        ", ".join(
            [f"{number(run.time_limit or 0)} s"] * bool(run.time_limit)
            + [counted(run.iterations or 0, "iteration")] * bool(run.iterations)
            + [counted(run.threads, "thread")]
        )
        for run in runs
    }
    objectives = " and ".join(sorted({case.objective for case in cases}))
    return (
        f"{counted(len(cases), 'instance')}, {counted(len(solvers_of(cases)), 'solver')}, "
        f"{counted(len(runs), 'run')}. Budget of a run: {'; '.join(sorted(budgets))}. Objective: {objectives}."
    )


def _attach_runs(page: Page, cases: list[Case]) -> None:
    """results.csv, one row a run, and every plan."""
    rows: list[list[object]] = []
    for case in cases:
        for run in case.runs:
            stem = f"plans/{slug(case.name)}-{slug(run.solver)}-{run.seed}"
            plan = page.attach(stem, ".json", json_text(run.plan).encode()) if run.plan else None
            reference = [case.gap(run), case.reference.kind, case.reference.value]
            own = [getattr(run, field) for field in RUN_FIELDS]
            rows.append([len(rows) + 1, case.name, *own, *reference, len(run.violations), plan])
    columns = ["run", "instance", *RUN_FIELDS, "gap", "reference_kind", "reference", "violations", "plan"]
    page.attach("results", ".csv", Table("", columns, rows).csv_bytes())
