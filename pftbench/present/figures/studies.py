"""Figures of the studies on one instance: risk and what-if."""

import numpy as np
from matplotlib.figure import Figure

from pftbench.present.figures.style import BLUE, GREY, RED, new_figure, solver_styles, styled
from pftbench.present.figures.text import shortened
from pftbench.studies.risk import Risk
from pftbench.studies.what_if import Sweep

MAX_LETTERS_IN_PLAN_NAME = 40
# A value without a valid plan has no cost, and is marked at this share of the plot's height.
NO_PLAN_HEIGHT = 0.04


@styled
def cost_distribution(risk: Risk) -> Figure:
    figure, axes = new_figure(height=3)
    shares = np.linspace(0.001, 0.999, num=300)
    styles = solver_styles(risk.plans)
    for name, plan in risk.plans.items():
        label = shortened(name, MAX_LETTERS_IN_PLAN_NAME)
        axes.plot(np.quantile(plan.costs, shares), 100 * shares, label=label, **styles[name])
    axes.set(xlabel="car-hours a day", ylabel="% of days at or below")
    axes.grid()
    axes.legend()
    return figure


@styled
def sweep_curve(sweep: Sweep) -> Figure:
    figure, axes = new_figure(height=3.2)
    solved = [(point.value, point.result.cost if point.plan else np.nan) for point in sweep.points]
    changes = [(change.value, change.cost) for change in sweep.changes]
    unsolved = [point.value for point in sweep.points if not point.plan]

    values, costs = zip(*sorted(solved + changes), strict=True)
    axes.plot(values, costs, color=BLUE, linewidth=1.2)
    values, costs = zip(*solved, strict=True)
    axes.plot(values, costs, "o", color=BLUE, markersize=4, label="solved")
    if changes:
        values, costs = zip(*changes, strict=True)
        axes.plot(values, costs, "D", color=RED, markersize=5, label="the best plan changes")
    if unsolved:
        heights = [NO_PLAN_HEIGHT] * len(unsolved)
        axes.plot(unsolved, heights, "x", color=GREY, transform=axes.get_xaxis_transform(), label="no valid plan")
    varied = "traffic, as a factor" if sweep.vary == "traffic" else sweep.vary
    axes.set(xlabel=varied, ylabel="car-hours a day")
    axes.grid()
    axes.legend()
    return figure
