"""Cost by part, and load against limits."""

from matplotlib.figure import Figure

from pftbench.common.formatting import number
from pftbench.evaluation.records import PARTS, Evaluation
from pftbench.model.instance import Instance
from pftbench.present.evaluation_tables import load_share, loads_to_show
from pftbench.present.figures.style import BLUE, GREEN, GREY, INK, ORANGE, RED, new_figure, styled
from pftbench.present.figures.text import shortened
from pftbench.wording.limits import load_words
from pftbench.wording.names import place_name

MAX_LOADS = 20
# A longer bar is cut off, or it would dwarf the others.
MAX_PERCENT_DRAWN = 200.0
MAX_LETTERS_IN_PLACE = 36
# As a share of its row.
BAR_HEIGHT = 0.62


@styled
def cost_parts(plans: dict[str, Evaluation]) -> Figure:
    """A stacked bar for each plan, by its name."""
    figure, axes = new_figure(height=1.0 + 0.28 * len(plans))
    rows = range(len(plans))
    bar_ends = [0.0] * len(plans)
    for part, colour in zip(PARTS, (BLUE, ORANGE, GREEN, GREY), strict=True):
        costs = [evaluation.parts[part] for evaluation in plans.values()]
        if any(costs):
            axes.barh(rows, costs, left=bar_ends, color=colour, label=part, height=BAR_HEIGHT)
            bar_ends = [end + cost for end, cost in zip(bar_ends, costs, strict=True)]
    for row, evaluation in enumerate(plans.values()):
        label = "\N{NO-BREAK SPACE}" + number(evaluation.cost, 1)
        if not evaluation.valid:
            label += ", invalid"
        axes.text(evaluation.cost, row, label, va="center")
    axes.set_yticks(rows, [shortened(name) for name in plans])
    has_bars = any(bar_ends)
    right = 1.2 * max(bar_ends) if has_bars else 1  # With room for the labels.
    axes.set(xlabel="car-hours a day", xlim=(0, right))
    axes.invert_yaxis()
    if has_bars:
        figure.legend(loc="outside upper center", ncols=len(PARTS))
    return figure


@styled
def fullest_limits(instance: Instance, evaluation: Evaluation) -> Figure:
    loads = loads_to_show(evaluation)[:MAX_LOADS]
    figure, axes = new_figure(height=0.7 + 0.19 * len(loads))
    rows = range(len(loads))
    percents = [min(MAX_PERCENT_DRAWN, 100 * load_share(load)) for load in loads]
    colours = [RED if load.broken else BLUE for load in loads]
    axes.barh(rows, percents, color=colours, height=BAR_HEIGHT)
    names = []
    for row, load, percent in zip(rows, loads, percents, strict=True):
        label = f"{number(load.load, 1)} of {number(load.capacity, 1)}"
        axes.text(max(percent, 100) + 1, row, label, va="center", fontsize=7.5)
        place = shortened(place_name(load.place, instance.polygon.labels), MAX_LETTERS_IN_PLACE)
        names.append(f"{place}: {load_words(load.kind)}")
    axes.axvline(100, color=INK, linewidth=0.8)
    axes.set_yticks(rows, names)
    right = 1.25 * max(100, *percents)  # With room for the labels.
    axes.set(xlabel="load, % of capacity", xlim=(0, right), ylim=(len(loads) - 0.4, -0.6))
    return figure
