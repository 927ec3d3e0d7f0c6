"""Figures across instances: performance profiles, and gaps, costs and times against size."""

from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from pandas import DataFrame

from pftbench.present.figures.style import (
    MARKERS,
    WIDTH,
    SolverStyles,
    blank_figure,
    legend_above,
    log_axis,
    new_figure,
    percent_axis,
    styled,
)
from pftbench.present.figures.text import shortened

# The axis of a profile of times reaches at least this ratio, so that it has a width where all solvers tie.
MIN_RATIO_SHOWN = 3
# Ratios that differ by rounding alone count as equal.
RATIO_TOLERANCE = 1e-9


@styled
def performance_profile(ratios: DataFrame, styles: SolverStyles, measure: str, in_percent: bool) -> Figure:
    """`ratios` has a row for each instance and a column for each solver. A solver that failed has an infinite one.

    Costs differ by tiny factors, so they are shown `in_percent` above the best.
    """
    figure, axes = new_figure(height=2.9)
    all_ratios = ratios.to_numpy()
    largest = all_ratios[np.isfinite(all_ratios)].max(initial=1)
    if in_percent:
        percent_axis(axes.xaxis, 100 * (largest - 1))
        last_ratio = 1 + axes.get_xlim()[1] / 100
        axes.set_xlabel(f"{measure}, % above the best")
    else:
        last_ratio = max(largest, MIN_RATIO_SHOWN) ** 1.1
        axes.set(xlim=(last_ratio**-0.02, last_ratio), xlabel=f"{measure}, as a factor of the best")
        log_axis(axes.xaxis)
    for solver in ratios.columns:
        own = ratios[solver]
        steps = np.unique([1, last_ratio, *own[np.isfinite(own)]])
        shares = [100 * (own <= step * (1 + RATIO_TOLERANCE)).mean() for step in steps]
        places = 100 * (steps - 1) if in_percent else steps
        axes.step(places, shares, where="post", label=shortened(solver), **styles[solver])
    axes.set(ylim=(-3, 103), ylabel="% of instances")
    axes.grid()
    figure.legend(loc="outside right upper")
    return figure


@styled
def gap_against_size(gaps: DataFrame, styles: SolverStyles) -> Figure:
    figure, axes = new_figure(height=3.1)
    gaps = gaps.assign(percent=100 * gaps["mean_gap_to_best"])
    _plot_by_size(axes, gaps, styles, column="percent", label="gap to the best known, %")
    percent_axis(axes.yaxis, gaps["percent"].max())
    axes.set_xlim(gaps["stations"].min() / 1.15, gaps["stations"].max() * 1.15)
    log_axis(axes.xaxis)
    figure.legend(loc="outside right upper")
    return figure


@styled
def growth_with_size(summary: DataFrame, styles: SolverStyles) -> Figure:
    """Three panels: cost, gap and seconds against the count of stations."""
    figure = blank_figure(height=3.1, width=1.15 * WIDTH)
    cost_axes, gap_axes, time_axes = figure.subplots(1, 3)
    summary = summary.assign(gap_percent=100 * summary["median_gap"])
    _plot_by_size(cost_axes, summary, styles, column="cost", label="car-hours a day")
    _plot_by_size(gap_axes, summary, styles, column="gap_percent", label="gap to the reference, %")
    _plot_by_size(time_axes, summary, styles, column="seconds", label="seconds")
    if (summary["seconds"] > 0).any():
        log_axis(time_axes.yaxis)
    legend_above(figure, cost_axes)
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
