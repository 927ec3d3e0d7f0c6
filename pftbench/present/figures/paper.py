"""Figures of the reproduction."""

from collections.abc import Sequence

from matplotlib.figure import Figure
from pandas import DataFrame

from pftbench.present.figures.style import BLUE, MARKERS, ORANGE, WIDTH, new_figure, solver_styles, styled


@styled
def fitness_history(history: Sequence[Sequence[float]]) -> Figure:
    figure, axes = new_figure(2.9, WIDTH * 0.8)
    generation, best, mean = zip(*history, strict=True)
    axes.plot(generation, mean, ".", color=ORANGE, markersize=4, label="mean of the population")
    axes.step(generation, best, where="post", color=BLUE, label="best")
    axes.set(xlabel="generation", ylabel="car-hours a day")
    axes.grid()
    axes.legend()
    return figure


@styled
def gap_by_size(summary: DataFrame) -> Figure:
    figure = Figure(figsize=(WIDTH, 3), layout="constrained")
    styles = solver_styles(summary["Solver"].unique())
    for axes, column in zip(figure.subplots(1, 2), ("Median gap", "Success"), strict=True):
        for (solver, style), marker in zip(styles.items(), MARKERS, strict=False):
            own = summary[summary["Solver"] == solver]
            label = solver if column == "Success" else None
            axes.plot(own["Stations"], 100 * own[column], marker=marker, markersize=4, label=label, **style)
        axes.set(xlabel="stations", ylabel=f"{column.lower()}, %")
        axes.grid()
    figure.legend(loc="outside upper center", ncols=len(styles))
    return figure
