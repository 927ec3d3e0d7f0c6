"""The critical-difference diagram of Demšar (2006)."""

import math
from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pftbench.present.figures.style import GREY, INK, SolverStyles, new_figure, styled
from pftbench.present.figures.text import shortened

# Heights are in rows of labels, and count downwards from the axis.
INCHES_PER_ROW = 0.22
BAR_SPACING = 0.55
ROWS_ABOVE_AXIS = 2.6
RULER_HEIGHT = -1.6
TICK_HEIGHT = -0.2
# The room for the names on either side, and the length of the lines to them, as shares of the axis.
NAME_ROOM = 0.5
LINE_OVERHANG = 0.05


@styled
def critical_difference_diagram(
    mean_ranks: Mapping[str, float], groups: Sequence[set[str]], critical_difference: float, styles: SolverStyles
) -> Figure:
    """`mean_ranks` is in order, the best first. A bar joins the solvers of each of the `groups`."""
    count = len(mean_ranks)
    on_the_left = math.ceil(count / 2)
    first_name_height = BAR_SPACING * len(groups) + 1
    bottom = first_name_height + on_the_left - 0.4
    figure, axes = new_figure(height=INCHES_PER_ROW * (ROWS_ABOVE_AXIS + bottom) + 0.15)
    span = count - 1
    _draw_axis(axes, count, critical_difference)

    for place, (solver, rank) in enumerate(mean_ranks.items()):
        is_left = place < on_the_left
        height = first_name_height + (place if is_left else count - 1 - place)
        end = 1 - LINE_OVERHANG * span if is_left else count + LINE_OVERHANG * span
        axes.plot([rank, rank, end], [0, height, height], color=styles[solver]["color"], linewidth=1)
        label = f"\N{NO-BREAK SPACE}{shortened(solver)} ({rank:.2f})\N{NO-BREAK SPACE}"
        axes.text(end, height, label, ha="right" if is_left else "left", va="center")

    # A group need not be a run of neighbours, so a dot marks each member.
    ranks_by_group = sorted(sorted(mean_ranks[solver] for solver in group) for group in groups)
    for row, ranks in enumerate(ranks_by_group, start=1):
        axes.plot(ranks, [BAR_SPACING * row] * len(ranks), color=INK, linewidth=2.2, marker="o", markersize=4.5)
    axes.set(xlim=(1 - NAME_ROOM * span, count + NAME_ROOM * span), ylim=(bottom, -ROWS_ABOVE_AXIS))
    axes.set(xticks=[], yticks=[])
    axes.set_axis_off()
    return figure


def _draw_axis(axes: Axes, count: int, critical_difference: float) -> None:
    axes.plot([1, count], [0, 0], color=INK, linewidth=0.9)
    for rank in range(1, count + 1):
        axes.plot([rank, rank], [0, TICK_HEIGHT], color=INK, linewidth=0.9)
        axes.text(rank, 1.5 * TICK_HEIGHT, str(rank), ha="center", va="bottom")
    label = f"critical difference {critical_difference:.2f}"
    if critical_difference > count - 1:
        label += ", more than the whole axis"
    else:
        axes.plot([1, 1 + critical_difference], [RULER_HEIGHT] * 2, color=GREY, linewidth=1, marker="|")
    axes.text(1, RULER_HEIGHT + TICK_HEIGHT, label, color=GREY, va="bottom")
