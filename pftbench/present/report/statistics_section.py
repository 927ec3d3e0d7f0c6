"""The report's part on seeds and instances taken together."""

import math
from collections.abc import Callable
from functools import partial

from pandas import DataFrame

from pftbench.benchmark.statistics import measures
from pftbench.benchmark.statistics.comparison import Case, solvers_of
from pftbench.benchmark.statistics.design import common_block
from pftbench.benchmark.statistics.summary import seconds_text
from pftbench.common.formatting import number, percent
from pftbench.common.table import Table, table_of
from pftbench.present.figures.profiles import growth_with_size, performance_profile
from pftbench.present.figures.style import SolverStyles
from pftbench.present.report.page import Page
from pftbench.present.report.significance_section import add_instance_tests, add_seed_tests

MAX_ROWS = 600
# A cost of 0 counts as this in a ratio.
MIN_COST = 1e-9

# The titles of the summary's columns. Programs may know them by their places, so a new column goes at the end.
_TITLES = {
    "instance": "Instance",
    "solver": "Solver",
    "runs": "Runs",
    "valid": "Valid",
    "success": "Success",
    "best_gap": "Best gap",
    "median_gap": "Median gap",
    "gap_spread": "Spread",
    "worst_gap": "Worst gap",
    "time_to_target": "Seconds to target",
    "primal_integral": "Primal integral",
    "best_gap_to_best": "Least gap to best",
    "median_gap_to_best": "Median gap to best",
    "worst_gap_to_best": "Worst gap to best",
    "proved_gap": "Median proved gap",
}
_GAPS_SHOWN = ("Least gap to best", "Median gap to best", "Worst gap to best", "Median proved gap")
_COLUMNS_SHOWN = (
    "Instance",
    "Solver",
    "Runs",
    "Valid",
    "Success",
    *_GAPS_SHOWN,
    "Seconds to target",
    "Primal integral",
)


def add_statistics(
    page: Page, cases: list[Case], target: float, styles: SolverStyles, against: str | None = None
) -> None:
    """`target` is the gap that counts as success. With `against`, only that solver is tested against the others."""
    runs = measures.run_measures(cases, target)
    page.heading("Statistics")
    if unsolved := [case.name for case in cases if case.best_known is None]:
        page.text(f"No valid plan is known for {', '.join(unsolved)}, so no solver is scored there.", "note")
    if runs.empty:
        return
    summary = measures.over_seeds(runs)
    if runs["instance"].nunique() > 1:
        common = _summarise_common_runs(page, cases, target, summary)
        if len(styles) > 1:
            common_gaps = measures.by_instance(common, "median_gap_to_best")
            all_gaps = measures.by_instance(summary, "median_gap_to_best")
            add_instance_tests(page, common_gaps, all_gaps, against)
        with page.folded("Performance profiles, and growth with size"):
            _add_profiles(page, common, styles)
            _add_growth(page, summary, styles)
    add_seed_tests(page, runs, against)
    with page.folded("Results over seeds"):
        table = _table_over_seeds(summary, target)
        page.table(table.only(_COLUMNS_SHOWN), "over-seeds", numbers=table, max_rows=MAX_ROWS, hide_repeats=True)


def _table_over_seeds(summary: DataFrame, target: float) -> Table:
    caption = (
        f"Results over seeds, at the time limit. A run succeeds when it comes within {number(100 * target, 4)}% of the "
        'best known cost. Seconds to target are the median, and "never" if half of the runs or more miss it. The '
        "primal integral is (cost − best known) / cost, averaged over the time limit and the runs: it rewards good "
        "plans early."
    )
    whole_percent = partial(percent, decimals=0)
    formats: dict[str, Callable[[float], str]] = {
        **dict.fromkeys(_GAPS_SHOWN, _percent_or_no_plan),
        "Valid": whole_percent,
        "Success": whole_percent,
        "Seconds to target": _seconds_or_never,
        "Primal integral": percent,
    }
    return Table(caption, list(_TITLES.values()), table_of(summary[list(_TITLES)]).rows, formats)


def _percent_or_no_plan(gap: float) -> str:
    return "no plan" if math.isinf(gap) else percent(gap)


def _seconds_or_never(seconds: float) -> str:
    return "never" if math.isinf(seconds) else seconds_text(seconds)


def _summarise_common_runs(page: Page, cases: list[Case], target: float, summary: DataFrame) -> DataFrame:
    """The summary of some solvers on instances that they all ran. If that is not everything, the page says so.

    It is measured without the other entries, whose plans and bounds would move the gaps and the targets.
    """
    solvers, instances = common_block((run.solver, case.name) for case in cases for run in case.runs)
    other_solvers = [solver for solver in solvers_of(cases) if solver not in solvers]
    if not other_solvers and len(instances) == len(cases):
        return summary
    note = (
        f"The profiles and the main tests compare {', '.join(solvers)} "
        f"on the {len(instances)} instances that they all ran"
    )
    if other_solvers:
        note += f", measured as if there were no other entry. Not run on all of them: {', '.join(other_solvers)}"
    page.text(f"{note}.", "note")
    common_cases = [case.among(solvers) for case in cases if case.name in instances]
    runs = measures.run_measures(common_cases, target)
    if runs.empty:
        return summary.head(0)
    return measures.over_seeds(runs)


def _add_profiles(page: Page, summary: DataFrame, styles: SolverStyles) -> None:
    cost_ratios = _ratios(summary, "cost", minimum=MIN_COST)
    _add_profile(page, cost_ratios, styles, measure="median cost", name="profile-cost", in_percent=True)
    time_ratios = _ratios(summary, "time_to_target", minimum=measures.LEAST_SECONDS)
    _add_profile(page, time_ratios, styles, measure="median time to target", name="profile-time", in_percent=False)


def _ratios(summary: DataFrame, measure: str, *, minimum: float) -> DataFrame:
    # A plan computed elsewhere may lack its time, and must not take the instance from the others.
    values = measures.by_instance(summary, measure).dropna(axis="columns")
    return measures.performance_ratios(values, minimum)


def _add_profile(
    page: Page, ratios: DataFrame, styles: SolverStyles, *, measure: str, name: str, in_percent: bool
) -> None:
    if len(ratios) < 2 or ratios.empty:
        return
    caption = (
        f"Performance profile of {measure}, on the {len(ratios)} instances that all these solvers ran: the share "
        "on which a solver is so near to the best. Higher is better. It does not rank the runners-up."
    )
    figure = performance_profile(ratios, styles, measure, in_percent)
    page.figure(figure, caption, name, numbers=table_of(ratios.reset_index(allow_duplicates=True)))


def _add_growth(page: Page, summary: DataFrame, styles: SolverStyles) -> None:
    if summary["stations"].nunique() > 1:
        caption = "Median cost, gap and runtime against the size of the instance, one mark an instance and solver."
        page.figure(growth_with_size(summary, styles), caption, "growth")
