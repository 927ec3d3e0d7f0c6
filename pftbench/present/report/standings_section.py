"""The report's figures and tables behind its verdict: ranks, mean gaps, classes of instances, and times."""

import math
from collections.abc import Callable
from functools import partial

from pftbench.benchmark.statistics import measures
from pftbench.benchmark.statistics.classes import instances_by_class
from pftbench.benchmark.statistics.comparison import runs_of
from pftbench.benchmark.statistics.intervals import RESAMPLES
from pftbench.benchmark.statistics.significance import critical_difference, groups_not_shown_to_differ
from pftbench.benchmark.statistics.standings import Standings
from pftbench.benchmark.statistics.summary import seconds_text
from pftbench.common.formatting import counted, percent
from pftbench.common.table import Table, table_of
from pftbench.present.figures.profiles import gap_against_size
from pftbench.present.figures.ranks import critical_difference_diagram
from pftbench.present.figures.style import SolverStyles
from pftbench.present.figures.targets import time_to_target_distributions
from pftbench.present.report.page import Page

_GAP_COLUMNS = ("Mean gap", "95% from", "95% to", "Mean gap if valid", "Mean proved gap")
_SHARE_COLUMNS = ("Valid runs", "Runs at best known")


def add_standings(page: Page, standings: Standings, styles: SolverStyles) -> None:
    page.heading("Ranks and gaps")
    _add_critical_difference(page, standings, styles)
    page.table(mean_gap_table(standings), "mean-gaps")
    if classes := _class_table(standings):
        page.table(classes, "classes")
    _add_gap_against_size(page, standings, styles)
    _add_time_to_target(page, standings, styles)


def _add_critical_difference(page: Page, standings: Standings, styles: SolverStyles) -> None:
    solver_count = len(standings.solvers)
    if solver_count < 2 or standings.is_over_seeds:
        return
    mean_ranks = standings.ranks.mean()[standings.solvers].to_dict()
    groups = groups_not_shown_to_differ(standings.pairings)
    difference = critical_difference(solver_count, len(standings.cases), against_one=bool(standings.against))
    caption = (
        f"Critical-difference diagram: each solver's mean rank on {counted(len(standings.cases), 'instance')}, by its "
        "median gap to the best known cost. A bar joins solvers that Wilcoxon's test with Holm's correction does not "
        "show to differ at the 5% level. "
    )
    if standings.against:
        caption += f"Only the pairs with {standings.against} were tested, so no bar joins two others. "
    test = "Bonferroni and Dunn's" if standings.against else "Nemenyi's"
    caption += f"The ruler is {test} critical difference, for scale; the bars do not depend on it."
    page.figure(critical_difference_diagram(mean_ranks, groups, difference, styles), caption, "critical-difference")


def mean_gap_table(standings: Standings) -> Table:
    rows = []
    for solver in standings.solvers:
        runs = standings.runs_of(solver)
        interval = standings.intervals[solver]
        # Each instance weighs the same, however many runs it has.
        valid_gap = runs[runs["valid"]].groupby("instance")["gap_to_best"].mean().mean()
        proved_gap = runs.groupby("instance")["proved_gap"].mean().mean()
        gaps = [interval.mean, interval.low, interval.high, valid_gap, proved_gap]
        shares = [runs["valid"].mean(), runs["reaches_best"].mean()]
        figures = [standings.ranks[solver].mean(), *gaps, *shares, runs["seconds"].mean()]
        rows.append([solver, *map(_plain, figures)])
    resampled = "runs" if standings.is_over_seeds else "instances"
    caption = (
        f"Mean gap to the best known cost, with its 95% bootstrap confidence interval (BCa, {RESAMPLES} resamples of "
        f"the {resampled}). A run with no valid plan in time counts as 100%, or as the instance's worst valid run if "
        'that is more. "If valid" leaves such runs out, and so flatters a solver that fails. The proved gap covers '
        "the instances that have a bound."
    )
    formats: dict[str, Callable[[float], str]] = {
        **dict.fromkeys(_GAP_COLUMNS, percent),
        **dict.fromkeys(_SHARE_COLUMNS, partial(percent, decimals=0)),
        "Mean rank": "{:.2f}".format,
        "Mean seconds": seconds_text,
    }
    return Table(caption, ["Solver", "Mean rank", *_GAP_COLUMNS, *_SHARE_COLUMNS, "Mean seconds"], rows, formats)


def _plain(figure: float | None) -> float | None:
    return None if figure is None or math.isnan(figure) else float(figure)


def _class_table(standings: Standings) -> Table | None:
    rows = []
    for classes in instances_by_class(standings.cases).values():
        for label, instances in classes.items():
            gaps = standings.mean_gaps.loc[instances, standings.solvers].mean().tolist()
            rows.append([label, len(instances), ", ".join(standings.leaders(instances)), *gaps])
    if not rows:
        return None
    return Table(
        "Mean gap to the best known cost on each class of instance, and who has the best mean rank there.",
        ["Class", "Instances", "Ranks first", *standings.solvers],
        rows,
        formats=dict.fromkeys(standings.solvers, percent),
    )


def _add_gap_against_size(page: Page, standings: Standings, styles: SolverStyles) -> None:
    gaps = measures.over_seeds(standings.runs)[["instance", "stations", "solver", "mean_gap_to_best"]]
    if gaps["stations"].nunique() > 1:
        caption = (
            "Mean gap to the best known cost against the size of the instance, one mark an instance and solver. The "
            "scale is logarithmic above 0.01%."
        )
        page.figure(gap_against_size(gaps, styles), caption, "gap-by-size", numbers=table_of(gaps))


def _add_time_to_target(page: Page, standings: Standings, styles: SolverStyles) -> None:
    times = measures.times_to_targets(standings.cases)
    times = times[times["solver"].isin(standings.solvers)]
    if times.empty:
        return
    runs = [run for run in runs_of(standings.cases) if run.solver in standings.solvers]
    last_second = max(run.deadline if run.time_limit else run.seconds or 0 for run in runs)
    caption = (
        "Time-to-target distributions: the share of all runs that have come within a gap of the best known cost by "
        "each moment. Higher and further left is better. A run that misses the target within its own time limit "
        "never counts."
    )
    figure = time_to_target_distributions(times, last_second, styles)
    page.figure(figure, caption, "time-to-target", numbers=table_of(times))
