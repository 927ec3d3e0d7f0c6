"""The saving of a revision against the number of changes allowed."""

from collections.abc import Sequence
from dataclasses import dataclass

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from pftbench.common.translation import _
from pftbench.present.figures.style import BLUE, GREY, RED, new_figure, styled
from pftbench.present.figures.text import grouped
from pftbench.studies.revision.curve_point import CurvePoint

# A longer curve gets a logarithmic axis, or its first points, which matter most, would fall on one another.
MAX_CHANGES_ON_LINEAR_AXIS = 60
# 1, 2, 5, 10, 20, 50 and so on.
LOGARITHMIC_TICKS = [digit * 10**power for power in range(6) for digit in (1, 2, 5)]


@dataclass(frozen=True)
class _CurveMark:
    """A point of the curve that has a plan, with its cost and its bound as heights in the plot."""

    changes: int
    height: float
    bound_height: float | None
    proved: bool


@styled
def saving_curve(curve: Sequence[CurvePoint], in_force_cost: float | None) -> Figure:
    """Where the plan in force has no cost, there is no saving, and the cost itself is drawn."""
    figure, axes = new_figure(height=3.6)
    marks = _marks(curve, in_force_cost)
    _draw_plans(axes, marks)
    _draw_bounds(axes, marks)
    _mark_on_axis(axes, curve, status="infeasible", label=_("proved: no valid plan"), colour=RED)
    _mark_on_axis(axes, curve, status="no_plan", label=_("no valid plan found"), colour=GREY)
    _set_axis_of_changes(axes, max_changes=max((point.max_changes for point in curve), default=0))
    if in_force_cost is None:
        axes.set(title=_("Cost against changes to the plan in force"), ylabel=_("cost, car-hours a day"))
    else:
        axes.set(title=_("Saving against changes to the plan in force"), ylabel=_("saving, car-hours a day"))
    axes.yaxis.set_major_formatter(lambda value, _position: grouped(value, decimals=4))
    axes.grid()
    figure.legend(loc="outside lower center", ncols=2)
    return figure


def _marks(curve: Sequence[CurvePoint], in_force_cost: float | None) -> list[_CurveMark]:
    def height(cost: float) -> float:
        return cost if in_force_cost is None else in_force_cost - cost

    marks = []
    for point in curve:
        if point.cost is not None:
            bound_height = height(point.bound) if point.bound else None
            marks.append(_CurveMark(point.max_changes, height(point.cost), bound_height, point.proved))
    return marks


def _draw_plans(axes: Axes, marks: list[_CurveMark]) -> None:
    # A plan serves every larger budget, so steps promise nothing that was not found.
    changes = [mark.changes for mark in marks]
    heights = [mark.height for mark in marks]
    axes.step(changes, heights, where="post", color=BLUE, linewidth=1)
    _draw_dots(axes, [mark for mark in marks if mark.proved], label=_("proved best"), fill=BLUE)
    _draw_dots(axes, [mark for mark in marks if not mark.proved], label=_("best found, not proved"), fill="white")


def _draw_dots(axes: Axes, marks: list[_CurveMark], *, label: str, fill: str) -> None:
    if marks:
        changes = [mark.changes for mark in marks]
        heights = [mark.height for mark in marks]
        axes.plot(changes, heights, "o", color=BLUE, markerfacecolor=fill, markersize=5.5, label=label)


def _draw_bounds(axes: Axes, marks: list[_CurveMark]) -> None:
    """Of the points that are not proved."""
    bounds = [(mark.changes, mark.bound_height) for mark in marks if mark.bound_height is not None and not mark.proved]
    if not bounds:
        return
    curve_low, curve_high = axes.get_ylim()
    changes, heights = zip(*bounds, strict=True)
    axes.plot(changes, heights, "_", color=GREY, markersize=9, label=_("bound: no plan does better"))
    # A weak bound must not flatten the curve, so the axis grows by no more than the curve's own span.
    span = curve_high - curve_low
    low, high = axes.get_ylim()
    axes.set_ylim(max(low, curve_low - span), min(high, curve_high + span))


def _mark_on_axis(axes: Axes, curve: Sequence[CurvePoint], *, status: str, label: str, colour: str) -> None:
    """Points of this status have no plan, and so no height."""
    changes = [point.max_changes for point in curve if point.status == status]
    if changes:
        on_axis = axes.get_xaxis_transform()
        axes.plot(changes, [0] * len(changes), "x", color=colour, label=label, transform=on_axis, clip_on=False)


def _set_axis_of_changes(axes: Axes, max_changes: int) -> None:
    if max_changes > MAX_CHANGES_ON_LINEAR_AXIS:
        axes.set_xscale("symlog", linthresh=2, linscale=0.5)  # Linear near 0, which has no logarithm.
        ticks = [0, *(tick for tick in LOGARITHMIC_TICKS if tick <= max_changes)]
        axes.set_xticks(ticks, [str(tick) for tick in ticks])
        axes.set(xlim=(-0.3, 1.2 * max_changes), xlabel=_("changes allowed (logarithmic scale)"))
    else:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
        axes.set(xlim=(-0.5, max(max_changes, 1) + 0.5), xlabel=_("changes allowed"))
