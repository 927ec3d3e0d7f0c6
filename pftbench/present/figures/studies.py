"""Figures of the studies on one instance: risk and what-if."""

import numpy as np
from matplotlib.figure import Figure

from pftbench.present.figures.style import BLUE, GREY, RED, new_figure, shortened, solver_styles, styled
from pftbench.studies.risk import Risk
from pftbench.studies.what_if import Sweep


@styled
def cost_distribution(risk: Risk) -> Figure:
    figure, axes = new_figure(3)
    shares = np.linspace(0.001, 0.999, 300)
    for (name, plan), style in zip(risk.plans.items(), solver_styles(risk.plans).values(), strict=True):
        axes.plot(np.quantile(plan.costs, shares), 100 * shares, label=shortened(name, 40), **style)
    axes.set(xlabel="car-hours a day", ylabel="% of days at or below")
    axes.grid()
    axes.legend()
    return figure


@styled
def sweep_curve(sweep: Sweep) -> Figure:
    figure, axes = new_figure(3.2)
    solved = [(p.value, p.result.cost if p.plan else np.nan) for p in sweep.points]
    changes = [(change.value, change.cost) for change in sweep.changes]
    axes.plot(*zip(*sorted(solved + changes), strict=True), color=BLUE, linewidth=1.2)
    axes.plot(*zip(*solved, strict=True), "o", color=BLUE, markersize=4, label="solved")
    if changes:
        axes.plot(*zip(*changes, strict=True), "D", color=RED, markersize=5, label="the best plan changes")
    if missing := [point.value for point in sweep.points if not point.plan]:
        along_axis = axes.get_xaxis_transform()
        axes.plot(missing, [0.04] * len(missing), "x", color=GREY, transform=along_axis, label="no valid plan")
    axes.set(xlabel="traffic, as a factor" if sweep.vary == "traffic" else sweep.vary, ylabel="car-hours a day")
    axes.grid()
    axes.legend()
    return figure
