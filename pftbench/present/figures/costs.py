"""Cost by part, and load against limits."""

from matplotlib.figure import Figure

from pftbench.common.formatting import number
from pftbench.evaluation.records import PARTS, Evaluation
from pftbench.model.instance import Instance
from pftbench.present.evaluation_tables import load_share, loads_to_show
from pftbench.present.figures.style import BLUE, GREEN, GREY, INK, ORANGE, RED, new_figure, shortened, styled
from pftbench.wording.limits import load_words
from pftbench.wording.names import place_name

MAX_LOADS = 20


@styled
def cost_parts(plans: dict[str, Evaluation]) -> Figure:
    figure, axes = new_figure(1.0 + 0.28 * len(plans))
    left = [0.0] * len(plans)
    for part, colour in zip(PARTS, (BLUE, ORANGE, GREEN, GREY), strict=True):
        if any(costs := [evaluation.parts[part] for evaluation in plans.values()]):
            axes.barh(range(len(plans)), costs, left=left, color=colour, label=part, height=0.62)
            left = [before + cost for before, cost in zip(left, costs, strict=True)]
    for row, evaluation in enumerate(plans.values()):
        axes.text(
            evaluation.cost,
            row,
            f"\u00a0{number(evaluation.cost, 1)}{'' if evaluation.valid else ', invalid'}",
            va="center",
        )
    axes.set_yticks(range(len(plans)), [shortened(name, 30) for name in plans])
    axes.set(xlabel="car-hours a day", xlim=(0, 1.2 * max(left) or 1))
    axes.invert_yaxis()
    if any(left):
        figure.legend(loc="outside upper center", ncols=4)
    return figure


@styled
def fullest_limits(instance: Instance, evaluation: Evaluation) -> Figure:
    loads = loads_to_show(evaluation)[:MAX_LOADS]
    figure, axes = new_figure(0.7 + 0.19 * len(loads))
    shares = [min(200.0, 100 * load_share(load)) for load in loads]
    axes.barh(range(len(loads)), shares, color=[RED if load.broken else BLUE for load in loads], height=0.62)
    for row, (load, share) in enumerate(zip(loads, shares, strict=True)):
        axes.text(
            max(share, 100) + 1,
            row,
            f"{number(load.load, 1)} of {number(load.capacity, 1)}",
            va="center",
            fontsize=7.5,
        )
    axes.axvline(100, color=INK, linewidth=0.8)
    labels = instance.polygon.labels
    names = [f"{shortened(place_name(load.place, labels), 36)}: {load_words(load.kind)}" for load in loads]
    axes.set_yticks(range(len(loads)), names)
    axes.set(xlabel="load, % of capacity", xlim=(0, max(100, *shares) * 1.25), ylim=(len(loads) - 0.4, -0.6))
    return figure
