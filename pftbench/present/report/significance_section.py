"""The report's tests: across instances, and over the seeds on one."""

from pandas import DataFrame

from pftbench.benchmark.statistics.design import (
    LEVEL,
    instances_needed,
    instances_sentence,
    least_p_over_seeds,
    seeds_sentence,
)
from pftbench.benchmark.statistics.significance import (
    Pairing,
    friedman_ranking,
    mann_whitney_pairings,
    wilcoxon_pairings,
)
from pftbench.common.formatting import counted, number
from pftbench.common.table import Table
from pftbench.present.report.page import Page


def _p_value(p: float) -> str:
    return f"{p:.3f}" if p >= 0.001 else f"{p:.1e}"


_FORMATS = {"p": _p_value, "Holm p": _p_value}
_COLUMNS = ["First", "Second", "Wins", "Ties", "Losses", "W", "p", "Holm p", "Effect", "At the 5% level"]


def add_instance_tests(page: Page, common: DataFrame, everyone: DataFrame, against: str | None) -> None:
    """Both tables hold median gaps: `common` of the solvers that ran everywhere, and `everyone` of all entries."""
    page.heading("Are the differences more than chance?", 3)
    page.text(
        "The tests pair the solvers by instance and use each one's median gap over seeds, so more seeds do not "
        "inflate them. They speak of instances like these, under these budgets."
    )
    _friedman(page, common)
    if pairings := wilcoxon_pairings(common, against):
        too_few = len(common) < instances_needed(len(pairings))
        page.text(instances_sentence(len(common.columns), len(pairings), len(common)), "warning" if too_few else "")
        caption = (
            f"Wilcoxon's signed-rank test, two-sided, with Holm's correction over {_family(against)}. The effect is "
            "the rank-biserial correlation, from 1 (the first always wins) to −1. A corrected p under 0.05 shows that "
            "one solver tends to have the smaller gap. It does not show that the difference is large, and a "
            "larger p does not show equality."
        )
        page.table(Table(caption, _COLUMNS, _rows(pairings), _FORMATS), "wilcoxon", most=300)
    rows, rivals = [], list(common.columns)
    for entry in everyone.columns.drop(rivals, errors="ignore"):
        chosen = rivals if against in (None, entry) else [rival for rival in rivals if rival == against]
        rows += _rows(wilcoxon_pairings(everyone[[entry, *chosen]], entry))
        rivals.append(entry)
    if rows:
        caption = (
            "Entries that did not run everywhere: Wilcoxon's signed-rank test on the instances that both ran. Holm's "
            "correction covers the rows of each first entry on their own."
        )
        page.table(Table(caption, _COLUMNS, rows, _FORMATS), "wilcoxon-partial" if pairings else "wilcoxon", most=300)


def _family(against: str | None) -> str:
    return f"the pairs of {against} with each other solver" if against else "all pairs"


def _friedman(page: Page, gaps: DataFrame) -> None:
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


def _rows(pairings: list[Pairing]) -> list[list[object]]:
    needed = instances_needed(len(pairings))

    def verdict(x: Pairing) -> str:
        if x.p_holm < LEVEL:
            return f"{x.first if x.effect > 0 else x.second} is better"
        return "too few untied instances" if x.wins + x.losses < needed else "not shown to differ"

    return [
        [x.first, x.second, x.wins, x.ties, x.losses, x.statistic, x.p, x.p_holm, x.effect, verdict(x)]
        for x in pairings
    ]


def add_seed_tests(page: Page, runs: DataFrame, against: str | None) -> None:
    """Between the solvers that ran an instance more than once."""
    rows: list[list[object]] = []
    sizes = []
    for instance, own in runs.groupby("instance", sort=False):
        costs = {
            str(name): cost.to_numpy() for name, cost in own.groupby("solver", sort=False)["cost"] if len(cost) > 1
        }
        pairings = mann_whitney_pairings(costs, against)
        for x in pairings:
            if x.p_holm < LEVEL:
                verdict = f"{x.first if x.superiority > 0.5 else x.second} is better on this instance"
            elif len(pairings) * least_p_over_seeds(*x.runs) >= LEVEL:
                verdict = "too few seeds"
            else:
                verdict = "not shown to differ"
            rows.append([instance, x.first, x.second, *x.runs, x.statistic, x.p, x.p_holm, x.superiority, verdict])
            sizes.append((len(pairings), min(x.runs)))
    if not rows:
        return
    caption = (
        "Mann and Whitney's rank-sum test on the costs of the runs, two-sided, with Holm's correction on each instance "
        f"over {_family(against)}. A is the chance that a run of the first beats a run of the second, with a tie "
        "counted as half. Failed and invalid runs rank last. Entries with one run are left out."
    )
    columns = ["Instance", "First", "Second", "Runs of first", "Runs of second", "U", "p", "Holm p", "A", _COLUMNS[-1]]
    page.heading("Do the solvers differ over seeds?", 3)
    page.text(
        "Each result speaks of that instance alone, under these budgets: it says whether other seeds would give the "
        "same order there, and nothing about any other polygon. " + seeds_sentence(*max(sizes))
    )
    page.table(Table(caption, columns, rows, _FORMATS), "seed-tests", most=300)
