"""The best valid cost against time."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from pandas import DataFrame

from pftbench.benchmark.statistics.comparison import Reference
from pftbench.present.figures.style import INK, log_axis, new_figure, shortened, styled


@styled
def convergence(table: DataFrame, reference: Reference, styles: dict[str, dict[str, Any]]) -> Figure:
    figure, axes = new_figure(2.9)
    lowest = reference.value if reference.value is not None else table["best"].min()
    # Early plans can cost many times the optimum and would flatten all that matters.
    finals = table.groupby("solver")[["best", "median"]].min().replace(np.inf, np.nan).max(axis=None)
    ceiling = max(min(table["best"].max(), lowest * 1.15), finals)
    margin = 0.08 * (ceiling - lowest) or 0.01 * lowest or 1
    off_scale = ceiling + 10 * margin
    for solver, own in table.groupby("solver", sort=False):
        style, median = styles[str(solver)], own["median"].replace(np.inf, np.nan)
        axes.step(own["seconds"], median, where="post", label=shortened(str(solver), 30), **style)
        axes.plot(own["seconds"].iloc[-1], median.iloc[-1], "o", color=style["color"], markersize=4.5)
        worst = np.minimum(own["worst"], off_scale)
        axes.fill_between(own["seconds"], own["best"], worst, step="post", color=style["color"], alpha=0.15, lw=0)
    if reference.value is not None:
        axes.axhline(reference.value, color=INK, linewidth=0.7, label=reference.kind, zorder=0)
    axes.set_xlim(table["seconds"].min() / 1.5, table["seconds"].max() * 1.5)
    log_axis(axes.xaxis)
    axes.set(xlabel="seconds", ylabel="car-hours a day", ylim=(lowest - margin, ceiling + margin))
    axes.grid()
    figure.legend(loc="outside right upper")
    return figure
