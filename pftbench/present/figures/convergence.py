"""The best valid cost against time."""

import numpy as np
from matplotlib.figure import Figure
from pandas import DataFrame

from pftbench.benchmark.statistics.comparison import Reference
from pftbench.present.figures.style import INK, SolverStyles, log_axis, new_figure, styled
from pftbench.present.figures.text import shortened

# Early plans can cost many times the optimum, and would flatten all that matters. The axis ends at this multiple of the
# lowest cost, unless some solver ends above it.
MAX_COST_FACTOR = 1.15
# The time axis reaches beyond the first and the last point by this factor.
TIME_MARGIN = 1.5


@styled
def convergence(table: DataFrame, reference: Reference, styles: SolverStyles) -> Figure:
    """`table` has each solver's best, median and worst cost by the second. Without a valid plan, a cost is infinite."""
    figure, axes = new_figure(height=2.9)
    lowest = table["best"].min() if reference.value is None else reference.value
    highest = _highest_cost_shown(table, lowest)
    margin = _margin(lowest, highest)
    off_scale = highest + 10 * margin  # A band needs a finite edge.
    for solver, rows in table.groupby("solver", sort=False):
        style = styles[str(solver)]
        colour = style["color"]
        seconds = rows["seconds"]
        median = rows["median"].replace(np.inf, np.nan)
        worst = np.minimum(rows["worst"], off_scale)
        axes.step(seconds, median, where="post", label=shortened(str(solver)), **style)
        axes.plot(seconds.iloc[-1], median.iloc[-1], "o", color=colour, markersize=4.5)
        axes.fill_between(seconds, rows["best"], worst, step="post", color=colour, alpha=0.15, linewidth=0)
    if reference.value is not None:
        axes.axhline(reference.value, color=INK, linewidth=0.7, label=reference.kind, zorder=0)
    axes.set_xlim(table["seconds"].min() / TIME_MARGIN, table["seconds"].max() * TIME_MARGIN)
    log_axis(axes.xaxis)
    axes.set(xlabel="seconds", ylabel="car-hours a day", ylim=(lowest - margin, highest + margin))
    axes.grid()
    figure.legend(loc="outside right upper")
    return figure


def _highest_cost_shown(table: DataFrame, lowest: float) -> float:
    final_costs = table.groupby("solver")[["best", "median"]].min()
    highest_final = final_costs.replace(np.inf, np.nan).max(axis=None)
    highest_early = min(table["best"].max(), MAX_COST_FACTOR * lowest)
    return max(highest_early, highest_final)


def _margin(lowest: float, highest: float) -> float:
    """Never 0, even where all costs are the same."""
    if highest != lowest:
        return 0.08 * (highest - lowest)
    return 0.01 * lowest if lowest else 1
