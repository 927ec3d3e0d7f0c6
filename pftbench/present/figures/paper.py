"""Figures of the reproduction of the paper."""

from collections.abc import Sequence

from matplotlib.figure import Figure
from pandas import DataFrame

from pftbench.present.figures.style import BLUE, MARKERS, ORANGE, WIDTH, new_figure, solver_styles, styled


@styled
def fitness_history(history: Sequence[Sequence[float]]) -> Figure:
    """Each entry is a generation's number, its best cost and its mean cost."""
    figure, axes = new_figure(height=2.9, width=0.8 * WIDTH)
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
    panels = figure.subplots(1, 2)
    for axes, column in zip(panels, ("Median gap", "Success"), strict=True):
        for (solver, style), marker in zip(styles.items(), MARKERS, strict=False):
            rows = summary[summary["Solver"] == solver]
            axes.plot(rows["Stations"], 100 * rows[column], marker=marker, markersize=4, label=solver, **style)
        axes.set(xlabel="stations", ylabel=f"{column.lower()}, %")
        axes.grid()
    # Both panels have the same lines.
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=len(styles))
    return figure
