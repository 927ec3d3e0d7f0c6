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
from pftbench.common.table import Table
from pftbench.present.figures.profiles import growth_with_size, performance_profile
from pftbench.present.figures.style import SolverStyles
from pftbench.present.report.page import Page
from pftbench.present.report.significance_section import add_instance_tests, add_seed_tests

MAX_ROWS = 600
# A cost of 0 counts as this in a ratio.
MIN_COST = 1e-9

# The titles of the summary's columns.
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
}


def add_statistics(
    page: Page, cases: list[Case], target: float, styles: SolverStyles, against: str | None = None
) -> None:
    """`target` is the gap that counts as success. With `against`, only that solver is tested against the others."""
    runs = measures.run_measures(cases, target)
    if runs.empty:
        return
    page.heading("Statistics")
    page.text(
        f"A run succeeds when it comes within {number(100 * target, 4)}% of the best plan that any run found. Failed "
        "and invalid runs stay in every figure, with a gap of 100% and no success."
    )
    unsolved = [case.name for case in cases if case.best_cost is None]
    if unsolved:
        page.text(f"No run has a valid plan for {', '.join(unsolved)}, so no solver is scored there.", "note")
    summary = measures.over_seeds(runs)
    page.table(_table_over_seeds(summary), "over-seeds", max_rows=MAX_ROWS, hide_repeats=True)
    if runs["instance"].nunique() > 1:
        common = _summarise_common_runs(page, cases, target, summary)
        _add_profiles(page, common, styles)
        _add_growth(page, summary, styles)
        if len(styles) > 1:
            common_gaps = measures.by_instance(common, "median_gap")
            all_gaps = measures.by_instance(summary, "median_gap")
            add_instance_tests(page, common_gaps, all_gaps, against)
    add_seed_tests(page, runs, against)


def _table_over_seeds(summary: DataFrame) -> Table:
    caption = (
        "Results over seeds. The spread is the interquartile range of the gap. Seconds to target are the median, and "
        '"never" if half of the runs or more miss it. The primal integral is the gap to the best plan found, averaged '
        "over the time limit and the runs: it rewards good plans early."
    )
    whole_percent = partial(percent, decimals=0)
    formats: dict[str, Callable[[float], str]] = {
        "Valid": whole_percent,
        "Success": whole_percent,
        "Best gap": percent,
        "Median gap": percent,
        "Spread": percent,
        "Worst gap": percent,
        "Seconds to target": _seconds_or_never,
        "Primal integral": percent,
    }
    rows = summary[list(_TITLES)].astype(object).to_numpy().tolist()
    return Table(caption, list(_TITLES.values()), rows, formats)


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
    _add_profile(page, cost_ratios, styles, measure_words="median cost", name="profile-cost")
    time_ratios = _ratios(summary, "time_to_target", minimum=measures.LEAST_SECONDS)
    _add_profile(page, time_ratios, styles, measure_words="median time to target", name="profile-time")


def _ratios(summary: DataFrame, measure: str, *, minimum: float) -> DataFrame:
    # A plan computed elsewhere may lack its time, and must not take the instance from the others.
    values = measures.by_instance(summary, measure).dropna(axis="columns")
    return measures.performance_ratios(values, minimum)


def _add_profile(page: Page, ratios: DataFrame, styles: SolverStyles, *, measure_words: str, name: str) -> None:
    if len(ratios) < 2 or ratios.empty:
        return
    caption = (
        f"Performance profile of {measure_words}, on the {len(ratios)} instances that all these solvers ran: the share "
        "on which a solver is within a factor of the best. Higher is better. It does not rank the runners-up."
    )
    page.figure(performance_profile(ratios, styles, f"{measure_words}, as a factor of the best"), caption, name)


def _add_growth(page: Page, summary: DataFrame, styles: SolverStyles) -> None:
    if summary["stations"].nunique() > 1:
        caption = "Median cost, gap and runtime against the size of the instance, one mark an instance and solver."
        page.figure(growth_with_size(summary, styles), caption, "growth")
