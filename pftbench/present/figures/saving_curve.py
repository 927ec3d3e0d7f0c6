"""The saving of a revision against the number of changes allowed."""

from collections.abc import Sequence

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from pftbench.common.translation import _
from pftbench.present.figures.style import BLUE, GREY, RED, new_figure, styled
from pftbench.present.figures.text import grouped
from pftbench.studies.revision.curve_point import CurvePoint

# A longer curve gets a logarithmic axis, or its first points, which matter most, would fall on one another.
MAX_CHANGES_ON_LINEAR_AXIS = 60


@styled
def saving_curve(curve: Sequence[CurvePoint], in_force_cost: float | None) -> Figure:
    """Where the plan in force has no cost, there is no saving, and the cost itself is drawn."""

    def height(cost: float) -> float:
        return cost if in_force_cost is None else in_force_cost - cost

    figure, axes = new_figure(3.6)
    found = [(point, height(point.cost)) for point in curve if point.cost is not None]
    # A plan serves every larger budget, so steps promise nothing that was not found.
    axes.step(
        [point.max_changes for point, y in found], [y for point, y in found], where="post", color=BLUE, linewidth=1
    )
    for proved, label, fill in ((True, _("proved best"), BLUE), (False, _("best found, not proved"), "white")):
        if marks := [(point.max_changes, y) for point, y in found if point.proved == proved]:
            axes.plot(*zip(*marks, strict=True), "o", color=BLUE, markerfacecolor=fill, markersize=5.5, label=label)
    if bounds := [(p.max_changes, height(p.bound)) for p, y in found if p.bound and not p.proved]:
        limits = axes.get_ylim()
        axes.plot(*zip(*bounds, strict=True), "_", color=GREY, markersize=9, label=_("bound: no plan does better"))
        # A weak bound must not flatten the curve.
        span, (low, high) = limits[1] - limits[0], axes.get_ylim()
        axes.set_ylim(max(low, limits[0] - span), min(high, limits[1] + span))
    for status, label, colour in (
        ("infeasible", _("proved: no valid plan"), RED),
        ("no_plan", _("no valid plan found"), GREY),
    ):
        if budgets := [point.max_changes for point in curve if point.status == status]:
            on_the_axis = {"transform": axes.get_xaxis_transform(), "clip_on": False}
            axes.plot(budgets, [0] * len(budgets), "x", color=colour, label=label, **on_the_axis)

    end = max((point.max_changes for point in curve), default=0)
    if end > MAX_CHANGES_ON_LINEAR_AXIS:
        axes.set_xscale("symlog", linthresh=2, linscale=0.5)
        ticks = [0, *(k for power in range(6) for factor in (1, 2, 5) if (k := factor * 10**power) <= end)]
        axes.set_xticks(ticks, [str(k) for k in ticks])
        axes.set(xlim=(-0.3, 1.2 * end), xlabel=_("changes allowed (logarithmic scale)"))
    else:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
        axes.set(xlim=(-0.5, max(end, 1) + 0.5), xlabel=_("changes allowed"))
    if in_force_cost is None:
        axes.set(title=_("Cost against changes to the plan in force"), ylabel=_("cost, car-hours a day"))
    else:
        axes.set(title=_("Saving against changes to the plan in force"), ylabel=_("saving, car-hours a day"))
    axes.yaxis.set_major_formatter(lambda value, position: grouped(value, 4))
    axes.grid()
    figure.legend(loc="outside lower center", ncols=2)
    return figure
