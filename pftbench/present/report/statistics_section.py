"""The report's part on seeds and instances taken together."""

import math

from pandas import DataFrame

from pftbench.benchmark.statistics import measures
from pftbench.benchmark.statistics.comparison import Case, solvers_of
from pftbench.benchmark.statistics.design import common_block
from pftbench.benchmark.statistics.summary import seconds_text
from pftbench.common.formatting import number, percent
from pftbench.common.table import Table
from pftbench.present.figures.profiles import Styles, growth_with_size, performance_profile
from pftbench.present.report.page import Page
from pftbench.present.report.significance_section import add_instance_tests, add_seed_tests

_COLUMNS = {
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


def add_statistics(page: Page, cases: list[Case], target: float, styles: Styles, against: str | None = None) -> None:
    runs = measures.run_measures(cases, target)
    if runs.empty:
        return
    summary, instances = measures.over_seeds(runs), runs["instance"].nunique()
    page.heading("Statistics")
    page.text(
        f"A run succeeds when it comes within {number(100 * target, 4)}% of the best plan that any run found. Failed "
        "and invalid runs stay in every figure, with a gap of 100% and no success."
    )
    if left_out := [case.name for case in cases if case.best_cost is None]:
        page.text(f"No run has a valid plan for {', '.join(left_out)}, so no solver is scored there.", "note")
    _over_seeds(page, summary)
    if instances > 1:
        common = _common_summary(page, cases, target, summary)
        _profiles(page, common, styles)
        if summary["stations"].nunique() > 1:
            caption = "Median cost, gap and runtime against the size of the instance, one mark an instance and solver."
            page.figure(growth_with_size(summary, styles), caption, "growth")
        if len(styles) > 1:
            gaps = measures.by_instance(common, "median_gap"), measures.by_instance(summary, "median_gap")
            add_instance_tests(page, *gaps, against)
    add_seed_tests(page, runs, against)


def _common_summary(page: Page, cases: list[Case], target: float, summary: DataFrame) -> DataFrame:
    """Measured without the other entries, whose plans and bounds would move the gaps and the targets."""
    solvers, names = common_block((run.solver, case.name) for case in cases for run in case.runs)
    others = [solver for solver in solvers_of(cases) if solver not in solvers]
    if not others and len(names) == len(cases):
        return summary
    runs = measures.run_measures([case.among(solvers) for case in cases if case.name in names], target)
    text = (
        f"The profiles and the main tests compare {', '.join(solvers)} on the {len(names)} instances that they all ran"
    )
    if others:
        text += f", measured as if there were no other entry. Not run on all of them: {', '.join(others)}"
    page.text(f"{text}.", "note")
    return summary.iloc[:0] if runs.empty else measures.over_seeds(runs)


def _over_seeds(page: Page, summary: DataFrame) -> None:
    formats = dict.fromkeys(("Best gap", "Median gap", "Spread", "Worst gap", "Primal integral"), percent)
    shares = dict.fromkeys(("Valid", "Success"), lambda share: percent(share, 0))
    time = {"Seconds to target": lambda seconds: "never" if math.isinf(seconds) else seconds_text(seconds)}
    caption = (
        "Results over seeds. The spread is the interquartile range of the gap. Seconds to target are the median, and "
        '"never" if half of the runs or more miss it. The primal integral is the gap to the best plan found, averaged '
        "over the time limit and the runs: it rewards good plans early."
    )
    rows = summary[list(_COLUMNS)].astype(object).to_numpy().tolist()
    page.table(Table(caption, list(_COLUMNS.values()), rows, {**formats, **shares, **time}), "over-seeds", most=600)


def _profiles(page: Page, summary: DataFrame, styles: Styles) -> None:
    kinds = (
        ("cost", 1e-9, "cost", "median cost"),
        ("time_to_target", measures.LEAST_SECONDS, "time", "median time to target"),
    )
    for measure, least, name, words in kinds:
        # A plan computed elsewhere may lack its time, and must not take the instance from the others.
        ratios = measures.performance_ratios(measures.by_instance(summary, measure).dropna(axis="columns"), least)
        if len(ratios) > 1 and not ratios.empty:
            caption = (
                f"Performance profile of {words}, on the {len(ratios)} instances that all these solvers ran: the share "
                "on which a solver is within a factor of the best. Higher is better. It does not rank the runners-up."
            )
            page.figure(
                performance_profile(ratios, styles, f"{words}, as a factor of the best"), caption, f"profile-{name}"
            )
