"""Figures across instances: performance profiles, and growth with size."""

from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from pandas import DataFrame

from pftbench.present.figures.style import MARKERS, WIDTH, SolverStyles, log_axis, new_figure, styled
from pftbench.present.figures.text import shortened

# The axis of a profile reaches at least this ratio, so that it has a width where all solvers tie.
MIN_RATIO_SHOWN = 1.001
MAX_RATIO_ON_LINEAR_AXIS = 4
# Ratios that differ by rounding alone count as equal.
RATIO_TOLERANCE = 1e-9
MAX_LEGEND_COLUMNS = 5


@styled
def performance_profile(ratios: DataFrame, styles: SolverStyles, label: str) -> Figure:
    """`ratios` has a row for each instance and a column for each solver. A solver that failed has an infinite one."""
    figure, axes = new_figure(height=2.9)
    all_ratios = ratios.to_numpy()
    largest = all_ratios[np.isfinite(all_ratios)].max(initial=MIN_RATIO_SHOWN)
    # The margins are powers, so that they look the same on a linear and on a logarithmic axis.
    right = largest**1.1
    left = right**-0.02
    for solver in ratios.columns:
        own = ratios[solver]
        steps = np.unique([1, right, *own[np.isfinite(own)]])
        percents = [100 * (own <= step * (1 + RATIO_TOLERANCE)).mean() for step in steps]
        axes.step(steps, percents, where="post", label=shortened(solver), **styles[solver])
    axes.set(xlim=(left, right), ylim=(-3, 103), xlabel=label, ylabel="% of instances")
    if right > MAX_RATIO_ON_LINEAR_AXIS:
        log_axis(axes.xaxis)
    axes.grid()
    figure.legend(loc="outside right upper")
    return figure


@styled
def growth_with_size(summary: DataFrame, styles: SolverStyles) -> Figure:
    """Three panels: cost, gap and seconds against the count of stations."""
    figure = Figure(figsize=(1.15 * WIDTH, 3.1), layout="constrained")
    cost_axes, gap_axes, time_axes = figure.subplots(1, 3)
    summary = summary.assign(gap_percent=100 * summary["median_gap"])
    _plot_by_size(cost_axes, summary, styles, column="cost", label="car-hours a day")
    _plot_by_size(gap_axes, summary, styles, column="gap_percent", label="gap, %")
    _plot_by_size(time_axes, summary, styles, column="seconds", label="seconds")
    if (summary["seconds"] > 0).any():
        log_axis(time_axes.yaxis)
    # All panels have the same marks.
    marks, solvers = cost_axes.get_legend_handles_labels()
    figure.legend(marks, solvers, loc="outside upper center", ncols=min(MAX_LEGEND_COLUMNS, len(styles)))
    return figure


def _plot_by_size(axes: Axes, summary: DataFrame, styles: SolverStyles, *, column: str, label: str) -> None:
    for (solver, rows), marker in zip(summary.groupby("solver", sort=False), cycle(MARKERS)):
        axes.plot(
            rows["stations"],
            rows[column].replace(np.inf, np.nan),
            color=styles[str(solver)]["color"],
            label=shortened(str(solver)),
            marker=marker,
            markersize=4.5,
            fillstyle="none",
            linestyle="",
        )
    axes.set(xlabel="stations", ylabel=label)
    axes.grid()
