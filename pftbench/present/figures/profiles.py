"""Figures across instances: performance profiles, and growth with size."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from pandas import DataFrame

from pftbench.present.figures.style import WIDTH, log_axis, new_figure, shortened, styled

Styles = dict[str, dict[str, Any]]


@styled
def performance_profile(ratios: DataFrame, styles: Styles, label: str) -> Figure:
    figure, axes = new_figure(2.9)
    finite = ratios.to_numpy()[np.isfinite(ratios.to_numpy())]
    right = max(1.001, finite.max(initial=1)) ** 1.1
    for solver in ratios.columns:
        steps = np.unique([1, right, *ratios[solver][np.isfinite(ratios[solver])]])
        shares = [100 * (ratios[solver] <= step * (1 + 1e-9)).mean() for step in steps]
        axes.step(steps, shares, where="post", label=shortened(solver, 30), **styles[solver])
    axes.set(xlim=(right**-0.02, right), ylim=(-3, 103), xlabel=label, ylabel="% of instances")
    if right > 4:
        log_axis(axes.xaxis)
    axes.grid()
    figure.legend(loc="outside right upper")
    return figure


@styled
def growth_with_size(summary: DataFrame, styles: Styles) -> Figure:
    figure = Figure(figsize=(WIDTH * 1.15, 3.1), layout="constrained")
    panels = ("cost", "car-hours a day", 1), ("median_gap", "gap, %", 100), ("seconds", "seconds", 1)
    for axes, (column, label, factor) in zip(figure.subplots(1, 3), panels, strict=True):
        for k, (solver, own) in enumerate(summary.groupby("solver", sort=False)):
            values = factor * own[column].replace(np.inf, np.nan)
            marks = {"marker": "osD^vPX"[k % 7], "markersize": 4.5, "fillstyle": "none", "linestyle": ""}
            name = shortened(str(solver), 30) if column == "cost" else None
            axes.plot(own["stations"], values, color=styles[str(solver)]["color"], label=name, **marks)
        axes.set(xlabel="stations", ylabel=label)
        if column == "seconds" and (summary[column] > 0).any():
            log_axis(axes.yaxis)
        axes.grid()
    figure.legend(loc="outside upper center", ncols=min(5, len(styles)))
    return figure
