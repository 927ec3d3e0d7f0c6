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
    SeedPairing,
    friedman_ranking,
    wilcoxon_pairings,
)
from pftbench.benchmark.statistics.standings import seed_pairings
from pftbench.common.formatting import counted, number, p_value
from pftbench.common.table import Table
from pftbench.present.report.page import Page

MAX_ROWS = 300

_VERDICT = "At the 5% level"
_WILCOXON_COLUMNS = ("First", "Second", "Wins", "Ties", "Losses", "W", "p", "Holm p", "Effect", _VERDICT)
_SEED_COLUMNS = ("Instance", "First", "Second", "Runs of first", "Runs of second", "U", "p", "Holm p", "A", _VERDICT)


def add_instance_tests(page: Page, common_gaps: DataFrame, all_gaps: DataFrame, against: str | None) -> None:
    """Both tables hold median gaps, an instance a row: of the solvers that ran everywhere, and of all entries."""
    with page.folded("Are the differences more than chance?"):
        _add_instance_tests(page, common_gaps, all_gaps, against)


def _add_instance_tests(page: Page, common_gaps: DataFrame, all_gaps: DataFrame, against: str | None) -> None:
    page.text(
        "The tests pair the solvers by instance and use each one's median gap to the best known cost over seeds, so "
        "more seeds do not inflate them. They speak of instances like these, under these budgets."
    )
    _add_friedman_test(page, common_gaps)
    pairings = wilcoxon_pairings(common_gaps, against)
    if pairings:
        _add_wilcoxon_test(page, common_gaps, pairings, against)
    rows = _rows_of_partial_entries(all_gaps, list(common_gaps.columns), against)
    if rows:
        caption = (
            "Entries that did not run everywhere: Wilcoxon's signed-rank test on the instances that both ran. Holm's "
            "correction covers the rows of each first entry on their own."
        )
        name = "wilcoxon-partial" if pairings else "wilcoxon"
        page.table(_test_table(caption, _WILCOXON_COLUMNS, rows), name, max_rows=MAX_ROWS)


def add_seed_tests(page: Page, runs: DataFrame, against: str | None) -> None:
    """Between the solvers that ran an instance more than once."""
    rows = []
    sizes = []
    for instance, instance_runs in runs.groupby("instance", sort=False):
        pairings = seed_pairings(instance_runs, against)
        for pairing in pairings:
            rows.append(_seed_row(str(instance), pairing, pair_count=len(pairings)))
            sizes.append((len(pairings), min(pairing.runs)))
    if not rows:
        return
    # The instance with the most pairs needs the most seeds, so the text speaks of that one.
    pair_count, seed_count = max(sizes)
    introduction = (
        "Each result speaks of that instance alone, under these budgets: it says whether other seeds would give the "
        "same order there, and nothing about any other polygon. " + seeds_sentence(pair_count, seed_count)
    )
    caption = (
        "Mann and Whitney's rank-sum test on the costs at the limit, two-sided, with Holm's correction on each "
        f"instance over {_tested_pairs(against)}. A is the chance that a run of the first beats a run of the second, "
        "with a tie counted as half. Runs with no valid plan in time rank last. Entries with one run are left out."
    )
    with page.folded("Do the solvers differ over seeds?"):
        page.text(introduction)
        page.table(_test_table(caption, _SEED_COLUMNS, rows), "seed-tests", max_rows=MAX_ROWS, hide_repeats=True)


def _add_friedman_test(page: Page, gaps: DataFrame) -> None:
    ranking = friedman_ranking(gaps)
    if not ranking:
        return
    verdict = "the solvers do not all rank alike" if ranking.p < LEVEL else "no difference in rank is shown"
    page.text(
        f"Friedman's test on {counted(ranking.instances, 'instance')}: χ² = {number(ranking.statistic)}, p = "
        f"{p_value(ranking.p)}, so {verdict}. Kendall's W is {ranking.concordance:.2f}, where 1 means the same "
        "order on every instance. The test does not say which solvers differ or by how much, and its p is only "
        "approximate on few instances."
    )
    ranks = ranking.mean_ranks
    best_first = sorted(ranks, key=lambda solver: ranks[solver])
    rows = [(solver, ranks[solver]) for solver in best_first]
    page.table(Table("Mean rank by median gap; 1 is best.", ["Solver", "Mean rank"], rows), "ranks")


def _add_wilcoxon_test(page: Page, gaps: DataFrame, pairings: list[Pairing], against: str | None) -> None:
    instance_count, solver_count = gaps.shape
    too_few = instance_count < instances_needed(len(pairings))
    page.text(instances_sentence(solver_count, len(pairings), instance_count), "warning" if too_few else "")
    caption = (
        f"Wilcoxon's signed-rank test, two-sided, with Holm's correction over {_tested_pairs(against)}. The effect is "
        "the rank-biserial correlation, from 1 (the first always wins) to −1. A corrected p under 0.05 shows that "
        "one solver tends to have the smaller gap. It does not show that the difference is large, and a "
        "larger p does not show equality."
    )
    page.table(_test_table(caption, _WILCOXON_COLUMNS, _wilcoxon_rows(pairings)), "wilcoxon", max_rows=MAX_ROWS)


def _rows_of_partial_entries(all_gaps: DataFrame, common_solvers: list[str], against: str | None) -> list[list[object]]:
    """Each entry that did not run everywhere meets the solvers that did, and the like entries before it."""
    partial_entries = [entry for entry in all_gaps.columns if entry not in common_solvers]
    rows = []
    for place, entry in enumerate(partial_entries):
        rivals = common_solvers + partial_entries[:place]
        if against is not None and against != entry:
            rivals = [rival for rival in rivals if rival == against]
        pairings = wilcoxon_pairings(all_gaps[[entry, *rivals]], entry)
        rows += _wilcoxon_rows(pairings)
    return rows


def _wilcoxon_rows(pairings: list[Pairing]) -> list[list[object]]:
    """These pairings are one family of Holm's correction."""
    return [
        [
            pairing.first,
            pairing.second,
            pairing.wins,
            pairing.ties,
            pairing.losses,
            pairing.statistic,
            pairing.p,
            pairing.p_holm,
            pairing.effect,
            _wilcoxon_verdict(pairing, pair_count=len(pairings)),
        ]
        for pairing in pairings
    ]


def _wilcoxon_verdict(pairing: Pairing, pair_count: int) -> str:
    if pairing.winner:
        return f"{pairing.winner} is better"
    if pairing.wins + pairing.losses < instances_needed(pair_count):
        return "too few untied instances"
    return "not shown to differ"


def _seed_row(instance: str, pairing: SeedPairing, pair_count: int) -> list[object]:
    return [
        instance,
        pairing.first,
        pairing.second,
        *pairing.runs,
        pairing.statistic,
        pairing.p,
        pairing.p_holm,
        pairing.superiority,
        _seed_verdict(pairing, pair_count),
    ]


def _seed_verdict(pairing: SeedPairing, pair_count: int) -> str:
    if pairing.winner:
        return f"{pairing.winner} is better on this instance"
    least_corrected_p = pair_count * least_p_over_seeds(*pairing.runs)
    if least_corrected_p >= LEVEL:
        return "too few seeds"
    return "not shown to differ"


def _tested_pairs(against: str | None) -> str:
    return f"the pairs of {against} with each other solver" if against else "all pairs"


def _test_table(caption: str, columns: tuple[str, ...], rows: list[list[object]]) -> Table:
    return Table(caption, columns, rows, formats={"p": p_value, "Holm p": p_value})
