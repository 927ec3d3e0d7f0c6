"""Every destination of a plan as a dot, by where it is formed and where it is broken up."""

import math

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pftbench.evaluation.records import Evaluation
from pftbench.model.instance import Instance
from pftbench.present.figures.line_diagram import polygon_graph
from pftbench.present.figures.network_map import SECTION_COLOUR, stations_to_mark
from pftbench.present.figures.style import BLUE, new_figure, styled
from pftbench.present.figures.text import shortened

MAX_NAMES = 70
MAX_LETTERS_IN_NAME = 12
# More dots are saved as a picture, which keeps the file small.
MAX_VECTOR_DOTS = 1500
# The figure's side, in inches.
MIN_SIDE = 4
MAX_SIDE = 9
# Of each inch of that side, in points: what the dots of a row may take together, and what their names may.
DOT_ROOM = 60
NAME_ROOM = 50
MAX_NAME_SIZE = 8.0
# The area of an empty destination's dot, as a share of the heaviest one's.
MIN_DOT_SHARE = 0.12


@styled
def destination_grid(instance: Instance, evaluation: Evaluation) -> Figure:
    """A dot for each destination, with neighbouring stations side by side on the axes."""
    marked = stations_to_mark(instance, evaluation)
    stations = [station for station in nx.dfs_preorder_nodes(polygon_graph(instance)) if station in marked]
    side = float(np.clip(0.16 * len(stations) + 1.5, MIN_SIDE, MAX_SIDE))
    figure, axes = new_figure(height=side, width=side)
    _draw_dots(axes, instance, evaluation, stations, side)
    _name_stations(axes, instance.polygon.labels.of_each(stations), side)
    axes.set(xlabel="broken up at", ylabel="formed at", xlim=(-1, len(stations)), ylim=(len(stations), -1))
    figure.legend(loc="outside upper right", ncols=2)
    return figure


def _draw_dots(axes: Axes, instance: Instance, evaluation: Evaluation, stations: list[str], side: float) -> None:
    place = {station: index for index, station in enumerate(stations)}
    max_cars = max((destination.cars for destination in evaluation.destinations), default=0) or 1
    max_area = (DOT_ROOM * side / len(stations)) ** 2
    through = []
    local = []
    for destination in evaluation.destinations:
        if instance.polygon.is_local(destination.route):
            local.append(destination)
        else:
            through.append(destination)
    for label, colour, destinations in (("through", BLUE, through), ("local", SECTION_COLOUR, local)):
        cars = np.array([destination.cars for destination in destinations])
        axes.scatter(
            x=[place[destination.route[-1]] for destination in destinations],
            y=[place[destination.route[0]] for destination in destinations],
            s=max_area * (MIN_DOT_SHARE + (1 - MIN_DOT_SHARE) * cars / max_cars),
            color=colour,
            linewidths=0,
            label=label,
            rasterized=len(destinations) > MAX_VECTOR_DOTS,
        )


def _name_stations(axes: Axes, names: list[str], side: float) -> None:
    """Every one, or every second, and so on."""
    ticks = range(0, len(names), math.ceil(len(names) / MAX_NAMES))
    labels = [shortened(names[tick], MAX_LETTERS_IN_NAME) for tick in ticks]
    size = min(MAX_NAME_SIZE, NAME_ROOM * side / len(ticks))
    axes.set_xticks(ticks, labels, rotation=90, fontsize=size)
    axes.set_yticks(ticks, labels, fontsize=size)
    axes.tick_params(length=0)
    if len(ticks) < len(names):
        axes.set_title(f"Stations named: {len(ticks)} of {len(names)}.", loc="left", fontsize=8)
