"""How soon runs come within given gaps of the best known cost."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from pandas import DataFrame

from pftbench.benchmark.statistics.measures import LEAST_SECONDS
from pftbench.common.formatting import number
from pftbench.present.figures.style import WIDTH, SolverStyles, blank_figure, legend_above, log_axis, styled
from pftbench.present.figures.text import shortened

# The time axis spans at least this factor.
MIN_TIME_SPAN = 10


@styled
def time_to_target_distributions(times: DataFrame, last_second: float, styles: SolverStyles) -> Figure:
    """A panel for each target. `times` has a row for each run and target, with infinite seconds where it is missed."""
    by_target = times.groupby("target", sort=False)
    figure = blank_figure(height=2.9, width=1.15 * WIDTH)
    [panels] = figure.subplots(1, len(by_target), sharey=True, squeeze=False)
    end = max(last_second, MIN_TIME_SPAN * LEAST_SECONDS)
    for axes, (target, rows) in zip(panels, by_target, strict=True):
        _draw_panel(axes, rows, end, styles)
        axes.set_title(f"within {number(100 * target)}% of the best known", fontsize="medium")
    panels[0].set(ylabel="% of runs", ylim=(-3, 103))
    legend_above(figure, panels[0])
    return figure


def _draw_panel(axes: Axes, times: DataFrame, end: float, styles: SolverStyles) -> None:
    for solver, rows in times.groupby("solver", sort=False):
        seconds = np.sort(rows["seconds"].clip(lower=LEAST_SECONDS))
        steps = np.unique([LEAST_SECONDS, end, *seconds[np.isfinite(seconds)]])
        percents = 100 * np.searchsorted(seconds, steps, side="right") / len(seconds)
        axes.step(steps, percents, where="post", label=shortened(str(solver)), **styles[str(solver)])
    axes.set(xlim=(LEAST_SECONDS, end), xlabel="seconds")
    log_axis(axes.xaxis)
    axes.grid()
