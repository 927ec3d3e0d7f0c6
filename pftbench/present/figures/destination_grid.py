"""Every destination of a plan as a dot, by where it is formed and where it is broken up."""

import networkx as nx
import numpy as np
from matplotlib.figure import Figure

from pftbench.evaluation.records import Evaluation
from pftbench.model.instance import Instance
from pftbench.present.figures.line_diagram import polygon_graph
from pftbench.present.figures.network_map import TRACK, sorting_stations
from pftbench.present.figures.style import BLUE, new_figure, shortened, styled

MAX_NAMES = 70


@styled
def destination_grid(instance: Instance, evaluation: Evaluation) -> Figure:
    """A dot for each destination, with neighbouring stations side by side on the axes."""
    marked = sorting_stations(instance, evaluation)
    order = [name for name in nx.dfs_preorder_nodes(polygon_graph(instance)) if name in marked]
    index = {name: k for k, name in enumerate(order)}
    side = float(np.clip(0.16 * len(order) + 1.5, 4, 9))
    figure, axes = new_figure(side, side)
    most = max((d.cars for d in evaluation.destinations), default=0) or 1
    cell = (60 * side / len(order)) ** 2
    for label, colour, local in (("through", BLUE, False), ("local", TRACK, True)):
        shown = [d for d in evaluation.destinations if instance.polygon.is_local(d.route) == local]
        x, y = [index[d.route[-1]] for d in shown], [index[d.route[0]] for d in shown]
        sizes = [cell * (0.12 + 0.88 * d.cars / most) for d in shown]
        axes.scatter(x, y, s=sizes, color=colour, linewidths=0, label=label, rasterized=len(shown) > 1500)
    ticks = range(0, len(order), 1 + (len(order) - 1) // MAX_NAMES)
    names, size = [shortened(instance.polygon.labels.of(order[k]), 12) for k in ticks], min(8.0, 50 * side / len(ticks))
    axes.set_xticks(ticks, names, rotation=90, fontsize=size)
    axes.set_yticks(ticks, names, fontsize=size)
    axes.set(xlabel="broken up at", ylabel="formed at", xlim=(-1, len(order)), ylim=(len(order), -1))
    if len(ticks) < len(order):
        note = f"Stations named: {len(ticks)} of {len(order)}."
        axes.set_title(note, loc="left", fontsize=8)
    axes.tick_params(length=0)
    figure.legend(loc="outside upper right", ncols=2)
    return figure
