"""The report's part on seeds and instances taken together."""

import math

from pandas import DataFrame

from pftbench.analysis import measures
from pftbench.analysis.comparison import Case
from pftbench.analysis.significance import friedman_ranking, wilcoxon_pairings
from pftbench.analysis.summary import seconds_text
from pftbench.figures.profiles import Styles, growth_with_size, performance_profile
from pftbench.report.page import Page
from pftbench.table import Table
from pftbench.wording import counted, number, percent

LEVEL = 0.05
# With fewer untied instances, a two-sided signed-rank test cannot reach the 5% level.
FEWEST_FOR_SIGNIFICANCE = 6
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


def add_statistics(page: Page, cases: list[Case], target: float, styles: Styles) -> None:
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
    if instances < 2:
        return
    _profiles(page, summary, styles)
    if summary["stations"].nunique() > 1:
        caption = "Median cost, gap and runtime against the size of the instance, one mark an instance and solver."
        page.figure(growth_with_size(summary, styles), caption, "growth")
    if len(styles) > 1:
        _tests(page, measures.by_instance(summary, "median_gap"))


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
        ratios = measures.performance_ratios(measures.by_instance(summary, measure), least)
        if len(ratios) > 1:
            caption = (
                f"Performance profile of {words}, on the {len(ratios)} instances that all these solvers ran: the share "
                "on which a solver is within a factor of the best. Higher is better. It does not rank the runners-up."
            )
            page.figure(
                performance_profile(ratios, styles, f"{words}, as a factor of the best"), caption, f"profile-{name}"
            )


def _p_value(p: float) -> str:
    return f"{p:.3f}" if p >= 0.001 else f"{p:.1e}"


def _tests(page: Page, gaps: DataFrame) -> None:
    page.heading("Are the differences more than chance?", 3)
    page.text(
        "The tests pair the solvers by instance and use each one's median gap over seeds, so more seeds do not "
        "inflate them. They speak of instances like these, under these budgets."
    )
    if ranking := friedman_ranking(gaps):
        verdict = "the solvers do not all rank alike" if ranking.p < LEVEL else "no difference in rank is shown"
        page.text(
            f"Friedman's test on {counted(ranking.instances, 'instance')}: χ² = {number(ranking.statistic)}, p = "
            f"{_p_value(ranking.p)}, so {verdict}. Kendall's W is {ranking.concordance:.2f}, where 1 means the same "
            "order on every instance. The test does not say which solvers differ or by how much, and its p is only "
            "approximate on few instances."
        )
        ranks = sorted(ranking.mean_ranks.items(), key=lambda item: item[1])
        page.table(Table("Mean rank by median gap; 1 is best.", ["Solver", "Mean rank"], ranks), "ranks")
    rows = [
        [
            *(x.first, x.second, x.wins, x.ties, x.losses, x.statistic, x.p, x.p_holm, x.effect),
            f"{x.first if x.effect > 0 else x.second} is better"
            if x.p_holm < LEVEL
            else "too few untied instances"
            if x.wins + x.losses < FEWEST_FOR_SIGNIFICANCE
            else "not shown to differ",
        ]
        for x in wilcoxon_pairings(gaps)
    ]
    caption = (
        "Wilcoxon's signed-rank test, two-sided, with Holm's correction over all pairs. The effect is the "
        "rank-biserial correlation, from 1 (the first always wins) to −1. A corrected p under 0.05 shows that "
        "one solver tends to have the smaller gap. It does not show that the difference is large, and a "
        "larger p does not show equality."
    )
    columns = ["First", "Second", "Wins", "Ties", "Losses", "W", "p", "Holm p", "Effect", "At the 5% level"]
    if rows:
        page.table(Table(caption, columns, rows, {"p": _p_value, "Holm p": _p_value}), "wilcoxon", most=300)
