"""The report of a comparison: the verdict first, then the figures behind it, each instance, and the conditions."""

from functools import cached_property
from pathlib import Path

from pftbench.benchmark.campaign.collection import Collection
from pftbench.benchmark.statistics.comparison import Case, excess_over, runs_of, solvers_of
from pftbench.benchmark.statistics.paper_table import paper_numbers, paper_tables
from pftbench.benchmark.statistics.run_tables import results_table, traces_table
from pftbench.benchmark.statistics.standings import standings_of
from pftbench.benchmark.statistics.summary import SUMMARY_COLUMNS_SHOWN, summary_table
from pftbench.common.forking import mapped
from pftbench.common.formatting import counted, number
from pftbench.common.progress import report_progress
from pftbench.common.table import Table
from pftbench.io.storage.atomic import write_atomically
from pftbench.present.figures.style import solver_styles
from pftbench.present.report.case_section import add_case, best_known_sentence
from pftbench.present.report.caveats import caveats
from pftbench.present.report.conditions import add_conditions
from pftbench.present.report.fairness import fairness_warnings
from pftbench.present.report.page import Page, slug
from pftbench.present.report.plan_files import PlanFiles
from pftbench.present.report.plan_section import Detail
from pftbench.present.report.standings_section import add_standings
from pftbench.present.report.statistics_section import add_statistics
from pftbench.present.report.verdict import verdict

# With more instances, each is shown briefly.
MAX_FULL_CASES = 8
# With more still, each gets a page of its own.
MAX_CASES_INLINE = 20
MAX_SUMMARY_ROWS = 600
MAX_SUMMARY_ROWS_UNBOXED = 100
# With more new records, they are folded away under their count.
MAX_RECORDS_UNFOLDED = 3


class ComparisonReport:
    """Each part is worked out when it is first asked for, since the terminal and Python need only some."""

    def __init__(self, collection: Collection) -> None:
        report_progress("Working out the statistics")
        self.collection = collection
        self.cases = collection.cases
        self.standings = standings_of(self.cases, collection.target, collection.against)
        self._styles = solver_styles(solvers_of(self.cases))
        self._plan_files = PlanFiles(self.cases)

    @cached_property
    def verdict(self) -> list[str]:
        return verdict(self.cases, self.standings)

    @cached_property
    def caveats(self) -> list[str]:
        return caveats(self.cases, self.standings)

    @cached_property
    def warnings(self) -> list[str]:
        return self.collection.warnings + fairness_warnings(self.cases)

    @cached_property
    def records(self) -> list[tuple[str, str]]:
        """For each instance whose best known cost a run has beaten: a sentence, and the path of the plan's file."""
        records = []
        for case in self.cases:
            run = case.record_run
            earlier = case.earlier_best
            if run is None or run.cost is None or earlier is None:
                continue
            source = earlier.source if earlier.is_verified else f"unverified, {earlier.source}"
            sentence = (
                f"New best known plan for {case.name}: {run.solver} found {number(run.cost, 4)}, which beats "
                f"{number(earlier.cost, 4)} ({source}) by {100 * excess_over(earlier.cost, run.cost):.3g}%."
            )
            last_plan, _plan_at_limit = self._plan_files.paths_of(run)
            records.append((sentence, last_plan or ""))
        return records

    @cached_property
    def results(self) -> Table:
        return results_table(self.cases, self._plan_files.paths_of)

    @cached_property
    def traces(self) -> Table:
        return traces_table(self.cases)

    def overview(self) -> Page:
        """The page without each instance's detail."""
        page = self._page_across_instances()
        add_conditions(page, self.cases)
        return page

    def case_page(self, case: Case, detail: Detail = Detail.FULL) -> Page:
        page = Page(self.collection.name)
        add_case(page, case, self._styles, detail)
        return page

    def write(self, folder: Path) -> Path:
        page = self._page_across_instances()
        page.heading("Instances")
        if len(self.cases) <= MAX_CASES_INLINE:
            self._add_folded_cases(page)
        else:
            self._write_case_pages(page, folder)
        add_conditions(page, self.cases)
        self._plan_files.write(folder)
        write_atomically(folder / "results.csv", self.results.csv_bytes())
        write_atomically(folder / "traces.csv", self.traces.csv_bytes())
        return page.write(folder)

    def _page_across_instances(self) -> Page:
        cases = self.cases
        page = Page(self.collection.name, _subtitle(cases))
        self._add_verdict(page)
        page.heading("The table for a paper")
        page.grouped_table(paper_tables(cases), paper_numbers(cases), "paper")
        if self.standings:
            add_standings(page, self.standings, self._styles)
        add_statistics(page, cases, self.collection.target, self._styles, self.collection.against)
        with page.folded("Each solver's best run on each instance"):
            summary = summary_table(cases)
            page.table(
                summary.only(SUMMARY_COLUMNS_SHOWN),
                "summary",
                numbers=summary,
                max_rows=MAX_SUMMARY_ROWS,
                max_rows_unboxed=MAX_SUMMARY_ROWS_UNBOXED,
                hide_repeats=True,
            )
        return page

    def _add_verdict(self, page: Page) -> None:
        page.heading("The verdict")
        headline, *rest = self.verdict
        page.text(headline, "headline")
        if rest:
            page.text(" ".join(rest))
        if len(self.records) > MAX_RECORDS_UNFOLDED:
            with page.folded(f"New best known plans for {counted(len(self.records), 'instance')}"):
                self._add_records(page)
        else:
            self._add_records(page)
        if self.caveats:
            page.heading("What cannot be concluded", level=3)
            page.bullets(self.caveats, "compact")
        page.bullets(self.warnings, "warning")

    def _add_records(self, page: Page) -> None:
        for sentence, path in self.records:
            page.link(path, path, sentence, "record")

    def _add_folded_cases(self, page: Page) -> None:
        detail = Detail.FULL if len(self.cases) <= MAX_FULL_CASES else Detail.BRIEF
        for done, case in enumerate(self.cases):
            report_progress("Drawing each instance's figures", done, len(self.cases))
            with page.folded(f"{case.name}: {best_known_sentence(case)}"):
                add_case(page, case, self._styles, detail, level=3)

    def _write_case_pages(self, main_page: Page, folder: Path) -> None:
        """The main page only links to them."""
        subfolders = [f"instances/{place}-{slug(case.name)}" for place, case in enumerate(self.cases, start=1)]

        def write_case_page(index: int) -> None:
            self.case_page(self.cases[index], Detail.UNDRAWN).write(folder / subfolders[index])

        mapped(write_case_page, range(len(self.cases)), activity="Writing each instance's page")
        for case, subfolder in zip(self.cases, subfolders, strict=True):
            main_page.link(case.name, f"{subfolder}/index.html", best_known_sentence(case))


def _subtitle(cases: list[Case]) -> str:
    instances = counted(len(cases), "instance")
    solvers = counted(len(solvers_of(cases)), "solver")
    runs = counted(len(runs_of(cases)), "run")
    objectives = " and ".join(sorted({case.objective for case in cases}))
    return f"{instances}, {solvers}, {runs}, under the {objectives} objective."
